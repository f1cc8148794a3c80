"""Each convention for weights, against cross sections worked out by hand."""

import io

import numpy as np
import pytest
from lhe_forms import END, EVENTS, by_pylhe, copied

from lhe_io import InitProcess, LHEError, Reader, Tally, render_prologue

PARTICLES = EVENTS[0].split(b"\n", 2)[2].decode()


def sample(idwtup, xsecups, weights, processes=None, trials=None, norm=None, error=0.0, extra=""):
    lines = ["<LesHouchesEvents>", "<header>", f" {norm} = event_norm" if norm else "", "</header>"]
    lines += ["<init>", f"2212 2212 6500 6500 0 0 0 0 {idwtup} {len(xsecups)}"]
    lines += [f"{xsecup} {error} 1 {number}" for number, xsecup in enumerate(xsecups, 1)]
    lines += [extra, "</init>"]
    for index, weight in enumerate(weights):
        lines.append(f"<event trials='{trials[index]}'>" if trials else "<event>")
        lines += [f"5 {processes[index] if processes else 1} {weight} 90 -1 -1", PARTICLES]
    return "\n".join(lines).encode() + END


def normalised(text, cross_section=None, salvage=False):
    tally = Tally()
    with Reader(io.BytesIO(text), salvage=salvage) as reader:
        records = [batch.records for batch in reader.batches()]
    for each in records:
        tally.add(each)
    norm = tally.normalise(reader.prologue, cross_section)
    weights = np.concatenate([each.weight * norm.factors(each) for each in records])
    assert weights.mean() == pytest.approx(norm.cross_section)
    return weights.tolist(), " ".join(norm.warnings)


TWO = [1, 1, 1, 2]
CASES = {
    "4": (sample(4, [3], [2, 4]), [2, 4]),
    "-4, negative and zero weights": (sample(-4, [1], [4, -1, 0]), [4, -1, 0]),
    "-4, XSECUP -1": (sample(-4, [-1], [2, 4], error=-1), [2, 4]),
    "-4, two processes": (sample(-4, [1.5, 2], [2, 2, 2, 8], TWO), [2, 2, 2, 8]),
    "-4, negative total": (sample(-4, [-2], [-5, 1]), [-5, 1]),
    "3": (sample(3, [7], [1, 1]), [7, 7]),
    "3, weights summing to the total": (sample(3, [6, 2], [2, 2, 2, 2], TWO), [8] * 4),
    "3, a process without events": (sample(3, [6, 2], [1, 1]), [8, 8]),
    "-3": (sample(-3, [5], [1, 1, 1, -1]), [10, 10, 10, -10]),
    "3, total in xsecinfo": (sample(3, [-1], [1, 1], extra="<xsecinfo totxsec='9'/>"), [9, 9]),
    "2": (sample(2, [6, 2], [1, 2, 3, 50], TWO), [4, 8, 12, 8]),
    "-2": (sample(-2, [6, 2], [2, -1, 2, 50], TWO), [16, -8, 16, 8]),
    "1": (sample(1, [-1, -1], [1, 2, 3, 5], TWO), [4 / 3, 8 / 3, 4, 20]),
    "-1": (sample(-1, [0], [3, -1]), [3, -1]),
    "1, XSECUP showing one mean for all": (sample(1, [1.5, 2], [2, 2, 2, 8], TWO), [2, 2, 2, 8]),
    "average": (sample(-4, [3], [3, 3], norm="average"), [3, 3]),
    "bias": (sample(-4, [3], [1, 5], norm="bias"), [1, 5]),
    "sum": (sample(-4, [6], [4, 4, -2], norm="sum"), [12, 12, -6]),
    "sum, no XSECUP": (sample(3, [-1], [4, 2], norm="SUM"), [8, 4]),
    "unity": (sample(-4, [6], [1, 1, -1], norm="unity"), [18, 18, -18]),
    "trials, none failed": (sample(3, [1], [5, 7], trials=[1, 1], error=1), [5, 7]),
    "trials already counted": (sample(-4, [6], [5, 7], trials=[1, 9]), [5, 7]),
    "trials with unit weights": (sample(3, [6], [1, 1], trials=[1, 9]), [6, 6]),
    "-4, a negative weight short": (sample(-4, [1.97], [2] * 100), [2] * 100),
    "joined, with one header": (
        sample(-4, [-1], [2, 2], norm="sum").removesuffix(END)
        + b"<init>"
        + sample(-4, [-1], [1, 3]).partition(b"<init>")[2],
        [4, 4, 2, 6],
    ),
    "joined, each by its own rule": (
        sample(3, [6], [1, 1]) + sample(-4, [6], [2, 2, 2], norm="sum") + sample(-4, [6], [6]),
        [6] * 6,
    ),
}
WARNED = {
    "trials": (sample(3, [1], [6, 6], trials=[1, 3], error=1), [3, 3], "do not divide"),
    "part of a sum": (sample(-4, [8], [2, 2], norm="sum"), [8, 8], "XSECUP, 8 pb, is used"),
    "undeclared sum": (sample(-4, [8], [2] * 4), [8] * 4, "add up to XSECUP"),
    "undeclared unity": (sample(-4, [80], [1, 1]), [80, 80], "all weights are 1"),
    "stale XSECUP": (sample(-4, [80], [2, 2]), [2, 2], "but XSECUP is 80 pb"),
    "cancelling": (sample(-4, [3], [2, -2]), [2, -2], "add up to zero"),
    "all zero": (sample(-4, [3], [0, 0]), [0, 0], "add up to zero"),
    "2, empty process": (sample(2, [6, 2], [1, 2]), [4, 8], "[2] have no events"),
    "IDWTUP 0": (sample(0, [6], [1, 1]), [6, 6], "has no meaning"),
    "joined, unlike": (sample(3, [6], [1]) + sample(3, [60], [1]), [6, 60], "not added"),
}
UNKNOWN = {
    "XSECUP -1": sample(3, [-1], [1, 3]),
    "XSECUP 0": sample(2, [0], [1, 3]),
    "one process unknown": sample(3, [5, -1], [1, 3], [1, 2]),
    "Sherpa's placeholder without trials": sample(3, [1], [1, 3], error=1),
    "unity": sample(-4, [-1], [1, 3], norm="unity"),
    "opposite sign": sample(-3, [5], [-1, -3]),
}


