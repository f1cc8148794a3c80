"""The events of a sample that were made in one way, and a few of each kind to examine."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from dipolegraphs.events.batch import Events
from dipolegraphs.events.production import System
from dipolegraphs.models.fields import TOP
from dipolegraphs_jit.arrays import Indices

MOST_SPECIMENS = 512  # of each family
_PROCESS_NUMBERS = 1009  # A file with more shares families, which bounds the memory.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Family(NamedTuple):
    """Systems that differ only in light flavours, crossing and the number of gluons."""

    process_id: int
    colourless: int
    tops: int
    quark_lines: int | None  # None with a Higgs that may come from gluon fusion

    @classmethod
    def of(cls, system: System) -> Self:
        return cls(
            system.process_id % _PROCESS_NUMBERS,
            len(system.legs) - system.partons,
            sum(abs(leg.pdg) == TOP for leg in system.legs),
            None if system.higgs_with_jets else system.quark_lines,
        )

    @property
    def has_one_order(self) -> bool:
        """It takes two quark lines to exchange either a gluon or an electroweak boson."""
        return self.quark_lines is not None and self.quark_lines < 2


class Specimens:
    """Events spread evenly over the file, whatever the batches in which they come."""

    def __init__(self) -> None:
        self.families: dict[Family, Events] = {}

    def add(self, events: Events, families: Sequence[Family | None], kind: Indices) -> None:
        """Event e is of the family `families[kind[e]]`; those of None are passed over."""
        places = {family: place for place, family in enumerate(dict.fromkeys(families))}
        place_of = np.array([places[family] for family in families])[kind]
        for family, place in places.items():
            if family is None:
                continue
            members = np.flatnonzero(place_of == place)
            found = events.take(members[_first_in_rank(events.number[members])])
            if family in self.families:
                found = Events.joined([self.families[family], found])
            self.families[family] = found.take(_first_in_rank(found.number))


def _first_in_rank(numbers: Indices) -> Indices:
    """Ranked by the fractional part of number times the golden ratio."""
    return np.sort(np.argsort(numbers.astype(np.uint64) * _GOLDEN)[:MOST_SPECIMENS])
