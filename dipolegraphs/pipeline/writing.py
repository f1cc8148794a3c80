"""The last pass over an input: its text, rewritten once for each subevent."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from dipolegraphs.events.batch import BEAM, Events, Subevents
from dipolegraphs.pipeline.census import Progress
from dipolegraphs.pipeline.outputs import Output
from dipolegraphs.pipeline.second_pass import Part
from dipolegraphs.pipeline.workers import Workers
from dipolegraphs.sample.names import Beams
from dipolegraphs.sample.showers import ShowerPlugin
from dipolegraphs_jit.arrays import Codes, Floats, Indices
from lhe_io import EPILOGUE, AtomicFiles, compressor, render_prologue, without_beam_lines
from lhe_io.batch import Labels, Rewrites, Text
from lhe_io.write.rendering import render_events

_BYTES_AT_ONCE = 2**22


class Piece(NamedTuple):
    """The subevents that one `Part` gives to one file. Arrays run over subevents."""

    beams: Beams
    subevents: Subevents  # with `source` counted from the start of the input
    born: Indices
    scale: Floats  # from the Born's XWGTUP to its weight in pb times the fraction
    kept: Codes
    reasons: list[str]
    beam_lines: bool

    @classmethod
    def of(cls, part: Part, beams: Beams, subevents: Subevents) -> Self:
        source = subevents.source
        beam_lines = bool((part.split.events.status == BEAM).any())
        if beam_lines and subevents.conjugated.any():
            subevents = _with_beams(part.split.events, subevents, beams)
        return cls(
            beams=beams,
            subevents=replace(subevents, source=source + part.borns.first),
            born=part.split.events.number[source],
            scale=part.borns.factors[source] * subevents.fraction,
            kept=part.split.kept[source],
            reasons=part.split.reasons,
            beam_lines=beam_lines,
        )


def _with_beams(events: Events, subevents: Subevents, beams: Beams) -> Subevents:
    """Give the lines of conjugated beams the ids of the file. The first beam runs along +z."""
    shift = events.offsets[subevents.source] - subevents.offsets[:-1]
    rows = np.repeat(shift, np.diff(subevents.offsets)) + np.arange(len(subevents.ids))
    wanted = np.where(events.momenta[rows, 3] > 0, *beams)
    conjugated = (events.status[rows] == BEAM) & (subevents.ids == -wanted)
    return replace(subevents, ids=np.where(conjugated, -subevents.ids, subevents.ids))


class _Block(NamedTuple):
    """Subevents that are rendered in one go."""

    text: Text
    first: int  # the place of the text's first event in the input
    piece: Piece
    some: slice


class SampleWriter:
    """Writes all files of a sample, which appear together when `files` closes."""

    def __init__(
        self,
        files: AtomicFiles,
        outputs: dict[Beams, Output],
        borns: int,
        shower: ShowerPlugin | None,
    ) -> None:
        self._outputs, self._borns, self._shower = outputs, borns, shower
        self._sinks = {beams: files.create(str(each.path)) for beams, each in outputs.items()}

    def write_events(
        self,
        texts: Iterable[Text],
        pieces: Iterable[list[Piece]],
        workers: Workers,
        progress: Progress,
    ) -> None:
        total = sum(output.description.events for output in self._outputs.values())
        for beams, sink in self._sinks.items():
            sink.write(self._encoded(beams, render_prologue(self._outputs[beams].prologue)))
        done = 0
        for beams, count, block in workers.map(self._rendered, _blocks(texts, pieces)):
            self._sinks[beams].write(block)
            done += count
            progress("writing", done, total)
        for beams, sink in self._sinks.items():
            sink.write(self._encoded(beams, EPILOGUE))

    def _rendered(self, block: _Block) -> tuple[Beams, int, bytes | memoryview]:
        text, first, piece, some = block
        subevents = piece.subevents
        offsets = subevents.offsets[some.start : some.stop + 1]
        particles = slice(offsets[0], offsets[-1])
        rewrites = Rewrites(
            source=subevents.source[some] - first,
            scale=piece.scale[some] * (self._outputs[piece.beams].description.events / self._borns),
            offsets=offsets - offsets[0],
            ids=subevents.ids[particles],
            colours=subevents.colours[particles],
            attributes=[
                ("born", piece.born[some]),
                ("subevent", subevents.index[some]),
                ("subevents", subevents.siblings[some]),
                ("fraction", subevents.fraction[some]),
                ("exchanged", _pair_labels(subevents.exchanged[some])),
                ("kept", Labels(piece.kept[some], piece.reasons)),
            ],
        )
        rendered: bytes | memoryview = render_events(text, rewrites)
        if self._shower:
            plain = without_beam_lines(bytes(rendered)) if piece.beam_lines else bytes(rendered)
            rendered = self._shower.tailor_events(plain)
        return piece.beams, len(offsets) - 1, self._encoded(piece.beams, rendered)

    def _encoded(self, beams: Beams, data: bytes | memoryview) -> bytes | memoryview:
        pack = compressor(self._outputs[beams].path)
        return data if pack is bytes else pack(data)


def _blocks(texts: Iterable[Text], parts: Iterable[list[Piece]]) -> Iterator[_Block]:
    """Pair the pieces of each part with the texts of their Borns, a few megabytes at a time."""
    unread = iter(texts)
    first = stop = 0
    for pieces in parts:
        last = max(piece.subevents.source[-1] for piece in pieces)
        if not stop:
            stop = len((text := next(unread)).event_spans)
        while True:
            size = max(_BYTES_AT_ONCE * (stop - first) // len(text.data), 1)
            for piece in pieces:
                low, high = np.searchsorted(piece.subevents.source, [first, stop]).tolist()
                for start in range(low, high, size):
                    yield _Block(text, first, piece, slice(start, min(start + size, high)))
            if last < stop:
                break
            text = next(unread)
            first, stop = stop, stop + len(text.event_spans)


def _pair_labels(lines: Codes) -> Labels:
    index = np.full(len(lines), -1, np.int32)
    exchanged = np.flatnonzero(lines[:, 0])
    base = int(lines.max()) + 1
    pairs, index[exchanged] = np.unique(lines[exchanged] @ [base, 1], return_inverse=True)
    return Labels(index, ["{} {}".format(*divmod(pair, base)) for pair in pairs.tolist()])
