"""Lay the nodes of a recursion out in a workspace, and list the steps that compute them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.amplitudes.tables.diagrams import members
from dipolegraphs.amplitudes.tables.expressions import Expressions, Product
from dipolegraphs.amplitudes.tables.inputs import Contribution, Mass, Momentum, Symbolic, Unit, Wave
from dipolegraphs.amplitudes.tables.reaction import Pole
from dipolegraphs.models import operations as op


def record(integers: str, **others: type) -> np.dtype[Any]:
    """The type of a table's rows: the named integers, then fields of other types."""
    return np.dtype([*((name, np.int32) for name in integers.split()), *others.items()], align=True)


_LEG = record("kind wave momentum")
_SUM = record("out a b")
_POLE = record(
    "out momentum mass_leg",
    mass=float,
    future_width=float,
    past_width=float,
    spacelike_width=float,
    window=float,
)
_STEP = record(
    "operation keep out size factor a a_states a_places b b_states b_places a_momentum b_momentum",
    coefficient=complex,
)
_WAVE_SLOTS = 3 * op.VECTOR
_DOTTED_OFFSET = 2 * op.SPINOR
_MOMENTUM_SLOTS = op.VECTOR + 1  # Its square follows it.


@dataclass(frozen=True)
class Program:
    """Tables for `kernels.evaluate`. It leaves amplitudes (rows, helicities) in the last slots."""

    legs: NDArray[Any]
    sums: NDArray[Any]
    poles: NDArray[Any]
    steps: NDArray[Any]
    places: NDArray[np.int32]
    first_amplitude: int
    helicities: int
    slots: int
    ones: list[int]  # Slots that must hold 1 at the start; all others hold 0.
    spin_states: tuple[int, ...]  # Of each leg. A helicity is a sector, and then these.


def assemble(recursion: Symbolic, rows: list[list[Contribution]]) -> Program:
    """The program in which each row of amplitudes is the sum of its contributions."""
    return _Assembler(recursion).assemble(rows)


