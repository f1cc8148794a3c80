"""The paper's products of dual amplitudes, with our colour algebra, against computed amplitudes."""

from itertools import combinations, combinations_with_replacement
from math import pi

import pytest
from records import METRIC, flat_points

from dipolegraphs import split_momenta
from dipolegraphs.colour import colour_flows, interference


def born_point(ids, labels):
    """A split at g = 1, and s(k, l) = (p_k + p_l)^2 with all partons outgoing."""
    momenta = flat_points([0] * (len(ids) - 2), 1, seed=11)[0]
    split = split_momenta(ids, momenta, model={"alpha_s": 1 / (4 * pi)})
    p = dict(zip(labels, [*-momenta[:2], *momenta[2:]], strict=True))
    return split, lambda k, l: (p[k] + p[l]) ** 2 @ METRIC


def compare(split, labels, q, products):
    """Assert that b agrees, and return the paper's Born over the computed one."""
    pairs = combinations_with_replacement(colour_flows(q, len(labels) - 2 * q), 2)
    element = sum(interference(*pair) * m for pair, m in zip(pairs, products, strict=True))
    born, soft = element.born(3), element.soft.at(3)
    for (i, k), (j, l) in combinations(enumerate(labels), 2):
        assert soft[k, l] / born == pytest.approx(split.b[i, j], abs=1e-10)
    return born / split.me2


def test_the_products_for_two_gluons():
    labels = (-1, -2, 1, 2)
    split, invariant = born_point([-2, 2, 21, 21], labels)
    s, t, u = invariant(-1, -2), invariant(-1, 1), invariant(-1, 2)
    products = (
        8 * (u / t - 2 * u**2 / s**2),
        16 * (t**2 + u**2) / s**2,
        8 * (t / u - 2 * t**2 / s**2),
    )
    assert compare(split, labels, 1, products) == pytest.approx(1)


def test_the_products_for_four_quarks_are_printed_twice_too_large():
    labels = (-1, -3, -2, -4, 1)
    split, s = born_point([-2, 2, 1, -1, 21], labels)
    s12, s13, s14, s23, s24, s34 = (
        s(k, l) / (s(k, 1) * s(l, 1)) for k, l in combinations((-1, -2, -3, -4), 2)
    )
    squares = s(-1, -2) ** 2 + s(-1, -4) ** 2 + s(-2, -3) ** 2 + s(-3, -4) ** 2
    r = 8 * squares / (s(-1, -3) * s(-2, -4))
    products = [
        *(s13, s34 - s13 - s14, s12 - s13 - s23, s14 + s23 - s12 - s34),
        *(s14, s13 + s24 - s12 - s34, s12 - s14 - s24),
        *(s23, s34 - s23 - s24, s24),
    ]
    assert compare(split, labels, 2, [r * m for m in products]) == pytest.approx(2)
