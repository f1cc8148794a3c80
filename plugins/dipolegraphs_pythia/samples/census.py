"""What must be known about the events before the first of them is showered."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.cards import is_parton
from dipolegraphs_pythia.tasks import FINAL, INCOMING, RESONANCE
from lhe_io import Event

# Outgoing particles: the kinds of those that are no jets, and the number of jets.
Signature = tuple[tuple[int, ...], int]
_LEPTON = 11  # stands for all of them
_CUT_OFF = 0.2  # GeV: no shower goes below it


def is_empty(event: Event) -> bool:
    """Some generators write a rejected trial as an event without weight or particles."""
    return event.weight == 0 and not event.ids.any()


@dataclass(slots=True)
class Census:
    events: int = 0
    silent: int = 0  # those whose SCALUP leaves no room for radiation
    powheg: bool = False
    split: bool = False  # whether any are subevents with new colour tags
    produced: set[Signature] = field(default_factory=set)  # before resonance decays
    final: set[Signature] = field(default_factory=set)  # after them
    coloured: set[int] = field(default_factory=set)  # the positive ids of final particles with tags
    decayed: set[int] = field(default_factory=set)  # the positive ids of resonances
    # Each set of names of extra weights, in the order of the first event that has it, and where.
    names: dict[frozenset[str], tuple[tuple[str, ...], str]] = field(default_factory=dict)
    _marked_nlo: bool = False
    _negative: bool = False
    _sums: dict[Hashable, Floats] = field(default_factory=dict)

    def add(self, event: Event, place: str, group: Hashable) -> None:
        """The events of a `group` share the factor that turns their weights into pb."""
        if is_empty(event):
            return
        self.events += 1
        self.silent += 0 <= event.scale < _CUT_OFF
        self.powheg |= "#rwgt" in event.trailer or "#new weight" in event.trailer
        self.split |= "fraction" in event.attributes and "kept" not in event.attributes
        self._marked_nlo |= "#aMCatNLO" in event.trailer or _counts_nlo_partons(event)
        self._negative |= event.weight < 0 and not event.attributes.get("fraction", "").startswith(
            "-"
        )
        ids, status, mothers = event.ids.tolist(), event.status.tolist(), event.mothers.tolist()
        decays = {k for k, code in enumerate(status, 1) if code == RESONANCE}
        outgoing = [k for k, code in enumerate(status) if code in (FINAL, RESONANCE)]
        if status.count(INCOMING) == 2:
            self.produced.add(_signature([ids[k] for k in outgoing if mothers[k][0] not in decays]))
        self.final.add(_signature([ids[k] for k in outgoing if status[k] == FINAL]))
        tags = event.colours.tolist()
        self.coloured.update(abs(ids[k]) for k in outgoing if status[k] == FINAL and any(tags[k]))
        self.decayed.update(abs(ids[k - 1]) for k in decays)
        self.names.setdefault(frozenset(event.weights), (tuple(event.weights), place))
        if len(self.names) == 1:
            weights = np.array([event.weight, *map(event.weights.__getitem__, self.weight_names)])
            self._sums[group] = self._sums.get(group, 0.0) + weights

    @property
    def weight_names(self) -> tuple[str, ...]:
        return next(iter(self.names.values()), ((), ""))[0]

    def weight_ratios(self, factors: Mapping[Hashable, float]) -> dict[str, float]:
        """The sum of each extra weight over that of the nominal one."""
        sums = sum((factors[group] * each for group, each in self._sums.items()), np.zeros(1))
        ratios = sums[1:] / sums[0] if sums[0] else np.ones(len(self.weight_names))
        return dict(zip(self.weight_names, ratios.tolist(), strict=True))

    @property
    def subtracted(self) -> bool:
        """Whether these are MC@NLO events."""
        return self._marked_nlo and self._negative

    @property
    def jets(self) -> tuple[int, int] | None:
        counts = [jets for _, jets in self.produced]
        return (min(counts), max(counts)) if counts else None

    @property
    def overlapping(self) -> bool:
        """Whether some events are others with more jets."""
        return any(count > 1 for count in Counter(kinds for kinds, _ in self.produced).values())

    def resembles(self, other: Self) -> bool:
        """Whether the two have any kind of final state in common."""
        return bool(self.produced & other.produced or self.final & other.final)

    def absorb(self, other: Self) -> None:
        """Count another sample's events too, all but their sums of weights."""
        self.events += other.events
        self.silent += other.silent
        self.powheg |= other.powheg
        self.split |= other.split
        self._marked_nlo |= other._marked_nlo
        self._negative |= other._negative
        self.produced |= other.produced
        self.final |= other.final
        self.coloured |= other.coloured
        self.decayed |= other.decayed
        for names, first in other.names.items():
            self.names.setdefault(names, first)


def _counts_nlo_partons(event: Event) -> bool:
    return event.attributes.get("npNLO", "").strip().isdigit()


def _signature(ids: list[int]) -> Signature:
    others = [_LEPTON if 11 <= abs(k) <= 16 else abs(k) for k in ids if not is_parton(k)]
    return tuple(sorted(others)), len(ids) - len(others)
