"""Against textbook formulae: in every crossing, and where rounding errors are at their worst."""

from dataclasses import replace
from decimal import Decimal, localcontext
from itertools import combinations, pairwise, permutations
from math import prod

import numpy as np
import pytest
from collisions import STABLE, dot, evaluate, pole_masses, random_points, with_beams
from numpy.testing import assert_allclose

from dipolegraphs.colour import colour_flows

G2 = 4 * np.pi * STABLE.alpha_s


def invariants(point):
    """2 p_i.p_j of massless momenta, with energies recomputed to 50 digits."""
    with localcontext(prec=50):
        space = [[Decimal(x) for x in p[1:]] for p in point]
        energies = [
            sum(x * x for x in v).sqrt().copy_sign(Decimal(p[0]))
            for v, p in zip(space, point, strict=True)
        ]
        return np.array(
            [
                [
                    float(2 * (e * f - sum(x * y for x, y in zip(v, w, strict=True))))
                    for f, w in zip(energies, space, strict=True)
                ]
                for e, v in zip(energies, space, strict=True)
            ]
        )


def ring_denominators(s):
    rings = [[label - 1 for label in flow.lines[0]] for flow in colour_flows(0, len(s))]
    return np.array([abs(prod(s[i, j] for i, j in pairwise(ring + ring[:1]))) for ring in rings])


def parke_taylor(point):
    """The squared flows of four or five gluons, whose every non-zero helicity amplitude is MHV."""
    s, n = invariants(point), len(point)
    numerator = sum(s[pair] ** 4 for pair in combinations(range(n), 2)) * (1 if n == 4 else 2)
    return 2**n * G2 ** (n - 2) * numerator / ring_denominators(s)


def balanced(*vectors):
    space = np.array([[*vectors, -np.sum(vectors, axis=0)]], dtype=float)
    return with_beams(space, np.zeros(len(vectors) + 3))


@pytest.mark.parametrize(
    ("momenta", "tolerance"),
    [
        pytest.param(balanced([30, 40, 20]), 1e-13, id="central"),
        pytest.param(balanced([30, 40, 0]), 1e-13, id="at right angles"),
        pytest.param(balanced([0.06, 0.08, 1e3]), 1e-13, id="forward"),
        pytest.param(balanced([6e-4, 8e-4, -1e3]), 1e-13, id="very backward"),
        pytest.param(balanced([30, 40, 20], [-50, 10, 5]), 1e-13, id="five central"),
        pytest.param(balanced([30, 40, 20], [3e-6, -2e-6, 1e-6]), 1e-13, id="soft"),
        pytest.param(balanced([30, 40, 20], [3e-3, 1e-3, -90]), 1e-10, id="along a beam"),
        pytest.param(balanced([30, 40, 20], [15.003, 20, 10]), 1e-7, id="collinear"),
        pytest.param(balanced([0.1, 0.2, 1e3], [0.1, -0.3, 0.2]), 1e-12, id="multi-Regge"),
    ],
)
def test_gluons_in_hard_corners(momenta, tolerance):
    n = momenta.shape[1]
    result = evaluate("g g >" + " g" * (n - 2), momenta)
    expected = parke_taylor(momenta[0])
    assert_allclose(result.full[0], expected, rtol=tolerance, atol=1e-14 * expected.max())
    # Up to five gluons, leading colour is exact.
    assert_allclose(result.born, 3 ** (n - 2) * 8 / 2**n * expected.sum(), rtol=tolerance)
    assert_allclose(result.b[0].sum(axis=1), 3, rtol=1e-13)


def test_seven_gluons_have_the_mhv_amplitudes():
    momenta = random_points(np.zeros(7), events=1)
    result = evaluate("g g > g g g g g", momenta)
    s = invariants(momenta[0])
    squares = np.abs(result.process.dual_amplitudes(*result.arguments)[0]) ** 2
    numerators = squares * ring_denominators(s) / (2**7 * G2**5)
    for pair in combinations(range(7), 2):
        # One helicity configuration and its parity image, in all 720 flows.
        assert np.isclose(numerators, s[pair] ** 4, rtol=1e-7, atol=0).all(axis=1).sum() == 2


def test_quark_scattering_in_all_crossings_within_one_batch():
    point = random_points(np.zeros(4), events=1)[0]
    momenta = point[np.array(list(permutations(range(4))))]
    s, t, u = (2 * dot(momenta[:, 0], momenta[:, leg]) for leg in (1, 2, 3))
    direct, exchanged = (s * s + u * u) / t**2, (s * s + t * t) / u**2

    unlike = evaluate("u d > u d", momenta)
    assert_allclose(unlike.born, 16 * G2**2 * direct, rtol=1e-12)
    assert_allclose(np.sort(unlike.full), 2 * G2**2 * np.outer(direct, [1 / 9, 1]), rtol=1e-12)
    assert_allclose(
        unlike.leading, np.where(unlike.full > unlike.full.min(1)[:, None], unlike.full, 0)
    )

    like = evaluate("u u > u u", momenta)
    interference = -2 / 3 * s * s / (t * u)
    assert_allclose(like.born, 16 * G2**2 * (direct + exchanged + interference), rtol=1e-12)
    channels = 2 * G2**2 * np.sort(np.transpose([direct, exchanged]))
    assert_allclose(np.sort(like.leading), channels, rtol=1e-12)


