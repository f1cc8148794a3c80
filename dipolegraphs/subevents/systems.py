"""The production system of an event: the particles whose colours are to be shared out.

Decays are colour systems of their own, and stay as they are.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.amplitudes.particles import BOTTOM, GLUON, HIGGS, PHOTON, TAU, TOP, W, Z, is_quark
from dipolegraphs.subevents import particles
from dipolegraphs.subevents.events import (
    BEAM,
    FINAL,
    INCOMING,
    RESONANCE,
    Codes,
    Events,
    Floats,
    Indices,
)
from dipolegraphs.subevents.particles import Colour
from dipolegraphs.subevents.streams import scramble
from lhe_io.compiled import kernel

MOST_LEGS = 8
# Generators write rounding errors of up to some MeV as the mass of a massless particle.
MASSLESS_BELOW = 0.1

_CROSSED = {Colour.TRIPLET: Colour.ANTITRIPLET, Colour.ANTITRIPLET: Colour.TRIPLET}


@dataclass(frozen=True, slots=True)
class Leg:
    """An external particle of the production system."""

    line: int
    pdg: int
    incoming: bool
    colour: Colour  # all outgoing
    massive: bool
    mother: int  # the line of the resonance that it comes from, or -1

    @property
    def coloured(self) -> bool:
        return self.colour is not Colour.SINGLET

    @property
    def outgoing_pdg(self) -> int:
        return particles.conjugate(self.pdg) if self.incoming else self.pdg

    @property
    def light(self) -> bool:
        return self.pdg == GLUON or (is_quark(self.pdg) and not self.massive)


@dataclass(frozen=True)
class System:
    """The legs, in an order that does not depend on that of the particle lines."""

    legs: tuple[Leg, ...]
    process_id: int
    resonances: tuple[int, ...] = ()  # ids of those replaced by their decay products
    final_partons: int = 0  # decay products included
    hadronic: bool = False  # a record of hadrons, or one without a collision
    fault: str | None = None

    @cached_property
    def partons(self) -> int:
        return sum(leg.coloured for leg in self.legs)

    @cached_property
    def jets(self) -> int:
        """Outgoing partons that a merging scheme would count."""
        return sum(
            abs(leg.pdg) <= BOTTOM or leg.pdg == GLUON for leg in self.legs if not leg.incoming
        )

    @cached_property
    def name(self) -> str:
        sides = (
            " ".join(particles.name_of(leg.pdg) for leg in self.legs if leg.incoming == incoming)
            for incoming in (True, False)
        )
        return " > ".join(sides).strip()


class _Record:
    """One event's particle lines as a tree of decays."""

    def __init__(self, events: Events, event: int) -> None:
        rows = events.rows(event)
        self.ids: list[int] = events.ids[rows].tolist()
        self.status: list[int] = events.status[rows].tolist()
        self.masses: list[float] = events.masses[rows].tolist()
        self.tags: list[list[int]] = events.colours[rows].tolist()
        self.mothers: list[int] = (events.mothers[rows, 0] - 1).tolist()
        self.lines = range(len(self.ids))
        self.colours = [particles.colour_of(self.ids[k], *self.tags[k]) for k in self.lines]
        self.children: dict[int, list[int]] = {}
        for line in self.lines:
            if self.status[line] in (FINAL, RESONANCE):
                self.children.setdefault(self._parent(line), []).append(line)

    def _parent(self, line: int) -> int:
        """The nearest resonance or beam above a line, or -1 for the hard collision."""
        for _ in self.lines:
            line = self.mothers[line]
            if line not in self.lines or self.status[line] == INCOMING:
                return -1
            if self.status[line] in (RESONANCE, BEAM):
                return line
        return len(self.lines)

    def descendants(self, line: int) -> list[int]:
        return [
            k for child in self.children.get(line, ()) for k in (child, *self.descendants(child))
        ]

    def is_coloured(self, line: int) -> bool:
        return self.colours[line] is not Colour.SINGLET

    def decays_to_partons(self, line: int) -> bool:
        return any(map(self.is_coloured, self.descendants(line)))

    def decays_to_leptons(self, line: int) -> bool:
        """Only for a vector boson: a Higgs decay tells nothing of how the Higgs was made."""
        products = [self.ids[k] for k in self.children.get(line, ())]
        is_vector = abs(self.ids[line]) in (PHOTON, Z, W)
        return is_vector and bool(products) and all(map(particles.is_lepton, products))

    def opened(self, outgoing: list[int], resonances: list[int]) -> list[int]:
        """`outgoing` with the given resonances replaced by their decay products."""
        return [
            k for line in outgoing for k in (self.children[line] if line in resonances else [line])
        ]

    def is_massive(self, line: int, legs: list[int]) -> bool:
        flavour = abs(self.ids[line])
        if flavour not in (BOTTOM, TOP, TAU):
            return flavour in (Z, W, HIGGS)
        return all(
            self.masses[k] > MASSLESS_BELOW
            and not (flavour == BOTTOM and self.status[k] == INCOMING)
            for k in legs
            if abs(self.ids[k]) == flavour
        )


