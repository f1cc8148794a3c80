"""The place of a graph among all graphs, and the graph at a place, without listing any.

A graph is built dipole by dipole, in sorted order. A gluon with one end joined then counts like a
quark, so the ways to finish a graph are again numbers from the generating function.
"""

import random
from bisect import bisect_left, insort
from functools import lru_cache
from math import comb
from operator import index

from dipolegraphs.colour.labels import parton_labels
from dipolegraphs.errors import SettingsError
from dipolegraphs.graphs.counting import count_graphs
from dipolegraphs.graphs.graph import DipoleGraph


class _FreeEnds:
    """The sorted labels of the partons that have one dipole end free, and of those with two."""

    def __init__(self, q: int, n: int, self_connected: bool) -> None:
        labels = sorted(parton_labels(q, n))
        self.single, self.double = labels[: 2 * q], labels[2 * q :]
        self._self_connected = self_connected

    def take_first(self) -> tuple[int, int]:
        """Remove the lowest parton, and return it with its number of free ends."""
        k = min(self.single[:1] + self.double[:1])
        if self.single[:1] == [k]:
            return self.single.pop(0), 1
        return self.double.pop(0), 2

    def join(self, label: int) -> None:
        """Use up one end of a parton."""
        if label in self.double:
            self.double.remove(label)
            insort(self.single, label)
        else:
            self.single.remove(label)

    def completions(self, ends: int, least: int) -> int:
        """The ways to finish when the parton just taken joins `ends` ends to labels >= `least`."""
        s = len(self.single) - bisect_left(self.single, least)
        d = len(self.double) - bisect_left(self.double, least)
        return _completions(ends, s, d, len(self.single), len(self.double), self._self_connected)


@lru_cache(maxsize=4096)
def _completions(
    ends: int, s: int, d: int, singles: int, doubles: int, self_connected: bool
) -> int:
    """The parton's partners are among s of the `singles` and d of the `doubles`."""
    # (choices of partners, change in the number of singles, doubles used)
    if ends == 1:
        cases = [(s, -1, 0), (d, 1, 1)]
    else:
        cases = [(comb(s, 2), -2, 0), (s * d + d, 0, 1), (comb(d, 2), 2, 2)]
    return sum(
        choices * count_graphs((singles + change) // 2, doubles - used, self_connected)
        for choices, change, used in cases
        if choices
    )


def rank_graph(graph: DipoleGraph, self_connected: bool = False) -> int:
    """The place of a graph in `dipole_graphs`, from 0."""
    if graph.self_connected and not self_connected:
        raise SettingsError(f"{graph} has a self-connected gluon: pass self_connected=True")
    free = _FreeEnds(graph.quarks, graph.gluons, self_connected)
    later, ends = 0, 0
    for k, l in graph.dipoles:
        ends = ends or free.take_first()[1]
        later += free.completions(ends, l + 1)
        ends -= 2 if k == l else 1
        if k != l:
            free.join(l)
    return count_graphs(graph.quarks, graph.gluons, self_connected) - 1 - later


def unrank_graph(q: int, n: int, rank: int, self_connected: bool = False) -> DipoleGraph:
    """The graph at a place in `dipole_graphs`, from 0.

    >>> print(unrank_graph(1, 2, 1))
    (-2,1)(-1,2)(1,2)
    """
    later = count_graphs(q, n, self_connected) - 1 - index(rank)
    if rank < 0 or later < 0:
        raise SettingsError(f"no graph of {q} quark pairs and {n} gluons has that rank")
    free = _FreeEnds(q, n, self_connected)
    dipoles = []
    while free.single or free.double:
        k, ends = free.take_first()
        while ends:
            # The partner is the first label beyond which at most `later` graphs remain.
            l = k + bisect_left(
                range(k, n + 1), True, key=lambda l: free.completions(ends, l + 1) <= later
            )
            later -= free.completions(ends, l + 1)
            dipoles.append((k, l))
            ends -= 2 if k == l else 1
            if k != l:
                free.join(l)
    return DipoleGraph(dipoles)


def random_graph(
    q: int, n: int, self_connected: bool = False, *, rng: random.Random | int | None = None
) -> DipoleGraph:
    """A graph drawn uniformly from `dipole_graphs`. `rng` is a generator or a seed."""
    total = count_graphs(q, n, self_connected)
    if total == 0:
        raise SettingsError("a single gluon has no graph unless it may be self-connected")
    generator = rng if isinstance(rng, random.Random) else random.Random(rng)
    return unrank_graph(q, n, generator.randrange(total), self_connected)
