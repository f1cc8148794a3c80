import numpy as np
import pytest
from collisions import random_points
from records import METRIC
from scipy.spatial.transform import Rotation

from dipolegraphs.amplitudes.on_shell import map_on_shell


def exact_points(masses, events=50):
    """All-outgoing points at rest with beams along z; the first two legs are incoming."""
    masses = np.array(masses, float)
    return random_points(masses, events, scale=100.0, seed=1), np.tile(masses, (events, 1))


def moved(p, rapidity, turn=(0, 0, 0)):
    """Boost along z, then rotate."""
    q = p.copy()
    q[..., 0] = np.cosh(rapidity) * p[..., 0] + np.sinh(rapidity) * p[..., 3]
    q[..., 3] = np.sinh(rapidity) * p[..., 0] + np.cosh(rapidity) * p[..., 3]
    q[..., 1:] = q[..., 1:] @ Rotation.from_rotvec(turn).as_matrix().T
    return q


def products(p):
    return np.einsum("eim,ejm->eij", p * METRIC, p)


def assert_exact(p, masses):
    scale = -p[..., 0].min(axis=1)[:, None]
    assert np.abs(p.sum(axis=1) / scale).max() < 1e-14
    assert np.abs(((p * p) @ METRIC - masses**2) / scale**2).max() < 1e-14


@pytest.mark.parametrize("masses", [(0, 0, 0, 0), (0, 0, 173, 173, 0), (1.8, 4.7, 80, 0, 0, 125)])
def test_a_boost_along_the_beams_is_undone(masses):
    p, m = exact_points(masses)
    mapped, ok = map_on_shell(moved(p, 2.5), m)
    assert ok.all()
    np.testing.assert_allclose(mapped, p, atol=1e-10)


@pytest.mark.parametrize("turn", [(0.3, -2.0, 1.0), (0, np.pi / 2, 0), (np.pi / 2, 0, 0)])
def test_any_frame_and_order_of_legs_gives_the_same_invariants(turn):
    p, m = exact_points((0, 0, 173, 173, 0, 0))
    order = [3, 1, 5, 2, 0, 4]
    tilted = moved(moved(p, 0, turn), 1.0)
    mapped, ok = map_on_shell(tilted, m)
    shuffled, _ = map_on_shell(tilted[:, order], m[:, order])
    assert ok.all()
    assert (mapped[:, :2, 1:3] == 0).all()
    np.testing.assert_allclose(products(mapped), products(p), atol=1e-7)
    np.testing.assert_allclose(shuffled, mapped[:, order], atol=1e-10)


def test_rounded_momenta_far_from_rest_become_exact():
    p, m = exact_points((0, 0, 91.2, 0, 0, 0))
    rounded = np.char.mod("%.7e", moved(p, 5.0)).astype(float)
    mapped, ok = map_on_shell(rounded, m)
    assert ok.all()
    assert_exact(mapped, m)
    np.testing.assert_allclose(mapped, p, atol=0.5)


def test_new_masses_keep_the_energy_and_the_directions():
    p, m = exact_points((0, 0, 165, 181, 0.33, 1.5))
    m[:, 2:] = 173, 173, 0, 0
    mapped, ok = map_on_shell(p, m)
    assert ok.all()
    assert_exact(mapped, m)
    np.testing.assert_allclose(mapped[:, :2], p[:, :2], rtol=1e-13)
    factors = mapped[:, 2:, 1:] / p[:, 2:, 1:]
    np.testing.assert_allclose(factors / factors[:, :1, :1], 1, rtol=1e-10)


def test_one_final_particle_takes_its_mass():
    p = [[[-50.0, 0, 0, -50], [-40, 0, 0, 40], [90, 0, 0, 10]]]
    mapped, ok = map_on_shell(p, [[0, 0, 90.0]])
    assert ok.all()
    np.testing.assert_allclose(
        mapped[0], [[-45, 0, 0, -45], [-45, 0, 0, 45], [90, 0, 0, 0]], atol=1e-12
    )


def test_impossible_events_are_flagged_and_spare_the_others():
    p, m = exact_points((0, 0, 0, 0, 0), events=6)
    m[1, 2] = 1e4
    p[2, 3, 1] = np.nan
    p[3, 0, 3] = np.inf
    p[4, 2] *= -1
    mapped, ok = map_on_shell(p, m)
    assert ok.tolist() == [True, False, False, False, False, True]
    assert np.isnan(mapped[~ok]).all()
    np.testing.assert_allclose(mapped[ok], p[ok], atol=1e-10)


def test_shapes_must_agree():
    with pytest.raises(ValueError, match="shape"):
        map_on_shell(np.zeros((2, 4, 4)), np.zeros((2, 5)))
