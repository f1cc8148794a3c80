"""The production system of an event: the particles whose colours are to be shared out.

Decays are colour systems of their own, and stay as they are.
"""

from dataclasses import dataclass
from functools import cached_property

from dipolegraphs.amplitudes.limits import MAX_LEGS
from dipolegraphs.events.batch import (
    FINAL,
    INCOMING,
    RESONANCE,
    Events,
)
from dipolegraphs.events.decay_tree import Record
from dipolegraphs.models import particles
from dipolegraphs.models.fields import BOTTOM, GLUON, HIGGS, PHOTON, is_quark
from dipolegraphs.models.particles import Colour
from dipolegraphs.models.theory import Particles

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
    name: str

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
    resonances: tuple[int, ...] = ()  # ids of those replaced by their partons
    leptonic: tuple[int, ...] = ()  # ids of the bosons replaced by their leptons
    decay_gluons: int = 0  # among the decay products of the legs
    radiated: bool = False  # photons along the beams are left out
    final_particles: int = 0  # decay products included
    coloured: bool = False  # any particle at all
    hadronic: bool = False  # a record of hadrons, or one without a collision
    tagged: bool = False  # every parton has the tags of its kind, which may yet not pair up
    fault: str | None = None

    @cached_property
    def partons(self) -> int:
        return sum(leg.coloured for leg in self.legs)

    @cached_property
    def quark_lines(self) -> int:
        return sum(leg.colour is Colour.TRIPLET for leg in self.legs)

    @cached_property
    def higgs_with_jets(self) -> bool:
        """A Higgs among four or more light partons, which gluon or boson fusion may have made."""
        return sum(leg.light for leg in self.legs) > 3 and HIGGS in {leg.pdg for leg in self.legs}

    @cached_property
    def jets(self) -> int:
        """Outgoing partons that a merging scheme would count."""
        return sum(
            abs(leg.pdg) <= BOTTOM or leg.pdg == GLUON for leg in self.legs if not leg.incoming
        )

    @cached_property
    def name(self) -> str:
        sides = (
            " ".join(leg.name for leg in self.legs if leg.incoming == incoming)
            for incoming in (True, False)
        )
        return " > ".join(sides).strip()


def production_system(events: Events, event: int, known: Particles | None = None) -> System:
    record = Record(events, event, known)
    incoming = [k for k in record.lines if record.status[k] == INCOMING]
    outgoing = record.children.get(-1, [])
    radiation = [k for k in outgoing if record.is_beam_radiation(k) and len(outgoing) > 1]
    outgoing = [k for k in outgoing if k not in radiation]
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
    if len(incoming) + len(with_leptons) <= MAX_LEGS:
        outgoing = with_leptons
    else:
        leptonic = []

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
            name=record.name(k),
        )
        for k in lines
    ]
    legs.sort(
        key=lambda leg: (not leg.incoming, leg.pdg == GLUON, leg.coloured, abs(leg.pdg), -leg.pdg)
    )
    coloured = any(map(record.is_coloured, record.lines))
    return System(
        tuple(legs),
        int(events.process[event]),
        resonances=tuple(record.ids[k] for k in opened),
        leptonic=tuple(record.ids[k] for k in leptonic),
        decay_gluons=sum(
            record.ids[k] == GLUON for line in outgoing for k in record.descendants(line)
        ),
        radiated=bool(radiation),
        final_particles=record.status.count(FINAL),
        coloured=coloured,
        hadronic=not coloured
        and (not incoming or any(particles.is_hadron(record.ids[k]) for k in outgoing)),
        tagged=all(map(record.has_fitting_tags, lines)),
        fault=_fault(record, legs),
    )


def _fault(record: Record, legs: list[Leg]) -> str | None:
    """Why the record's colours cannot be rewritten, whatever the model."""
    colours = [leg.colour for leg in legs]
    if Colour.OTHER in colours:
        return "it has a colour sextet"
    if colours.count(Colour.TRIPLET) != colours.count(Colour.ANTITRIPLET):
        return "its colour triplets and antitriplets do not pair up"
    if sum(leg.coloured for leg in legs) == 1:
        return "its production system has a single coloured particle"
    connected = {*record.descendants(-1)}
    decays = {k for leg in legs for k in record.descendants(leg.line)}
    for line in record.lines:
        if record.status[line] == RESONANCE and line not in record.children:
            return "a resonance is no particle's mother, so its decay cannot be told apart"
        if record.is_coloured(line) and record.status[line] in (FINAL, RESONANCE):
            if line not in connected:
                return "a parton does not descend from the hard collision"
            if (line in decays or line in record.children) and not any(record.tags[line]):
                return "a decay has no colour tags"
            if line in record.children and not record.has_fitting_tags(line):
                return "a decayed particle has colour tags that its kind cannot have"
    if any(leg.light and leg.line in record.children for leg in legs):
        return "a light parton is written as a resonance"
    return None
