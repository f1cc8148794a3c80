"""The particles of a model: their names and groups, and what their reactions conserve."""

from collections import Counter
from collections.abc import Collection, Sequence

from dipolegraphs.amplitudes import Model
from dipolegraphs.errors import SettingsError
from dipolegraphs.models.fields import BOTTOM, GLUON, HIGGS, PHOTON, is_fermion, is_quark
from dipolegraphs.models.theories import theory_of

NEUTRINOS = (12, 14, 16)

_LIGHT_PARTONS = (GLUON, 1, 2, 3, 4, -1, -2, -3, -4)
_LEPTON_GROUPS = {
    "l+": (-11, -13),
    "l-": (11, 13),
    "vl": NEUTRINOS,
    "vl~": tuple(-pdg for pdg in NEUTRINOS),
}
_TRIALITY = {3: 1, -3: -1, 6: -1, -6: 1}


def is_parton(pdg: int) -> bool:
    return pdg == GLUON or is_quark(pdg)


class Spectrum:
    """All ids count as outgoing where a conservation law is asked for."""

    def __init__(self, model: Model) -> None:
        self.model, self.theory = model, theory_of(model)
        self._particles = self.theory.particles
        self._built_in = model.ufo is None

    def options(self, name: str) -> tuple[int, ...]:
        """The particles that a name, a group or a PDG id stands for."""
        if name in ("p", "p~", "j"):
            group = _LIGHT_PARTONS + (() if self.mass(BOTTOM) else (BOTTOM, -BOTTOM))
        elif name in _LEPTON_GROUPS:
            group = _LEPTON_GROUPS[name]
        else:
            group = (self.theory.ids.get(name, 0),)
        if known := tuple(pdg for pdg in group if pdg in self._particles):
            return known
        names = " ".join([*map(self.name, self._particles), "p", "p~", "j", *_LEPTON_GROUPS])
        raise SettingsError(f"there is no particle '{name}'; the names are: {names}")

    def name(self, pdg: int) -> str:
        return self._particles[pdg].name

    def anti(self, pdg: int) -> int:
        return self._particles[pdg].anti

    def mass(self, pdg: int) -> float:
        return abs(self._particles[pdg].mass) if pdg in self._particles else 0.0

    def width(self, pdg: int) -> float:
        return abs(self._particles[pdg].width)

    def colours(self, pdg: int) -> int:
        return abs(self._particles[pdg].colour)

    def states(self, pdg: int) -> int:
        """Of spin and colour, for a particle that comes in or decays."""
        spins = self._particles[pdg].spin if self.mass(pdg) else min(self._particles[pdg].spin, 2)
        return self.colours(pdg) * (1 if abs(pdg) in NEUTRINOS else spins)

    def charges(self, ids: Sequence[int], *, mixing: bool = False) -> tuple[object, ...]:
        """What is equal on both sides of a reaction. With `mixing`, quark generations are not."""
        particles = [self._particles[pdg] for pdg in ids]
        families: Counter[int] = Counter()
        mixing = mixing or self.model.ckm is not None
        for pdg in filter(is_fermion, ids if self._built_in else ()):
            families[0 if mixing and is_quark(pdg) else (abs(pdg) + 1) // 2] += 1 if pdg > 0 else -1
        return (
            round(3 * sum(particle.charge for particle in particles)),
            sum(_TRIALITY.get(particle.colour, 0) for particle in particles) % 3,
            sum(particle.spin % 2 == 0 for particle in particles) % 2,
            frozenset(item for item in families.items() if item[1]),
        )

    def peaks(self, ids: Sequence[int], lines: Collection[int]) -> set[tuple[float, float]]:
        """Masses and widths of those of the massive `lines` that can decay to this set."""
        if self._built_in and all(pdg in (GLUON, PHOTON) for pdg in ids):
            lines = {HIGGS}.intersection(lines)
        elif self._built_in and len(ids) <= 3 and not any(map(self._meets_higgs, ids)):
            lines = set(lines) - {HIGGS}
        charges = self.charges(ids)
        return {
            (self.mass(pdg), self.width(pdg))
            for pdg in lines
            if self.width(pdg) and charges in (self.charges([pdg]), self.charges([self.anti(pdg)]))
        }

    def _meets_higgs(self, pdg: int) -> bool:
        return bool(self.mass(pdg)) or abs(pdg) in (BOTTOM, GLUON)
