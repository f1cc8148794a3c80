"""Real event records: decays, resonances, line order, masses and the guards."""

import itertools
import re
import warnings

import numpy as np
import pytest
from records import decayed, event, flat_points, write_lhe
from split_files import dipole_matrix

from dipolegraphs import DipoleGraphsWarning, iter_splits, split_momenta


@pytest.fixture
def split_of(tmp_path):
    def split(text, card=None, **settings):
        source = write_lhe(tmp_path / "in.lhe", [text], card)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DipoleGraphsWarning)
            (found,) = iter_splits(source, **{"subevents": "all", **settings})
        return found

    return split


def top_pair(masses=(173.0, 173.0), energy=1000.0):
    """g g > t t~ with t > b W+ > b u d~; the antitop is left undecayed."""
    p = flat_points(masses, 1, energy)[0]
    b, w = decayed(p[2], [4.7, 80.4])
    return event(
        [21, 21, 6, -6, 5, 24, 2, -1],
        [*p, b, w, *decayed(w, [0, 0])],
        tags=[(501, 502), (502, 503), (501, 0), (0, 503), (501, 0), (0, 0), (504, 0), (0, 504)],
        status=[-1, -1, 2, 1, 1, 2, 1, 1],
        mothers=[0, 0, 1, 1, 3, 3, 6, 6],
    ), p


@pytest.mark.parametrize("scheme", ["matched", "exact"])
def test_a_decayed_top_counts_as_a_top_and_hands_its_tag_down(split_of, scheme):
    text, p = top_pair()
    split = split_of(text, scheme=scheme)
    assert split.partons == (0, 1, 2, 3)
    np.testing.assert_allclose(split.b[:4, :4], split_momenta([21, 21, 6, -6], p).b, atol=1e-12)
    assert len(split.subevents) > 2
    for each in split.subevents:
        assert each.colours[4].tolist() == each.colours[2].tolist()
        assert each.colours[5:].tolist() == [[0, 0], [504, 0], [0, 504]]
        assert 504 not in each.colours[:5]


def test_tops_off_their_pole_share_their_mean_mass(split_of):
    split = split_of(top_pair((160.0, 176.0), energy=340.0)[0])
    expected = split_momenta([21, 21, 6, -6], flat_points([168.0, 168.0], 1, 340.0)[0])
    np.testing.assert_allclose(split.b[:4, :4], expected.b, atol=1e-10)


def test_light_quarks_on_constituent_masses_are_taken_as_massless(split_of):
    heavy, light = (flat_points(masses, 1)[0] for masses in ([0.33, 1.5], [0, 0]))
    split = split_of(event([2, 4, 2, 4], heavy))
    assert split.me2 == pytest.approx(split_momenta([2, 4, 2, 4], light).me2, rel=1e-10)
    np.testing.assert_array_equal(split.momenta, heavy)


def test_the_bottom_is_massive_only_if_written_so(split_of):
    found = [
        split_of(event([21, 21, 5, -5], flat_points([m, m], 1, 20.0)[0])).me2 for m in (0, 4.7)
    ]
    massless = split_momenta([21, 21, 1, -1], flat_points([0, 0], 1, 20.0)[0]).me2
    assert found[0] == pytest.approx(massless, rel=1e-10)
    assert found[1] != pytest.approx(massless, rel=1e-2)


def test_a_z_is_computed_with_its_leptons(split_of):
    p = flat_points([91.0, 0, 0], 1)[0]
    leptons = decayed(p[2], [0, 0])
    text = event(
        [2, -2, 23, 21, 21, -11, 11],
        [*p, *leptons],
        status=[-1, -1, 2, 1, 1, 1, 1],
        mothers=[0, 0, 1, 1, 1, 3, 3],
    )
    expected = split_momenta([2, -2, 21, 21, -11, 11], [*p[[0, 1, 3, 4]], *leptons]).me2
    assert split_of(text).me2 == pytest.approx(expected, rel=1e-9, abs=0)
    chain = "generate p p > z j j QED=1, z > e+ e-"
    assert split_of(text, chain).me2 == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_hadronic_w_is_a_system_of_its_own(split_of):
    p = flat_points([80.0, 0, 0], 1)[0]
    text = event(
        [2, -1, 24, 21, 21, 4, -3],
        [*p, *decayed(p[2], [0, 0])],
        tags=[(501, 0), (0, 503), (0, 0), (501, 502), (502, 503), (504, 0), (0, 504)],
        status=[-1, -1, 2, 1, 1, 1, 1],
        mothers=[0, 0, 1, 1, 1, 3, 3],
    )
    split = split_of(text)
    assert (split.process, split.partons) == ("d~ u > w+ g g", (0, 1, 3, 4))
    assert all(each.colours[5:].tolist() == [[504, 0], [0, 504]] for each in split.subevents)


