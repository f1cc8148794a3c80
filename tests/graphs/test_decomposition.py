import random
from itertools import product

import numpy as np
import paper
import pytest
import su_n
from hypothesis import given, settings
from hypothesis import strategies as st

from dipolegraphs import SettingsError
from dipolegraphs.colour import ClosedFlow, Pattern, closed_flow_weights, closed_flows, colour_flows
from dipolegraphs.colour.listing import random_closed_flow
from dipolegraphs.graphs import GraphTable, decompose, dipole_graphs, flow_tables, loop_matrices
from dipolegraphs.graphs.weights import closed_flow_table

LARGEST = {0: 5, 1: 4, 2: 3, 3: 1, 4: 0}


@pytest.mark.parametrize("example", [paper.QQGG, paper.QQQQG], ids=["qqgg", "qqqqg"])
def test_the_decompositions_of_the_examples(example):
    assert [dict(decompose(closed)) for closed in example.closed] == example.decompositions


def assert_decomposes(closed, q, n):
    terms = decompose(closed)
    assert terms.pattern == closed.pattern
    assert sum(terms.values()) == 1
    assert {(graph.quarks, graph.gluons) for graph in terms} == {(q, n)}


@pytest.mark.parametrize(("q", "n"), [(q, n) for q in LARGEST for n in range(LARGEST[q] + 1)])
def test_every_closed_flow_decomposes(q, n):
    for closed in closed_flows(q, n, u1=True):
        assert_decomposes(closed, q, n)
        assert_decomposes(ClosedFlow(closed.right, closed.left, closed.u1), q, n)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.data(), st.integers(0, 10), st.integers(0, 2**32))
def test_random_closed_flows_of_up_to_20_partons_decompose(data, q, seed):
    n = data.draw(st.integers(0 if q else 2, 20 - 2 * q))
    primary = random_closed_flow(q, n, random.Random(seed), u1=False)
    u1 = data.draw(st.sets(st.integers(1, n))) if n else ()
    assert_decomposes(primary, q, n)
    assert_decomposes(ClosedFlow(primary.left, primary.right, u1), q, n)


def table_weights(q, n, amplitudes, u1=True):
    table, graphs = closed_flow_table(q, n, u1), list(dipole_graphs(q, n, True))
    secondary = table.secondary @ amplitudes
    products = (secondary[table.left].conj() * secondary[table.right]).real
    weights = np.bincount(table.graph, table.coefficient * products, len(graphs))
    return dict(zip(graphs, weights, strict=True))


def random_amplitudes(q, n):
    return np.random.default_rng(6).normal(size=(len(colour_flows(q, n)), 2)) @ [1, 1j]


@pytest.mark.parametrize(("q", "n"), [(0, 2), (0, 3), (0, 4), (1, 3), (2, 2), (3, 1)])
def test_subevent_weights_against_su_3_matrices(q, n):
    amplitudes = random_amplitudes(q, n)
    born, b = su_n.correlations([f.lines for f in colour_flows(q, n)], amplitudes[None], q, n)
    weights = table_weights(q, n, amplitudes)
    dipoles = sum(weight * np.array(graph.matrix) for graph, weight in weights.items())
    np.fill_diagonal(dipoles, 0)
    assert sum(weights.values()) == pytest.approx(born, rel=1e-12)
    np.testing.assert_allclose(dipoles / born, b * 3 / 4, atol=1e-12)


@pytest.mark.parametrize(("q", "n"), [(0, 5), (2, 3), (4, 0)])
def test_the_table_found_by_symmetry_is_the_direct_sum(q, n):
    flows = colour_flows(q, n)
    amplitudes = dict(zip(flows, random_amplitudes(q, n), strict=True))
    direct = dict.fromkeys(dipole_graphs(q, n, True), 0.0)
    for closed in closed_flows(q, n):
        left, right = (
            3**flow.rho * sum(amplitudes[parent] for parent in flow.insertions(closed.u1))
            for flow in (closed.left, closed.right)
        )
        product = (left.conj() * right).real * (1 + (closed.left != closed.right))
        for graph, coefficient in decompose(closed).items():
            direct[graph] += coefficient * product * float(closed.colour_factor(3)) / 2**n
    assert table_weights(q, n, random_amplitudes(q, n), u1=q > 0) == pytest.approx(direct, abs=1e-9)


def test_the_six_weights_of_two_quarks_and_two_gluons():
    a, b = 2.0, -0.7
    m1, m2, m3, m4 = a * a, 2 * a * b, b * b, (a + b) ** 2
    weights = table_weights(1, 2, np.array([a, b]))
    printed = [27 * m1, 27 * m3, 0, -3 * m4, -3 * m4, 3 * m2 + m4 / 3]  # eq. (7.47)
    assert [4 * weights[graph] for graph in paper.QQGG.graphs.values()] == pytest.approx(printed)