class _Assembler:
    def __init__(self, recursion: Symbolic) -> None:
        self._nodes = recursion.expressions.nodes
        self._spin_states = recursion.spin_states
        self._used = op.ONE_SLOT + 1
        self._free: dict[int, list[int]] = defaultdict(list)
        self._slots = {Expressions.ONE: op.ONE_SLOT}
        self._readers: Counter[int] = Counter()
        self._legs = [
            (kind, self._new(_WAVE_SLOTS), self._new(_MOMENTUM_SLOTS))
            for kind in recursion.leg_kinds
        ]
        self._momenta = {0: op.ZERO_SLOT} | {1 << i: leg[2] for i, leg in enumerate(self._legs)}
        self._ones: list[int] = []
        self._sums: list[tuple[int, int, int]] = []
        self._poles: dict[Pole, tuple[Any, ...]] = {}
        self._steps: list[tuple[Any, ...]] = []
        self._places: list[int] = []
        self._known_places: dict[tuple[int, int, int], tuple[int, int]] = {}

    def assemble(self, rows: list[list[Contribution]]) -> Program:
        parts = [(row, part) for row, parts in enumerate(rows) for part in parts]
        sectors = sorted({part.chiralities for _, part in parts})
        states = math.prod(self._spin_states)
        helicities = len(sectors) * states
        for _, part in parts:
            self._count_reader(part.value[1])
        finals, written = [], set()
        # Sectors share few currents, and nor do distant rows, so this order keeps few alive.
        for row, part in sorted(parts, key=lambda item: item[1].chiralities):
            coefficient, node = part.value
            out = row * helicities + sectors.index(part.chiralities) * states
            copy = (op.SCALE, Expressions.ONE, node), coefficient
            for product, share, factor in self._flattened([copy], Expressions.ONE):
                finals.append(len(self._steps))
                self._emit(product, share, out, out in written, factor=factor)
                written.add(out)
                for operand in product[1:]:
                    self._release(operand)
        steps = np.array(self._steps, dtype=_STEP)
        steps["out"][finals] += self._used
        return Program(
            legs=np.array(self._legs, dtype=_LEG),
            sums=np.array(self._sums, dtype=_SUM),
            poles=np.array(list(self._poles.values()), dtype=_POLE),
            steps=steps,
            places=np.array(self._places, dtype=np.int32),
            first_amplitude=self._used,
            helicities=helicities,
            slots=self._used + len(rows) * helicities,
            ones=self._ones,
            spin_states=tuple(self._spin_states),
        )

    def _new(self, length: int) -> int:
        self._used += length
        return self._used - length

    def _length(self, number: int) -> int:
        node = self._nodes[number]
        return node.size * self._states(node.legs)

    def _states(self, legs: int) -> int:
        return self._place(legs, legs, 1)[0]

    def _count_reader(self, number: int) -> None:
        self._readers[number] += 1
        if self._readers[number] == 1:
            for (_, a, b), _ in self._nodes[number].terms:
                self._count_reader(a)
                self._count_reader(b)

    def _release(self, number: int) -> None:
        """After its last reader, a node's slots are free for another: this keeps to the cache."""
        self._readers[number] -= 1
        if not self._readers[number] and self._nodes[number].terms:
            self._free[self._length(number)].append(self._slots[number])

    def _compute(self, number: int) -> None:
        if number in self._slots:
            return
        node = self._nodes[number]
        if not node.terms:
            self._slots[number] = self._input(node.source)
            return
        for index, (product, c, factor) in enumerate(self._flattened(node.terms, node.factor)):
            if index == 0:
                length = self._length(number)
                self._slots[number] = (self._free[length] or [self._new(length)]).pop()
            self._emit(product, c, self._slots[number], index > 0, node.size, factor)
            for operand in product[1:]:
                self._release(operand)

    def _flattened(
        self, terms: Iterable[tuple[Product, complex]], factor: int
    ) -> Iterator[tuple[Product, complex, int]]:
        """Each term with its factor, once its operands are computed.

        A node that is only added to this sum is not stored: its terms are added one by one.
        """
        for product, c in terms:
            operation, a, b = product
            inner = self._nodes[b]
            added = operation == op.SCALE and a == Expressions.ONE and inner.terms
            alone = self._readers[b] == 1 and b not in self._slots
            if added and alone and Expressions.ONE in (factor, inner.factor):
                scaled = [(each, c * share) for each, share in inner.terms]
                yield from self._flattened(scaled, factor or inner.factor)
            else:
                for needed in (factor, a, b):
                    self._compute(needed)
                yield product, c, factor

    def _input(self, source: object) -> int:
        if isinstance(source, Wave):
            return self._legs[source.leg][1] + _DOTTED_OFFSET * source.component
        if isinstance(source, Momentum):
            return self._momentum(source.legs)
        if isinstance(source, Mass):
            return self._input(source.pole) + 1
        if isinstance(source, Unit):
            self._ones.append(self._used + source.component)
            return self._new(source.size)
        assert isinstance(source, Pole)
        if source not in self._poles:
            where = self._new(2), self._momentum(source.legs)
            self._poles[source] = (
                *where,
                source.mass_leg,
                source.mass,
                *source.widths,
                source.window,
            )
        return int(self._poles[source][0])

    def _momentum(self, legs: int) -> int:
        if legs not in self._momenta:
            lowest = legs & -legs
            operands = self._momentum(lowest), self._momentum(legs ^ lowest)
            self._momenta[legs] = self._new(_MOMENTUM_SLOTS)
            self._sums.append((self._momenta[legs], *operands))
        return self._momenta[legs]

    def _place(self, part: int, legs: int, size: int) -> tuple[int, int]:
        """The number of spin states of `part`, and where their offsets within `legs` are listed."""
        key = part, legs, size
        if key not in self._known_places:
            offsets, stride = [0], size
            for leg in members(legs):
                states = self._spin_states[leg]
                if part >> leg & 1:
                    offsets = [state * stride + old for state in range(states) for old in offsets]
                stride *= states
            self._known_places[key] = len(offsets), len(self._places)
            self._places += [*offsets, -1]
        return self._known_places[key]

    def _emit(
        self,
        product: Product,
        coefficient: complex,
        out: int,
        keep: bool,
        size: int = op.SCALAR,
        factor: int = Expressions.ONE,
    ) -> None:
        operation, a, b = product
        a_legs, b_legs = self._nodes[a].legs, self._nodes[b].legs
        if operation in op.SYMMETRY and self._states(a_legs) > self._states(b_legs):
            # The kernel does more for each state of the first operand.
            a, b, a_legs, b_legs = b, a, b_legs, a_legs
            coefficient *= op.SYMMETRY[operation]
        momenta = (0, 0)
        if operation == op.CUBIC:
            momenta = self._momentum(a_legs), self._momentum(b_legs)
        self._steps.append(
            (
                *(operation, -keep, out, size, self._slots[factor]),
                *(self._slots[a], *self._place(a_legs, a_legs | b_legs, size)),
                *(self._slots[b], *self._place(b_legs, a_legs | b_legs, size)),
                *momenta,
                coefficient,
            )
        )