def test_partons_from_a_z_in_lepton_collisions_are_one_system(split_of):
    p = flat_points([0] * 4, 1, 91.2, least=0.01)[0]
    ids = [-11, 11, 2, -2, 1, -1]
    text = event(
        [*ids, 23], [*p, p[0] + p[1]], status=[-1, -1, 1, 1, 1, 1, 2], mothers=[0, 0, 7, 7, 7, 7, 1]
    )
    np.testing.assert_allclose(split_of(text).b[:6, :6], split_momenta(ids, p).b, atol=1e-12)


@pytest.mark.parametrize(
    "ids", [[21] * 6, [2, 2, 2, 2, 21], [21, 1, 21, 1, 21], [2, -2, 1, -1, 3, -3]]
)
def test_results_do_not_depend_on_the_order_of_lines(split_of, ids):
    p = flat_points([0] * (len(ids) - 2), 1, least=0.01)[0]
    results = []
    for beams, final in itertools.product(
        [(0, 1), (1, 0)], list(itertools.permutations(range(2, len(ids))))[::5]
    ):
        order = [*beams, *final]
        split = split_of(
            event([ids[k] for k in order], p[order]), subevents="balanced", like_sign="all"
        )
        back = np.argsort(order)
        results.append(
            {
                (e.colours[back].tobytes(), e.pdg_ids[back].tobytes()): e.fraction
                for e in split.subevents
            }
        )
    assert all(result == pytest.approx(results[0], abs=1e-10) for result in results)


@pytest.mark.parametrize("scheme", ["exact", "flows"])
@pytest.mark.parametrize(
    ("ids", "tags", "casimirs"),
    [
        ([2, 21, 1000002, 1000022], [(1, 0), (2, 1), (2, 0), (0, 0)], [4 / 3, 3, 4 / 3, 0]),
        ([21, 21, 21, 39], [(1, 2), (3, 1), (3, 2), (0, 0)], [3, 3, 3, 0]),
        ([21, 21, 25, 25], [(1, 2), (2, 1), (0, 0), (0, 0)], [3, 3, 0, 0]),
        ([2, -2, 1000021, 1000022], [(1, 0), (0, 2), (1, 2), (0, 0)], [4 / 3, 4 / 3, 3, 0]),
    ],
)
def test_three_partons_work_in_any_model(split_of, ids, tags, casimirs, scheme):
    text = event(ids, flat_points([0, 200], 1)[0], tags)
    split = split_of(text, scheme=scheme)
    x = sum(each.fraction * dipole_matrix(each.colours) for each in split.subevents)
    np.testing.assert_allclose(4 / 3 * x.sum(axis=1), casimirs, atol=1e-12)
    (only,) = split_of(text).subevents
    assert (only.fraction, only.colours.tolist()) == (1, [list(pair) for pair in tags])


EXCHANGE = [(1, 0), (2, 0), (2, 0), (1, 0)]
POINT = flat_points([0, 0], 1)[0]
HIGGS_POINT = flat_points([0, 0, 125], 1)[0]
FUSION = event([2, 1, 2, 1, 25], HIGGS_POINT, [(1, 0), (2, 0), (1, 0), (2, 0), (0, 0)])


