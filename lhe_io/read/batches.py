"""From a block of text to a batch. Blocks are independent, so threads can share them out."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from dipolegraphs_jit.arrays import Bytes, Flags, Indices
from lhe_io.batch import Batch, Part, Records, Text
from lhe_io.errors import Fault
from lhe_io.read.event_kernels import scan_events
from lhe_io.read.framing import Block
from lhe_io.read.repair import BrokenEventError, repair_event
from lhe_io.read.tag_kernels import SCRATCH

_BLANK_LINES = re.compile(rb"\n(?:[ \t]*+\n)++")
_SHORTEST_PARTICLE = 26  # 13 digits, each with a space or the line end


@dataclass(slots=True)
class Parsed:
    """The sound events of a block, what was wrong, and the most entries in one <weights>."""

    batch: Batch | None = None
    faults: list[Fault] = field(default_factory=list)
    warnings: list[tuple[int, str]] = field(default_factory=list)
    listed_weights: int = 0


def parse_block(block: Block, *, unscaled: int, salvage: bool) -> Parsed:
    """Parse with the kernel, and again after mending the events that it leaves.

    The first `unscaled` entries of each <weights> are not event weights.
    """
    return _Parser(block, unscaled).parse(salvage)


class _Parser:
    def __init__(self, block: Block, unscaled: int) -> None:
        self._block = block
        self._unscaled = unscaled
        self._frames = np.concatenate([np.empty((0, 4), np.int64), *block.frames])
        self._trusted = np.zeros(len(self._frames), np.uint8)
        self._changed: dict[int, bytes] = {}
        self._parsed = Parsed(faults=block.faults)

    def parse(self, salvage: bool) -> Parsed:
        regular = ~np.isin(self._frames[:, 3], list(self._block.irregular))
        sound = self._scan(regular)
        # Blank lines are the commonest oddity, and need none of the repair's care.
        for index in np.flatnonzero(regular & ~sound).tolist():
            text, blanks = _BLANK_LINES.subn(b"\n", self._original(index))
            if blanks:
                self._changed[index] = text
        if self._changed:
            sound = self._scan(regular)
        if not sound.all():
            self._repair(sound, salvage)
            if (unread := sound & ~self._scan(sound)).any():
                for index in np.flatnonzero(unread).tolist():
                    self._fault(index, 0, "the text after the particles cannot be read")
                self._scan(sound & ~unread)
        self._parsed.faults.sort(key=lambda f: (f.line, math.inf if f.event is None else f.event))
        return self._parsed

    def _original(self, index: int) -> bytearray:
        return self._block.text[self._frames[index, 0] : self._frames[index, 1]]

    def _fault(self, index: int, line: int, cause: str) -> None:
        first_line, number = self._frames[index, 2:].tolist()
        self._parsed.faults.append(Fault(first_line + line, cause, number))
        self._block.part.damaged = True

    def _repair(self, sound: Flags, salvage: bool) -> None:
        """Mend the events that are not `sound`, and mark those that then are."""
        for index in np.flatnonzero(~sound).tolist():
            line, number = self._frames[index, 2:].tolist()
            notes = self._block.irregular.get(number, "")
            try:
                self._changed[index], warnings = repair_event(self._original(index), notes)
            except BrokenEventError as error:
                self._fault(index, error.line, str(error))
                if not salvage:
                    return
            else:
                self._parsed.warnings += [(line, warning) for warning in dict.fromkeys(warnings)]
                sound[index] = self._trusted[index] = True

    def _scan(self, chosen: Flags) -> Flags:
        """Make the batch of the chosen events, and say which of them the kernel could read."""
        text, frames, sound = self._block.text, self._frames[chosen], chosen.copy()
        if self._changed:
            indices = np.flatnonzero(chosen).tolist()
            pieces = [self._changed.get(index) or self._original(index) for index in indices]
            text, sizes = bytearray().join(pieces), [len(piece) for piece in pieces]
            frames[:, 1] = np.cumsum(sizes)
            frames[:, 0] = frames[:, 1] - sizes
        self._parsed.batch = None
        if len(frames):
            self._parsed.batch, self._parsed.listed_weights = _make_batch(
                text, frames, self._trusted[chosen], self._unscaled, self._block.part
            )
            sound[chosen] = np.diff(self._parsed.batch.records.offsets) > 0
        return sound


def _make_batch(
    text: bytearray, frames: Indices, trusted: Bytes, unscaled: int, part: Part
) -> tuple[Batch, int]:
    events = len(frames)
    data = np.frombuffer(text, np.uint8)
    spans = frames[:, [0, 0, 1]].astype(np.int32, order="C")
    process, trials, scale = np.empty(events, np.int32), np.empty(events), np.empty(events)
    offsets, weight_offsets = np.zeros(events + 1, np.int64), np.zeros(events + 1, np.int64)
    # Room for the densest text. Memory that is never touched costs nothing.
    rows, entries = len(data) // _SHORTEST_PARTICLE + 1, len(data) // 2 + 1
    ids, status = np.empty(rows, np.int32), np.empty(rows, np.int32)
    mothers, colours = np.empty((rows, 2), np.int32), np.empty((rows, 2), np.int32)
    momenta, masses = np.empty((rows, 4)), np.empty(rows)
    particle_spans = np.empty((rows, 5), np.int32)
    weight_spans, weights = np.empty((entries, 2), np.int32), np.empty(entries)
    listed = scan_events(
        *(data, spans, trusted, unscaled, np.empty(SCRATCH, np.int64), process, trials, scale),
        *(offsets, ids, status, mothers, colours, momenta, masses, particle_spans),
        *(weight_offsets, weight_spans, weights),
    )
    rows, entries = offsets[-1], weight_offsets[-1]
    records = Records(
        number=frames[:, 3].copy(),
        line=frames[:, 2].copy(),
        process=process,
        weight=weights[weight_offsets[:-1]],
        trials=trials,
        offsets=offsets,
        ids=ids[:rows].copy(),
        status=status[:rows].copy(),
        mothers=mothers[:rows].copy(),
        colours=colours[:rows].copy(),
        momenta=momenta[:rows].copy(),
        masses=masses[:rows].copy(),
        part=part,
        scale=scale,
    )
    weight_spans, weights = weight_spans[:entries].copy(), weights[:entries].copy()
    particle_spans = particle_spans[:rows].copy()
    return Batch(
        records, Text(data, spans, offsets, particle_spans, weight_offsets, weight_spans, weights)
    ), listed