@pytest.mark.parametrize("case", CASES)
def test_weights_in_pb(case):
    text, expected = CASES[case]
    assert normalised(text) == (pytest.approx(expected), "")


@pytest.mark.parametrize("case", WARNED)
def test_weights_in_pb_with_a_warning(case):
    text, expected, words = WARNED[case]
    weights, warnings = normalised(text)
    assert weights == pytest.approx(expected)
    assert words in warnings


@pytest.mark.parametrize("case", UNKNOWN)
def test_an_unknown_cross_section_names_the_option(case):
    with pytest.raises(LHEError, match=r"cannot be known.*--cross-section PB"):
        normalised(UNKNOWN[case])
    assert normalised(UNKNOWN[case], 10.0)[0] == pytest.approx([5, 15])


def test_cancelling_unit_weights_can_only_be_given_a_size():
    text = sample(-3, [5], [1, -1])
    with pytest.raises(LHEError, match=r"weights cancel.*--cross-section PB"):
        normalised(text)
    weights, warnings = normalised(text, 10.0)
    assert weights == [10, -10]
    assert "mean size" in warnings


def test_salvaging_a_sum_keeps_the_cross_section():
    text = sample(-4, [8], [1, 3, 1, 3], norm="sum")[:-100]
    assert np.mean(normalised(text, salvage=True)[0]) == pytest.approx(8)


def test_totals_are_restated_for_mean_weights():
    text = sample(
        3, [8], [4, 4], norm="sum", extra='<xsecinfo neve="2" totxsec="8" maxweight="4"/>'
    )
    prologue = copied(text).prologue.with_mean_weights([InitProcess(5.0, 0.1, 5.0, 1)], 6)
    written = render_prologue(prologue).decode()
    assert " average = event_norm" in written
    assert '<xsecinfo neve="6" totxsec="5.0" meanweight="5.0"' in written
    assert "maxweight" not in written
    assert prologue.init.weighting == -4
    assert by_pylhe(written.encode() + END) == []