@pytest.mark.parametrize(
    ("text", "card", "reason"),
    [
        (event([2, 1, 1000002, 1000001], POINT, EXCHANGE), None, "outside the Standard Model"),
        (event([2, 1, 2, 1], POINT * [[1], [1], [1], [1.01]], EXCHANGE), None, "not conserved"),
        (event([2, 1, 2, 1], POINT, [(1, 0), (2, 0), (3, 0), (4, 0)]), None, "at a junction"),
        (event([2, 1, 2, 1], POINT, EXCHANGE), "generate p p > j j QCD=0\n", None),
        (event([2, 4, 2, 4], POINT, EXCHANGE), "generate p p > j j QCD=0\n", "own colour flow"),
        (event([21] * 4, POINT, [(1, 2), (2, 1), (3, 4), (4, 3)]), None, "own colour flow"),
        (event([2, 1, 2, 1], POINT[[0, 1, 0, 1]], EXCHANGE), None, "not finite"),
        (event([2, 1, -1000002, 22], POINT, [(1, 0), (2, 0), (0, 3), (0, 0)]), None, "triplets"),
        (event([2, 2, 9000006, 22], POINT, [(1, 0), (2, 0), (1, -2), (0, 0)]), None, "sextet"),
        (event([21] * 8, flat_points([0] * 6, 1, least=0)[0]), None, "the limit is 7"),
        (event([2, 1, 2, 1, 25], HIGGS_POINT), None, "set orders"),
        (FUSION, "import model heft\ngenerate p p > h j j QCD=0", None),
        (event([2, -2, 23, 21], POINT, status=[-1, -1, 2, 1]), None, "no particle's mother"),
        (FUSION, "import model sm\ngenerate p p > h j j", None),
        (FUSION, "generate p p > h j j [noborn=QCD]", "loop-induced"),
        (event([2, 1, 2, 1], POINT, EXCHANGE), "generate p p > j j [QCD]", "--force-nlo"),
    ],
    ids=lambda value: "" if value is None or "<event>" in value else value.strip(),
)
def test_guards_keep_the_event_as_it_is(split_of, text, card, reason):
    split = split_of(text, card)
    if reason is None:
        assert split.kept is None
        return
    assert reason in split.kept
    (only,) = split.subevents
    assert only.fraction == 1
    np.testing.assert_array_equal(only.colours, split.event.colours)


def test_settings_lift_the_guards_that_name_them(split_of):
    assert split_of(FUSION, orders="QCD=0").kept is None
    text = event([2, 1, 2, 1], POINT, EXCHANGE)
    assert split_of(text, "generate p p > j j [QCD]", force_nlo=True).kept is None


def test_a_ring_runs_both_ways_equally_often(tmp_path):
    source = write_lhe(tmp_path / "in.lhe", [event([21] * 4, POINT)] * 400)
    forward = [
        split.subevents[0].colours[0, 0] < split.subevents[0].colours[0, 1]
        for split in iter_splits(source)
    ]
    assert abs(sum(forward) - 200) < 40


def test_a_decay_without_tags_is_not_left_half_tagged(split_of):
    p = flat_points([91.0, 0, 0], 1)[0]
    records = {"status": [-1, -1, 2, 1, 1, 1, 1], "mothers": [0, 0, 1, 1, 1, 3, 3]}
    text = event([2, -2, 23, 21, 21, 1, -1], [*p, *decayed(p[2], [0, 0])], **records)
    assert split_of(text).kept == "a decay has no colour tags"


@pytest.mark.parametrize("beams_before_radiation", [True, False])
def test_photons_along_the_beams_are_left_out(split_of, beams_before_radiation):
    ids = [-11, 11, 2, -2, 21, 21, 21]
    p = flat_points([0] * 5, 1, least=0.002)[0]
    photons = p[:2] * [[0.1], [1e-7]]
    written = np.vstack([p[:2] + photons * beams_before_radiation, p[2:], photons])
    split = split_of(event([*ids, 22, 22], written))
    np.testing.assert_allclose(split.b[:7, :7], split_momenta(ids, p).b, atol=1e-10)


def test_a_top_with_an_empty_mass_column_keeps_its_mass(split_of):
    p = flat_points([173.0, 173.0], 1, 400.0)[0]
    text = re.sub(r" \S+e\+02 0\. 9\.", " 0 0. 9.", event([21, 21, 6, -6], p))
    split = split_of(text)
    assert not split.event.masses.any()
    np.testing.assert_allclose(split.b, split_momenta([21, 21, 6, -6], p).b, atol=1e-10)
