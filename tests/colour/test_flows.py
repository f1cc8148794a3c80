import random
from collections import Counter
from itertools import combinations
from math import factorial, prod

import paper
import pytest
from scipy.stats import chisquare

from dipolegraphs import SettingsError
from dipolegraphs.colour import (
    ClosedFlow,
    Flow,
    closed_flows,
    colour_flows,
    parton_index,
    parton_labels,
)
from dipolegraphs.colour.listing import count_closed_flows, random_closed_flow

EXAMPLES = pytest.mark.parametrize("example", [paper.QQGG, paper.QQQQG], ids=["qqgg", "qqqqg"])


@pytest.mark.parametrize(("q", "n"), [(0, 2), (0, 6), (1, 0), (1, 4), (2, 3), (3, 2), (4, 1)])
def test_number_of_flows(q, n):
    flows = colour_flows(q, n)
    assert len(flows) == len(set(flows)) == max(q, 1) * factorial(n + q - 1)
    assert all(Flow(str(flow)) == flow for flow in flows)


def test_labels_and_indices():
    assert parton_labels(2, 2) == (-1, -2, -3, -4, 1, 2)
    assert [parton_index(label, 2) for label in parton_labels(2, 2)] == list(range(6))


@EXAMPLES
def test_loop_tables(example):
    rows = list(closed_flows(example.q, example.n))
    assert rows == example.closed
    assert [(row.left.rho, row.right.rho) for row in rows] == example.rhos
    assert [row.loops for row in rows] == example.loops
    assert [row.colour_factor for row in rows] == example.factors


@EXAMPLES
def test_radiation_patterns(example):
    assert [closed.pattern for closed in example.closed] == example.patterns
    assert [sum(loop.pattern for loop in c.loops) for c in example.closed] == example.patterns


def test_loop_distances():
    (loop,) = paper.QQGG.closed_flow("01", "02").loops
    assert loop.distances() == (
        *((-1, 2, 0), (-1, 1, 1), (-1, -2, 2), (-1, 2, 3), (-1, 1, 4)),
        *((2, 1, 0), (2, -2, 1), (2, 2, 2), (2, 1, 3)),
        *((1, -2, 0), (1, 2, 1), (1, 1, 2)),
        *((-2, 2, 0), (-2, 1, 1), (2, 1, 0)),
    )


def test_each_colour_and_anticolour_is_in_one_loop():
    for closed in closed_flows(2, 2, u1=False):
        assert sorted(k for loop in closed.loops for k in loop[::2]) == [-2, -1, 1, 2]
        assert sorted(k for loop in closed.loops for k in loop[1::2]) == [-4, -3, 1, 2]


def test_insertion_operator():
    flow = Flow("(-1;1;-4)(-2;-3)")
    assert flow.insert(2, after=-2) == Flow("(-1;1;-4)(-2;2;-3)")
    assert flow.insert(2, after=1) == Flow("(-1;1,2;-4)(-2;-3)")
    with pytest.raises(SettingsError, match="not a quark or gluon"):
        flow.insert(2, after=-3)


@pytest.mark.parametrize(("q", "n"), [(2, 3), (1, 3), (0, 4)])
def test_insertions_undo_the_removal_of_gluons(q, n):
    for p in range(n + 1):
        for u1 in combinations(range(1, n + 1), p):
            secondary = {flow.without(u1) for flow in colour_flows(q, n)}
            inserted = {flow: flow.insertions(u1) for flow in secondary}
            assert Counter(sum(inserted.values(), ())) == Counter(colour_flows(q, n))
            for flow, parents in inserted.items():
                assert {parent.without(u1) for parent in parents} == {flow}
                assert len(parents) == prod(max(n + q - i, 1) for i in range(1, p + 1))


@pytest.mark.parametrize("u1", [None, True, False])
@pytest.mark.parametrize(("q", "n"), [(0, 0), (0, 1), (0, 4), (1, 3), (2, 2)])
def test_each_unordered_pair_is_listed_once(q, n, u1):
    rows = list(closed_flows(q, n, u1=u1))
    assert len({(frozenset([row.left, row.right]), row.u1) for row in rows}) == len(rows)
    assert len(rows) == count_closed_flows(q, n, u1=u1)


def test_listing_is_lazy():
    assert next(closed_flows(20, 20)).suppression == 38


@pytest.mark.parametrize(("q", "n"), [(2, 1), (0, 4), (1, 3)])
def test_random_closed_flows_are_uniform(q, n):
    rng = random.Random(1)
    rows = (random_closed_flow(q, n, rng) for _ in range(2000))
    seen = Counter((frozenset([row.left, row.right]), row.u1) for row in rows)
    assert len(seen) == count_closed_flows(q, n)
    assert chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize(
    "text", ["-1;1;-2", "(-1;1,1;-2)", "(-2;1;-1)", "(-1;-3)", "(1,2)(3,4)", "(-1;0;-2)", "(a)"]
)
def test_a_bad_flow_is_refused(text):
    with pytest.raises(SettingsError, match="flow"):
        Flow(text)


def test_both_sides_of_the_cut_need_the_same_partons():
    with pytest.raises(SettingsError, match="same partons"):
        ClosedFlow("(-1;1;-2)", "(-1;2;-2)")
    with pytest.raises(SettingsError, match="negative"):
        closed_flows(-1, 2)


def test_text_and_latex():
    closed = ClosedFlow("(-1; 1, 2; -2)", "(-1;2,1;-2)", u1=[1])
    assert repr(closed) == "ClosedFlow('(-1;2;-2)', '(-1;2;-2)', u1=(1,))"
    assert r"(-1;2;-2) \,|\, (-1;2;-2)" in closed._repr_latex_()
