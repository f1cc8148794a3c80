"""What defines a process for the recursion, and the masses and widths of its propagators."""

from dataclasses import dataclass
from typing import NamedTuple

from dipolegraphs.amplitudes.tables.diagrams import members
from dipolegraphs.models import fields as p
from dipolegraphs.models import operations as op
from dipolegraphs.models.parameters import Model

NO_LEG = -1


class Pole(NamedTuple):
    """The denominator p^2 - m^2 + i m Gamma, where p is the momentum of the set `legs`."""

    legs: int
    mass: float = 0.0
    mass_leg: int = NO_LEG  # The external leg whose mass, event by event, replaces `mass`.
    widths: tuple[float, float, float] = (0.0, 0.0, 0.0)  # p future, past and space-like
    window: float = 0.0  # Within this distance of m, the propagator is zero.

    @property
    def massive(self) -> bool:
        """Whether the mass can differ from zero."""
        return self.mass > 0 or self.mass_leg != NO_LEG


def external_pole(legs: int, external: int, width: float) -> Pole:
    """The denominator of a massive flavour that radiates, and that the set `external` has too.

    An external particle that radiates gluons or photons must find its own mass, and no width, in
    the propagators next to it, or the amplitude is not gauge invariant. Its flavour keeps the width
    only where it decays to other particles, and so can resonate.
    """
    widths = (0.0 if external & legs else width, 0.0 if external & ~legs else width, 0.0)
    return Pole(legs, 0.0, members(external)[0], widths)


@dataclass(frozen=True)
class Reaction:
    """Outgoing particles in the order of `leg_rank`, and the diagrams to sum for them."""

    ids: tuple[int, ...]
    massive: frozenset[int]  # The external fermion flavours that have a mass.
    model: Model
    qed_powers: tuple[int, ...]
    without: frozenset[int]  # Electroweak bosons that take no part.
    forbidden: frozenset[int] = frozenset()  # Those that may only be external.

    def leg_kind(self, leg: int) -> int:
        """The kind of wave function of an external leg."""
        flavour = abs(self.ids[leg])
        if p.is_fermion(flavour):
            return op.DIRAC_LEG if flavour in self.massive else op.WEYL_LEG
        if flavour == p.HIGGS:
            return op.SCALAR_LEG
        return op.MASSIVE_VECTOR_LEG if flavour in (p.Z, p.W) else op.MASSLESS_VECTOR_LEG

    def pole(self, legs: int, particle: int) -> Pole:
        """The denominator of `particle` as it turns into the set `legs`."""
        flavour = abs(particle)
        mass, width = self.model.pole(flavour)
        external = sum(1 << leg for leg, other in enumerate(self.ids) if abs(other) == flavour)
        radiates = p.is_fermion(flavour) or (flavour == p.W and p.PHOTON in self.ids)
        if not (external and radiates):
            return Pole(legs, mass, NO_LEG, (width, width, width * self.model.spacelike_widths))
        if flavour != p.W and flavour not in self.massive:
            return Pole(legs)
        return external_pole(legs, external, width)
