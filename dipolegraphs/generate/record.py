"""A generated sample as a Les Houches file, with the cards that `split` reads back."""

import os

import numpy as np
from numpy.typing import NDArray

from dipolegraphs import __version__
from dipolegraphs.colour import colour_flows, parton_index
from dipolegraphs.events.batch import FINAL, INCOMING
from dipolegraphs.generate.channels import Channel, is_parton
from dipolegraphs.generate.sample import Sample
from dipolegraphs.generate.unweighting import Report
from dipolegraphs.models.slha import write_parameters
from dipolegraphs_jit.arrays import Floats
from lhe_io import Event, Init, InitProcess, Prologue, Writer

PROTON = 2212
# No shower takes a beam of partons, so each is written as this share of a hadron's momentum.
MOMENTUM_FRACTION = 0.1

_FIRST_TAG = 501
_REPORT_EVERY = 1000


def write_sample(sample: Sample, path: str | os.PathLike[str], report: Report) -> None:
    """Every event has the cross section as its weight."""
    request, events = sample.request, sample.events
    legs = len(sample.ids[0])
    status = np.array([INCOMING] * 2 + [FINAL] * (legs - 2), np.int32)
    mothers = np.array([(0, 0)] * 2 + [(1, 2)] * (legs - 2), np.int32)
    tags = [_colour_tags(channel) for channel in sample.channels]
    with Writer(path, _prologue(sample)) as writer:
        for number, (ids, index) in enumerate(zip(sample.ids, events.channels, strict=True)):
            if number % _REPORT_EVERY == 0:
                report("writing", number, request.events)
            momenta, masses = events.momenta[number], np.array(sample.channels[index].masses)
            event = Event(
                ids=np.array(ids, np.int32),
                status=status,
                mothers=mothers,
                colours=tags[index][events.flows[number]],
                momenta=momenta,
                masses=masses,
                process=sample.process_id,
                weight=events.cross_section,
                scale=request.scale or _shower_scale(ids, momenta, masses),
                alpha_qed=1 / request.model.alpha_inverse,
                alpha_qcd=request.model.alpha_s,
            )
            writer.write(event)


def _colour_tags(channel: Channel) -> NDArray[np.int32]:
    """Colour and anticolour (flows, particles, 2) for each flow of the channel."""
    quarks = channel.process.quarks
    flows = colour_flows(quarks, channel.process.gluons)
    tags = np.zeros((len(flows), len(channel.order), 2), np.int32)
    for flow_tags, flow in zip(tags, flows, strict=True):
        for tag, link in enumerate(flow.links, _FIRST_TAG):
            for side, label in enumerate(link):
                flow_tags[channel.order[parton_index(label, quarks)], side] = tag
    tags[:, :2] = tags[:, :2, ::-1]  # An outgoing anticolour is an incoming colour.
    return tags


def _shower_scale(ids: tuple[int, ...], momenta: Floats, masses: Floats) -> float:
    """Half the sum of transverse masses if colour flows through the event, else the energy."""
    if any(map(is_parton, ids[:2])) and any(map(is_parton, ids[2:])):
        return float(np.sqrt((momenta[2:, 1:3] ** 2).sum(axis=1) + masses[2:] ** 2).sum() / 2)
    return float(momenta[:2, 0].sum())


def _prologue(sample: Sample) -> Prologue:
    request, events = sample.request, sample.events
    (first, first_energy), (second, second_energy) = (
        (PROTON if pdg > 0 else -PROTON, request.energy / 2 / MOMENTUM_FRACTION)
        if is_parton(pdg)
        else (pdg, request.energy / 2)
        for pdg in sample.ids[0][:2]
    )
    run_card = {
        "nevents": request.events,
        "iseed": request.seed,
        **{"lpp1": 0, "lpp2": 0, "ebeam1": request.energy / 2, "ebeam2": request.energy / 2},
        "event_norm": "average",
        **request.cuts,
    }
    settings = "\n".join(f"{value} = {name}" for name, value in run_card.items())
    header = (
        f'<generator name="dipolegraphs" version="{__version__}"/>\n'
        f"<MG5ProcCard>\n<![CDATA[\nimport model sm\ngenerate {request.process}\n]]>\n"
        f"</MG5ProcCard>\n<MGRunCard>\n{settings}\n</MGRunCard>\n"
        f"<slha>\n{write_parameters(request.model)}\n</slha>"
    )
    total = InitProcess(events.cross_section, events.error, events.cross_section, sample.process_id)
    init = Init((first, second), (first_energy, second_energy), (0, 0), (0, 0), -4, (total,))
    return Prologue(header, init)
