"""Seeded property tests: valid files, made at random, go through `split`, `check` and `shower`."""

import bz2
import gzip
import json
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lhe_forms import with_beam_lines
from records import event, flat_points
from split_files import fraction, read_borns, run

PROCESSES = (
    (21, 21, 21, 21),
    (2, -2, 1, -1),
    (2, 1, 2, 1),
    (21, -1, 21, -1, 21),
    (21, 21, 6, -6),
    (2, -2, 11, -11, 21),
    (1, -1, 13, -13),
)
TRAILERS = (
    "",
    "#pdf 21 21 0.1 0.1 91.2 1.0 1.0\n",
    "<rwgt>\n<wgt id='up'> {up!r} </wgt>\n</rwgt>\n",
    "<weights> {up!r} </weights>\n<!-- a < b -->\n",
    "<scales muf='91.2' mur='91.2'></scales>\nsome words\n",
    "#new weight,renfact,facfact,pdf1,pdf2 {up!r} 2.0 2.0 10800 10800 lha\n",
)
OPTIONS = (
    (),
    ("--like-sign", "all"),
    ("--subevents", "all", "--shower", "pythia"),
    ("--scheme", "exact"),
    ("--like-sign", "off", "--no-rings", "--jobs", "2"),
)
ENCODINGS = (bytes, gzip.compress, bz2.compress, lambda text: text.replace(b"\n", b"\r\n"))


class Case(NamedTuple):
    data: bytes
    weights: list[float]  # in pb
    options: tuple[str, ...]
    ending: str


@cache
def points(ids):
    return flat_points([173.0 * (abs(pdg) == 6) for pdg in ids[2:]], 8)


@st.composite
def cases(draw):
    strategy = draw(st.sampled_from([3, -3, 4, -4]))
    sizes = st.floats(0.01, 1e6) if abs(strategy) == 4 else st.just(1.0)
    raw = draw(st.lists(sizes, min_size=1, max_size=6))
    if strategy < 0 and len(raw) > 2:
        raw[-1] = -min(raw)
    cross_section = float(np.mean(raw)) if abs(strategy) == 4 else draw(st.floats(1e-6, 1e9))
    trailer = draw(st.sampled_from(TRAILERS))
    events = []
    for weight in raw:
        ids = draw(st.sampled_from(PROCESSES[:-1] if not events else PROCESSES))
        tags = [(501, 0), (0, 501), (0, 0), (0, 0)] if ids == PROCESSES[-1] else None
        text = event(ids, points(ids)[draw(st.integers(0, 7))], tags, weight=weight)
        events.append(text.replace("</event>", trailer.format(up=2 * weight) + "</event>"))
    declared = "<initrwgt>\n<weight id='up'> up </weight>\n</initrwgt>\n" * ("<w" in trailer)
    text = (
        f'<LesHouchesEvents version="{draw(st.sampled_from(["1.0", "2.0", "3.0"]))}">\n'
        f"<header>\n{declared}</header>\n<init>\n2212 2212 6500 6500 0 0 0 0 {strategy} 1\n"
        f"{cross_section!r} 0 1 1\n</init>\n{''.join(events)}</LesHouchesEvents>\n"
    ).encode()
    return Case(
        draw(st.sampled_from(ENCODINGS))(with_beam_lines(text) if draw(st.booleans()) else text),
        [weight * cross_section / np.mean(raw) for weight in raw],
        draw(st.sampled_from(OPTIONS)),
        draw(st.sampled_from([".lhe", ".lhe.gz"])),
    )


def split_and_checked(case, folder):
    output = Path(folder, f"out{case.ending}")
    for result in (
        run("split", "-", "-o", output, *case.options, stdin=case.data),
        run("check", output),
    ):
        assert result.exit_code == 0, result.stderr
    return output


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(cases())
def test_every_born_keeps_its_weights(case):
    with tempfile.TemporaryDirectory() as folder:
        split_and_checked(case, folder)
        files = [read_borns(path) for path in Path(folder).glob("*.lhe*")]
    weights, fractions = np.zeros((2, len(case.weights)))
    for borns in files:
        subevents = [each for born in borns for each in born]
        for each in subevents:
            born = int(each.attributes["born"])
            weights[born] += each.eventinfo.weight * len(case.weights) / len(subevents)
            fractions[born] += fraction(each)
            for weight in each.weights.values():
                assert weight == pytest.approx(2 * each.eventinfo.weight)
    np.testing.assert_allclose(weights, case.weights, rtol=1e-9)
    np.testing.assert_allclose(fractions, 1, rtol=1e-9)


@settings(derandomize=True, database=None, deadline=None, max_examples=6)
@given(cases())
def test_the_shower_takes_every_subevent(case):
    quick = ("PartonLevel:MPI = off", "HadronLevel:all = off", "PDF:pSet = 2")
    with tempfile.TemporaryDirectory() as folder:
        output, summary = split_and_checked(case, folder), Path(folder, "summary.json")
        options = [word for setting in quick for word in ("--set", setting)]
        result = run(
            "shower", output, "-o", Path(folder, "out.hepmc"), "--summary", summary, *options
        )
        assert result.exit_code == 0, result.stderr
        found = json.loads(summary.read_text())
    assert found["failed"] == 0
    assert found["cross_section_pb"] == pytest.approx(np.mean(case.weights))
