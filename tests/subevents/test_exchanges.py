import numpy as np
import pytest
from particle import pdgid
from records import flat_points

from dipolegraphs import split_points

MASSES = {6: 173.0}


def subevents(ids, mode):
    points = flat_points([MASSES.get(abs(pdg), 0) for pdg in ids[2:]], 10, least=0.005)
    return [
        each
        for split in split_points(ids, points, like_sign=mode, strict=True)
        for each in split.subevents
    ]


def exchanges(ids, mode):
    return {each.exchanged for each in subevents(ids, mode)} - {()}


@pytest.mark.parametrize(
    ("ids", "mode", "expected"),
    [
        ([2, -2, 1, -1], "off", set()),
        ([2, -2, 1, -1], "final", {(2, 3)}),
        ([2, -2, 1, -1], "all", {(2, 3)}),
        ([2, -1, 2, -1], "final", {(2, 3)}),
        ([4, -1, 4, -1], "final", set()),
        ([2, -2, 4, -4], "final", {(2, 3)}),
        ([2, 1, 2, 1], "final", set()),
        ([2, -2, 6, -6], "final", set()),
        ([2, -2, 6, -6], "all", {(0, 1)}),
        ([21, 21, 6, -6, 2, -2], "all", {(4, 5)}),
    ],
)
def test_which_partons_are_exchanged(ids, mode, expected):
    assert exchanges(ids, mode) == expected


def test_an_incoming_quark_is_exchanged_only_within_its_flavour():
    assert exchanges([2, 1, 2, 1], "all") in ({(0, 2)}, {(1, 3)})


def test_one_flavour_is_preferred_to_two():
    assert exchanges([-11, 11, 2, -2, 1, -1], "final") in ({(2, 3)}, {(4, 5)})


@pytest.mark.parametrize("mode", ["off", "final", "all"])
@pytest.mark.parametrize(
    "ids", [[2, 1, 2, 1, 21], [2, 21, 2, 3, -3], [1, -1, 1, -1, 2, -2], [4, 4, 4, 4]]
)
def test_every_subevent_is_an_ordinary_colour_flow_that_conserves_charge(ids, mode):
    sign = np.array([-1, -1] + [1] * (len(ids) - 2))
    for each in subevents(ids, mode):
        assert sign @ [pdgid.three_charge(int(pdg)) for pdg in each.pdg_ids] == 0
        for pdg, (colour, anticolour) in zip(each.pdg_ids, each.colours, strict=True):
            assert (colour > 0, anticolour > 0) == (pdg > 0, pdg < 0 or pdg == 21)
            assert colour != anticolour
        crossed = np.where(sign[:, None] > 0, each.colours, each.colours[:, ::-1])
        colours, anticolours = (sorted(side[side > 0]) for side in crossed.T)
        assert colours == anticolours == sorted(set(colours))
        assert tuple(np.flatnonzero(each.pdg_ids != ids)) == each.exchanged
