"""From a block of text to a batch. Blocks are independent, so threads can share them out."""

import math
from dataclasses import dataclass, field

import numpy as np

from lhe_io.arrays import Bytes, Int64s
from lhe_io.batch import Batch, Part, Records, Text
from lhe_io.errors import Fault
from lhe_io.framing import Block
from lhe_io.repair import BrokenEventError, repair_event
from lhe_io.scanning import SCRATCH, scan_events

_SHORTEST_PARTICLE = 26  # 13 digits, each with a space or the line end


@dataclass(slots=True)
class Parsed:
    """The sound events of a block, what was wrong, and the most entries in one <weights>."""

    batch: Batch | None = None
    faults: list[Fault] = field(default_factory=list)
    warnings: list[tuple[int, str]] = field(default_factory=list)
    listed_weights: int = 0


def parse_block(block: Block, *, unscaled: int, salvage: bool) -> Parsed:
    """Parse with the kernel, and once more after repairing the events that it leaves.

    The first `unscaled` entries of each <weights> are not event weights.
    """
    parsed = Parsed(faults=block.faults)
    frames = np.concatenate([np.empty((0, 4), np.int64), *block.frames])
    irregular = np.isin(frames[:, 3], list(block.irregular))
    text, trusted = block.text, np.zeros(len(frames), np.uint8)
    while len(frames):
        regular = frames[~irregular]
        batch, listed = _scan(text, regular, trusted[~irregular], unscaled, block.part)
        irregular[~irregular] = np.diff(batch.records.offsets) == 0
        if not irregular.any():
            parsed.batch, parsed.listed_weights = batch, listed
            break
        pieces, kept = [], []
        for index, (start, end, line, number) in enumerate(frames.tolist()):
            piece: bytes | bytearray = text[start:end]
            try:
                if irregular[index] and trusted[index]:
                    raise BrokenEventError(0, "the text after the particles cannot be read")
                if irregular[index]:
                    piece, warnings = repair_event(piece, block.irregular.get(number, ""))
                    parsed.warnings += [(line, warning) for warning in dict.fromkeys(warnings)]
            except BrokenEventError as error:
                parsed.faults.append(Fault(line + error.line, str(error), number))
                block.part.damaged = True
                if not salvage:
                    break
            else:
                pieces.append(piece)
                kept.append(index)
        frames, trusted = frames[kept], (trusted | irregular)[kept]
        frames[:, 1] = np.cumsum([len(piece) for piece in pieces])
        frames[:, 0] = frames[:, 1] - [len(piece) for piece in pieces]
        text, irregular = bytearray().join(pieces), np.zeros(len(frames), bool)
    parsed.faults.sort(
        key=lambda fault: (fault.line, math.inf if fault.event is None else fault.event)
    )
    return parsed


def _scan(
    text: bytearray, frames: Int64s, trusted: Bytes, unscaled: int, part: Part
) -> tuple[Batch, int]:
    events = len(frames)
    data = np.frombuffer(text, np.uint8)
    spans = frames[:, [0, 0, 1]].astype(np.int32, order="C")
    process, trials = np.empty(events, np.int32), np.empty(events)
    offsets, weight_offsets = np.zeros(events + 1, np.int64), np.zeros(events + 1, np.int64)
    # Room for the densest text. Memory that is never touched costs nothing.
    rows, entries = len(data) // _SHORTEST_PARTICLE + 1, len(data) // 2 + 1
    ids, status = np.empty(rows, np.int32), np.empty(rows, np.int32)
    mothers, colours = np.empty((rows, 2), np.int32), np.empty((rows, 2), np.int32)
    momenta, masses = np.empty((rows, 4)), np.empty(rows)
    particle_spans = np.empty((rows, 5), np.int32)
    weight_spans, weights = np.empty((entries, 2), np.int32), np.empty(entries)
    listed = scan_events(
        *(data, spans, trusted, unscaled, np.empty(SCRATCH, np.int64), process, trials, offsets),
        *(ids, status, mothers, colours, momenta, masses, particle_spans),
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
    )
    weight_spans, weights = weight_spans[:entries].copy(), weights[:entries].copy()
    particle_spans = particle_spans[:rows].copy()
    return Batch(
        records, Text(data, spans, offsets, particle_spans, weight_offsets, weight_spans, weights)
    ), listed
