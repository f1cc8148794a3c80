from operator import attrgetter
from types import SimpleNamespace

import hist
import numpy as np
import pytest
from pythia_samples import DIJET_CROSS_SECTION, first_events
from records import DIJETS

from dipolegraphs import split_file
from dipolegraphs_pythia import BornHistogram, shower


@pytest.fixture(scope="module")
def borns(tmp_path_factory):
    folder = tmp_path_factory.mktemp("histogram")
    split_file(first_events(DIJETS, 9, folder / "in.lhe"), folder / "out.lhe", scheme="exact")
    return list(shower(folder / "out.lhe", mpi=False, hadronisation=False))


def test_subevents_in_one_bin_are_one_entry(borns):
    histogram = BornHistogram(hist.axis.Regular(2, 0, 2))
    for born in borns:
        histogram.fill(born, lambda subevent: 0.5)
    assert histogram.result().values() == pytest.approx([DIJET_CROSS_SECTION, 0])
    assert histogram.result().variances() == pytest.approx([DIJET_CROSS_SECTION**2 / 9, 0])


def test_several_entries_axes_and_cuts(borns):
    histogram = BornHistogram(hist.axis.Regular(1, 0, 1), hist.axis.Regular(1, 0, 1))
    for born in borns:
        histogram.fill(born, lambda each: ([0.1, 0.2, 7], [0.5] * 3) if each.weight < 0 else None)
    negative = [sum(min(each.weight, 0) for each in born.subevents) / 9 for born in borns]
    result = histogram.result()
    assert result[0, 0].value == pytest.approx(2 * sum(negative))
    assert result[0, 0].variance == pytest.approx(sum((2 * each) ** 2 for each in negative))
    assert result[hist.overflow, 0].value == pytest.approx(sum(negative))
    assert sum(negative) < 0


def toy_borns(random, count):
    """Two subevents, of weights 3 and -2, at nearby x in [0, 4): the distribution is flat."""
    x = random.uniform(0, 4, count)
    twin = (x + random.normal(0, 0.3, count)) % 4
    leading = random.uniform(0.5, 1.5, count) * 2
    for number, row in enumerate(zip(x, twin, leading, strict=True)):
        pair = [(3, row[0]), (-2, row[1])]
        yield SimpleNamespace(
            number=number,
            subevents=[SimpleNamespace(weight=w, leading_weight=w * row[2], x=x) for w, x in pair],
        )


def filled(borns, *axes, observable=attrgetter("x"), **choice):
    histogram = BornHistogram(*axes, **choice)
    for born in borns:
        histogram.fill(born, observable)
    return histogram


@pytest.mark.parametrize(("count", "tolerance"), [(200, 1e-9), (1500, 0.12)])
def test_rebinning_equals_filling_the_wider_bins(count, tolerance):
    borns = list(toy_borns(np.random.default_rng(1), count))
    fine = filled(borns, hist.axis.Regular(16, 0, 4))
    for bins, edges in [(8, [0, 2, 4]), ([0.5, 1, 3], [0.5, 1, 3])]:
        found, expected = (
            fine.rebin(bins).result(),
            filled(borns, hist.axis.Variable(edges)).result(),
        )
        np.testing.assert_allclose(found.values(True), expected.values(True))
        np.testing.assert_allclose(found.variances(True), expected.variances(True), rtol=tolerance)
    assert (fine.result()[::8j].variances() > 2 * fine.rebin(8).result().variances()).all()


def test_rebinning_the_second_axis():
    borns = list(toy_borns(np.random.default_rng(2), 50))
    first, both = hist.axis.Regular(3, 0, 4), lambda each: (each.x, each.x)
    found = filled(borns, first, hist.axis.Regular(4, 0, 4, flow=False), observable=both)
    expected = filled(borns, first, hist.axis.Regular(2, 0, 4), observable=both)
    np.testing.assert_allclose(
        found.rebin(2, axis=1).result().variances(), expected.result().variances()
    )


def test_errors_of_ratios_cover_the_truth():
    random, axis, pulls = np.random.default_rng(3), hist.axis.Regular(4, 0, 4), []
    for _ in range(60):
        borns = list(toy_borns(random, 250))
        full, leading = filled(borns, axis), filled(borns, axis, leading_colour=True)
        for normalise, truth in [(False, 0.5), (True, 1)]:
            ratio = full.ratio(leading, normalise=normalise)
            pulls.append((ratio.values() - truth) / np.sqrt(ratio.variances()))
    assert np.std(pulls) == pytest.approx(1, abs=0.14)
    assert np.mean(np.abs(pulls) < 1) == pytest.approx(0.683, abs=0.08)
    assert full.ratio(full).variances() == pytest.approx(0)
    assert np.isnan(full.ratio(leading)[hist.overflow].value)


def test_what_cannot_be_rebinned_or_divided(borns):
    histogram = BornHistogram(hist.axis.Regular(4, 0, 4))
    with pytest.raises(ValueError, match="groups of 3"):
        histogram.rebin(3)
    with pytest.raises(ValueError, match="among the old"):
        histogram.rebin([0, 1.5])
    with pytest.raises(ValueError, match="same axes"):
        histogram.ratio(histogram.rebin(2))
    with pytest.raises(ValueError, match="only a shower at full colour"):
        filled(borns, hist.axis.Regular(1, 0, 1), observable=lambda _: 0.5, leading_colour=True)
