"""One of Pythia's parton systems, followed through the shower."""

from typing import Any

import numpy as np

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.colour.patterns import COLUMNS, ENTRY, LEADING_COLOUR, LEG, PAIR
from dipolegraphs_pythia.memory import Record

HEAVY = 1.0  # GeV. A lighter quark's dead cone lies below the shower's cut-off.
_ROOM = 32


class System:
    """Its partons by position in `partonSystems`, which a parton keeps as it radiates.

    The incoming ones come first. Tags are those of an outgoing parton. It is brought up to date
    from the record alone, so a trial that someone else rejects leaves no trace.
    """

    def __init__(self, record: Record, systems: Any, number: int) -> None:
        self.record, self.number = record, number
        self.resonance: int = systems.getInRes(number)
        self.incoming = 2 if systems.hasInAB(number) else int(self.resonance > 0)
        self.count = self.born_count = systems.sizeAll(number)
        self.entries: list[int] = [systems.getAll(number, place) for place in range(self.count)]
        self.rows = np.zeros((self.count + _ROOM, COLUMNS))
        self.rows[: self.count, ENTRY] = self.entries
        self.heavy = any(map(self._is_heavy, self.entries))  # whether any parton has a dead cone
        self.emitted = 0  # the entry of the latest trial, if that was a gluon
        self.local = 0  # its first entry, if that trial was a gluon between two outgoing partons
        self.uniform = False  # whether its Born radiates just as its dipoles do
        self.pairs = 0
        colours, anticolours = self.tags()
        self.legs = [place for place in range(self.count) if colours[place] != anticolours[place]]
        self.born_ids = tuple(map(self.id, self.legs))
        self.born = LEADING_COLOUR
        self.closed = sorted(colours) == sorted(anticolours)  # Its recoil stays inside.
        self.kept: str | None = None  # why its Born could not be computed
        for leg, place in enumerate(self.legs, 1):
            self.rows[place, LEG] = leg

    def id(self, place: int) -> int:
        pdg_id: int = self.record.ids[self.entries[place]]
        return pdg_id

    def tags(self) -> tuple[list[int], list[int]]:
        """The colours of all its partons, and their anticolours."""
        colours = [*map(self.record.colours.__getitem__, self.entries)]
        anticolours = [*map(self.record.anticolours.__getitem__, self.entries)]
        crossed = slice(self.incoming)
        colours[crossed], anticolours[crossed] = anticolours[crossed], colours[crossed]
        return colours, anticolours

    def graph(self) -> Floats | None:
        """The number of dipoles between each two Born legs; None unless the tags pair up."""
        colours, anticolours = ([tags[place] for place in self.legs] for tags in self.tags())
        if sorted(colours) != sorted(anticolours) or min(colours, default=0) < 0:
            return None
        graph = np.zeros((len(self.legs),) * 2)
        for k, tag in enumerate(colours):
            if tag:
                l = anticolours.index(tag)
                graph[k, l] += 1
                graph[l, k] += 1
        return graph

    def neighbours(self, place: int) -> tuple[int, int]:
        """The partons that take up this one's colour and its anticolour, or -1."""
        colours, anticolours = self.tags()
        colour, anticolour = colours[place], anticolours[place]
        return (
            anticolours.index(colour) if colour and colour in anticolours else -1,
            colours.index(anticolour) if anticolour and anticolour in colours else -1,
        )

    def is_born_gluon(self, entry: int) -> bool:
        if entry not in self.entries:
            return False
        place = self.entries.index(entry)
        leg = int(self.rows[place, LEG])
        return self.id(place) == GLUON and leg > 0 and self.born_ids[leg - 1] == GLUON

    def follow(self, systems: Any, count: int) -> None:
        """Catch up with the branching that has made the system grow by one, to `count` partons."""
        if count > len(self.rows):
            self.rows = np.concatenate([self.rows, np.zeros((count, COLUMNS))])
        if self.local and count == self.count + 1:
            self._follow_gluon(self.local)
            return
        number, old, entry_at, ids = self.number, self.entries, systems.getAll, self.record.ids
        self.entries = entries = [entry_at(number, place) for place in range(count)]
        self.rows[:count, ENTRY] = entries
        self.count = count
        self.heavy = self.heavy or any(map(self._is_heavy, entries[len(old) :]))
        for place, before in enumerate(old):
            entry = entries[place]
            if entry == self.emitted:  # Vincia may list the gluon in its radiator's position.
                self._hand_over(place, LEG)
                self._hand_over(place, PAIR)
            elif ids[entry] != ids[before]:
                self.heavy = self.heavy or self._is_heavy(entry)
                if (was_triplet := self._is_triplet(before)) != self._is_triplet(entry):
                    self._convert(place, was_triplet)

    def _follow_gluon(self, first: int) -> None:
        """The commonest case needs no call to Pythia: radiator, gluon and recoiler in a row."""
        rows, entries, mothers = self.rows, self.entries, self.record.mothers
        for entry in first, first + 2:
            place = entries.index(mothers[entry])
            rows[place, ENTRY] = entries[place] = entry
        entries.append(first + 1)
        rows[self.count, ENTRY] = first + 1
        self.count += 1

    def _convert(self, place: int, was_triplet: bool) -> None:
        if was_triplet:  # An incoming quark came from a gluon: its line ends on the new parton.
            self._hand_over(place, PAIR if self.rows[place, PAIR] else LEG)
        else:
            self.pairs += 1
            self.rows[place, PAIR] = self.rows[self.count - 1, PAIR] = self.pairs

    def _hand_over(self, place: int, column: int) -> None:
        self.rows[self.count - 1, column] = self.rows[place, column]
        self.rows[place, column] = 0

    def _is_triplet(self, entry: int) -> bool:
        return bool(self.record.colours[entry]) != bool(self.record.anticolours[entry])

    def _is_heavy(self, entry: int) -> bool:
        record = self.record
        if record.masses[entry] <= HEAVY or record.ids[entry] == GLUON:
            return False
        return bool(record.colours[entry] or record.anticolours[entry])