def heavy_pair(gluons, top, mass):
    """|M|^2 of two gluons and a massive quark pair, all outgoing."""
    s = 2 * dot(gluons[:, 0], gluons[:, 1])
    tau1, tau2 = (-2 * dot(gluons[:, leg], top) / s for leg in (0, 1))
    rho = 4 * mass**2 / s
    spin = tau1**2 + tau2**2 + rho - rho**2 / (4 * tau1 * tau2)
    return 256 * G2**2 * (1 / (6 * tau1 * tau2) - 3 / 8) * spin


@pytest.mark.parametrize(
    ("name", "gluons", "top", "sign"),
    [("g g > t t~", [0, 1], 2, 1), ("t t~ > g g", [2, 3], 0, 1), ("g t > g t", [0, 2], 3, -1)],
)
def test_massive_quarks_in_all_crossings_with_a_mass_for_each_event(name, gluons, top, sign):
    tops = np.array([173, 160.5, 181, 5, 400])
    masses = np.outer(tops, pole_masses(name) > 0)
    momenta = np.concatenate([random_points(row, events=1, scale=2000) for row in masses])
    expected = sign * heavy_pair(momenta[:, gluons], momenta[:, top], tops)
    assert_allclose(evaluate(name, momenta, masses=masses).born, expected, rtol=1e-12)


@pytest.mark.parametrize("z", [0.0, 100.0, -100.0])
def test_tops_at_rest_and_exactly_along_the_beams(z):
    momenta = with_beams(np.array([[[0, 0, z], [0, 0, -z]]]), pole_masses("g g > t t~"))
    expected = heavy_pair(momenta[:, :2], momenta[:, 2], STABLE.mt)
    assert_allclose(evaluate("g g > t t~", momenta).born, expected, rtol=1e-12)


@pytest.mark.parametrize("mass", [STABLE.w_mass, 60.0, 300.0])
def test_w_and_a_jet_off_the_pole(mass):
    masses = np.array([0, 0, mass, 0])
    momenta = random_points(masses)
    s, t, u = (2 * dot(momenta[:, i], momenta[:, j]) for i, j in ((0, 1), (0, 3), (1, 3)))
    weak = 4 * np.sqrt(2) * STABLE.fermi_constant * STABLE.w_mass**2
    expected = 8 * G2 * weak * (t * t + u * u + 2 * s * mass**2) / (t * u)
    assert_allclose(evaluate("u d~ > w+ g", momenta, masses=masses).born, expected, rtol=1e-12)


def test_higgs_self_couplings():
    momenta = random_points(pole_masses("h h > h h"), scale=100)
    square = STABLE.mh**2
    channels = momenta[:, :1] + momenta[:, 1:]
    exchange = (3 * square / (dot(channels, channels) - square)).sum(axis=1)
    amplitude = 3 * square * np.sqrt(2) * STABLE.fermi_constant * (1 + exchange)
    assert_allclose(evaluate("h h > h h", momenta).born, amplitude**2, rtol=1e-12)


def test_a_top_that_can_resonate_keeps_its_width():
    """On the pole of the antitop in t t~ > t W- b~, the square goes as 1/Gamma^2."""
    name = "u u~ > t w- b~"
    masses = pole_masses(name)
    top, w, b = masses[2:]
    decay = np.sqrt((top**2 - (w + b) ** 2) * (top**2 - (w - b) ** 2)) / (2 * top)
    momenta = with_beams(np.array([[[0, 0, 0], [decay, 0, 0], [-decay, 0, 0]]]), masses)
    wide, narrow = (evaluate(name, momenta, replace(STABLE, width_t=g)).born for g in (0.02, 0.01))
    assert_allclose(narrow / wide, 4, rtol=1e-4)


def test_off_diagonal_lines_carry_their_ckm_element():
    momenta = random_points(pole_masses("u d~ > w+ g g"))
    diagonal = evaluate("u d~ > w+ g g", momenta)
    mixed = replace(STABLE, ckm=((0.8, 0.6j, 0), (0.5, 0.7, 0), (0, 0, 1)))
    for name, model, magnitude, tolerance in (
        ("u s~ > w+ g g", mixed, 0.6, 1e-12),
        ("c d~ > w+ g g", mixed, 0.5, 1e-12),
        ("u d~ > w+ g g", mixed, 0.8, 1e-12),
        ("u s~ > w+ g g", STABLE, 0.225, 1e-3),
    ):
        result = evaluate(name, momenta, model)
        assert_allclose(result.born, magnitude**2 * diagonal.born, rtol=tolerance)
        assert_allclose(result.b, diagonal.b, atol=1e-12)
