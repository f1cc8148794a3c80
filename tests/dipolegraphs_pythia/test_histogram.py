import hist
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
