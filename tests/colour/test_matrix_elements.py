from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import paper
import pytest
import su_n

from dipolegraphs import SettingsError
from dipolegraphs.colour import (
    CF,
    N,
    colour_flows,
    interference,
    matrix_element,
    parton_labels,
    secondary_amplitudes,
)
from dipolegraphs.colour.correlations import colour_matrices

SMALL = [(0, 2), (0, 3), (0, 4), (1, 0), (1, 1), (1, 2), (1, 3), (2, 0), (2, 1), (2, 2), (3, 0)]


def values(element, q, n, colours):
    """The Born and each -<T_k.T_l>, in the order of the explicit matrices."""
    soft = element.soft.at(colours)
    pairs = combinations(parton_labels(q, n), 2)
    return np.array([element.born(colours), *(soft[pair] for pair in pairs)], dtype=float)


def explicit(q, n, colours):
    flows = colour_flows(q, n)
    scale = np.array([float(colours) ** -flow.rho for flow in flows])
    return su_n.colour_matrices([f.lines for f in flows], q, n, colours) * np.outer(scale, scale)


@pytest.mark.parametrize(("q", "n"), SMALL)
def test_each_closed_flow_against_su_n_matrices(q, n):
    elements = [interference(*pair) for pair in product(colour_flows(q, n), repeat=2)]
    for colours in (2, 3, 4):
        found = np.transpose([values(element, q, n, colours) for element in elements])
        np.testing.assert_allclose(found.ravel(), explicit(q, n, colours).ravel(), atol=1e-10)


@pytest.mark.parametrize(("q", "n"), SMALL)
def test_the_sum_over_flows_against_su_n_matrices(q, n):
    flows = colour_flows(q, n)
    amplitudes = np.random.default_rng(2).normal(size=(len(flows), 3, 2)) @ [1, 1j]
    element = matrix_element(dict(zip(flows, amplitudes, strict=True)))
    for colours in (2, 3, 4):
        expected = np.einsum("ih,pij,jh", amplitudes.conj(), explicit(q, n, colours), amplitudes)
        np.testing.assert_allclose(values(element, q, n, colours), expected.real, atol=1e-9)


@pytest.mark.parametrize(("q", "n"), [(0, 0), *SMALL, (0, 5), (3, 1), (4, 0)])
def test_float_matrices_against_su_n_matrices(q, n):
    expected = su_n.colour_matrices([flow.lines for flow in colour_flows(q, n)], q, n)
    np.testing.assert_allclose(colour_matrices(q, n), expected, atol=1e-10)


@pytest.mark.parametrize(("q", "n"), [(0, 6), (1, 5), (2, 3)])
def test_a_block_of_large_float_matrices_against_the_exact_ones(q, n):
    chosen = [41, 7, 30]
    flows = [colour_flows(q, n)[i] for i in chosen]
    expected = [
        values(interference(left, right), q, n, 3) * 3 ** (left.rho + right.rho)
        for left, right in product(flows, repeat=2)
    ]
    block = colour_matrices(q, n, flows=chosen)
    np.testing.assert_allclose(block.reshape(-1, 9).T, expected, rtol=1e-14)


def test_secondary_amplitudes_of_both_examples():
    flows = paper.QQGG.flows
    given = {flows["01"]: 1, flows["02"]: 10}
    assert secondary_amplitudes(given, []) == {flows["01"]: (1,), flows["02"]: (10,)}
    for u1, name in [([1], "11"), ([2], "12"), ([1, 2], "21")]:
        assert secondary_amplitudes(given, u1) == {flows[name]: (11,)}
    flows = paper.QQQQG.flows
    given = {flows[f"0{i}"]: 10**i for i in (1, 2, 3, 4)}
    assert secondary_amplitudes(given, [1]) == {flows["11"]: (10010,), flows["12"]: (1100,)}


def assert_complete(element, q, n):
    """The completeness relations, eq. (6.14)."""
    for k in parton_labels(q, n):
        total = sum(element.linked_born(k, l) for l in parton_labels(q, n))
        assert total == 2 * (N if k > 0 else CF) * element.born


