"""Section 8 of the paper: u ubar u ubar with gluon and photon exchange."""

from fractions import Fraction

import numpy as np
import pytest
from paper import eikonals

from dipolegraphs import SettingsError
from dipolegraphs.colour import CF, DualAmplitude, N, mixed_orders, photon_pattern

CROSSED, STRAIGHT = "(-1;-4)(-2;-3)", "(-1;-3)(-2;-4)"
ORDERS = mixed_orders(
    [
        DualAmplitude(CROSSED, "s", qcd=2),
        DualAmplitude(STRAIGHT, "s", -1 / N, qcd=2),
        DualAmplitude(STRAIGHT, "t", -1, qcd=2),
        DualAmplitude(CROSSED, "t", 1 / N, qcd=2),
        DualAmplitude(STRAIGHT, "s", qed=2),
        DualAmplitude(CROSSED, "t", -1, qed=2),
    ]
)
LIKE = eikonals("[-1,-2]+[-3,-4]")
A, B = eikonals("[-1,-3]+[-2,-4]"), eikonals("[-1,-4]+[-2,-3]")
OMEGA = LIKE - A - B
XI = LIKE + OMEGA
CHARGES = {-1: Fraction(2, 3), -2: Fraction(2, 3), -3: Fraction(-2, 3), -4: Fraction(-2, 3)}


def column(order, part):
    """The factors of M_s, M_t and M_st."""
    return [getattr(ORDERS[order][names], part) for names in [("s", "s"), ("t", "t"), ("s", "t")]]


def test_borns_at_each_order():
    assert list(ORDERS) == [(2, 0), (1, 1), (0, 2)]
    assert column((2, 0), "born") == [N**2 - 1, N**2 - 1, (N**2 - 1) * 2 / N]
    assert column((1, 1), "born") == [0, 0, -4 * (N**2 - 1)]
    assert column((0, 2), "born") == [N**2, N**2, -2 * N]


def test_soft_gluon_patterns():
    f = N**2 - 1
    printed = {
        (2, 0): [f * B + XI, f * A + XI, 2 / N * (f * LIKE + XI)],
        (1, 1): [2 * N * (B - LIKE), 2 * N * (A - LIKE), -2 * (N**2 * (A + B) + 2 * OMEGA)],
        (0, 2): [N**2 * A, N**2 * B, 2 * N * OMEGA],
    }
    for order, patterns in printed.items():
        assert column(order, "soft") == [CF * pattern for pattern in patterns]


def test_the_interference_needs_the_sign_opposite_to_the_printed_one():
    s, t, u = 7, -2, -5
    m_s, m_t = Fraction(t**2 + u**2, s**2), Fraction(s**2 + u**2, t**2)
    m_st = -Fraction(u**2, s * t)
    textbook = Fraction(4, 9) * (m_s + m_t) - Fraction(8, 27) * Fraction(u**2, s * t)
    born = sum(c * m for c, m in zip(column((2, 0), "born"), (m_s, m_t, m_st), strict=True))
    # 8 from the helicities, 1/4 from the two colour halves, and the average over 36 states.
    assert born(3) * 2 / 36 == textbook


def test_soft_photon_pattern_is_half_the_squared_eikonal_current():
    pattern = photon_pattern(CHARGES)
    assert pattern == -Fraction(4, 9) * OMEGA
    rng = np.random.default_rng(3)
    p = {k: np.array([np.linalg.norm(v), *v]) for k, v in enumerate(rng.normal(size=(5, 3)), -4)}

    def dot(a, b):
        return a[0] * b[0] - a[1:] @ b[1:]

    photon = p[0]
    current = sum(float(charge) * p[k] / dot(p[k], photon) for k, charge in CHARGES.items())
    value = sum(
        c * dot(p[k], p[l]) / dot(p[k], photon) / dot(p[l], photon) for (k, l), c in pattern.items()
    )
    assert 2 * value == pytest.approx(-dot(current, current))
    assert value > 0


def test_charges_must_be_conserved():
    with pytest.raises(SettingsError, match="sum to 1"):
        photon_pattern({-1: 1, -2: 0})
