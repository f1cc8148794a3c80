"""Listing dipole graphs lazily, in lexicographic order of their sorted dipoles."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import chain

from dipolegraphs.colour.labels import Pair, parton_labels
from dipolegraphs.graphs.graph import DipoleGraph

Dipoles = tuple[Pair, ...]
# The labels of the dipole ends that are still free, sorted: a gluon may be there twice.
Ends = tuple[int, ...]
Steps = Iterator[tuple[Pair, Ends, Pair]]

# The ways to join this many ends are listed once and reused; there are at most 945 of them.
_REUSED_ENDS = 10


def dipole_graphs(q: int, n: int, self_connected: bool = False) -> Iterator[DipoleGraph]:
    """Every graph of q quark pairs and n gluons, once, in sorted order.

    >>> print(*dipole_graphs(1, 2))
    (-2,-1)(1,2)(1,2) (-2,1)(-1,2)(1,2) (-2,2)(-1,1)(1,2)
    """
    return map(DipoleGraph._unchecked, chain.from_iterable(dipole_runs(q, n, self_connected)))


def dipole_runs(q: int, n: int, self_connected: bool) -> Iterator[list[Dipoles]]:
    """The dipoles of the graphs of `dipole_graphs`, some hundred graphs at a time."""

    first_dipoles = partial(_first_dipoles, self_connected=self_connected)

    @cache
    def endings(ends: Ends, least: Pair) -> list[Dipoles]:
        if not ends:
            return [()]
        return [
            (dipole, *ending)
            for dipole, *rest in first_dipoles(ends, least)
            for ending in endings(*rest)
        ]

    def runs(ends: Ends) -> Iterator[list[Dipoles]]:
        if len(ends) <= _REUSED_ENDS:
            yield endings(ends, _lowest(ends))
            return
        # An explicit stack, since a large graph has more dipoles than Python has frames.
        stack: list[tuple[Dipoles, Steps]] = [((), first_dipoles(ends, _lowest(ends)))]
        while stack:
            earlier, steps = stack[-1]
            for dipole, rest, least in steps:
                start = (*earlier, dipole)
                if len(rest) > _REUSED_ENDS:
                    stack.append((start, first_dipoles(rest, least)))
                    break
                yield list(map(start.__add__, endings(rest, least)))
            else:
                stack.pop()

    labels = parton_labels(q, n)
    return runs(tuple(sorted(labels + labels[2 * q :])))


def _lowest(ends: Ends) -> Pair:
    return (ends[0], ends[0]) if ends else (0, 0)


def _first_dipoles(ends: Ends, least: Pair, self_connected: bool) -> Steps:
    """Each dipole from `least` on for the first end, the ends left, and the next one's bound."""
    k = ends[0]
    for place in range(1, len(ends)):
        l = ends[place]
        repeated = place > 1 and l == ends[place - 1]
        if not repeated and (k, l) >= least and (k != l or self_connected):
            rest = ends[1:place] + ends[place + 1 :]
            yield (k, l), rest, max((k, l), _lowest(rest))
