"""The densities of the phase-space maps, against volumes that are known in closed form."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from dipolegraphs.generate.phase_space.cascade import FinalState, Particle
from dipolegraphs.generate.phase_space.collision import FixedEnergy, OneHadron, TwoHadrons
from dipolegraphs.generate.phase_space.density import learn

ENERGY = 100.0


def final_state(masses, **options):
    labels = [21, 21, 1, 2, 3][: len(masses)]
    return FinalState(list(map(Particle, labels, masses)), lambda _: [(50.0, 0.5)], **options)


def volume(space, function=lambda *_: 1):
    rng = np.random.default_rng(0)
    for _ in range(6):
        draws = []
        with np.errstate(all="ignore"):
            momenta, rapidity = space.draw(5000, rng, draws)
            weights = function(momenta, rapidity) / space.density(momenta, rapidity)
        weights[~np.isfinite(weights + rapidity)] = 0
        learn(draws, weights)
    np.testing.assert_allclose(momenta[weights > 0].sum(axis=1)[:, 1:], 0, atol=1e-10)
    assert stats.sem(weights) < 0.03 * weights.mean()
    return pytest.approx(weights.mean(), rel=3.5 * stats.sem(weights) / weights.mean(), abs=0)


def massless(n):
    size = (np.pi / 2) ** (n - 1) * ENERGY ** (2 * n - 4) * (2 * np.pi) ** (4 - 3 * n)
    return size / math.factorial(n - 1) / math.factorial(n - 2)


def two_body(s, m1, m2):
    return math.sqrt((s - (m1 + m2) ** 2) * (s - (m1 - m2) ** 2)) / (8 * np.pi * s)


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_volume_of_massless_phase_space(n):
    assert massless(n) == volume(FixedEnergy(final_state([0.0] * n), ENERGY))


def test_volume_of_massive_phase_space():
    exact, _ = integrate.quad(
        lambda s: two_body(1e4, math.sqrt(s), 30) * two_body(s, 10, 10) / (2 * np.pi), 400, 4900
    )
    assert exact == volume(FixedEnergy(final_state([10.0, 10.0, 30.0]), ENERGY))


def test_a_particle_that_decays_has_its_mass_integrated():
    final = FinalState([Particle(0, 10.0), Particle(1, 80.0, 2.0, window=(50.0, 110.0))])
    exact, _ = integrate.quad(lambda s: two_body(1e4, math.sqrt(s), 10) / (2 * np.pi), 2500, 8100)
    assert exact == volume(FixedEnergy(final, ENERGY))


def test_floors_lose_nothing_that_passes_the_cuts():
    """Three massless particles are flat in their pairs' squared masses, on a triangle."""

    def passes(momenta, _):
        return ((ENERGY - 2 * momenta[..., 0]) * ENERGY >= 2000).all(axis=1)

    final = final_state([0.0] * 3, floors=dict.fromkeys([(0, 1), (0, 2), (1, 2)], 2000.0))
    assert massless(3) * (1 - 3 * 0.2) ** 2 == volume(FixedEnergy(final, ENERGY), passes)


@pytest.mark.parametrize("n", [2, 3, 4])
def test_volumes_with_momentum_fractions(n):
    """dPhi grows as (x_1 x_2)^(n - 2). A further x_1 tells the two beams apart."""

    def first_fraction(momenta, rapidity):
        return momenta[..., 0].sum(axis=1) / ENERGY * np.exp(rapidity)

    final = final_state([0.0] * n)
    assert massless(n) / n / (n - 1) == volume(TwoHadrons(final, ENERGY), first_fraction)
    assert massless(n) / n == volume(OneHadron(final, ENERGY, -1), first_fraction)
