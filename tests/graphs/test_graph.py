import numpy as np
import paper
import pytest

from dipolegraphs import SettingsError
from dipolegraphs.colour import Flow, Pattern, parton_labels
from dipolegraphs.graphs import DipoleGraph, GraphSum, dipole_graphs, pattern_identities


@pytest.mark.parametrize("example", [paper.QQGG, paper.QQQQG], ids=["qqgg", "qqqqg"])
def test_the_graphs_of_the_examples(example):
    assert set(dipole_graphs(example.q, example.n, True)) == set(example.graphs.values())


def test_matrix_form():
    labels = parton_labels(2, 3)
    for graph in dipole_graphs(2, 3, True):
        matrix = np.array(graph.matrix)
        assert (matrix == matrix.T).all()
        assert matrix.sum(axis=1).tolist() == [1, 1, 1, 1, 2, 2, 2]
        assert matrix.trace() == 2 * len(graph.self_connected)
        terms = (((labels[i], labels[j]), int(m)) for (i, j), m in np.ndenumerate(matrix))
        assert Pattern(terms) == 2 * graph.pattern


def test_like_sign_chains():
    graph = DipoleGraph([(-1, 2), (2, 1), (1, -2), (-4, -5), (-3, 3), (3, -6), (4, 5), (4, 5)])
    assert graph.like_sign == ((-5, -4), (-2, 1), (-1, 2), (1, 2))
    assert [i for i, graph in paper.QQQQG.graphs.items() if graph.like_sign] == [5, 6, 9]


def test_the_graph_of_a_flow():
    assert DipoleGraph.of_flow(Flow("(1,3,2)")).dipoles == ((1, 2), (1, 3), (2, 3))
    assert DipoleGraph.of_flow(Flow("(-1;2,1;-2)")) == paper.QQGG.graphs[2]


@pytest.mark.parametrize("dipoles", [[(-1, 1)], [(-1, -1)], [(-1, -3)], [(2, 2)], [(0, 0)]])
def test_a_bad_graph_is_refused(dipoles):
    with pytest.raises(SettingsError, match="no dipole graph"):
        DipoleGraph(dipoles)


def rank(sums, graphs):
    return np.linalg.matrix_rank([[terms.get(graph, 0) for graph in graphs] for terms in sums])


@pytest.mark.parametrize(
    ("example", "printed"),
    [
        (paper.QQGG, [(1, 2, 6, -3, -4, -5)]),
        (paper.QQQQG, [(1, 2, 8, -3, -4, -7), (3, 4, 9, -5, -6, -8)]),
    ],
)
def test_the_identities_of_the_examples(example, printed):
    found = list(pattern_identities(example.q, example.n, True))
    printed = [example.graph_sum(numbers) for numbers in printed]
    graphs = example.graphs.values()
    assert len(found) == rank(found, graphs) == rank(found + printed, graphs) == len(printed)


@pytest.mark.parametrize(("q", "n", "self_connected"), [(0, 5, True), (2, 3, False), (3, 1, True)])
def test_identities_are_a_basis(q, n, self_connected):
    graphs = list(dipole_graphs(q, n, self_connected))
    found = list(pattern_identities(q, n, self_connected))
    assert not any(identity.pattern for identity in found)
    patterns = [np.triu(graph.matrix, 1).ravel() for graph in graphs]
    assert len(found) == rank(found, graphs) == len(graphs) - np.linalg.matrix_rank(patterns)


def test_text_and_latex():
    graph = paper.QQGG.graphs[6]
    assert repr(graph) == "DipoleGraph([(-2, -1), (1, 1), (2, 2)])"
    assert GraphSum([(graph, -2)])._repr_latex_() == r"$-2 \{(-2,-1),(1,1),(2,2)\}$"


def test_a_flow_may_be_given_as_text_but_dipoles_may_not():
    assert DipoleGraph.of_flow("(-1;1;-2)").dipoles == ((-2, 1), (-1, 1))
    for dipoles in ("(-2,1)(-1,1)", [(1, 2, 3)]):
        with pytest.raises(SettingsError, match="pairs of labels"):
            DipoleGraph(dipoles)
