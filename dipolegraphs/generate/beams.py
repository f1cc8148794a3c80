"""The two beams, and which particles each brings to the collision."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dipolegraphs.errors import SettingsError
from dipolegraphs.generate.particles import Spectrum, is_parton
from dipolegraphs.generate.partons.grids import PROTON, PartonDensities
from dipolegraphs.generate.partons.sets import find_member
from dipolegraphs.models.fields import GLUON

_HADRONS = {"p": PROTON, "j": PROTON, "p~": -PROTON}


@dataclass(frozen=True)
class Beam:
    """A hadron with the `partons` that the process takes from it, or one particle, whole."""

    pdg: int
    energy: float
    partons: tuple[int, ...]

    @property
    def is_hadron(self) -> bool:
        return abs(self.pdg) == PROTON

    def in_proton(self, parton: int) -> int:
        """The parton that has the same density in a proton."""
        return -parton if self.pdg == -PROTON and parton != GLUON else parton


@dataclass(frozen=True)
class Beams:
    """The first moves along +z."""

    pair: tuple[Beam, Beam]
    densities: PartonDensities | None

    @property
    def energy(self) -> float:
        """In the centre-of-mass frame."""
        first, second = (beam.energy for beam in self.pair)
        return 2 * first if first == second else 2 * math.sqrt(first * second)

    @property
    def rapidity(self) -> float:
        """Of the centre-of-mass frame."""
        return math.log(self.pair[0].energy / self.pair[1].energy) / 2

    def collisions(self) -> Iterator[tuple[tuple[int, int], bool]]:
        """Each pair of incoming particles, and whether it is mirrored.

        A mirrored pair has its first particle from the second beam. Where the cuts cannot tell the
        beams apart, this lets q g share all its work with g q.
        """
        first, second = self.pair
        alike = first.is_hadron and second.is_hadron and first.energy == second.energy
        for a in first.partons:
            for b in second.partons:
                mirrored = alike and (b == GLUON, b) > (a == GLUON, a)
                yield ((b, a) if mirrored else (a, b)), mirrored


def make_beams(
    names: Sequence[str], energies: Sequence[float], spectrum: Spectrum, pdf: str | None
) -> Beams:
    """Beside a hadron, or if a set is named, a quark or gluon comes from a proton."""
    hadronic = pdf is not None or any(name in _HADRONS for name in names)
    first, second = (
        _beam(name, energy, spectrum, hadronic=hadronic)
        for name, energy in zip(names, energies, strict=True)
    )
    if not hadronic:
        return Beams((first, second), None)
    if not (first.is_hadron or second.is_hadron):
        raise SettingsError(f"pdf: '{' '.join(names)}' has no hadron or parton to take it")
    densities = PartonDensities(find_member(pdf))
    for beam in (first, second):
        for parton in beam.partons if beam.is_hadron else ():
            if not densities.has(beam.in_proton(parton)):
                raise SettingsError(
                    f"pdf: {densities.name} has no density for '{spectrum.name(parton)}'"
                )
    return Beams((first, second), densities)


def _beam(name: str, energy: float, spectrum: Spectrum, *, hadronic: bool) -> Beam:
    options = spectrum.options(name)
    if name not in _HADRONS and len(options) > 1:
        raise SettingsError(f"'{name}' cannot be incoming: a beam is p, p~ or one particle")
    for pdg in filter(spectrum.mass, options):
        raise SettingsError(
            f"'{spectrum.name(pdg)}' cannot be incoming: it is unstable or has a mass"
        )
    if name in _HADRONS or (hadronic and is_parton(options[0])):
        return Beam(_HADRONS.get(name, PROTON), energy, options)
    return Beam(options[0], energy, options)
