"""The fit of `matched` on the sky, judged on another sky."""

import numpy as np
import pytest
from records import ROOT, boosted, flat_points
from scipy.spatial.transform import Rotation
from skies import patterns, residuals, shower_pattern

from dipolegraphs import iter_splits, split_momenta, split_points

TOPS = [21, 21, 6, -6]


def points_of(ids, count, energy=500.0, least=0.02):
    return flat_points([173.0 * (abs(pdg) == 6) for pdg in ids[2:]], count, energy, least=least)


@pytest.mark.parametrize(
    "settings", [{}, {"rings": False, "like_sign": "off"}, {"positive": True}], ids=str
)
@pytest.mark.parametrize(
    ("ids", "energy"),
    [
        (TOPS, 350.0),
        (TOPS, 500.0),
        ([2, -2, 21, 21], 500.0),
        ([2, 2, 2, 2], 500.0),
        ([21, 21, 6, -6, 21], 450.0),
        ([2, 21, 23, 2, 21], 500.0),
        ([2, 21, 2, 21, 21, 21], 500.0),
    ],
    ids=str,
)
def test_no_event_ends_worse_than_leading_colour(ids, energy, settings):
    masses = [{6: 173.0, 23: 91.2}.get(abs(pdg), 0.0) for pdg in ids[2:]]
    splits = split_points(ids, flat_points(masses, 20, energy, least=1e-3), **settings)
    assert (residuals(splits, "subevents") <= residuals(splits, "leading_colour") + 1e-9).all()
    assert max(sum(abs(each.fraction) for each in split.subevents) for split in splits) < 3


@pytest.mark.parametrize(
    ("ids", "rings", "most"), [(TOPS, True, 0.5), (TOPS, False, 3.9), ([2, -2, 21, 21], False, 2.8)]
)
def test_mean_residuals(ids, rings, most):
    assert (
        residuals(split_points(ids, points_of(ids, 60, 420.0), rings=rings), "subevents").mean()
        < most
    )


@pytest.mark.parametrize("ids", [TOPS, [2, 21, 2, 21, 21]])
def test_the_fit_is_nearly_a_library_solvers_on_a_fine_sky(ids):
    splits = split_points(ids, points_of(ids, 15))
    best = []
    for split in splits:
        exact, dipoles = patterns(split)
        graphs = (*split.leading_colour, *split.subevents)
        first, *others = (shower_pattern(split, each, dipoles) for each in graphs)
        edges = (np.array(others) - first).T
        fitted = first + edges @ np.linalg.lstsq(edges, exact - first, rcond=1e-9)[0]
        best.append(100 * abs(fitted - exact).sum() / exact.sum())
    assert residuals(splits, "subevents").mean() == pytest.approx(np.mean(best), rel=0.08)


@pytest.mark.parametrize("ids", [[2, 21, 2, 21], [2, 21, 2, 21, 21]])
def test_fractions_are_the_same_in_every_frame(ids):
    (p,) = points_of(ids, 1)
    moved = p.copy()
    moved[:, 1:] = -Rotation.from_rotvec([0.3, -1.1, 0.7]).apply(p[:, 1:])
    here, there = (
        {each.dipoles: each.fraction for each in split_momenta(ids, momenta).subevents}
        for momenta in (p, boosted(moved, np.array([3.0, 1.0, -2.0, 0.5])))
    )
    assert there == pytest.approx(here, abs=1e-5)


def test_where_leading_colour_is_right_nothing_is_added():
    splits = split_points([2, 4, 2, 4], flat_points([0, 0], 20), orders="QCD=0")
    assert {len(split.subevents) for split in splits} == {1}


def test_a_merged_sample_of_top_pairs_gains():
    splits = list(iter_splits(ROOT / "tests" / "data" / "reported" / "merged-ttbar-worse.lhe"))
    before, after = residuals(splits, "leading_colour"), residuals(splits, "subevents")
    assert (after <= before + 1e-9).all()
    assert after.mean() < before.mean()