# Three independent choices fix a quadratic form in two amplitudes.
@pytest.mark.parametrize(("a", "b"), [(1, 0), (0, 1), (3, Fraction(-5, 7))])
def test_linked_borns_of_two_quarks_and_two_gluons(a, b):
    element = matrix_element(dict(zip(colour_flows(1, 2), (a, b), strict=True)))
    m1, m2, m3, m4 = a * a, 2 * a * b, b * b, (a + b) ** 2
    assert 4 * element.born == N**3 * (m1 + m3) + N * m2 - 2 * N * m4 + m4 / N
    printed = {
        (-2, -1): (m2 + m4 / N**2) / N,
        (-2, 1): N * m3 - m4 / N,
        (-2, 2): N * m1 - m4 / N,
        (-1, 1): N * m1 - m4 / N,
        (-1, 2): N * m3 - m4 / N,
        (1, 2): N * (m1 + m3),
    }
    for pair, bracket in printed.items():
        assert element.linked_born(*pair) == CF * N**2 / 2 * bracket  # printed: C_F / 32
    assert_complete(element, 1, 2)


# Six independent choices fix a quadratic form in four amplitudes that sum to zero.
@pytest.mark.parametrize(
    "free", [(1, 0, 0), (0, 1, 0), (0, 0, 1), (2, 3, 0), (5, 0, -1), (7, -3, 2)]
)
def test_linked_borns_of_four_quarks_and_a_gluon(free):
    amplitudes = (*free, -sum(free))
    element = matrix_element(dict(zip(colour_flows(2, 1), amplitudes, strict=True)))
    m1, m2, m3, m4, m5, m6, m7, m8, m9, m10 = (
        amplitudes[i] * amplitudes[j] * (1 if i == j else 2)
        for i, j in combinations_with_replacement(range(4), 2)
    )
    x, y = m2 + m3 - m4 + m7 + m9, m1 + m2 + m3 + m7 + m9 + m10
    assert element.born == CF * (N**2 * (m5 + m8) + y)
    printed = {
        (-4, -3): -N * (m2 + m6 + m9) + x / N,
        (-4, -2): N * (m1 + m2 + m3 + m6) - y / N,
        (-4, -1): N**3 * m8 + N * (m3 - m5 - m8 + m9) - x / N,
        (-4, 1): N * (N**2 * m5 + m2 - m3 + m7 + m9 + m10),
        (-3, -2): N**3 * m5 + N * (m2 - m5 + m7 - m8) - x / N,
        (-3, -1): N * (m6 + m7 + m9 + m10) - y / N,
        (-3, 1): N * (N**2 * m8 + m1 + m2 + m3 - m7 + m9),
        (-2, -1): -N * (m3 + m6 + m7) + x / N,
        (-2, 1): N * (N**2 * m8 - m2 + m3 + m7 + m9 + m10),
        (-1, 1): N * (N**2 * m5 + m1 + m2 + m3 + m7 - m9),
    }
    assert {pair: element.linked_born(*pair) / CF for pair in printed} == printed
    assert_complete(element, 2, 1)


@pytest.mark.parametrize(("q", "n"), [(0, 6), (3, 3)])
def test_completeness_holds_for_each_closed_flow(q, n):
    flows = colour_flows(q, n)
    assert_complete(interference(flows[17], flows[94]), q, n)


def test_truncation():
    element = matrix_element(dict(zip(colour_flows(1, 2), (2, 0), strict=True)))
    assert element.to_order(0).born == element.to_order(1).born == N**3
    assert element.to_order(0).soft == N**4 / 2 * paper.eikonals("[-1,1]+[1,2]+[2,-2]")
    assert element.to_order(2).born == N**3 - 2 * N
    assert element.to_order(6) == element != element.to_order(5)


def test_text_and_latex():
    element = interference("(-1;-2)", "(-1;-2)")
    assert repr(element) == "Born = N\nM[-2,-1] = N^2 - 1"
    assert r"M_{-2,-1} &= N^{2} - 1" in element._repr_latex_()


def test_unequal_numbers_of_helicities_are_refused():
    first, second = colour_flows(1, 2)
    with pytest.raises(SettingsError, match="same number of helicities"):
        matrix_element({first: 1, second: [1, 2]})
