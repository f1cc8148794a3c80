import numpy as np
import pytest

from dipolegraphs_pythia.colour.veto import weighted_veto

CHANCES = (np.arange(20_000) + 0.5) / 20_000
RATES = [0.0, 0.05, 0.4, 0.77, 0.99, 1.0, 1.3, 18.0]


@pytest.mark.parametrize("leading", [0.0, 0.3, 0.8, 1.0, 1.1])
@pytest.mark.parametrize("wanted", RATES)
def test_each_weight_gives_its_own_probabilities(wanted, leading):
    accepted, *factors = np.array([weighted_veto(wanted, leading, u) for u in CHANCES]).T
    for rate, factor in zip((wanted, leading), factors, strict=True):
        assert (accepted * factor).mean() == pytest.approx(rate, abs=2e-3)
        assert ((1 - accepted) * factor).mean() == pytest.approx(1 - rate, abs=2e-3)


@pytest.mark.parametrize("wanted", [0.2, 0.7, 0.95])
def test_a_rate_within_the_enhancement_leaves_the_weight_at_one(wanted):
    assert {weighted_veto(wanted, 0.8, u)[1] for u in CHANCES[::50]} == {1.0}


@pytest.mark.parametrize("wanted", RATES)
def test_the_leading_colour_factor_is_bounded(wanted):
    assert max(abs(weighted_veto(wanted, 0.8, u)[2]) for u in CHANCES[::50]) < 6.001


def test_an_emission_that_only_leading_colour_has_keeps_a_weight():
    accepted, factor, leading = weighted_veto(0.0, 0.8, 0.01)
    assert accepted
    assert 0 < factor < 1e-9
    assert leading == pytest.approx(6)
