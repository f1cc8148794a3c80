"""Events in bulk: their numbers as arrays, their text, and the changes to make to it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dipolegraphs_jit.arrays import Bytes, Codes, Floats, Indices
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

    number: Indices  # (E,) place in the input, from 0
    line: Indices  # (E,) line of the <event> tag, from 1
    process: Codes  # (E,)
    weight: Floats  # (E,)
    trials: Floats  # (E,) -1 where the event does not say
    offsets: Indices  # (E + 1,) into the particle arrays
    ids: Codes  # (P,)
    status: Codes  # (P,)
    mothers: Codes  # (P, 2) from 1, as written, and never beyond the event
    colours: Codes  # (P, 2)
    momenta: Floats  # (P, 4) as (E, px, py, pz), all finite
    masses: Floats  # (P,)
    part: Part
    scale: Floats | None = None  # (E,) SCALUP

    def __len__(self) -> int:
        return len(self.number)


@dataclass(frozen=True, slots=True)
class Text:
    """The bytes of the same events, well-formed, and where the fields that can change lie."""

    data: Bytes
    event_spans: Codes  # (E, 3) start, the ">" of the opening tag, end
    particle_offsets: Indices  # (E + 1,)
    particle_spans: Codes  # (P, 5) start of line; ends of id, mothers, colour, anticolour
    weight_offsets: Indices  # (E + 1,)
    weight_spans: Codes  # (W, 2) start and end; each event's first is XWGTUP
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

    index: Codes
    texts: Sequence[str]


@dataclass(frozen=True, slots=True)
class Rewrites:
    """S events to write, each a changed copy of an event of a batch."""

    source: Indices  # (S,) index in the batch
    scale: Floats  # (S,) multiplies XWGTUP and every extra weight
    offsets: Indices  # (S + 1,) into ids and colours
    ids: Codes  # for every particle line
    colours: Codes  # (., 2)
    attributes: Sequence[tuple[str, Indices | Floats | Labels]] = ()  # added to <event ...>
