"""What a recursion starts from and what it gives, as the assembler of a program sees them."""

from typing import NamedTuple, Protocol

from dipolegraphs.amplitudes.tables.expressions import Expressions, Multiple
from dipolegraphs.amplitudes.tables.reaction import Pole
from dipolegraphs.models import operations as op

SPIN_STATES = {
    op.SCALAR_LEG: 1,
    op.WEYL_LEG: 1,
    op.DIRAC_LEG: 2,
    op.MASSLESS_VECTOR_LEG: 2,
    op.MASSIVE_VECTOR_LEG: 3,
}


class Wave(NamedTuple):
    """An input: the wave function of a leg, one Weyl component of it, or one polarisation."""

    leg: int
    component: int


class Momentum(NamedTuple):
    """An input: the total momentum of a set of legs."""

    legs: int


class Mass(NamedTuple):
    """An input: the mass in a denominator. A `Pole` as an input is the denominator's inverse."""

    pole: Pole


class Unit(NamedTuple):
    """An input: the spinor or vector whose one non-zero component is 1."""

    size: int
    component: int
    value: float = 1.0  # Makes it unequal to any `Wave`.


class Contribution(NamedTuple):
    """A part of the dual amplitude of one flow, for one choice of the massless chiralities."""

    flow: int
    chiralities: int
    u1_exchange: bool
    value: Multiple


class Symbolic(Protocol):
    """A recursion. The kernels loop over `spin_states` of each leg; the others are kept apart."""

    expressions: Expressions
    leg_kinds: list[int]
    spin_states: list[int]
