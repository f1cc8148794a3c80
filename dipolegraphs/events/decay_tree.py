"""One event's particle lines as a tree of decays, and a hash that tells such trees apart."""

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.events.batch import BEAM, FINAL, INCOMING, RESONANCE, Events
from dipolegraphs.events.streams import scramble
from dipolegraphs.models import particles
from dipolegraphs.models.fields import BOTTOM, HIGGS, PHOTON, TAU, TOP, W, Z
from dipolegraphs.models.particles import Colour
from dipolegraphs.models.theory import Particles
from dipolegraphs_jit.arrays import Codes, Floats, Indices
from dipolegraphs_jit.compiled import entry_kernel

# Generators write rounding errors of up to some MeV as the mass of a massless particle.
MASSLESS_BELOW = 0.1
_ALONG_BEAM = 1e-6  # radians
_UNKNOWN = 0  # the id of a particle that only its tags describe
DEEPEST_DECAY = 100  # resonances in a chain, each the mother of the next


class DecayDepthError(DipoleGraphsError):
    """`event` is the place in its batch of an event whose decay chain is past the limit."""

    def __init__(self, event: int) -> None:
        super().__init__(f"a decay chain is deeper than the limit of {DEEPEST_DECAY} resonances")
        self.event = event


class Record:
    """Lines count from 0. `children` has those of each resonance, and under -1 the collision's."""

    def __init__(self, events: Events, event: int, known: Particles | None = None) -> None:
        """`known` are a model's particles outside the Standard Model."""
        self._known = known or {}
        rows = events.rows(event)
        self.ids: list[int] = events.ids[rows].tolist()
        self.status: list[int] = events.status[rows].tolist()
        self.masses: list[float] = events.masses[rows].tolist()
        self.tags: list[list[int]] = events.colours[rows].tolist()
        self.mothers: list[int] = (events.mothers[rows, 0] - 1).tolist()
        self.momenta = events.momenta[rows]
        self.lines = range(len(self.ids))
        self.colours = [self._colour(k) for k in self.lines]
        self.children: dict[int, list[int]] = {}
        self._parents: dict[int, int] = {}
        for line in self.lines:
            if self.status[line] in (FINAL, RESONANCE):
                self.children.setdefault(self._parent(line), []).append(line)
        generation, depth = self.children.get(-1, []), 0
        while generation := [k for line in generation for k in self.children.get(line, ())]:
            if (depth := depth + 1) > DEEPEST_DECAY:
                raise DecayDepthError(event)

    def _colour(self, line: int) -> Colour:
        particle = self._known.get(self.ids[line])
        if particle and not any(self.tags[line]):
            return particles.REPRESENTATIONS.get(particle.colour, Colour.OTHER)
        return particles.colour_of(self.ids[line], *self.tags[line])

    def name(self, line: int) -> str:
        pdg = self.ids[line]
        if pdg in self._known:
            return particles.SUPERPARTNER_NAMES.get(pdg, self._known[pdg].name.lower())
        return particles.name_of(pdg)

    def _parent(self, line: int) -> int:
        """The nearest resonance or beam above a line, or -1 for the hard collision."""
        passed: set[int] = set()
        parent = len(self.lines)  # for mothers that run in a circle
        while line not in passed:
            passed.add(line)
            line = self.mothers[line]
            if line not in self.lines or self.status[line] == INCOMING:
                parent = -1
            elif self.status[line] in (RESONANCE, BEAM):
                parent = line
            elif line in self._parents:
                parent = self._parents[line]
            else:
                continue
            break
        self._parents |= dict.fromkeys(passed, parent)
        return parent

    def descendants(self, line: int) -> list[int]:
        return [
            k for child in self.children.get(line, ()) for k in (child, *self.descendants(child))
        ]

    def is_coloured(self, line: int) -> bool:
        return self.colours[line] is not Colour.SINGLET

    def has_fitting_tags(self, line: int) -> bool:
        """Whether it has a colour and an anticolour tag just where its kind of particle has."""
        return self.colours[line] is particles.colour_of(_UNKNOWN, *self.tags[line])

    def decays_to_partons(self, line: int) -> bool:
        return any(map(self.is_coloured, self.descendants(line)))

    def decays_to_leptons(self, line: int) -> bool:
        """Only for a vector boson: a Higgs decay tells nothing of how the Higgs was made."""
        products = [self.ids[k] for k in self.children.get(line, ())]
        is_vector = abs(self.ids[line]) in (PHOTON, Z, W)
        return is_vector and bool(products) and all(map(particles.is_lepton, products))

    def is_beam_radiation(self, line: int) -> bool:
        """A photon along the beam, as generators with a lepton's structure function write it."""
        return self.ids[line] == PHOTON and _along_beam(self.momenta, line)

    def opened(self, outgoing: list[int], resonances: list[int]) -> list[int]:
        """`outgoing` with the given resonances replaced by their decay products."""
        return [
            k for line in outgoing for k in (self.children[line] if line in resonances else [line])
        ]

    def is_massive(self, line: int, legs: list[int]) -> bool:
        flavour = abs(self.ids[line])
        if self.ids[line] in self._known:
            return bool(self._known[self.ids[line]].mass)
        if flavour in particles.NAMES and flavour not in (BOTTOM, TAU):
            return flavour in (TOP, Z, W, HIGGS)
        return all(
            self.masses[k] > MASSLESS_BELOW
            and not (flavour == BOTTOM and self.status[k] == INCOMING)
            for k in legs
            if abs(self.ids[k]) == flavour
        )


def signatures(events: Events) -> NDArray[np.uint64]:
    """A hash of all that a `Record` holds: equal hashes mean equal systems."""
    hashes = np.empty(len(events), np.uint64)
    _hash_records(
        events.process, events.offsets, events.ids, events.status,
        events.mothers, events.colours, events.masses, events.momenta, hashes,
    )  # fmt: skip
    return hashes


@entry_kernel
def _hash_records(
    process: Codes,
    offsets: Indices,
    ids: Codes,
    status: Codes,
    mothers: Codes,
    colours: Codes,
    masses: Floats,
    momenta: Floats,
    hashes: NDArray[np.uint64],
) -> None:
    for event in range(len(hashes)):
        state = np.uint64(process[event])
        for row in range(offsets[event], offsets[event + 1]):
            word = np.int64(ids[row]) * 32 + status[row] + 16
            word = word * 16384 + mothers[row, 0]
            for side in range(2):
                word = word * 4 + (colours[row, side] > 0) + 2 * (colours[row, side] < 0)
            word = word * 2 + (masses[row] > MASSLESS_BELOW)
            word = word * 2 + (ids[row] == PHOTON and _along_beam(momenta, row))
            state = scramble(scramble(state) ^ np.uint64(word))
        hashes[event] = state


@entry_kernel
def _along_beam(p: Floats, row: int) -> bool:
    return bool(abs(p[row, 1]) + abs(p[row, 2]) <= _ALONG_BEAM * p[row, 0])
