"""The kinematic part of the recursion, as a graph in which equal currents are one node.

Colour orderings, flavours and helicities that differ by a constant factor only (a reflected gluon
current, a U(1) gluon, a photon and a Z on one chiral line) are thereby computed once.
"""

from collections.abc import Hashable
from typing import NamedTuple

from dipolegraphs.models import operations as op

# A sum this small beside its terms is an exact cancellation, up to the rounding of couplings.
_CANCELLED = 1e-14

Product = tuple[int, int, int]  # An operation and the numbers of its two operands.
Terms = list[tuple[Product, complex]]
Multiple = tuple[complex, int]  # A constant times a node.


class Node(NamedTuple):
    """A value with `size` components for each spin state of the set `legs`.

    It is the sum of `terms` times the scalar node `factor`, or an input described by `source`.
    """

    legs: int
    size: int
    terms: tuple[tuple[Product, complex], ...] = ()
    factor: int = 0
    source: Hashable = None


class Expressions:
    """Numbered nodes, each after those that it is made of."""

    ONE = 0

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._numbers: dict[Node, int] = {}
        self.input(None, op.SCALAR)

    def _number(self, node: Node) -> int:
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def input(self, source: Hashable, size: int, legs: int = 0) -> int:
        """The node of a value that is computed from the momenta before the recursion starts."""
        return self._number(Node(legs, size, source=source))

    def sum(self, terms: Terms, factor: int = ONE) -> Multiple | None:
        """`factor` times a sum of products, or None if the terms cancel."""
        collected = self._collect(terms)
        if len(collected) > 1:
            collected = self._factorise(collected)
        if not collected:
            return None
        collected.sort()
        (operation, a, b), scale = collected[0]
        if len(collected) == 1 and operation == op.SCALE and a == factor == self.ONE:
            return scale, b
        first, second = self.nodes[a], self.nodes[b]
        size = second.size if operation == op.SCALE else op.RESULT_SIZE[operation]
        scaled = tuple([(product, coefficient / scale) for product, coefficient in collected])
        return scale, self._number(Node(first.legs | second.legs, size, scaled, factor))

    def _collect(self, terms: Terms) -> Terms:
        """Add up equal products. The operand with fewer legs goes first where there is a choice."""
        sums: dict[Product, complex] = {}
        for product, coefficient in terms:
            operation, a, b = product
            if operation in op.SYMMETRY and self._rank(a) > self._rank(b):
                product, coefficient = (operation, b, a), coefficient * op.SYMMETRY[operation]
            total = sums.pop(product, 0) + coefficient
            if abs(total) > _CANCELLED * abs(coefficient):
                sums[product] = total
        return list(sums.items())

    def _rank(self, number: int) -> tuple[int, int]:
        legs = self.nodes[number].legs
        return legs.bit_count(), legs

    def _factorise(self, terms: Terms) -> Terms:
        """Turn a x + b x into (a + b) x, where x is the operand with more legs."""
        groups: dict[tuple[int, int, bool], Terms] = {}
        result: Terms = []
        for (operation, a, b), coefficient in terms:
            flipped = self._rank(a) > self._rank(b)
            small, large = (b, a) if flipped else (a, b)
            if operation == op.DOT and self.nodes[large].legs.bit_count() < 2:
                result.append(((operation, a, b), coefficient))  # Adding vectors would cost more.
                continue
            if operation == op.DOT and self.nodes[small].legs.bit_count() == 1:
                # One leg closes several currents.
                small, large, flipped = large, small, not flipped
            group = groups.setdefault((operation, large, flipped), [])
            group.append(((op.SCALE, self.ONE, small), coefficient))
        if len(groups) + len(result) == len(terms):
            return terms
        for (operation, large, flipped), group in groups.items():
            if multiple := self.sum(group):
                scale, small = multiple
                product = (operation, large, small) if flipped else (operation, small, large)
                result.append((product, scale))
        return result
