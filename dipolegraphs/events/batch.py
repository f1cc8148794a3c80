"""Event records as arrays: what the splitter takes, and what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dipolegraphs_jit.arrays import Codes, Floats, Indices

INCOMING, FINAL, RESONANCE, BEAM = -1, 1, 2, -9


@dataclass(frozen=True, slots=True)
class Events:
    """Born events. Event e has the rows offsets[e]:offsets[e+1] of the particle arrays."""

    number: Indices
    process: Codes
    offsets: Indices
    ids: Codes
    status: Codes
    mothers: Codes
    colours: Codes
    momenta: Floats
    masses: Floats

    @classmethod
    def joined(cls, batches: Sequence[Self]) -> Self:
        """Whole batches, one after another."""
        arrays = {
            field.name: np.concatenate([getattr(batch, field.name) for batch in batches])
            for field in fields(cls)
        }
        lengths = np.concatenate([np.diff(batch.offsets) for batch in batches])
        return replace(cls(**arrays), offsets=starts(lengths))

    def __len__(self) -> int:
        return len(self.number)

    def rows(self, event: int) -> slice:
        return slice(self.offsets[event], self.offsets[event + 1])

    def take(self, chosen: Indices) -> Self:
        """A copy of some events, as a whole batch."""
        lengths = self.offsets[chosen + 1] - self.offsets[chosen]
        offsets = starts(lengths)
        rows = np.arange(offsets[-1]) + np.repeat(self.offsets[chosen] - offsets[:-1], lengths)
        columns = self.ids, self.status, self.mothers, self.colours, self.momenta, self.masses
        return type(self)(
            self.number[chosen], self.process[chosen], offsets, *(each[rows] for each in columns)
        )

    def part(self, start: int, stop: int) -> Self:
        """A run of the events, sharing the particle arrays."""
        return replace(
            self,
            number=self.number[start:stop],
            process=self.process[start:stop],
            offsets=self.offsets[start : stop + 1],
        )


@dataclass(frozen=True, slots=True)
class Subevents:
    """Subevents in Born order, each with new ids and tags for all its particle lines."""

    source: Indices  # the Born's place in the batch
    index: Indices  # among the subevents of that Born
    siblings: Indices  # how many subevents that Born has
    fraction: Floats
    offsets: Indices
    ids: Codes
    colours: Codes
    exchanged: Codes  # two particle lines from 1, or zeros
    conjugated: Codes  # bit 0: the first beam, bit 1: the second

    def select(self, chosen: NDArray[np.bool_]) -> Self:
        lengths = np.diff(self.offsets)
        particles = np.repeat(chosen, lengths)
        return type(self)(
            self.source[chosen],
            self.index[chosen],
            self.siblings[chosen],
            self.fraction[chosen],
            starts(lengths[chosen]),
            self.ids[particles],
            self.colours[particles],
            self.exchanged[chosen],
            self.conjugated[chosen],
        )


def starts(lengths: Indices) -> Indices:
    """Where each of consecutive runs starts, followed by where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets
