"""Laws that any amplitude obeys, on processes for which there are no reference numbers."""

from dataclasses import replace

import numpy as np
import pytest
import su_n
from collisions import (
    STABLE,
    evaluate,
    outgoing_ids,
    pole_masses,
    random_points,
    soft_limit_ratio,
)
from numpy.testing import assert_allclose
from scipy.linalg import expm

from dipolegraphs.amplitudes import Model, Orders, find_process
from dipolegraphs.amplitudes.kernels import lanes
from dipolegraphs.amplitudes.kernels.lorentz import run_steps
from dipolegraphs.colour import colour_flows
from dipolegraphs.models.particles import conjugate

ELECTROWEAK, EVERY = Orders(qed_min=4), Orders()
BORNS = {
    "g g > g g g g": None,
    "u g > u g g g": None,
    "u u > u u g g": None,
    "u d > u d s s~": None,
    "u u > u u u u~": None,
    "u u~ > t t~ b b~": EVERY,
    "g g > t t~ t t~": None,
    "u u > w+ w+ d d": ELECTROWEAK,
    "u d > w+ w- u d": EVERY,
    "u d > w+ a d d": ELECTROWEAK,
    "u u~ > z z g g": None,
    "u d > h h u d": None,
    "g g > t t~ h h": None,
    "u b > d t h": None,
    "u d~ > t b~ g": None,
    "g b > t w- g": None,
    "b b~ > h g g": None,
    "g g > b b~ ta+ ta-": None,
    "a a > t t~ g": None,
    "a g > u u~ g": None,
    "e- u > ve d d d~": None,
    "e+ e- > u u~ d d~ g": EVERY,
    "u u~ > e+ e- e+ e- g": None,
    "u s~ > w+ g g": None,
    "d s~ > t t~ g": None,
}
PROCESSES = BORNS | {f"{name} g": orders for name, orders in BORNS.items()}


def point_and_result(name):
    momenta = random_points(pole_masses(name))
    return momenta, evaluate(name, momenta, orders=PROCESSES[name])


@pytest.mark.parametrize("name", BORNS)
def test_soft_gluon_is_eikonal(name):
    assert_allclose(soft_limit_ratio(name, orders=BORNS[name]), 1, rtol=1e-5)


@pytest.mark.parametrize("name", PROCESSES)
def test_lorentz_invariance(name):
    momenta, before = point_and_result(name)
    generator = 0.5 * np.random.default_rng(2).normal(size=(4, 4))
    transformation = expm((generator - generator.T) * [1, -1, -1, -1])
    after = evaluate(name, momenta @ transformation.T, orders=PROCESSES[name])
    assert_allclose(after.born, before.born, rtol=1e-9)
    assert_allclose(after.b, before.b, rtol=0, atol=1e-9)
    for new, old in ((after.full, before.full), (after.leading, before.leading)):
        assert_allclose(new, old, rtol=1e-8, atol=1e-12 * old.max())


@pytest.mark.parametrize("name", PROCESSES)
def test_colour_conservation(name):
    casimirs = [3 if pdg == 21 else 4 / 3 * (abs(pdg) <= 6) for pdg in outgoing_ids(name)]
    for b in point_and_result(name)[1].b:
        assert_allclose(b.sum(axis=1), casimirs, rtol=0, atol=1e-12)


@pytest.mark.parametrize("name", [name for name in PROCESSES if {"g", "a"} & set(name.split())])
def test_ward_identity(name, monkeypatch):
    """Every dual amplitude vanishes when one polarisation vector is replaced by the momentum."""
    process = (result := point_and_result(name)[1]).process
    program = process.tables.program
    work = lanes.workspace(program.slots)
    monkeypatch.setattr(lanes, "workspace", lambda slots: work)
    process.correlate(*result.arguments)
    physical = work.copy()
    size = np.abs(physical[program.first_amplitude :]).max(axis=(0, 1))
    for pdg, (_, wave, momentum) in zip(process.ids, program.legs, strict=True):
        if pdg in (21, 22):
            work[:] = physical
            direction = physical[momentum : momentum + 4]
            work[wave : wave + 4] = work[wave + 4 : wave + 8] = direction / np.abs(direction).max()
            run_steps(work, program.steps, program.places)
            assert (np.abs(work[program.first_amplitude :]) < 1e-10 * size).all()


@pytest.mark.parametrize("name", ["g g > t t~ g", "g b > t w- g", "u d~ > w+ a g", "u d~ > w+ a a"])
def test_radiating_particles_stay_gauge_invariant_with_widths_and_off_their_pole(name):
    masses = 0.9 * pole_masses(name)
    momenta = random_points(masses)
    boost = expm(np.array([[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, -1, 0]]))
    before, after = (evaluate(name, p, Model(), masses=masses) for p in (momenta, momenta @ boost))
    assert_allclose(after.born, before.born, rtol=1e-9)


@pytest.mark.parametrize("name", BORNS)
def test_crossing_all_legs_and_reordering_them(name):
    """CPT: the antiparticles, with every momentum reversed, in any order of the legs."""
    momenta, direct = point_and_result(name)
    shuffle = np.random.default_rng(3).permutation(momenta.shape[1])
    ids = np.array([conjugate(pdg) for pdg in outgoing_ids(name)])[shuffle]
    masses = pole_masses(name)[shuffle]
    process, order = find_process(ids, masses > 0, STABLE, BORNS[name])
    legs = shuffle[list(order)]
    crossed = process.correlate(-momenta[:, legs], np.tile(masses[list(order)], (len(momenta), 1)))
    k, l = legs[np.array(np.triu_indices(2 * process.quarks + process.gluons, 1))]
    assert_allclose(crossed.born, direct.born, rtol=1e-10)
    assert_allclose(crossed.b, direct.b[:, k, l], rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    "name",
    [
        *("w+ w- > w+ w-", "w+ w- > z z", "w+ z > w+ a", "w+ w- > h h", "z z > h h", "w+ z > w+ h"),
        *("t t~ > w+ w-", "t t~ > z z", "t t~ > z h", "t b~ > w+ h", "ta+ ta- > w+ w-"),
        *("u d~ > w+ z", "d s~ > w+ w-"),
    ],
)
def test_longitudinal_bosons_do_not_grow_with_energy(name):
    """The cancellation ties each self-coupling and Yukawa coupling to the masses."""
    low, high = (
        evaluate(name, random_points(pole_masses(name), scale=scale)).born for scale in (1e4, 1e5)
    )
    assert_allclose(high, low, rtol=0.02)


def test_a_wrong_yukawa_coupling_does_grow():
    name, model = "t t~ > w+ w-", replace(STABLE, yukawa_t=150)
    low, high = (
        evaluate(name, random_points(pole_masses(name), scale=scale), model).born
        for scale in (1e4, 1e5)
    )
    assert (high > 10 * low).all()


@pytest.mark.parametrize(
    "name",
    ["u u > u u g g", "u u > u u u u~ g", "u d > w+ w- u d g", "g g > t t~ h h g", "g g > g g"],
)
def test_explicit_su3_matrices_give_the_same_correlations(name):
    result = evaluate(name, random_points(pole_masses(name), events=1), orders=PROCESSES.get(name))
    q, n = result.process.quarks, result.process.gluons
    (amplitudes,) = result.process.dual_amplitudes(*result.arguments)
    born, b = su_n.correlations([flow.lines for flow in colour_flows(q, n)], amplitudes, q, n)
    partons = result.order[: len(b)]
    assert_allclose(result.born, born, rtol=1e-12)
    assert_allclose(result.b[0][np.ix_(partons, partons)], b, rtol=0, atol=1e-12)
    assert_allclose(result.full[0], (np.abs(amplitudes) ** 2).sum(axis=0), rtol=1e-10)
