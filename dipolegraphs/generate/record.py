"""A generated sample as a Les Houches file."""

import os
from collections.abc import Sequence

import numpy as np

from dipolegraphs.events.batch import FINAL, INCOMING, RESONANCE
from dipolegraphs.generate import columns
from dipolegraphs.generate.channels import Channel
from dipolegraphs.generate.header import prologue
from dipolegraphs.generate.integrand import Points
from dipolegraphs.generate.phase_space.two_body import along_beam, square
from dipolegraphs.generate.sample import Sample
from dipolegraphs.generate.unweighting import Report
from dipolegraphs.pipeline.workers import Workers
from dipolegraphs_jit.arrays import Bytes, Indices
from lhe_io import EPILOGUE, AtomicFiles, compressor, render_prologue

_FIRST_TAG = 501
_BLOCK = 4096  # events


def write_sample(sample: Sample, path: str | os.PathLike[str], report: Report) -> None:
    """Every event has the cross section as its weight."""
    pack, points, count = compressor(path), sample.events.points, sample.request.events
    text = _EventText(sample)

    def block(start: int) -> bytes:
        return pack(text(points.select(np.arange(start, min(start + _BLOCK, count)))))

    with AtomicFiles() as files, Workers(sample.request.jobs) as workers:
        file = files.create(path)
        file.write(pack(render_prologue(prologue(sample))))
        for number, data in enumerate(workers.map(block, range(0, count, _BLOCK))):
            report("writing", number * _BLOCK, count)
            file.write(data)
        file.write(pack(EPILOGUE))


class _EventText:
    """What events share is tabulated once: by flavours, by channel, and by colour flows."""

    def __init__(self, sample: Sample) -> None:
        self._sample, channels = sample, sample.channels
        self._lines = lines = max(len(channel.masses) for channel in channels)
        flavours = [(channel, each) for channel in channels for each in channel.flavours]
        self._first_flavour = np.cumsum([0, *(len(channel.flavours) for channel in channels)])
        self._mirrored = np.array([each.mirrored for _, each in flavours])
        starts = [_starts(channel, each.ids, each.mirrored) for channel, each in flavours]
        self._starts = [
            columns.words([each[j] if j < len(each) else "" for each in starts])
            for j in range(lines)
        ]
        weight = sample.events.cross_section
        self._heads = columns.words(
            [f"<event>\n{len(c.masses)} {sample.chain.line.id} {weight!r}" for c in channels]
        )
        self._masses = np.full((len(channels), lines), np.nan)
        self._decays = np.zeros(self._masses.shape, bool)
        for index, channel in enumerate(channels):
            self._masses[index, : len(channel.masses)] = channel.masses
            self._decays[index, channel.decaying] = True
        self._tags: dict[tuple[int, ...], Indices] = {}
        self._numbers = columns.words([f" {tag:3}" for tag in range(_FIRST_TAG + 2 * lines)])

    def __call__(self, points: Points) -> bytes:
        flavours = self._first_flavour[points.channels] + points.flavours
        masses, decays = self._masses[points.channels], self._decays[points.channels]
        masses[decays] = np.sqrt(square(points.momenta[decays]))
        momenta, tags = along_beam(points.momenta, points.rapidity), self._colours(points)
        mirrored = np.flatnonzero(self._mirrored[flavours])
        momenta[mirrored, :, 2:] *= -1  # A half turn, which unlike a reflection keeps |M|^2.
        for array in (momenta, tags):
            array[mirrored, :2] = array[mirrored, 1::-1]
        if self._sample.beams.rapidity:
            momenta = along_beam(momenta, np.full(len(momenta), self._sample.beams.rapidity))
        for side, beam in enumerate(self._sample.beams.pair):
            energy = momenta[:, side, 0] if beam.is_hadron else beam.energy
            momenta[:, side, 0], momenta[:, side, 3] = energy, (1 - 2 * side) * energy

        alpha_qed = 1 / self._sample.request.model.alpha_inverse
        fields = [
            self._heads.take(points.channels, axis=0),
            columns.reals(points.scales),
            columns.words([f" {alpha_qed!r}"]),
            columns.reals(points.couplings),
        ]
        for j in range(self._lines):
            line: list[Bytes] = [self._starts[j].take(flavours, axis=0)]
            line += [self._numbers.take(tags[:, j, side], axis=0) for side in range(2)]
            line += [columns.reals(momenta[:, j, axis]) for axis in (1, 2, 3, 0)]
            line += [columns.reals(np.nan_to_num(masses[:, j])), columns.words([" 0 9"])]
            present = ~np.isnan(masses[:, j, None])
            fields += line if present.all() else [column * present for column in line]
        return columns.joined([*fields, columns.words(["\n</event>\n"])], len(momenta))

    def _colours(self, points: Points) -> Indices:
        keys = np.column_stack([points.channels, points.flows])
        codes = np.ravel_multi_index(tuple(keys.T), keys.max(axis=0) + 1)
        _, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
        kinds = [tuple(key) for key in keys[first].tolist()]
        for key in kinds:
            if key not in self._tags:
                self._tags[key] = _colour_tags(self._sample.channels[key[0]], key[1:], self._lines)
        return np.array([self._tags[key] for key in kinds])[inverse]


def _starts(channel: Channel, ids: Sequence[int], mirrored: bool) -> list[str]:
    """The id, status and mothers of each line."""
    ids = (*(ids[1::-1] if mirrored else ids[:2]), *ids[2:])
    mothers = {j: stage.incoming for stage in channel.stages for j in stage.outgoing}
    starts = []
    for j, pdg in enumerate(ids):
        status = INCOMING if j < 2 else RESONANCE if j in channel.decaying else FINAL
        above = mothers.get(j, (-1,))
        starts.append(f"\n{pdg:8} {status:2} {above[0] + 1:2} {above[-1] + 1:2}")
    return starts


def _colour_tags(channel: Channel, flows: Sequence[int], lines: int) -> Indices:
    """Colour and anticolour of each line. A decay carries on the tags of its parent."""
    tags = np.zeros((lines, 2), np.intp)
    for stage, flow in zip(channel.stages, flows, strict=False):
        for link in stage.process.flows[flow]:
            # An outgoing anticolour is an incoming colour.
            ends = [(stage.lines[leg], side) for side, leg in enumerate(link)]
            ends = [(line, side ^ (line in stage.incoming)) for line, side in ends]
            tag = max(tags[end] for end in ends) or max(tags.max() + 1, _FIRST_TAG)
            for end in ends:
                tags[end] = tag
    return tags
