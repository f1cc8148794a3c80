"""What `split` says at its end."""

import re

import pytest
from records import event, flat_points, write_lhe
from skies import residuals
from split_files import run

from dipolegraphs import iter_splits


def said(tmp_path, ids, masses, *options):
    source = write_lhe(tmp_path / "in.lhe", [event(ids, p) for p in flat_points(masses, 4)])
    return run("split", source, "-o", tmp_path / "out.lhe", *options).stderr


def test_three_partons_have_a_residual_and_a_route_that_removes_it(tmp_path):
    text = said(tmp_path, [2, -2, 23, 21], [91.2, 0])
    reported = float(re.search(r"at most three partons.*residual of (\S+)%", text)[1])
    expected = residuals(list(iter_splits(tmp_path / "in.lhe")), "subevents").mean()
    assert reported == pytest.approx(expected, abs=0.15)
    assert reported > 2
    assert text.rstrip().endswith(f"shower {tmp_path / 'in.lhe'} --full-colour -o events.hepmc")


def test_the_next_step_names_the_output(tmp_path):
    text = said(tmp_path, [21] * 4, [0, 0])
    assert f"dipolegraphs shower {tmp_path / 'out.lhe'} -o" in text
    assert "serves this sample better" not in text


def test_a_large_residual_points_to_the_full_colour_shower(tmp_path):
    text = said(tmp_path, [2, 1, 2, 1], [0, 0])
    assert "serves this sample better" in text
    assert "--like-sign all" in text


def test_a_sample_that_was_kept_whole_says_so(tmp_path):
    assert "no event was split" in said(tmp_path, [21] * 4, [0, 0], "--orders=QCD=0")


def test_the_advised_shower_gets_the_same_orders(tmp_path):
    text = said(tmp_path, [2, 1, 2, 1], [0, 0], "--orders", "QED<=2")
    assert "--orders 'QED<=2' --full-colour" in text


def test_the_advised_shower_gets_the_same_cross_section_and_events(tmp_path):
    text = said(tmp_path, [2, 1, 2, 1], [0, 0], "--cross-section", "50", "--salvage")
    assert "--cross-section 50 --salvage --full-colour" in text


def test_quiet_gives_no_advice(tmp_path):
    assert not said(tmp_path, [2, -2, 23, 21], [91.2, 0], "--quiet")
