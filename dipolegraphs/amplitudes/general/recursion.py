"""The Berends-Giele recursion of any model, carried out once per process on symbols.

A current is a dictionary over its colour structure, and then over the helicities that are kept
apart and its own component. That is a Weyl component for a fermion. A current of spin 2 is a sum
of products of two vectors, and its component is the node of the first one.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from dipolegraphs.amplitudes.general import colour, lorentz
from dipolegraphs.amplitudes.general.colour import Structure
from dipolegraphs.amplitudes.general.lorentz import Atom
from dipolegraphs.amplitudes.general.momenta import Shell
from dipolegraphs.amplitudes.general.parity import is_real_and_even
from dipolegraphs.amplitudes.general.plans import ONE, Operation, Sum, Tree
from dipolegraphs.amplitudes.general.reaction import Field, Reaction
from dipolegraphs.amplitudes.general.rules import Kinematics, Rule, closing, numerator
from dipolegraphs.amplitudes.tables.diagrams import members
from dipolegraphs.amplitudes.tables.expressions import Expressions, Multiple, Terms
from dipolegraphs.amplitudes.tables.inputs import SPIN_STATES, Mass, Momentum, Unit, Wave
from dipolegraphs.amplitudes.tables.reaction import Pole
from dipolegraphs.models import operations as op
from dipolegraphs.models.theory import FERMION, SCALAR, TENSOR, VECTOR
from dipolegraphs.models.vertices import DOTTED, UNDOTTED

_HELICITY_BITS = 3  # for each leg
# The states of spin 2, as sums of symmetrised products of the polarisation vectors +, - and 0.
_SPIN_TWO = (
    {(0, 0): 1.0},
    {(1, 1): 1.0},
    {(0, 2): math.sqrt(2)},
    {(1, 2): math.sqrt(2)},
    {(0, 1): math.sqrt(2 / 3), (2, 2): -math.sqrt(2 / 3)},
)

State = tuple[int, int]  # helicities and component
Current = dict[Structure, dict[State, Multiple]]
Sums = dict[Structure, dict[State, Terms]]
Operand = tuple[int, int, int]  # A current's legs, component and node.


def leg_kind(field: Field) -> int:
    """The kind of wave function of an external leg."""
    if field.spin == FERMION:
        return op.DIRAC_LEG if field.mass_sign else op.WEYL_LEG
    if field.spin == SCALAR:
        return op.SCALAR_LEG
    return op.MASSIVE_VECTOR_LEG if field.mass_sign else op.MASSLESS_VECTOR_LEG


class Recursion:
    """The amplitudes of a reaction, as nodes of `expressions`."""

    def __init__(self, reaction: Reaction, *, parity: bool) -> None:
        self._fields = reaction.fields
        legs = reaction.fields[: reaction.legs]
        self.expressions = Expressions()
        self.leg_kinds = [leg_kind(field) for field in legs]
        self.spin_states = [1 if f.spin == TENSOR else SPIN_STATES[leg_kind(f)] for f in legs]
        # Where flipping all spins conjugates the amplitudes, one state of one leg will do.
        twofold = [k for k, f in enumerate(legs) if f.spin == FERMION or self.spin_states[k] == 2]
        self.uses_parity = parity and bool(twofold) and is_real_and_even(reaction)
        self._halved = twofold[0] if self.uses_parity else None
        if self._halved is not None:
            self.spin_states[self._halved] = 1
        self._fermions = sum(field.legs for field in legs if field.spin == FERMION)
        self._everything = (1 << len(legs)) - 1
        self._shells = {f.legs: Shell.MASSIVE if f.mass_sign else Shell.MASSLESS for f in legs}
        self._applied: dict[tuple[Kinematics, tuple[Operand, ...]], list[tuple[int, Terms]]] = {}
        self._currents = [self._external(leg, field) for leg, field in enumerate(legs)]
        for field in reaction.fields[reaction.legs :]:
            sums = _sums()
            for rule, numbers in field.branches:
                self._merge(rule, numbers, sums)
            self._currents.append(self._propagate(field, sums))

    def amplitude(self, closings: Sequence[tuple[int, int]]) -> Sums:
        """The terms of the coefficient of each colour structure."""
        sums = _sums()
        for numbers in closings:
            light = self._fields[numbers[0]]
            self._merge(closing(light.spin, light.colour), numbers, sums)
        return sums

    def _external(self, leg: int, field: Field) -> Current:
        def wave(component: int, size: int) -> int:
            return self.expressions.input(Wave(leg, component), size, 1 << leg)

        shift = _HELICITY_BITS * leg
        states: dict[State, Multiple]
        if field.spin == SCALAR:
            states = {(0, 0): (1, Expressions.ONE)}
        elif field.spin == VECTOR:
            states = {(0, 0): (1, wave(0, op.VECTOR))}
        elif field.spin == TENSOR:
            states = {
                (helicity << shift, wave(first, op.VECTOR)): (c, wave(second, op.VECTOR))
                for helicity, terms in enumerate(_SPIN_TWO[: 5 if field.mass_sign else 2])
                for (first, second), c in terms.items()
            }
        else:  # gamma_5 turns a spinor into one of the opposite mass.
            states = {
                (0 if field.mass_sign else c << shift, c): (
                    -1 if c == DOTTED and field.mass_sign < 0 else 1,
                    wave(c, op.SPINOR),
                )
                for c in (UNDOTTED, DOTTED)
                if field.mass_sign or c == UNDOTTED or leg != self._halved
            }
        return {colour.external(leg, field.colour): states}

    def _merge(self, rule: Rule, numbers: Sequence[int], sums: Sums) -> None:
        """Add one vertex on some currents to `sums`."""
        slots = [slot for slot in range(len(rule.spins)) if slot != rule.out]
        masks = [self._fields[number].legs for number in numbers]
        sign = colour.parity([leg for mask in masks for leg in members(mask & self._fermions)])
        for entering in product(*(self._currents[number].items() for number in numbers)):
            plugs, u1_slots = [], []
            for (structure, _), slot in zip(entering, slots, strict=True):
                plug, is_unit = colour.plugged(structure, slot, rule.colours[slot])
                plugs.append(plug)
                u1_slots += [slot] * is_unit
            for flows, kinematics in rule.pieces(tuple(u1_slots)):
                if not (targets := [(sums[s], sign * c) for s, c in colour.merged(flows, plugs)]):
                    continue
                for states in product(*(each.items() for _, each in entering)):
                    helicities, scale, operands = 0, complex(1), []
                    for mask, ((own, component), (c, node)) in zip(masks, states, strict=True):
                        helicities, scale = helicities | own, scale * c
                        operands.append((mask, component, node))
                    for component, terms in self._apply(kinematics, tuple(operands)):
                        for target, weight in targets:
                            factor = scale * weight
                            target[helicities, component] += [(p, factor * c) for p, c in terms]

    def _apply(
        self, kinematics: Kinematics, operands: tuple[Operand, ...], field: Field | None = None
    ) -> list[tuple[int, Terms]]:
        """The terms of each component of the result. `field` is given for its propagator."""
        if field or (kinematics, operands) not in self._applied:
            out, spins = kinematics.out, kinematics.spins
            slots = [*operands[:out], (sum(legs for legs, *_ in operands), 0, 0), *operands[out:]]
            components = tuple(
                c * (spin == FERMION) for spin, (_, c, _) in zip(spins, slots, strict=True)
            )
            # A current of all legs but one meets nothing but that leg.
            sides = [legs ^ self._everything * (k == out) for k, (legs, *_) in enumerate(slots)]
            shells = tuple(self._shells.get(legs, Shell.OFF) for legs in sides)
            # The cubic operation takes its momenta from the nodes, which leave out scalars.
            cubic = all(self.expressions.nodes[node].legs == legs for legs, _, node in operands)
            evaluation = _Evaluation(self.expressions, slots, out, field)
            self._applied[kinematics, operands] = [
                (evaluation.first(c) if isinstance(c, Atom) else c, evaluation.terms(tree))
                for c, tree in kinematics.plan(components, shells, cubic).items()
            ]
        return self._applied[kinematics, operands]

    def _propagate(self, field: Field, sums: Sums) -> Current:
        if field.pole is None:
            return self._sum(sums, Expressions.ONE, 1)
        inverse = self.expressions.input(field.pole, op.SCALAR)
        if field.spin == SCALAR or (field.spin == VECTOR and not field.mass_sign):
            return self._sum(sums, inverse, 1j if field.spin == SCALAR else -1j)
        kinematics, propagated = numerator(field.spin, bool(field.mass_sign)), _sums()
        for structure, states in self._sum(sums, Expressions.ONE, 1).items():
            for (helicities, own), (scale, node) in states.items():
                for component, terms in self._apply(kinematics, ((field.legs, own, node),), field):
                    propagated[structure][helicities, component] += [
                        (p, scale * c) for p, c in terms
                    ]
        return self._sum(propagated, inverse, 1j)

    def _sum(self, sums: Sums, factor: int, scale: complex) -> Current:
        current: Current = defaultdict(dict)
        for structure, states in sums.items():
            for state, terms in states.items():
                if value := self.expressions.sum(terms, factor):
                    current[structure][state] = scale * value[0], value[1]
        return current


def _sums() -> Sums:
    return defaultdict(lambda: defaultdict(list))


class _Evaluation:
    """Turns the trees of a plan into nodes, for one set of operands."""

    def __init__(
        self, expressions: Expressions, slots: list[Operand], out: int, field: Field | None
    ) -> None:
        self._expressions, self._slots, self._out, self._field = expressions, slots, out, field

    def first(self, atom: Atom) -> int:
        sign, node = self._atom(atom)
        assert sign == 1  # The one vector with a sign is the result's momentum, which drops out.
        return node

    def terms(self, tree: Tree) -> Terms:
        if isinstance(tree, Sum):
            return [(p, c * d) for c, part in tree.terms for p, d in self.terms(part)]
        if isinstance(tree, Atom):
            c, node = self._atom(tree)
            return [((op.SCALE, Expressions.ONE, node), c)]
        assert isinstance(tree, Operation)
        if tree.code == op.SCALE:  # The current of an external scalar is 1.
            for unit, other in ((tree.a, tree.b), (tree.b, tree.a)):
                if isinstance(unit, Atom) and self._atom(unit) == (1, Expressions.ONE):
                    return self.terms(other)
        a, b = self._value(tree.a), self._value(tree.b)
        if not (a and b):
            return []
        nodes = self._expressions.nodes
        if tree.code == op.SCALE and nodes[b[1]].size == op.SCALAR:
            a, b = sorted((a, b), key=lambda value: (nodes[value[1]].legs.bit_count(), value[1]))
        return [((tree.code, a[1], b[1]), a[0] * b[0])]

    def _value(self, tree: Tree) -> Multiple | None:
        return (
            self._atom(tree) if isinstance(tree, Atom) else self._expressions.sum(self.terms(tree))
        )

    def _atom(self, atom: Atom) -> Multiple:
        kind, number = atom
        if kind in (lorentz.CURRENT, lorentz.FIRST):
            return 1, self._slots[number][2 if kind == lorentz.CURRENT else 1]
        if kind == lorentz.MOMENTUM:
            node = self._expressions.input(Momentum(self._slots[number][0]), op.VECTOR)
            return -1 if number == self._out else 1, node
        if kind in (lorentz.UNIT_VECTOR, lorentz.UNIT_SPINOR):
            size = op.VECTOR if kind == lorentz.UNIT_VECTOR else op.SPINOR
            return 1, self._expressions.input(Unit(size, number), size)
        if atom == ONE:
            return 1, Expressions.ONE
        assert self._field
        pole = self._field.pole
        assert pole
        if kind == lorentz.MASS:
            return self._field.mass_sign, self._expressions.input(Mass(pole), op.SCALAR)
        return 1, self._expressions.input(Pole(0, pole.mass, pole.mass_leg), op.SCALAR)
