"""Against the numbers that MadGraph5_aMC@NLO gives for 32 processes."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from collisions import STABLE, evaluate
from numpy.testing import assert_allclose

from dipolegraphs.amplitudes import Orders

FILE = Path(__file__).parents[1] / "data" / "amplitudes.json"
PROCESSES = {entry["name"]: entry for entry in json.loads(FILE.read_text())["processes"]}
WITH_WIDTHS = [name for name, entry in PROCESSES.items() if "zero_width" in entry["points"][0]]


def compute(name, orders=None, **changes):
    entry = PROCESSES[name]
    widths = {f"width_{particle}": width for particle, width in entry["widths"].items()}
    model = replace(STABLE, **{**widths, "spacelike_widths": True, **changes})
    momenta = np.array([point["momenta"] for point in entry["points"]])
    momenta[:, :2] *= -1
    if orders is None and name.startswith("u u > u u ["):
        orders = Orders(qed_min=min(powers["QED"] for powers in entry["amplitude_orders"]))
    return evaluate(entry["process"], momenta, model, orders, entry["masses"])


def assert_matches(born, b, points, tolerance=1e-10):
    assert_allclose(born, [point["me2_summed"] for point in points], rtol=tolerance)
    assert_allclose(b, [point["b"] for point in points], rtol=0, atol=1e-10)


@pytest.mark.parametrize("name", PROCESSES)
def test_born_and_correlations(name):
    entry, result = PROCESSES[name], compute(name)
    assert result.process.orders == tuple((o["QCD"], o["QED"]) for o in entry["amplitude_orders"])
    assert_matches(result.born, result.b, entry["points"])


@pytest.mark.parametrize("name", WITH_WIDTHS)
def test_without_widths(name):
    result = compute(name, width_z=0, width_w=0)
    assert_matches(result.born, result.b, [p["zero_width"] for p in PROCESSES[name]["points"]])


@pytest.mark.parametrize("name", ["u u > u u [QED only]", "u d > h u d"])
def test_spacelike_propagators_have_no_width_by_default(name):
    result = compute(name, spacelike_widths=False)
    points = [point["zero_width"] for point in PROCESSES[name]["points"]]
    assert_matches(result.born, result.b, points)


@pytest.mark.parametrize("name", ["e+ e- > u u~ g g", "u u~ > e+ e- g g", "u g > e+ ve d g"])
def test_timelike_propagators_have_their_width_by_default(name):
    result = compute(name, spacelike_widths=False)
    assert_matches(result.born, result.b, PROCESSES[name]["points"])


@pytest.mark.parametrize("name", ["g g > t t~ g g", "g g > t t~ h"])
def test_external_tops_have_no_width(name):
    result = compute(name, width_t=1.5)
    assert_matches(result.born, result.b, PROCESSES[name]["points"])


def test_separate_orders_and_their_interference():
    name = "u u > u u [all orders]"
    strong, weak, both = (
        compute(name, orders) for orders in (Orders(qed_max=0), Orders(qcd_max=0), Orders())
    )
    mixed = both.born - strong.born - weak.born
    linked = [part.b * part.born[:, None, None] for part in (both, strong, weak)]
    for key, born, b in (
        ("as2_a0", strong.born, strong.b),
        ("as0_a2", weak.born, weak.b),
        ("as1_a1", mixed, (linked[0] - linked[1] - linked[2]) / mixed[:, None, None]),
    ):
        assert_matches(born, b, [p["squared_orders"][key] for p in PROCESSES[name]["points"]])
