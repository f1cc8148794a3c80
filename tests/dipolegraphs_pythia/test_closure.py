"""A quick, seeded run of benchmarks/closure.py, whose total rates tell C_A/2 from C_F."""

import pytest
from pythia_samples import load_script

closure = load_script("benchmarks/closure.py")
DECAYS = [closure.Case("e+ e- > Z > u u~ g g", route) for route in ("exact", "exponentiate")]


@pytest.mark.parametrize("case", closure.CASES + DECAYS, ids=str)
def test_first_emissions_follow_the_full_colour_pattern(case, tmp_path):
    result = closure.measure(case, 500, tmp_path)
    assert result.total_error < 0.035
    assert result.excess < 3


def test_leading_colour_misses_the_four_quark_pattern(tmp_path):
    assert closure.measure(closure.CONTROLS[0], 3000, tmp_path).excess > 5


def test_gluon_ends_radiate_too_much_without_their_veto(tmp_path, monkeypatch):
    monkeypatch.setattr("dipolegraphs_pythia.hooks._EXCESS", 0)
    result = closure.measure(closure.Case("u g > u g", "exact"), 1000, tmp_path)
    assert result.total > 1 + closure.TOLERANCE + 3 * result.total_error


def test_the_weighted_veto_has_mean_weight_one(tmp_path):
    mean, error = closure.mean_weight(closure.Case("u d > u d", "exponentiate"), 500, tmp_path)
    assert 0 < error < 0.03
    assert mean == pytest.approx(1, abs=3 * error)