def production_system(events: Events, event: int) -> System:
    record = _Record(events, event)
    incoming = [k for k in record.lines if record.status[k] == INCOMING]
    outgoing = record.children.get(-1, [])
    opened: list[int] = []

    # In e+ e- > Z > partons the decay is the only colour system, perhaps beside radiated photons.
    while not any(map(record.is_coloured, incoming + outgoing)):
        hard = [k for k in outgoing if record.ids[k] != PHOTON or k in record.children]
        if len(hard) != 1 or not record.decays_to_partons(hard[0]):
            break
        opened += hard
        outgoing = record.opened(outgoing, hard)

    leptonic = [k for k in outgoing if record.decays_to_leptons(k)]
    virtual_photons = [k for k in outgoing if record.ids[k] == PHOTON and k in record.children]
    with_leptons = record.opened(outgoing, leptonic + virtual_photons)
    if len(incoming) + len(with_leptons) <= MOST_LEGS:
        outgoing = with_leptons

    lines = incoming + outgoing
    mother_of = {child: line for line, children in record.children.items() for child in children}
    legs = [
        Leg(
            line=k,
            pdg=record.ids[k],
            incoming=k in incoming,
            colour=_CROSSED.get(record.colours[k], record.colours[k])
            if k in incoming
            else record.colours[k],
            massive=record.is_massive(k, lines),
            mother=mother_of.get(k, -1),
        )
        for k in lines
    ]
    legs.sort(
        key=lambda leg: (not leg.incoming, leg.pdg == GLUON, leg.coloured, abs(leg.pdg), -leg.pdg)
    )
    return System(
        tuple(legs),
        int(events.process[event]),
        resonances=tuple(record.ids[k] for k in opened),
        final_partons=sum(record.is_coloured(k) for k in record.lines if record.status[k] == FINAL),
        hadronic=not any(map(record.is_coloured, record.lines))
        and (not incoming or any(particles.is_hadron(record.ids[k]) for k in outgoing)),
        fault=_fault(record, legs),
    )


def _fault(record: _Record, legs: list[Leg]) -> str | None:
    """Why the record's colours cannot be rewritten, whatever the model."""
    colours = [leg.colour for leg in legs]
    if Colour.OTHER in colours:
        return "it has a colour sextet"
    if colours.count(Colour.TRIPLET) != colours.count(Colour.ANTITRIPLET):
        return "its colour triplets and antitriplets do not pair up"
    if sum(leg.coloured for leg in legs) == 1:
        return "its production system has a single coloured particle"
    connected = {*record.descendants(-1)}
    for line in record.lines:
        if not record.is_coloured(line):
            continue
        if record.status[line] in (FINAL, RESONANCE) and line not in connected:
            return "a parton does not descend from the hard collision"
    for leg in legs:
        if leg.coloured and leg.line in record.children:
            if leg.light:
                return "a light parton is written as a resonance"
            if not any(record.tags[leg.line]):
                return "a coloured resonance has no colour tags to hand to its decay products"
    return None


def signatures(events: Events) -> NDArray[np.uint64]:
    """A hash of all that `production_system` reads: equal hashes mean equal systems."""
    hashes = np.empty(len(events), np.uint64)
    _hash_records(
        events.process, events.offsets, events.ids, events.status,
        events.mothers, events.colours, events.masses, hashes,
    )  # fmt: skip
    return hashes


@kernel()
def _hash_records(
    process: Codes,
    offsets: Indices,
    ids: Codes,
    status: Codes,
    mothers: Codes,
    colours: Codes,
    masses: Floats,
    hashes: NDArray[np.uint64],
) -> None:
    for event in range(len(hashes)):
        state = np.uint64(process[event])
        for row in range(offsets[event], offsets[event + 1]):
            word = np.int64(ids[row]) * 32 + status[row] + 16
            word = word * 65536 + mothers[row, 0]
            for side in range(2):
                word = word * 4 + (colours[row, side] > 0) + 2 * (colours[row, side] < 0)
            word = word * 2 + (masses[row] > MASSLESS_BELOW)
            state = scramble(scramble(state) ^ np.uint64(word))
        hashes[event] = state
