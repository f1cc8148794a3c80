"""The Berends-Giele recursion, carried out once per process on symbols in place of numbers.

A current is a dictionary over what must be kept apart: its colour flow, the chiralities of its
massless fermions, and its own Weyl component. Combinations that vanish never appear in it. The
spin states of all other legs are left to the kernels, which loop over them.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise

from dipolegraphs.amplitudes.tables.diagrams import Diagrams, Line, is_light, members
from dipolegraphs.amplitudes.tables.expressions import Expressions, Multiple, Terms
from dipolegraphs.amplitudes.tables.inputs import SPIN_STATES, Contribution, Mass, Momentum, Wave
from dipolegraphs.amplitudes.tables.reaction import Pole, Reaction
from dipolegraphs.colour.correlations import COLOURS
from dipolegraphs.models import fields as p
from dipolegraphs.models import operations as op
from dipolegraphs.models.vertices import DOTTED, UNDOTTED, Rule, feynman_rules

# A label packs three things, each of which merges by `|`: for every parton three bits that name
# the next one on its colour line, a chirality bit for every leg, and a flag for U(1) exchange.
_LINK_BITS = 3
_CHIRALITY_SHIFT = 24
_LINKS = (1 << _CHIRALITY_SHIFT) - 1
_U1_EXCHANGE = 1 << 40
_NO_END = -1

# A label, the partons at the open start and end of the colour chain, and the Weyl component.
State = tuple[int, int, int, int]
Current = dict[State, Multiple]


def _link(parton: int, following: int) -> int:
    return (following + 1) << (_LINK_BITS * parton)


def flow_label(strings: Iterable[tuple[int, ...]], closed: bool) -> int:
    """The label of the flow with these strings of legs; `closed` makes each a trace."""
    return sum(
        _link(a, b) for legs in strings for a, b in pairwise(legs + legs[:1] if closed else legs)
    )


class Recursion:
    """The dual amplitudes of a reaction, as nodes of `expressions`."""

    def __init__(self, reaction: Reaction, *, parity: bool = True) -> None:
        self.reaction = reaction
        self.expressions = Expressions()
        banned = reaction.without | reaction.forbidden
        self._diagrams = Diagrams(reaction.ids, feynman_rules(reaction.model), banned)
        self._fermions = sum(1 << i for i, pdg in enumerate(reaction.ids) if p.is_fermion(pdg))
        self._currents: dict[Line, Current] = {}
        self.leg_kinds = [reaction.leg_kind(leg) for leg in range(len(reaction.ids))]
        self.spin_states = [SPIN_STATES[kind] for kind in self.leg_kinds]
        # Where flipping all spins conjugates the amplitudes, one state of the first leg will do.
        self.uses_parity = (
            parity and self.leg_kinds[0] != op.SCALAR_LEG and self._is_real_and_even()
        )
        if self.uses_parity:
            self.spin_states[0] = 1

    def _is_real_and_even(self) -> bool:
        """Whether the diagrams are free of chiral couplings and of widths."""
        return {p.W, p.Z} <= self.reaction.without and not any(
            any(self.reaction.pole(line.legs, line.particle).widths)
            for line in self._diagrams.lines(self.reaction.qed_powers)
            if line.legs.bit_count() > 1
        )

    def amplitudes(self, flows: Collection[int]) -> list[Contribution]:
        """The coefficients of the colour strings with these labels, for Tr(T^a T^b) = 1/2."""
        ids = self.reaction.ids
        strong = math.sqrt(2 * math.pi * self.reaction.model.alpha_s)
        sums: dict[int, Terms] = defaultdict(list)
        for qed in self.reaction.qed_powers:
            norm = strong ** (len(ids) - 2 - qed) * math.sqrt(2) ** ids.count(p.GLUON)
            for (label, start, end, _), terms in self._merge(self._diagrams.amplitude(qed)).items():
                closed = label if start == _NO_END else label | _link(end, start)
                if closed & _LINKS in flows:
                    sums[closed].extend((product, norm * c) for product, c in terms)
        return [
            Contribution(
                label & _LINKS,
                (label & ~_U1_EXCHANGE) >> _CHIRALITY_SHIFT,
                label >= _U1_EXCHANGE,
                value,
            )
            for label, terms in sums.items()
            if (value := self.expressions.sum(terms))
        ]

    def _current(self, line: Line) -> Current:
        if line not in self._currents:
            if line.legs.bit_count() == 1:
                current = self._external(line.legs.bit_length() - 1)
            elif is_light(line.legs, self._diagrams.everything):
                current = self._propagate(line, self._merge(line))
            else:
                current = self._sum(self._merge(line))
            self._currents[line] = current
        return self._currents[line]

    def _external(self, leg: int) -> Current:
        particle, kind = self.reaction.ids[leg], self.reaction.leg_kind(leg)
        coloured = particle == p.GLUON or p.is_quark(particle)
        start = leg if particle == p.GLUON or (coloured and particle < 0) else _NO_END
        end = leg if coloured and particle > 0 else _NO_END
        if p.is_fermion(particle):
            halved = kind == op.WEYL_LEG and leg == 0 and self.uses_parity
            size, components = op.SPINOR, [UNDOTTED] if halved else [UNDOTTED, DOTTED]
        else:
            size, components = op.SCALAR if kind == op.SCALAR_LEG else op.VECTOR, [0]
        chirality = 1 << (_CHIRALITY_SHIFT + leg) if kind == op.WEYL_LEG else 0
        return {
            (c * chirality, start, end, c): (
                1,
                self.expressions.input(Wave(leg, c), size, 1 << leg),
            )
            for c in components
        }

    def _merge(self, line: Line) -> dict[State, Terms]:
        """The terms of an amputated current: all vertices on all pairs of smaller currents."""
        sums: dict[State, Terms] = defaultdict(list)
        for rule, first, second in self._diagrams.branches(line):
            sign = self._fermi_sign(first.legs, second.legs)
            _apply(rule, sign, self._current(first), self._current(second), sums)
        return sums

    def _fermi_sign(self, first: int, second: int) -> int:
        """The sign of the permutation that sorts the fermions of `first` followed by `second`."""
        crossings = sum(
            ((first & self._fermions) >> leg).bit_count()
            for leg in members(second & self._fermions)
        )
        return -1 if crossings % 2 else 1

    def _sum(self, sums: dict[State, Terms], factor: int = Expressions.ONE) -> Current:
        total = self.expressions.sum
        return {state: value for state, terms in sums.items() if (value := total(terms, factor))}

    def _propagate(self, line: Line, sums: dict[State, Terms]) -> Current:
        """Attach the propagator, times the i of the vertex before it."""
        flavour = abs(line.particle)
        if flavour in p.CONTACTS:
            return self._sum(sums)
        pole = self.reaction.pole(line.legs, flavour)
        inverse = self.expressions.input(pole, op.SCALAR)
        if p.is_fermion(flavour):
            return self._sum(self._fermion_numerator(self._sum(sums), pole), inverse)
        current = self._sum(sums, inverse)
        if flavour == p.HIGGS:
            return {state: (-c, node) for state, (c, node) in current.items()}
        if flavour == p.U1_GLUON:
            return {
                (label | _U1_EXCHANGE, start, end, 0): (-c / COLOURS, node)
                for (label, start, end, _), (c, node) in current.items()
            }
        if pole.massive and not self._is_conserved(line):
            return self._sum(self._vector_numerator(current, pole))
        return current

    def _fermion_numerator(self, current: Current, pole: Pole) -> dict[State, Terms]:
        """p-slash - m."""
        momentum = self.expressions.input(Momentum(pole.legs), op.VECTOR)
        sums: dict[State, Terms] = defaultdict(list)
        for (label, start, end, component), (c, node) in current.items():
            if component == DOTTED:
                sums[label, start, end, UNDOTTED].append(((op.SLASH_DOTTED, node, momentum), c))
            else:
                sums[label, start, end, DOTTED].append(((op.SLASH_UNDOTTED, node, momentum), -c))
            if pole.massive:
                mass = self.expressions.input(Mass(pole), op.SCALAR)
                sums[label, start, end, component].append(((op.SCALE, mass, node), -c))
        return sums

    def _vector_numerator(self, current: Current, pole: Pole) -> dict[State, Terms]:
        """g - p p / m^2, where -1/m^2 is the pole at zero momentum."""
        momentum = self.expressions.input(Momentum(pole.legs), op.VECTOR)
        inverse = self.expressions.input(Pole(0, pole.mass, pole.mass_leg), op.SCALAR)
        sums: dict[State, Terms] = {}
        for state, (c, node) in current.items():
            sums[state] = [((op.SCALE, Expressions.ONE, node), c)]
            if divergence := self.expressions.sum([((op.DOT, momentum, node), c / 2)], inverse):
                sums[state].append(((op.SCALE, divergence[1], momentum), divergence[0]))
        return sums

    def _is_conserved(self, line: Line) -> bool:
        """Whether a boson's only electroweak vertex is on a line of massless fermions."""
        kinds = {self.reaction.leg_kind(leg) for leg in members(line.legs & self._fermions)}
        return line.qed == 1 and kinds == {op.WEYL_LEG}


def _apply(
    rule: Rule, sign: int, first: Current, second: Current, sums: dict[State, Terms]
) -> None:
    """Add one vertex on two currents to `sums`, chaining their colours."""
    for (label_a, start_a, end_a, component_a), (c_a, a) in first.items():
        for (label_b, start_b, end_b, component_b), (c_b, b) in second.items():
            part = rule.parts.get((component_a, component_b))
            if part is None:
                continue
            operation, coupling, component, swapped = part
            product = (operation, b, a) if swapped else (operation, a, b)
            coefficient = sign * coupling * c_a * c_b
            for backward, colour_sign in rule.chains:
                start, left, right, end = (
                    (start_b, end_b, start_a, end_a)
                    if backward
                    else (start_a, end_a, start_b, end_b)
                )
                label = label_a | label_b
                if left != _NO_END and right != _NO_END:
                    label |= _link(left, right)
                else:  # One current is colourless, or an antiquark and a quark make a gluon.
                    start, end = max(start, right), max(left, end)
                sums[label, start, end, component].append((product, colour_sign * coefficient))
