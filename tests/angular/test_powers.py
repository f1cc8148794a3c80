import numpy as np
import paper
import pytest
import su_n

from dipolegraphs import SettingsError
from dipolegraphs.angular import (
    SudakovPower,
    closed_flow_powers,
    first_emissions,
    leading_powers,
    summed_powers,
)
from dipolegraphs.colour import ClosedFlow, Flow, closed_flows, colour_flows


def fan(*angles):
    """Momenta at these polar angles, with unequal energies."""
    rows = [[1, np.sin(angle), 0, np.cos(angle)] for angle in angles]
    return np.array(rows) * np.arange(1, len(rows) + 1)[:, None]


MOMENTA = fan(0, 2.9, 0.7, -1.6, 1.9)


@pytest.mark.parametrize(
    ("widest_first", "values"),
    [
        ((-2, -3, -4), (-1, 0, 1)),
        ((-2, -4, -3), (-1, 0, 1)),
        ((-3, -2, -4), (1, 0, 1)),
        ((-3, -4, -2), (1, 2, 1)),
        ((-4, -2, -3), (1, 0, 1)),
        ((-4, -3, -2), (1, 2, 1)),
    ],
)
def test_the_six_angular_orderings(widest_first, values):
    angle = dict(zip(widest_first, (3.0, 2.0, 1.0), strict=True))
    momenta = fan(0, angle[-2], angle[-3], angle[-4], 0.5)
    quark, *_, gluon = closed_flow_powers(momenta, paper.QQQQG.closed_flow("01", "04"))
    assert quark.values == values
    assert quark.edges == pytest.approx(1 - np.cos([3.0, 2.0, 1.0]))
    assert quark([1.999, 1.5, 1.0, 0.1]).tolist() == [0, *values]
    assert repr(gluon) == "SudakovPower(does not shower)"


def test_leading_colour_powers():
    momenta = fan(0, 2.5, 1.0)
    quark, _, gluon = leading_powers(momenta, Flow("(-1;1;-2)"))
    assert (quark.values, quark.casimir) == ((1,), 4 / 3)
    assert (gluon.values, gluon.casimir) == ((0.5, 1), 3)
    assert gluon.edges == pytest.approx(1 - np.cos([1.5, 1.0]))
    assert repr(gluon) == "SudakovPower(casimir 3: 0.5 below xi = 0.9293, 1 below xi = 0.4597)"
    assert leading_powers(momenta, [(0, 2), (2, 1)])[2] == gluon
    assert leading_powers(momenta, Flow("(-1;1;-2)"), colours=5)[0].casimir == 2.4


def test_rings_self_connected_gluons_and_colourless_rows():
    momenta = np.vstack([fan(0, 2, 1), [91, 0, 0, 0]])
    powers = leading_powers(momenta, [(0, 1), (0, 1), (2, 2)])
    assert [(p.values, p.casimir) for p in powers] == [((1,), 3), ((1,), 3), ((), 0), ((), 0)]
    assert np.isnan(first_emissions(powers, 5, rng=1).xi[:, 2:]).all()


def test_incoming_partons_may_be_written_as_outgoing():
    flow = colour_flows(2, 1)[1]
    crossed = MOMENTA * np.array([-1, -1, 1, 1, 1])[:, None]
    assert leading_powers(crossed, flow) == leading_powers(MOMENTA, flow)


def born_point(q, n):
    """Each closed flow's share of a Born, and that Born's p_SUM from explicit matrices."""
    flows = colour_flows(q, n)
    amplitudes = dict(zip(flows, np.random.default_rng(7).normal(size=len(flows)), strict=True))
    bare = [[value / 3**flow.rho for flow, value in amplitudes.items()]]
    born, b = su_n.correlations([flow.lines for flow in flows], bare, q, n)
    shares = {}
    for closed in closed_flows(q, n):
        left, right = (
            sum(amplitudes[parent] for parent in flow.insertions(closed.u1))
            for flow in (closed.left, closed.right)
        )
        both_orders = 1 + (closed.left != closed.right)
        shares[closed] = both_orders * left * right * float(closed.colour_factor(3)) / 2**n / born
    return shares, summed_powers(MOMENTA[: 2 * q + n], b)


@pytest.mark.parametrize(("q", "n"), [(1, 2), (2, 1), (1, 3)])
def test_closed_flows_add_up_to_the_summed_power(q, n):
    shares, summed = born_point(q, n)
    xi = np.linspace(0.01, 2, 60)
    total = sum(
        share * np.array([p.casimir * p(xi) for p in closed_flow_powers(MOMENTA[: len(summed)], c)])
        for c, share in shares.items()
    )
    assert [p.casimir for p in summed] == pytest.approx([4 / 3] * 2 * q + [3] * n)
    np.testing.assert_allclose(total, [p.casimir * p(xi) for p in summed], atol=1e-12)


