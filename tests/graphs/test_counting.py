import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import islice
from math import comb, factorial, prod

import numpy as np
import paper
import pytest
from scipy.stats import chisquare

from dipolegraphs import SettingsError
from dipolegraphs.graphs import (
    DipoleGraph,
    count_graphs,
    dipole_graphs,
    random_graph,
    rank_graph,
    unrank_graph,
)

BOTH = pytest.mark.parametrize("self_connected", [False, True])


@BOTH
def test_count_tables(self_connected):
    table = [[count_graphs(q, n, self_connected) for n in range(7)] for q in range(5)]
    assert table == paper.COUNTS[self_connected]


@cache
def rings(n):
    """Graphs of gluons only, by the size of the ring that holds the last gluon."""
    if n == 0:
        return 1
    orders = {size: max(factorial(size - 1) // 2, 1) for size in range(2, n + 1)}
    return sum(comb(n - 1, size - 1) * ways * rings(n - size) for size, ways in orders.items())


def sum_sqn(q, n):
    inserted = (comb(n, k) * comb(k + q - 1, q - 1) * factorial(k) for k in range(n + 1))
    return prod(range(1, 2 * q, 2)) * sum(ways * rings(n - k) for k, ways in enumerate(inserted))


@pytest.mark.parametrize(("q", "n"), [(1, 30), (7, 11), (30, 1), (50, 50)])
def test_large_counts_against_the_sums(q, n):
    assert count_graphs(q, n) == sum_sqn(q, n)
    assert count_graphs(q, n, True) == sum(comb(n, p) * sum_sqn(q, n - p) for p in range(n + 1))


@BOTH
def test_gluon_counts_against_a_product_of_series(self_connected):
    n, half = 25, Fraction(1 if self_connected else -1, 2)
    series = sum(
        half**a / factorial(a) / (4**b * factorial(b)) * Fraction(comb(2 * c, c), 4**c)
        for b in range(n // 2 + 1)
        for a in range(n - 2 * b + 1)
        for c in [n - a - 2 * b]
    )
    assert count_graphs(0, n, self_connected) == series * factorial(n)


def matchings(ends):
    if not ends:
        yield []
    for i in range(1, len(ends)):
        yield from ([(ends[0], ends[i]), *rest] for rest in matchings(ends[1:i] + ends[i + 1 :]))


@BOTH
@pytest.mark.parametrize(("q", "n"), [(0, 0), (0, 1), (0, 5), (1, 3), (2, 2), (3, 3)])
def test_listing_against_all_ways_to_pair_the_ends(q, n, self_connected):
    every = set(map(DipoleGraph, matchings([*range(-2 * q, 0), *[*range(1, n + 1)] * 2])))
    expected = sorted(graph for graph in every if self_connected or not graph.self_connected)
    assert list(dipole_graphs(q, n, self_connected)) == expected


@BOTH
@pytest.mark.parametrize(("q", "n"), [(0, 0), (0, 6), (1, 4), (2, 3), (3, 2), (4, 0)])
def test_ranks_follow_the_listing(q, n, self_connected):
    for rank, graph in enumerate(dipole_graphs(q, n, self_connected)):
        assert rank_graph(graph, self_connected) == rank
        assert unrank_graph(q, n, rank, self_connected) == graph


@BOTH
def test_ranks_and_lazy_listing_at_a_large_size(self_connected):
    rank = random.Random(4).randrange(count_graphs(50, 50, self_connected))
    graph, following = (unrank_graph(50, 50, rank + i, self_connected) for i in (0, 1))
    assert rank_graph(graph, self_connected) == rank
    assert graph < following
    listed = next(islice(dipole_graphs(50, 50, self_connected), 5000, None))
    assert listed == unrank_graph(50, 50, 5000, self_connected)


def test_the_first_of_very_many_graphs_needs_no_deep_recursion():
    assert len(next(dipole_graphs(600, 600)).dipoles) == 1200


def test_random_graphs_are_uniform():
    rng = random.Random(5)
    seen = Counter(random_graph(2, 2, True, rng=rng) for _ in range(3000))
    assert len(seen) == 36
    assert chisquare(list(seen.values())).pvalue > 0.001
    assert random_graph(9, 9, rng=1) == random_graph(9, 9, rng=1) != random_graph(9, 9, rng=2)


def test_places_that_do_not_exist():
    for rank in (-1, 3):
        with pytest.raises(SettingsError, match="rank"):
            unrank_graph(1, 2, rank)
    with pytest.raises(SettingsError, match="self-connected"):
        random_graph(0, 1)
    with pytest.raises(SettingsError, match="self-connected"):
        rank_graph(DipoleGraph([(1, 1)]))


def test_numpy_integers_do_not_overflow():
    q, n = np.int64(7), np.int64(19)
    count_graphs.cache_clear()
    found = count_graphs(q, n)
    count_graphs.cache_clear()
    assert found == count_graphs(7, 19) > 2**63
    assert rank_graph(unrank_graph(q, n, np.int64(5))) == 5
