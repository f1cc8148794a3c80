"""One event through the paper's formulae, by the public names."""

import pickle
import runpy
from collections import Counter

import numpy as np
import pytest
from records import DIJETS, REFERENCE, ROOT, flat_points

from dipolegraphs import DipoleGraphsError, iter_splits, split_momenta
from dipolegraphs.colour import closed_flow_weights, matrix_element
from dipolegraphs.graphs import GraphTable

POINT = flat_points([0, 0], 1)[0]


def reference(name):
    entry = next(entry for entry in REFERENCE if entry["name"] == name)
    return entry["pdg"], entry["points"][0]


@pytest.mark.parametrize("name", ["g g > g g", "u u > u u", "u u~ > d d~ g", "u g > a u g"])
def test_dual_amplitudes_give_madgraphs_born_and_correlations(name):
    ids, point = reference(name)
    born = split_momenta(ids, point["momenta"], model={"alpha_s": 0.118})
    amplitudes = born.dual_amplitudes()
    total = sum(closed_flow_weights(amplitudes).values())
    assert total == pytest.approx(point["me2_summed"], rel=1e-8)
    soft = matrix_element(amplitudes).soft.at(3)
    b = np.zeros_like(born.b)
    for (k, l), strength in soft.items():
        b[amplitudes.lines[k], amplitudes.lines[l]] = strength / total
    np.testing.assert_allclose(b + b.T, point["b"], atol=1e-8)


def test_the_amplitudes_are_normalised_as_in_the_paper():
    """Those of two quark pairs and a gluon sum to zero only once N^-rho is taken out."""
    ids, point = reference("u u~ > d d~ g")
    amplitudes = split_momenta(ids, point["momenta"]).dual_amplitudes()
    values = np.array(list(amplitudes.values()))
    assert abs(values.sum(axis=0)).max() < 1e-12 * abs(values).max()
    assert amplitudes["(-2;-4)(-1;1;-3)"] == tuple(values[0])
    lines = list(amplitudes.lines.values())
    outgoing = np.array(point["momenta"]) * [[-1], [-1], [1], [1], [1]]
    np.testing.assert_allclose(amplitudes.momenta, outgoing[lines], atol=1e-9)


def test_graph_weights_are_the_fractions_of_a_files_subevents():
    for born in list(iter_splits(DIJETS, scheme="flows"))[::10]:
        amplitudes = born.dual_amplitudes()
        weights = closed_flow_weights(amplitudes)
        left = Counter({subevent.dipoles: subevent.fraction for subevent in born.subevents})
        for graph, weight in GraphTable(weights).graph_weights(weights).items():
            pairs = (tuple(sorted(amplitudes.lines[k] for k in pair)) for pair in graph.dipoles)
            left[tuple(sorted(pairs))] -= weight / born.me2
        assert max(map(abs, left.values())) < 1e-9


def test_three_partons_have_the_shares_that_colour_fixes():
    born = split_momenta([11, -11, 2, -2, 21], flat_points([0, 0, 0], 1)[0])
    weights = list(closed_flow_weights(born.dual_amplitudes()).values())
    assert np.divide(weights, sum(weights)) == pytest.approx([9 / 8, -1 / 8])


@pytest.mark.parametrize(
    ("ids", "settings", "cause"),
    [
        ([11, -11, 13, -13], {}, "no coloured parton"),
        ([2, 2, 1, 1], {}, "no tree diagram"),
        ([2, -2, 2, -2], {"orders": "QED^2==2"}, "interference"),
    ],
)
def test_where_there_are_none_the_error_says_why(ids, settings, cause):
    with pytest.raises(DipoleGraphsError, match=cause):
        split_momenta(ids, POINT, **settings).dual_amplitudes()


def test_a_split_is_pickled_without_its_batch():
    born = split_momenta([2, 1, 2, 1], POINT)
    copy = pickle.loads(pickle.dumps(born))
    assert (copy.b == born.b).all()
    with pytest.raises(DipoleGraphsError, match="a copy"):
        copy.dual_amplitudes()


def test_the_example_ends_at_the_subevents(capsys):
    runpy.run_path(str(ROOT / "examples" / "06_one_event.py"))
    *_, by_hand, subevents = capsys.readouterr().out.split("===")
    shares = [line.split() for line in by_hand.splitlines()[2:] if line]
    assert len(shares) == 9
    assert {(share, *dipoles) for share, _, *dipoles in shares} == {
        tuple(line.split()) for line in subevents.splitlines()[4:]
    }
