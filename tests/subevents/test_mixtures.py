"""Mixtures of graphs that follow from colour algebra alone."""

import pytest
from records import flat_points

from dipolegraphs import split_points


@pytest.mark.parametrize("ids", [[2, -3, 2, -3], [3, -1, 3, -1]])
def test_light_flavours_trade_places_to_give_gluon_exchange_its_pattern(ids):
    """For one gluon in the t channel, b_kl / C_F is 7/8 on s, -1/8 on t and 1/4 on u."""
    (split,) = split_points(ids, flat_points([0, 0], 1))
    s, t, u = ((0, 1), (2, 3)), ((0, 2), (1, 3)), ((0, 3), (1, 2))
    found = {each.dipoles: each.fraction for each in split.subevents}
    assert found == pytest.approx({s: 7 / 8, t: -1 / 8, u: 1 / 4})
    assert {each.dipoles: each.fraction for each in split.leading_colour} == {s: 1}


def test_detached_rings_never_cancel_each_other():
    """Their sum is the dipole between the quarks. Any more of them would add rapidity gaps."""
    points = flat_points([0] * 4, 30, least=0.005)
    for split in split_points([2, -2, 21, 21, 21, 21], points, subevents="all"):
        rings = [each.fraction for each in split.subevents if (0, 1) in each.dipoles]
        assert rings
        assert sum(map(abs, rings)) == pytest.approx(abs(sum(rings)), abs=1e-10)
