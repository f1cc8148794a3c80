import itertools
import math

import numpy as np
import pytest
from scipy.linalg import expm

from dipolegraphs import DipoleGraphsError, gap_fraction, split_momenta
from dipolegraphs.soft.evolution import ColourSpace, gap_integrals

GAP = (-2.1, 2.1)


def jets(separation, mass=0.0):
    transverse = math.hypot(1, mass)
    energy, along = transverse * math.cosh(separation / 2), transverse * math.sinh(separation / 2)
    beams = [(energy, 0, 0, energy), (energy, 0, 0, -energy)]
    return 200 * np.array([*beams, (energy, 1, 0, along), (energy, -1, 0, -along)])


@pytest.mark.parametrize(
    ("ids", "without", "with_phases"),
    [
        ((2, 1, 2, 1), 0.0686, 0.0829),
        ((2, 21, 2, 21), 0.0621, 0.0898),
        ((21, 21, 21, 21), 0.0563, 0.1052),
    ],
)
def test_the_reference_point(ids, without, with_phases):
    assert gap_fraction(ids, jets(5), GAP, 0.2) == pytest.approx(without, abs=5e-5)
    found = gap_fraction(ids, jets(5), GAP, 0.2, coulomb=True)
    assert found == pytest.approx(with_phases, abs=5e-5)


def test_two_beams_radiate_evenly_in_rapidity():
    for coulomb in (False, True):
        found = gap_fraction((2, -2, 11, -11), jets(1), (-1, 2), 0.3, coulomb=coulomb)
        assert found == pytest.approx(math.exp(-0.3 * 4 / 3 * 3), rel=1e-9)
    assert gap_fraction((11, -11, 13, -13), jets(1), GAP, 0.3) == 1


def three_jets():
    outgoing = np.array([(1, 0.3, 4), (-0.4, 0.5, -6), (-0.6, -0.8, 2)])
    energies = np.linalg.norm(outgoing, axis=1)
    half = energies.sum() / 2
    return 100 * np.array([(half, 0, 0, half), (half, 0, 0, -half), *np.c_[energies, outgoing]])


@pytest.mark.parametrize(
    ("ids", "momenta"),
    [((21, 21, 6, -6), jets(0.6, 173 / 200)), ((2, 21, 2, 21, 21), three_jets())],
)
def test_the_first_order_is_the_soft_pattern(ids, momenta):
    b = split_momenta(ids, momenta).b[np.triu_indices(len(ids), 1)]
    slope = (1 - gap_fraction(ids, momenta, (-1, 1), 1e-7, coulomb=True)) / 1e-7
    assert slope == pytest.approx(b @ gap_integrals(momenta, -1, 1), rel=1e-5)


def test_evolution_equals_that_of_explicit_matrices():
    """q q~ g g, whose evolution reaches the state with a closed ring of two gluons."""
    rng = np.random.default_rng(3)
    t = np.zeros((8, 3, 3), complex)
    for a, (i, j) in enumerate(itertools.permutations(range(3), 2)):
        t[a, i, j], t[a, j, i] = (0.5, 0.5) if i < j else (0.5j, -0.5j)
    t[6], t[7] = np.diag([1, -1, 0]) / 2, np.diag([1, 1, -2]) / math.sqrt(12)
    chains = np.einsum("aij,bjk,cki->abc", t, t, t)
    adjoint = -2 * (chains - chains.transpose(1, 0, 2))
    generators, sizes = [t, -t.conj(), adjoint, adjoint], (3, 3, 8, 8)

    def on(leg, matrix):
        return np.kron(
            np.kron(np.eye(math.prod(sizes[:leg])), matrix), np.eye(math.prod(sizes[leg + 1 :]))
        )

    strengths = 0.2 * (rng.normal(size=6) + 1j * rng.normal(size=6))
    pairs = itertools.combinations(range(4), 2)
    exponent = sum(
        strength * on(k, generators[k][a]) @ on(l, generators[l][a])
        for strength, (k, l) in zip(strengths, pairs, strict=True)
        for a in range(8)
    )
    amplitudes = rng.normal(size=(1, 2)) + 1j * rng.normal(size=(1, 2))
    strings = np.einsum("aij,bjk->ikab", t, t), np.einsum("bij,ajk->ikab", t, t)
    before = np.tensordot(amplitudes[0], strings, 1).ravel()
    expected = np.linalg.norm(expm(exponent) @ before) ** 2 / np.linalg.norm(before) ** 2

    space = ColourSpace(1, 2)
    state = space.state([((0, 2), (2, 3), (3, 1)), ((0, 3), (3, 2), (2, 1))], amplitudes)
    after = space.evolve(state, strengths)
    found = space.product(after, after) / space.product(state, state)
    assert found == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("ids", "gap", "strength", "message"),
    [
        ((2, 1, 2, 1), (2, -2), 0.2, "rising rapidities"),
        ((2, 1, 2, 1), (-2, math.inf), 0.2, "rising rapidities"),
        ((2, 1, 2, 1), GAP, -1, "strength must be"),
        ((2, 1, 2, 1), (-3, 0), 0.2, "particle 3 is a light parton at rapidity -2.5"),
        ((2, 2, 1, 1), GAP, 0.2, "no gap fraction for u u > d d"),
    ],
)
def test_bad_input_is_named(ids, gap, strength, message):
    with pytest.raises(DipoleGraphsError, match=message):
        gap_fraction(ids, jets(5), gap, strength)
