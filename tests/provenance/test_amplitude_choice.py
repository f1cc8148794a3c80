"""Which amplitudes a file's cards lead to."""

import numpy as np
import pytest
from records import decayed, event, flat_points, write_lhe
from split_files import run

from dipolegraphs import DipoleGraphsWarning, iter_splits, split_file

TOPS = event([2, -2, 6, -6], flat_points([173, 173], 1)[0])
NO_WIDTHS = "<slha>\nDECAY 23 0\nDECAY 24 0\n</slha>\n"


def leptonic_w():
    p = flat_points([80.419, 0, 0], 1)[0]
    records = {"status": [-1, -1, 2, 1, 1, 1, 1], "mothers": [0, 0, 1, 1, 1, 3, 3]}
    return event([1, 2, 24, 1, 1, -11, 12], [*p, *decayed(p[2], [0, 0])], **records)


def radiative_top_decay():
    p = flat_points([173, 80.4, 4.7], 1)[0]
    w, rest = decayed(p[2], [80.4, 30])
    return event(
        [21, 21, 6, -24, -5, 24, 5, 21],
        [*p, w, *decayed(rest, [4.7, 0])],
        tags=[(1, 2), (2, 3), (1, 0), (0, 0), (0, 3), (0, 0), (4, 0), (1, 4)],
        status=[-1, -1, 2, 1, 1, 1, 1, 1],
        mothers=[0, 0, 1, 1, 1, 3, 3, 3],
    )


@pytest.mark.parametrize(
    ("text", "card", "orders"),
    [
        (TOPS, "generate p p > t t~", "QED=0"),
        (TOPS, "generate p p > t t~ QED=2", "QED<=2"),
        (TOPS, "generate p p > z > t t~", "QCD=0 / a"),
        (TOPS, "generate p p > t t~ / g", "QCD=0"),
        (TOPS, "generate p p > t t~ QCD=0 @2\nadd process p p > t t~ @1", "QED=0"),
        (leptonic_w(), "generate p p > w+ j j QCD=0, w+ > l+ vl", "QCD=0"),
        (leptonic_w(), "generate p p > z j j QCD=0 @1\nadd process p p > w+ j j QED=1 @1", "QED=2"),
        (radiative_top_decay(), "generate p p > w+ w- b b~ j QED=2", "QED=1"),
    ],
    ids=lambda value: "" if "<event>" in value else value,
)
def test_a_card_comes_to_these_orders(text, card, orders, tmp_path):
    (from_card,) = iter_splits(write_lhe(tmp_path / "card.lhe", [text], card), strict=True)
    (configured,) = iter_splits(write_lhe(tmp_path / "bare.lhe", [text]), orders=orders)
    assert from_card.me2 == pytest.approx(configured.me2, rel=1e-12)


def test_the_settings_win_over_the_card(tmp_path):
    source = write_lhe(tmp_path / "in.lhe", [TOPS], "generate p p > t t~")
    (split,) = iter_splits(source, orders="QCD=0")
    assert split.b[0, 1] == pytest.approx(4 / 3)


def test_a_decayed_boson_gets_a_width_if_the_card_has_none(tmp_path):
    zeroed = write_lhe(tmp_path / "zero.lhe", [leptonic_w()], header=NO_WIDTHS)
    (split,), (usual,) = (
        iter_splits(zeroed),
        iter_splits(write_lhe(tmp_path / "in.lhe", [leptonic_w()])),
    )
    assert split.me2 == pytest.approx(usual.me2, rel=1e-3, abs=0)


def test_hidden_resonances_get_a_warning(tmp_path):
    events = [
        event(
            [-11, 11, 2, -1, 1, -2], [*p[:2], *decayed(p[2], [0, 0], 1), *decayed(p[3], [0, 0], 2)]
        )
        for p in flat_points([80.4, 80.4], 5, 500.0)
    ]
    source = write_lhe(tmp_path / "in.lhe", events, beams="-11 11")
    with pytest.warns(DipoleGraphsWarning, match="higher orders are far larger"):
        split_file(source, tmp_path / "out.lhe")
    splits = iter_splits(source, orders="QED=4")
    assert np.mean([split.b[2, 3] for split in splits]) == pytest.approx(4 / 3, rel=0.02)


def test_files_of_different_multiplicities_get_a_warning(tmp_path):
    sources = [
        write_lhe(
            tmp_path / f"{jets}.lhe", [event([21] * (2 + jets), flat_points([0] * jets, 1)[0])]
        )
        for jets in (2, 3)
    ]
    assert "one merged sample" in run("split", *sources, "-o", tmp_path / "out").stderr
    assert (
        "Warning" not in run("split", *sources, "-o", tmp_path / "out", "--like-sign", "off").stderr
    )
