"""The summary of a generated sample, for a terminal."""

from collections import defaultdict

import numpy as np
from rich.table import Column, Table

from dipolegraphs.cli.terminal import stderr
from dipolegraphs.generate.channels import Channel
from dipolegraphs.generate.cuts import concerned
from dipolegraphs.generate.header import MOMENTUM_FRACTION
from dipolegraphs.generate.particles import is_parton
from dipolegraphs.generate.sample import Sample
from dipolegraphs.models.fields import is_quark

_MOST_ROWS = 12


def print_sample(sample: Sample) -> None:
    request, events, beams = sample.request, sample.events, sample.beams
    cuts = concerned(request.cuts, sample.channels, cut_decays=request.cut_decays)
    coupling = f"alpha_s = {request.model.alpha_s:g}"
    lines = [
        f"Cross section: {events.cross_section:.6g} +- {events.error:.2g} pb, with {coupling}"
        + (" at the Z mass, running" if request.running else "")
    ]
    if grid := beams.densities:
        number = f"LHAPDF id {grid.lhapdf_id}" if grid.lhapdf_id else "no LHAPDF id"
        scale = f"{request.scale:g} GeV" if request.scale else "half the sum of transverse masses"
        lines.append(f"Densities: {grid.name} ({number}), at {scale}")
    uncut = sample.chain.decays and not request.cut_decays
    lines += [
        f"Cuts: {', '.join(f'{name} {value:g}' for name, value in cuts.items()) or 'none'}"
        + ("; decay products are cut only with --cut-decays" if uncut else ""),
        f"Unweighting: {events.trials:,} trials; {events.overweight:.3%} of the cross section "
        "lay above the threshold",
    ]
    if any(is_parton(beam.pdg) for beam in beams.pair):
        lines.append(
            "The cross section is partonic. For showers, each incoming parton is written as part "
            f"of a hadron, at x = {MOMENTUM_FRACTION:g}."
        )
    stderr.print(f"{request.process} at {beams.energy:g} GeV", _table(sample), sep="\n")
    stderr.print(*lines, sep="\n", soft_wrap=True)


def _table(sample: Sample) -> Table:
    events = sample.events
    counts = np.bincount(events.points.channels, minlength=len(sample.channels))
    rows = defaultdict(list)
    for index, channel in enumerate(sample.channels):
        rows[_label(channel, sample)].append(index)
    ranked = sorted(rows.items(), key=lambda row: -events.cross_sections[row[1]].sum())
    if len(ranked) > _MOST_ROWS + 1:
        ranked[_MOST_ROWS:] = [("all others", [k for _, row in ranked[_MOST_ROWS:] for k in row])]
    heading = "Subprocesses" if sample.beams.densities else "Final states"
    table = Table(heading, *(Column(h, justify="right") for h in ("pb", "Events")), box=None)
    for label, row in ranked:
        table.add_row(label, f"{events.cross_sections[row].sum():.4g}", f"{counts[row].sum():,}")
    return table


def _label(channel: Channel, sample: Sample) -> str:
    """The collision, without its decays. With hadrons, q is any light quark or antiquark."""
    name, legs = sample.spectrum.name, len(channel.stages[0].lines)
    if not sample.beams.densities:
        finals = (" ".join(map(name, each.ids[2:legs])) for each in channel.flavours)
        return ", ".join(dict.fromkeys(finals))
    names = []
    for line in range(legs):
        ids = sorted({each.ids[line] for each in channel.flavours}, key=abs)
        light = is_quark(ids[0]) and not channel.masses[line]
        names.append("q" if light else "/".join(map(name, ids)))
    return " ".join([*names[:2], ">", *names[2:]])
