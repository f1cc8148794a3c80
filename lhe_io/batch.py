"""Events in bulk: their numbers as arrays, their text, and the changes to make to it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lhe_io.prologue import Init

Bytes = NDArray[np.uint8]
Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Floats = NDArray[np.float64]


@dataclass(slots=True)
class Part:
    """One of the files that were joined into the input, with what it says of its weights.

    `event_norm` is MadGraph's setting, and `total` a cross section stated outside XSECUP.
    The reader sets `damaged` when it salvages, for then a sum of weights falls short.
    """

    index: int
    init: Init
    event_norm: str | None
    total: float | None
    source: str
    damaged: bool = False


@dataclass(frozen=True, slots=True)
class Records:
    """The numbers of E events with P particles in all, from one part of the input."""

    number: Int64s  # (E,) place in the input, from 0
    line: Int64s  # (E,) line of the <event> tag, from 1
    process: Int32s  # (E,)
    weight: Floats  # (E,)
    trials: Floats  # (E,) -1 where the event does not say
    offsets: Int64s  # (E + 1,) into the particle arrays
    ids: Int32s  # (P,)
    status: Int32s  # (P,)
    mothers: Int32s  # (P, 2) from 1, as written, and never beyond the event
    colours: Int32s  # (P, 2)
    momenta: Floats  # (P, 4) as (E, px, py, pz), all finite
    masses: Floats  # (P,)
    part: Part

    def __len__(self) -> int:
        return len(self.number)


@dataclass(frozen=True, slots=True)
class Text:
    """The bytes of the same events, well-formed, and where the fields that can change lie."""

    data: Bytes
    event_spans: Int32s  # (E, 3) start, the ">" of the opening tag, end
    particle_offsets: Int64s  # (E + 1,)
    particle_spans: Int32s  # (P, 5) start of line; ends of id, mothers, colour, anticolour
    weight_offsets: Int64s  # (E + 1,)
    weight_spans: Int32s  # (W, 2) start and end; each event's first is XWGTUP
    weights: Floats  # (W,)


@dataclass(frozen=True, slots=True)
class Batch:
    """Some megabytes of consecutive events; never none."""

    records: Records
    text: Text

    def __len__(self) -> int:
        return len(self.records)


@dataclass(frozen=True, slots=True)
class Labels:
    """An attribute's values, as indices into `texts`. Index -1 leaves the attribute out."""

    index: Int32s
    texts: Sequence[str]


@dataclass(frozen=True, slots=True)
class Rewrites:
    """S events to write, each a changed copy of an event of a batch."""

    source: Int64s  # (S,) index in the batch
    scale: Floats  # (S,) multiplies XWGTUP and every extra weight
    offsets: Int64s  # (S + 1,) into ids and colours
    ids: Int32s  # for every particle line
    colours: Int32s  # (., 2)
    attributes: Sequence[tuple[str, Int64s | Floats | Labels]] = ()  # added to <event ...>
