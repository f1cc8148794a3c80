"""Errors and verdicts on repeated toy runs, whose true shifts are known in closed form.

A toy Born has a scale s of 1 or 2 and a weight of s. Its showers give x, exponential with the mean
s at leading colour and with the mean s (1 + shift) at full colour.
"""

import numpy as np
import pytest
from scipy import stats

from dipolegraphs_pythia.comparison.estimates import chi_square_tail, measure
from dipolegraphs_pythia.comparison.jackknife import GROUPS
from dipolegraphs_pythia.comparison.observables import Observable
from dipolegraphs_pythia.comparison.tally import Tally
from dipolegraphs_pythia.comparison.verdicts import count_tests, headline, judge, threshold_for

EDGES = [0, 0.5, 1, 2, 4]
MEAN = Observable(float, name="mean", bins=EDGES)
VETO = Observable(float, name="veto", bins=EDGES, below=1)


def tally_of(observables, borns, weights, values):
    """As `Tally.add` would leave it after one call for each row, but faster."""
    tally = Tally(observables, ["full", "leading"])
    np.add.at(tally.borns, np.unique(borns) % GROUPS, 1)
    np.add.at(tally.weights, borns % GROUPS, weights)
    for distribution, column in zip(tally.distributions, values, strict=True):
        passed = np.isfinite(column)
        distribution.enter(borns[passed] % GROUPS, weights[passed], column[passed])
    return tally


def toy(random, count, shift, route):
    """The Born number, the two weights and x of each shower."""
    borns, scale = np.arange(count), random.integers(1, 3, count).astype(float)
    x = random.exponential(scale * (1 + shift))
    if route == "second weight":
        factor = (1 + shift) * np.exp(x / scale * (1 / (1 + shift) - 1))
        noise = random.lognormal(-0.03, 0.06**0.5, count)
        return borns, np.column_stack([scale, scale * factor * noise]), x
    # A second shower for leading colour, and full colour as two subevents that partly cancel.
    weights = np.concatenate([np.outer(scale, row) for row in ([3, 0], [-2, 0], [0, 1])])
    twin = np.where(random.random(count) < 0.8, x, random.exponential(scale * (1 + shift)))
    return np.tile(borns, 3), weights, np.concatenate([x, twin, random.exponential(scale)])


def share_below(x, shift):
    return sum(s / 3 * (1 - np.exp(-np.asarray(x) / s / (1 + shift))) for s in (1, 2))


@pytest.mark.parametrize(("route", "count"), [("second weight", 3000), ("subevents", 700)])
def test_errors_of_ratios_cover_the_truth(route, count):
    random, pulls = np.random.default_rng(1), []
    bins = np.diff(share_below(EDGES, 0.1)) / np.diff(share_below(EDGES, 0))
    truth = [0.1, share_below(1, 0.1) / share_below(1, 0) - 1, *bins]
    for _ in range(300):
        borns, weights, x = toy(random, count, 0.1, route)
        tally = tally_of([MEAN, VETO], borns, weights, [x, x])
        mean, veto = (measure(each, tally) for each in tally.distributions)
        shifts, curve = [mean.shifts["full"], veto.shifts["full"]], mean.curves["full"]
        values = [each.value for each in shifts] + curve.ratios
        errors = [each.error for each in shifts] + curve.ratio_errors
        pulls.append((np.array(values) - truth) / errors)
    np.testing.assert_allclose(np.std(pulls, axis=0), 1, atol=0.13)  # 3 standard deviations
    assert np.mean(np.abs(pulls) < 1) == pytest.approx(0.683, abs=0.04)
    assert np.mean(np.abs(pulls) < 2) == pytest.approx(0.954, abs=0.02)


def findings_of(tally, count):
    measurements = [measure(each, tally) for each in tally.distributions]
    threshold = threshold_for(count_tests(measurements))
    return [judge(each, threshold, count) for each in measurements]


def test_chance_alone_seldom_gives_a_change():
    random, verdicts, shapes = np.random.default_rng(2), [], []
    observables = [MEAN, VETO] * 2
    for _ in range(200):
        borns, weights, _ = toy(random, 1200, 0, "second weight")
        values = random.exponential(size=(4, 1200))
        values[random.random(values.shape) > [[1], [0.5], [0.6], [0.1]]] = np.nan
        findings = findings_of(tally_of(observables, borns, weights, values), 1200)
        verdicts.append({each.verdict for each in findings})
        shapes.append(findings[0].shape_p_value)
    assert np.mean(["changed" in each for each in verdicts]) < 0.05 + 0.03
    assert np.mean(["hint" in each for each in verdicts]) > 0.2
    assert stats.kstest(shapes, "uniform").pvalue > 0.01


def test_the_forecast_of_events_comes_true():
    def finding(count):
        borns, weights, x = toy(np.random.default_rng(count), count, 0.01, "second weight")
        return findings_of(tally_of([MEAN], borns, weights, [x]), count)[0]

    small = finding(1500)
    assert small.verdict != "changed"
    assert f"about {small.events_needed:,} events" in small.text
    sigmas = abs(small.shift.value) / finding(small.events_needed).shift.error
    assert sigmas == pytest.approx(threshold_for(2), rel=0.15)
    large = finding(100_000)
    assert (large.verdict, large.events_needed) == ("changed", None)
    assert large.text.startswith("Full colour raises it by (1.")


def test_a_change_of_shape_or_rate_alone_is_found():
    x = np.random.default_rng(3).normal(size=4000)
    weights = np.column_stack([np.ones(4000), 1 + 0.2 * np.cos(2 * x)])
    selected = np.where(np.abs(x) < 0.5, np.arange(4000) % 2, np.nan)
    observables = [Observable(float, name="width"), Observable(float, name="rate")]
    width, rate = findings_of(tally_of(observables, np.arange(4000), weights, [x, selected]), 4000)
    assert not width.relative  # Its mean is zero.
    assert "shape changes" in width.text
    assert "rate of its entries changes by (\N{MINUS SIGN}1" in rate.text
    assert headline([width, rate], 4000).endswith("2 of 2 observables: width and rate.")


@pytest.mark.parametrize(
    ("observable", "count", "x", "verdict", "words"),
    [
        (MEAN, 1, [0.5], "too few events", "A first verdict needs about"),
        (MEAN, 20, [0.5, 3], "too few events", "A first verdict needs about"),
        (MEAN, 100, [np.nan], "too few events", "no event passes"),
        (VETO, 100, [0.3, 0.5], "too few events", "no entry is at or above 1"),
        (MEAN, 400, [0.7], "identical", "exactly the same"),
        (Observable(float), 400, [0.0], "identical", "exactly the same"),
    ],
)
def test_no_verdict_without_evidence(observable, count, x, verdict, words):
    borns, weights, _ = toy(np.random.default_rng(4), count, 0.1, "second weight")
    (finding,) = findings_of(tally_of([observable], borns, weights, [np.resize(x, count)]), count)
    assert finding.verdict == verdict
    assert words in finding.text


@pytest.mark.parametrize("freedom", range(1, 8))
def test_chi_square_tail(freedom):
    for square in (0, 0.3, 5, 80):
        assert chi_square_tail(square, freedom) == pytest.approx(stats.chi2.sf(square, freedom))
