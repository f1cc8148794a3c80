"""Quick, seeded runs of benchmarks/closure.py and benchmarks/gaps.py."""

import sys
from functools import partialmethod

import pytest
from pythia_samples import load_script
from records import ROOT

sys.path.append(str(ROOT / "benchmarks"))
closure, gaps = load_script("benchmarks/closure.py"), load_script("benchmarks/gaps.py")
Case = closure.Case


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    """More of the trials count with a wider range of energies above a higher cut-off."""
    monkeypatch.setattr("probes.SOFTEST", 100.0)
    monkeypatch.setattr("probes.HARDEST", 3000.0)
    monkeypatch.setattr(closure, "CUT", 15.0)


@pytest.mark.parametrize(
    ("case", "showers"),
    [
        (Case("g g > g g", "default"), 200),
        (Case("g g > g g", "vincia"), 150),
        (Case("u u~ > d d~", "vincia"), 200),
        (Case("u u~ > t t~", "default"), 300),
        (Case("t > b w+", "default"), 300),
        (Case("u u~ > d d~", "default", "matched"), 250),
        (Case("u g > u g", "vincia", "exact"), 200),
        (Case("e+ e- > Z > u u~ g g", "default", "flows"), 250),
    ],
    ids=str,
)
def test_soft_gluons_follow_the_full_colour_pattern(case, showers, tmp_path):
    result = closure.measure(case, showers, tmp_path)
    assert result.errors[-1] < 0.05
    assert abs(result.ratios[-1] - 1) < closure.TOLERANCE + 2.5 * result.errors[-1]
    assert result.chi_square < 36


def test_a_dipole_between_two_tops_radiates_in_full(tmp_path, monkeypatch):
    """A heavy end's gluons are ordered so early that the shower must start higher."""
    write = partialmethod(closure.Born.write, scale=closure.ENERGY / 20)
    monkeypatch.setattr(closure.Born, "write", write)
    result = closure.measure(Case("e+ e- > t t~", "default"), 1500, tmp_path)
    assert result.errors[-1] < 0.03
    assert abs(result.ratios[-1] - 1) < closure.TOLERANCE + 2.5 * result.errors[-1]


def test_the_shower_without_the_hook_fails(tmp_path):
    result = closure.measure(Case("g g > g g", "default", "no hook"), 300, tmp_path)
    assert 1 - result.ratios[-1] > closure.TOLERANCE + 4 * result.errors[-1]


def test_a_new_quark_pair_radiates_with_c_f(tmp_path):
    ratio, error = closure.new_pair("default", 2500, tmp_path)
    assert error < 0.03
    assert ratio == pytest.approx(1, abs=closure.TOLERANCE + 2.5 * error)


def test_an_incoming_gluon_radiates_from_both_its_dipoles(tmp_path):
    """With one partner at a time, this gap fraction is 1.3 times the exact one."""
    ratio, error, _ = gaps.measure(Case("g g > g g", "default"), 500, tmp_path)
    assert ratio == pytest.approx(1, abs=gaps.TOLERANCE + 2 * error)


def test_forward_annihilation_fills_its_dead_zone(tmp_path):
    """From the leading-colour flow alone, this gap fraction is 0.84 of the exact one."""
    ratio, error, _ = gaps.measure(Case("u u~ > d d~", "vincia"), 300, tmp_path)
    assert error < 0.025
    assert ratio == pytest.approx(1, abs=gaps.TOLERANCE + 2 * error)