@pytest.mark.parametrize("half", range(1, 8))
def test_appendix_matrices_add_up_to_the_loop(half):
    positive, negative = loop_matrices(range(1, 2 * half + 1))
    assert (len(positive), len(negative)) == (half, half // 2)
    for k, matrix in (positive | negative).items():
        entries = np.array(matrix.entries)
        assert (entries == entries.T).all()
        assert set(entries.sum(axis=0)) == {1 if k % 2 or k == half else 2}
    total = sum((-1) ** (k + 1) * np.array(m.entries) for k, m in (positive | negative).items())
    places = range(2 * half)
    assert total.tolist() == [[-((-1) ** (i + j)) * (i != j) for j in places] for i in places]


def test_the_example_of_the_appendix():
    closed = paper.QQGG.closed_flow("01", "02")
    positive, negative = loop_matrices(closed.loops[0])
    graphs = paper.QQGG.graphs
    # The paper's example calls k = 1 what its formula calls k = 5.
    assert [m.pattern for m in positive.values()] == [graphs[i].pattern for i in (5, 3, 4)]
    merged = positive[5].merged()
    assert merged.labels == (-1, 2, 1, -2)
    assert merged.entries == ((0, 1, 0, 0), (1, 0, 0, 1), (0, 0, 2, 0), (0, 1, 0, 0))
    assert negative[2].pattern == graphs[1].pattern + graphs[2].pattern
    assert sum(m.pattern for m in positive.values()) - negative[2].pattern == closed.pattern
    assert repr(merged).splitlines()[-1].split() == ["-2", "0", "1", "0", "0"]


def test_summing_over_all_choices_as_in_the_appendix_counts_loops_twice():
    closed = paper.QQQQG.closed_flow("01", "02")
    short, long = (loop_matrices(loop)[0].values() for loop in closed.loops)
    positive_part = sum(matrix.pattern for matrix in (*short, *long))
    all_choices = sum(a.pattern + b.pattern for a, b in product(short, long))
    assert all_choices - positive_part == paper.eikonals("[-1,1]")


def test_tables_show_in_a_notebook():
    html = flow_tables(closed_flows(1, 2))._repr_html_()
    assert html.count("<table>") == 4
    assert ">(-1,2,1,-2,2,1)</td>" in html


def is_a_sum_of_graphs(pattern, q, n):
    patterns = [graph.pattern for graph in dipole_graphs(q, n, True)]
    pairs = sorted({pair for each in patterns for pair in each})
    rows = np.array([[each[pair] for pair in pairs] for each in (*patterns, pattern)], float)
    return np.linalg.matrix_rank(rows) == np.linalg.matrix_rank(rows[:-1])


def test_the_positive_and_negative_eikonals_are_sums_of_graphs_only_together():
    """Eqs. (7.82) and (7.83), with any real coefficients, for the second row of table 2."""

    def part(closed, parity):
        terms = (term for loop in closed.loops for term in loop.distances())
        return Pattern(((k, l), 1) for k, l, distance in terms if distance % 2 == parity)

    closed = paper.QQQQG.closed_flow("01", "02")
    assert part(closed, 0) - part(closed, 1) == closed.pattern
    assert is_a_sum_of_graphs(closed.pattern, 2, 1)
    assert not is_a_sum_of_graphs(part(closed, 0), 2, 1)
    assert not is_a_sum_of_graphs(part(closed, 1), 2, 1)
    # With one loop, as in the example of appendix B, each part is such a sum.
    one_loop = paper.QQGG.closed_flow("01", "02")
    assert all(is_a_sum_of_graphs(part(one_loop, parity), 1, 2) for parity in (0, 1))


def test_the_table_of_graphs_and_its_weights():
    a, b = 5, -2
    m1, m2, m3, m4 = a * a, 2 * a * b, b * b, (a + b) ** 2
    weights = closed_flow_weights({"(-1;2,1;-2)": b, "(-1;1,2;-2)": a})
    assert list(weights) == paper.QQGG.closed
    terms = [27 * m1, 3 * m2, 27 * m3, -3 * m4, -3 * m4, m4 // 3]  # eq. (6.38)
    assert [4 * weight for weight in weights.values()] == terms
    found = GraphTable(weights).graph_weights(weights)
    printed = [27 * m1, 27 * m3, 0, -3 * m4, -3 * m4, 3 * m2 + m4 // 3]  # eq. (7.47)
    assert [4 * found.get(graph, 0) for graph in paper.QQGG.graphs.values()] == printed

    table = GraphTable(paper.QQQQG.closed)
    assert table.coefficients == tuple(
        tuple(terms.get(graph, 0) for graph in table.graphs) for terms in paper.QQQQG.decompositions
    )
    with pytest.raises(SettingsError, match="no row"):
        table.graph_weights(weights)


@pytest.mark.parametrize(("q", "n"), [(0, 4), (1, 3), (2, 2), (3, 1)])
def test_weights_are_found_under_the_listed_closed_flows(q, n):
    weights = closed_flow_weights(dict.fromkeys(reversed(colour_flows(q, n)), 1))
    assert list(weights) == list(closed_flows(q, n, u1=True))
