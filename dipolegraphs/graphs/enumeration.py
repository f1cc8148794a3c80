"""Listing dipole graphs lazily, in lexicographic order of their sorted dipoles."""

from collections.abc import Iterator
from functools import cache

from dipolegraphs.colour.labels import Pair, parton_labels
from dipolegraphs.graphs.graph import DipoleGraph

Dipoles = tuple[Pair, ...]
# The labels of the dipole ends that are still free, sorted: a gluon may be there twice.
Ends = tuple[int, ...]

# The ways to join this many ends are listed once and reused; there are at most 945 of them.
_REUSED_ENDS = 10


def dipole_graphs(q: int, n: int, self_connected: bool = False) -> Iterator[DipoleGraph]:
    """Every graph of q quark pairs and n gluons, once, in sorted order.

    >>> print(*dipole_graphs(1, 2))
    (-2,-1)(1,2)(1,2) (-2,1)(-1,2)(1,2) (-2,2)(-1,1)(1,2)
    """
    return (DipoleGraph(dipoles) for run in dipole_runs(q, n, self_connected) for dipoles in run)


def dipole_runs(q: int, n: int, self_connected: bool) -> Iterator[list[Dipoles]]:
    """The dipoles of the graphs of `dipole_graphs`, some hundred graphs at a time."""

    @cache
    def endings(ends: Ends, least: Pair) -> list[Dipoles]:
        if not ends:
            return [()]
        return [
            (dipole, *ending)
            for dipole, *rest in _first_dipoles(ends, least, self_connected)
            for ending in endings(*rest)
        ]

    def runs(ends: Ends) -> Iterator[list[Dipoles]]:
        # An explicit stack, since a large graph has more dipoles than Python has frames.
        stack: list[tuple[Dipoles, Ends, Pair]] = [((), ends, _lowest(ends))]
        while stack:
            start, ends, least = stack.pop()
            if len(ends) > _REUSED_ENDS:
                steps = reversed(list(_first_dipoles(ends, least, self_connected)))
                stack += (((*start, dipole), rest, bound) for dipole, rest, bound in steps)
            elif found := endings(ends, least):
                yield list(map(start.__add__, found))

    labels = parton_labels(q, n)
    return runs(tuple(sorted(labels + labels[2 * q :])))


def _lowest(ends: Ends) -> Pair:
    return (ends[0], ends[0]) if ends else (0, 0)


def _first_dipoles(
    ends: Ends, least: Pair, self_connected: bool
) -> Iterator[tuple[Pair, Ends, Pair]]:
    """Each dipole from `least` on for the first end, the ends left, and the next one's bound."""
    k = ends[0]
    for place in range(1, len(ends)):
        l = ends[place]
        repeated = place > 1 and l == ends[place - 1]
        if not repeated and (k, l) >= least and (k != l or self_connected):
            rest = ends[1:place] + ends[place + 1 :]
            yield (k, l), rest, max((k, l), _lowest(rest))
