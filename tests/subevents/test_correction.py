import numpy as np
import pytest
from colour_states import SYSTEMS, random_states, space_of
from scipy.optimize import linprog, nnls

from dipolegraphs.subevents.correction import FORBIDDEN_COST, correct
from dipolegraphs.subevents.positive import nearest_positive
from dipolegraphs.subevents.schemes import exact_fractions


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
    for f, f_lc in zip(exact_fractions(space, leading, b), leading, strict=True):
        best = cheapest_cost(space, f_lc, f @ space.multiplicities)
        assert cost(space, f, f_lc) == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("system", [*SYSTEMS, (0, 7), (1, 5), (2, 3)])
def test_exact_reaches_b_over_cf(system):
    space = space_of(*system, scheme="exact")
    leading, b = random_states(space, 20)
    fractions = exact_fractions(space, leading, b)
    np.testing.assert_allclose(fractions @ space.multiplicities, b / (4 / 3), atol=1e-11)
    np.testing.assert_allclose(fractions.sum(axis=1), 1, atol=1e-11)


@pytest.mark.parametrize("like_sign", ["off", "all"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_the_moves_and_the_correction_reach_all_that_the_allowed_graphs_can(system, like_sign):
    space = space_of(*system, like_sign=like_sign)
    every = space_of(*system, like_sign=like_sign, positive=True).multiplicities
    leading, b = random_states(space, 10)
    wanted = b / space.pair_charges
    edges = (every - every[0]).T
    nearest = every[0] + (edges @ np.linalg.lstsq(edges, (wanted - every[0]).T, rcond=1e-10)[0]).T
    fractions = exact_fractions(space, leading, b)
    np.testing.assert_allclose(fractions @ space.multiplicities, nearest, atol=1e-11)
    moved = every[0] + (wanted - every[0]) @ space.steps @ space.moves
    np.testing.assert_allclose(moved, nearest, atol=1e-11)


@pytest.mark.parametrize("like_sign", ["off", "all"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_positive_is_the_nearest_point_that_a_library_solver_finds(system, like_sign):
    space = space_of(*system, like_sign=like_sign, positive=True)
    leading, b = random_states(space, 100)
    origin, d = space.multiplicities[0], len(space.moves)
    corners = (space.multiplicities - origin) @ space.steps
    wanted = (b / space.pair_charges - origin) @ space.steps
    factors = np.eye(d) + np.tril(np.random.default_rng(0).uniform(-0.5, 0.5, (len(b), d, d)))
    found = nearest_positive(corners, wanted, factors)
    fractions = correct(space, leading, origin + found @ space.moves, FORBIDDEN_COST)
    assert fractions.min() >= -1e-11
    for f, goal, factor in zip(fractions, wanted, factors, strict=True):
        # The nearest point of a hull is the rescaled solution of this non-negative problem.
        shifted = np.vstack([((corners - goal) @ factor).T, np.ones(len(f))])
        weights = nnls(shifted, np.append(np.zeros(d), 1))[0]
        np.testing.assert_allclose(f @ corners, weights / weights.sum() @ corners, atol=1e-8)


@pytest.mark.parametrize("scheme", ["matched", "exact"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_rings_are_used_only_where_nothing_else_joins_quark_and_antiquark(system, scheme):
    space = space_of(*system, scheme=scheme)
    ringed = [graph for graph in space.graphs if graph.detached_rings]
    assert bool(ringed) == (system[0] == 1)
    assert all(graph.chains == ((0, 1),) and len(graph.rings) == 1 for graph in ringed)


def test_no_rings_on_request():
    assert not any(graph.detached_rings for graph in space_of(1, 3, rings=False).graphs)
