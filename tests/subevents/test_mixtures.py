"""Mixtures of graphs that follow from colour algebra alone."""

import pytest
from records import flat_points
from scipy.sparse.csgraph import connected_components
from split_files import dipole_matrix

from dipolegraphs import split_points


@pytest.mark.parametrize("ids", [[2, -3, 2, -3], [3, -1, 3, -1]])
def test_light_flavours_trade_places_to_give_gluon_exchange_its_pattern(ids):
    """For one gluon in the t channel, b_kl / C_F is 7/8 on s, -1/8 on t and 1/4 on u."""
    (split,) = split_points(ids, flat_points([0, 0], 1))
    s, t, u = ((0, 1), (2, 3)), ((0, 2), (1, 3)), ((0, 3), (1, 2))
    found = {each.dipoles: each.fraction for each in split.subevents}
    assert found == pytest.approx({s: 7 / 8, t: -1 / 8, u: 1 / 4})
    assert {each.dipoles: each.fraction for each in split.leading_colour} == {s: 1}


def test_six_gluons_are_not_cut_into_rings_where_whole_ones_give_the_same_pattern():
    """Two rings would hadronise apart, and leave a rapidity gap."""
    points = flat_points([0] * 4, 20, least=0.005)
    free, whole = (
        split_points([21] * 6, points, subevents="all", positive=True, rings=rings)
        for rings in (True, False)
    )
    for splits in zip(free, whole, strict=True):
        x = [sum(e.fraction * dipole_matrix(e.colours) for e in s.subevents) for s in splits]
        assert x[0] == pytest.approx(x[1], abs=1e-5)  # The fit is in single precision.
        for each in splits[0].subevents:
            assert connected_components(dipole_matrix(each.colours))[0] == 1
