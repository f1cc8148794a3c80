"""Any model as tables of particles and vertices, in the conventions of the UFO format.

All particles and momenta at a vertex are outgoing, and a coupling includes the vertex's factor i.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from dipolegraphs.models.particles import NAMES, SUPERPARTNER_NAMES

SCALAR, FERMION, VECTOR, TENSOR = 1, 2, 3, 5  # 2s + 1


class Particle(NamedTuple):
    """`spin` is 2s + 1, and `colour` the representation's dimension, negative for a conjugate one.

    A Majorana fermion's `mass` may be negative. `fault` says why it cannot be an internal line.
    """

    pdg: int
    anti: int
    name: str
    spin: int
    colour: int
    mass: float
    width: float
    charge: float
    fault: str | None = None


Particles = Mapping[int, Particle]


class Term(NamedTuple):
    """A colour structure times a Lorentz structure times a number."""

    colour: str
    lorentz: str
    coupling: complex


@dataclass(frozen=True, eq=False)
class Vertex:
    """The terms of an interaction that have the same coupling `orders`."""

    name: str
    particles: tuple[int, ...]
    orders: Mapping[str, int]
    terms: tuple[Term, ...]
    strong_power: int | None = None  # Of g_s in its couplings, if they have one power.


@dataclass(frozen=True, eq=False)
class Theory:
    """`couplings` has the rank of each order, and `limits` the highest power where there is one.

    `constants` are the values of other names in Lorentz structures.
    """

    name: str
    particles: Particles
    vertices: tuple[Vertex, ...]
    couplings: Mapping[str, int]
    limits: Mapping[str, int] = field(default_factory=dict)
    constants: Mapping[str, complex] = field(default_factory=dict)

    @cached_property
    def has_negative_powers(self) -> bool:
        """Whether a further vertex can lower an order."""
        powers = (power for vertex in self.vertices for power in vertex.orders.values())
        return min([*powers, *self.couplings.values()], default=0) < 0

    @cached_property
    def ids(self) -> dict[str, int]:
        """PDG ids by lower-case name: the model's own, MadGraph's usual ones, and the numbers."""
        usual = {name: pdg for pdg, name in (NAMES | SUPERPARTNER_NAMES).items()}
        own = {particle.name.lower(): pdg for pdg, particle in self.particles.items()}
        known = {name: pdg for name, pdg in usual.items() if pdg in self.particles}
        return known | own | {str(pdg): pdg for pdg in self.particles}
