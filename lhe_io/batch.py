"""Events in bulk: their numbers as arrays, their text, and the changes to make to it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dipolegraphs_jit.arrays import Bytes, Floats, Int32s, Int64s
from lhe_io.events import Event, read_event
from lhe_io.prologue import Init, Prologue
from lhe_io.weights import weight_names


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

    def events(self, prologue: Prologue) -> Iterator[Event]:
        """Yield the events one by one. The prologue names the entries of `<weights>`."""
        names = weight_names(prologue)
        spans = self.text.event_spans.tolist()
        for number, (start, _, end) in zip(self.records.number.tolist(), spans, strict=True):
            yield read_event(self.text.data[start:end].tobytes().decode(), number, names)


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