def emitted_by_bin(powers, draws, rng):
    """Mean weight of the emissions of each parton in each bin of xi, and its variance."""
    found = first_emissions(powers, draws, alpha_s=1e-3, min_xi=0.05, rng=rng)
    bins = (0.05, 0.4, 1.1, 2)
    sums = [
        [np.histogram(xi[xi > 0], bins, weights=weight[xi > 0] ** power)[0] for power in (1, 2)]
        for xi, weight in zip(found.xi.T, found.weight.T, strict=True)
    ]
    return np.array(sums)[:, 0] / draws, np.array(sums)[:, 1] / draws**2


def test_emissions_flow_by_flow_agree_with_summed_ones_at_first_order():
    """At this coupling a parton emits in under 2% of draws, so that second order is 1%."""
    rng = np.random.default_rng(8)
    shares, summed = born_point(2, 1)
    expected, variance = emitted_by_bin(summed, 1_500_000, rng)
    total = 0
    for closed, share in shares.items():
        draws = 1000 + int(1_500_000 * abs(share))
        mean, spread = emitted_by_bin(closed_flow_powers(MOMENTA, closed), draws, rng)
        total, variance = total + share * mean, variance + share**2 * spread
    assert (np.abs(total - expected) <= 4 * np.sqrt(variance)).all()
    # Sharp enough to see the 9/8 that C_A for a connected gluon would give.
    assert np.abs(total[4] * 9 / 8 - expected[4])[0] > 6 * np.sqrt(variance[4, 0])


@pytest.mark.parametrize("values", [(-1, 0, 1), (1, 2, 1), (0.5, -0.3, 1)])
def test_weighted_vetoes_give_the_sudakov_factor_to_all_orders(values):
    power = SudakovPower((1.9, 0.9, 0.3), values, 3.0)
    found = first_emissions([power], 100_000, alpha_s=0.2, min_xi=0.01, rng=9)
    assert (found.weight == 1).all() == (min(values) >= 0)
    lows = np.array([0.9, 0.3, 0.0])
    for xi in (1.2, 0.5, 0.1, 0.01):
        integral = np.log(np.maximum(power.edges, xi) / np.maximum(lows, xi)) @ values
        assert power.integral(xi) == pytest.approx(integral)
        quiet = found.weight * ~(found.xi > xi)
        expected = np.exp(-3 * 0.2 / np.pi * np.log(100) * integral)
        assert quiet.mean() == pytest.approx(expected, abs=4 * quiet.std() / 100_000**0.5)
    assert found.weight.mean() == pytest.approx(1, abs=4 * found.weight.std() / 100_000**0.5)


def test_energies_and_azimuths():
    found = first_emissions([SudakovPower((2,), (1,), 3)], 50_000, rng=10)
    emitted = ~np.isnan(found.xi)
    assert (np.isnan(found.energy_fraction) == ~emitted).all()
    quartiles = [0, 0.25, 0.75, 1]
    logarithms = np.log10(found.energy_fraction[emitted])
    assert np.quantile(logarithms, quartiles) == pytest.approx([-2, -1.5, -0.5, 0], abs=0.02)
    turns = found.azimuth[emitted] / (2 * np.pi)
    assert np.quantile(turns, quartiles) == pytest.approx(quartiles, abs=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: summed_powers(MOMENTA[:, :3], np.ones((5, 5))), "one row"),
        (lambda: summed_powers(MOMENTA, np.full((5, 5), np.nan)), "finite matrix"),
        (lambda: summed_powers(MOMENTA, -np.ones((5, 5))), "Casimir"),
        (lambda: summed_powers([[1, 0, 0, 0], [1, 0, 0, 1]], np.ones((2, 2))), "at rest"),
        (lambda: leading_powers(MOMENTA, [(-1, 1)]), "does not join"),
        (lambda: closed_flow_powers(MOMENTA, ClosedFlow("(1,2)", "(1,2)")), "2 partons"),
        (lambda: first_emissions([], min_xi=0), "min_xi"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(SettingsError, match=message):
        call()


def test_a_flow_may_be_given_as_text():
    text = "(-1;1;-2)"
    assert leading_powers(MOMENTA[:3], text) == leading_powers(MOMENTA[:3], Flow(text))
