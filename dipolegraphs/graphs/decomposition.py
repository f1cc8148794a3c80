"""The radiation pattern of any closed flow as a signed sum of dipole graphs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, combinations

from dipolegraphs.colour.labels import Pair
from dipolegraphs.colour.loops import ClosedFlow, Loop
from dipolegraphs.colour.notation import Typeset, signed_sum
from dipolegraphs.colour.patterns import Pattern
from dipolegraphs.graphs.graph import DipoleGraph


class GraphSum(Mapping[DipoleGraph, int], Typeset):
    """A sum of dipole graphs with integer coefficients, as a mapping from graph to coefficient."""

    __slots__ = ("_terms",)

    def __init__(self, terms: Iterable[tuple[DipoleGraph, int]]) -> None:
        total: Counter[DipoleGraph] = Counter()
        for graph, coefficient in terms:
            total[graph] += coefficient
        self._terms = {graph: coefficient for graph, coefficient in total.items() if coefficient}

    @property
    def pattern(self) -> Pattern:
        """The graphs' radiation patterns, summed with their coefficients."""
        return Pattern((pair, c) for graph, c in self._terms.items() for pair in graph.dipoles)

    def __getitem__(self, graph: DipoleGraph) -> int:
        return self._terms[graph]

    def __iter__(self) -> Iterator[DipoleGraph]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __repr__(self) -> str:
        return signed_sum((str(c), str(graph)) for graph, c in self._terms.items())

    def latex(self) -> str:
        return signed_sum((str(c), graph.latex()) for graph, c in self._terms.items())


def decompose(closed: ClosedFlow) -> GraphSum:
    """Graphs whose patterns add up to that of the closed flow, with coefficients that sum to 1.

    This solves the difference of eqs. (7.82) and (7.83) for any numbers of quarks and gluons; the
    manual's theory page has the proof. The base graph pairs the R- and L-elements of each loop.
    Each two pairs of one loop then add the base graph with those pairs crossed, and subtract the
    one with their R-elements joined and their L-elements joined.

    >>> decompose(ClosedFlow("(-1;-3)(-2;-4)", "(-1;-4)(-2;-3)"))
    (-4,-1)(-3,-2) + (-4,-2)(-3,-1) - (-4,-3)(-2,-1)
    """
    inert = {k for loop in closed.loops for k in set(loop[::2]).intersection(loop[1::2])}
    by_loop = [_paired(loop, inert) for loop in closed.loops]
    base = [*((k, k) for k in (*closed.u1, *inert)), *chain(*by_loop)]
    terms = [(DipoleGraph(base), 1)]
    for pairs in by_loop:
        for a, b in combinations(pairs, 2):
            others = [pair for pair in base if pair not in (a, b)]
            terms.append((DipoleGraph([*others, (a[0], b[1]), (b[0], a[1])]), 1))
            terms.append((DipoleGraph([*others, (a[0], b[0]), (a[1], b[1])]), -1))
    return GraphSum(terms)


def _paired(loop: Loop, inert: set[int]) -> list[Pair]:
    """Match R- with L-elements like brackets round a circle, passing over the inert gluons.

    Any pairing would do. This one does not depend on where the loop starts or on the labels.
    """
    pairs: list[Pair] = []
    opened: list[int] = []
    early: list[int] = []
    for place, label in enumerate(loop):
        if label in inert:
            continue
        if place % 2 == 0:
            opened.append(label)
        elif opened:
            pairs.append((opened.pop(), label))
        else:
            early.append(label)
    return [*pairs, *zip(reversed(opened), early, strict=True)]
