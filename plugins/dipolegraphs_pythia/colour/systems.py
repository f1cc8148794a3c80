"""One of Pythia's parton systems, followed through the shower.

Each call into Pythia costs as much as the sum over all dipoles, so the partons are copied into a
table, and only those that a branching has changed are read again.
"""

from typing import Any

import numpy as np

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.colour.patterns import (
    ANTICOLOUR,
    COLOUR,
    COLUMNS,
    HALF_M2,
    LEADING_COLOUR,
    LEG,
    PAIR,
)

HEAVY = 1.0  # GeV. A lighter quark's dead cone lies below the shower's cut-off.
_ROOM = 16


class System:
    """Its partons by position in `partonSystems`, which a parton keeps as it radiates.

    The incoming ones come first. Tags are those of an outgoing parton. The table is brought up to
    date from the record alone, so a trial that someone else rejects leaves no trace.
    """

    def __init__(self, event: Any, systems: Any, number: int) -> None:
        self.number = number
        self.resonance: int = systems.getInRes(number)
        self.incoming = 2 if systems.hasInAB(number) else int(self.resonance > 0)
        self.entries: list[int] = [
            systems.getAll(number, place) for place in range(systems.sizeAll(number))
        ]
        self.count = len(self.entries)
        self.rows = np.zeros((self.count + _ROOM, COLUMNS))
        self.ids = [0] * self.count
        self.colours = [0] * self.count
        self.anticolours = [0] * self.count
        self.px = [0.0] * self.count
        self.heavy = False  # whether any parton has a dead cone
        self.emitted = 0  # the entry of the latest trial, if that was a gluon
        self.local = 0  # its first entry, if that trial was a gluon between two outgoing partons
        self.uniform = False  # whether its Born radiates just as its dipoles do
        self.dormant = False  # whether that still holds, so that its partons need not be followed
        self.pairs = 0
        for place, entry in enumerate(self.entries):
            self._read(place, event.at(entry))
        self.legs = [
            place for place in range(self.count) if self.colours[place] != self.anticolours[place]
        ]
        self.born_ids = tuple(self.ids[place] for place in self.legs)
        self.born_count = self.count
        self.born = LEADING_COLOUR
        self.closed = sorted(self.colours) == sorted(self.anticolours)  # Its recoil stays inside.
        self.kept: str | None = None  # why its Born could not be computed
        for leg, place in enumerate(self.legs, 1):
            self.rows[place, LEG] = leg

    def graph(self) -> Floats | None:
        """The number of dipoles between each two Born legs; None unless the tags pair up."""
        colours = [self.colours[place] for place in self.legs]
        anticolours = [self.anticolours[place] for place in self.legs]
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
        colour, anticolour = self.colours[place], self.anticolours[place]
        return (
            self.anticolours.index(colour) if colour and colour in self.anticolours else -1,
            self.colours.index(anticolour) if anticolour and anticolour in self.colours else -1,
        )

    def is_born_gluon(self, entry: int) -> bool:
        if entry not in self.entries:
            return False
        place = self.entries.index(entry)
        leg = int(self.rows[place, LEG])
        return self.ids[place] == GLUON and leg > 0 and self.born_ids[leg - 1] == GLUON

    def follow(self, event: Any, systems: Any, count: int) -> None:
        """Catch up with the branching that has made the system grow to `count` partons."""
        if count > len(self.rows):
            self.rows = np.concatenate([self.rows, np.zeros((count, COLUMNS))])
        if self.local and count == self.count + 1:
            self._follow_gluon(event, self.local)
            return
        number, old, entry_at, at = self.number, self.entries, systems.getAll, event.at
        self.entries = entries = [entry_at(number, place) for place in range(count)]
        for place in range(self.count, count):
            for column in self.ids, self.colours, self.anticolours, self.px:
                column.append(0)
            self._read(place, at(entries[place]))
        self.count = count
        for place, before in enumerate(old):
            if (entry := entries[place]) == before:
                continue
            particle = at(entry)
            # Initial-state radiation copies the whole system, and mostly moves one outgoing parton.
            if place >= self.incoming and particle.px() == self.px[place]:
                continue
            was_triplet = self._is_triplet(place)
            self._read(place, particle)
            if entry == self.emitted:  # Vincia may list the gluon in its radiator's position.
                self._hand_over(place, LEG)
                self._hand_over(place, PAIR)
            elif was_triplet != self._is_triplet(place):
                self._convert(place, was_triplet)

    def _follow_gluon(self, event: Any, first: int) -> None:
        """The commonest case, with a third of the calls: radiator, gluon and recoiler in a row."""
        rows, entries, px = self.rows, self.entries, self.px
        radiator, gluon, recoiler = event.at(first), event.at(first + 1), event.at(first + 2)
        for entry, parton in (first + 2, recoiler), (first, radiator):
            place = entries.index(parton.mother1())
            entries[place], px[place] = entry, parton.px()
            rows[place, :HALF_M2] = parton.e(), px[place], parton.py(), parton.pz()
        colour, anticolour = gluon.col(), gluon.acol()
        if colour == self.colours[place]:
            rows[place, COLOUR] = self.colours[place] = anticolour
        else:
            rows[place, ANTICOLOUR] = self.anticolours[place] = colour
        entries.append(first + 1)
        px.append(gluon.px())
        self.ids.append(GLUON)
        self.colours.append(colour)
        self.anticolours.append(anticolour)
        rows[self.count, :LEG] = gluon.e(), px[-1], gluon.py(), gluon.pz(), 0, 0, colour, anticolour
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

    def _is_triplet(self, place: int) -> bool:
        return (self.colours[place] == 0) != (self.anticolours[place] == 0)

    def _read(self, place: int, particle: Any) -> None:
        colour, anticolour = particle.col(), particle.acol()
        if place < self.incoming:
            colour, anticolour = anticolour, colour
        self.ids[place] = pdg_id = particle.id()
        self.colours[place], self.anticolours[place] = colour, anticolour
        self.px[place] = px = particle.px()
        if colour or anticolour:
            mass = 0.0 if pdg_id == GLUON else particle.m()
            if mass > HEAVY:
                self.heavy = True
            half = mass * mass / 2
            no_cone = half if colour and anticolour and place >= self.incoming else 0.0
            self.rows[place, :LEG] = (
                particle.e(), px, particle.py(), particle.pz(), half, no_cone, colour, anticolour
            )  # fmt: skip
        else:
            self.rows[place, :LEG] = 0.0
