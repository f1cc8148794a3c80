import numpy as np
import pytest
from colour_states import SYSTEMS, random_states, space_of
from scipy.optimize import linprog, nnls

from dipolegraphs.subevents.schemes import corrected_fractions


def unit_costs(space):
    """1 for each graph, and 101 for a ring in `matched`."""
    matched = not any(each.graph.self_connected for each in space.graphs)
    return 1 + 100.0 * matched * np.array([graph.detached_rings for graph in space.graphs])


def cost(space, fractions, leading):
    return (unit_costs(space) * abs(fractions - leading) + 4 * np.maximum(-fractions, 0)).sum()


def cheapest_cost(space, leading, x):
    """The same linear programme for HiGHS: f = f_LC + up - down - below, with down <= f_LC."""
    points = np.vstack([space.multiplicities.T, np.ones(len(leading))])
    unit = unit_costs(space)
    free = [(0, None)] * len(leading)
    result = linprog(
        np.concatenate([unit, unit, unit + 4]),
        A_eq=np.hstack([points, -points, -points]),
        b_eq=np.append(x, 1) - points @ leading,
        bounds=free + [(0, most) for most in leading] + free,
    )
    assert result.success
    return result.fun


@pytest.mark.parametrize("scheme", ["matched", "exact"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_cost_is_that_of_a_library_solver(system, scheme):
    space = space_of(*system, scheme=scheme)
    leading, b = random_states(space, 8)
    for f, f_lc in zip(
        corrected_fractions(space, leading, b, positive=False), leading, strict=True
    ):
        best = cheapest_cost(space, f_lc, f @ space.multiplicities)
        assert cost(space, f, f_lc) == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("system", [*SYSTEMS, (0, 7), (1, 5), (2, 3)])
def test_exact_reaches_b_over_cf(system):
    space = space_of(*system, scheme="exact")
    leading, b = random_states(space, 20)
    fractions = corrected_fractions(space, leading, b, positive=False)
    np.testing.assert_allclose(fractions @ space.multiplicities, b / (4 / 3), atol=1e-11)
    np.testing.assert_allclose(fractions.sum(axis=1), 1, atol=1e-11)


@pytest.mark.parametrize("like_sign", ["off", "all"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_matched_is_the_least_squares_projection_on_all_allowed_graphs(system, like_sign):
    space = space_of(*system, like_sign=like_sign)
    every = space_of(*system, like_sign=like_sign, positive=True).multiplicities
    leading, b = random_states(space, 10)
    wanted = b / space.pair_charges
    edges = (every - every[0]).T
    nearest = every[0] + (edges @ np.linalg.lstsq(edges, (wanted - every[0]).T, rcond=1e-10)[0]).T
    fractions = corrected_fractions(space, leading, b, positive=False)
    np.testing.assert_allclose(fractions @ space.multiplicities, nearest, atol=1e-11)


@pytest.mark.parametrize("like_sign", ["off", "all"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_positive_is_the_nearest_point_that_a_library_solver_finds(system, like_sign):
    space = space_of(*system, like_sign=like_sign, positive=True)
    leading, b = random_states(space, 100)
    fractions = corrected_fractions(space, leading, b, positive=True)
    assert fractions.min() >= 0
    np.testing.assert_allclose(fractions.sum(axis=1), 1, atol=1e-11)
    for f, wanted in zip(fractions, b / space.pair_charges, strict=True):
        # The nearest point of a hull is the rescaled solution of this non-negative problem.
        shifted = np.vstack([(space.multiplicities - wanted).T, np.ones(len(f))])
        weights = nnls(shifted, np.append(np.zeros(len(wanted)), 1))[0]
        nearest = weights / weights.sum() @ space.multiplicities
        np.testing.assert_allclose(f @ space.multiplicities, nearest, atol=1e-8)


@pytest.mark.parametrize("scheme", ["matched", "exact"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_rings_are_used_only_where_nothing_else_joins_quark_and_antiquark(system, scheme):
    space = space_of(*system, scheme=scheme)
    ringed = [graph for graph in space.graphs if graph.detached_rings]
    assert bool(ringed) == (system[0] == 1)
    assert all(graph.chains == ((0, 1),) and len(graph.rings) == 1 for graph in ringed)


def test_no_rings_on_request():
    assert not any(graph.detached_rings for graph in space_of(1, 3, rings=False).graphs)
