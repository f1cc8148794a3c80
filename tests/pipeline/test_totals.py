"""The totals of `<init>` and of the summary, against the weights that pylhe reads."""

import numpy as np
import pylhe
import pytest
from records import event, flat_points, write_lhe

from dipolegraphs import split_file


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """Many light Borns with no negative subevent, and a few heavy ones with some."""
    folder = tmp_path_factory.mktemp("totals")
    points, rng = flat_points([0, 0], 30), np.random.default_rng(0)
    borns = [event([21] * 4, p, weight=rng.uniform(0.1, 0.5)) for p in points[:25]]
    borns += [event([2, -2, 1, -1], p, weight=rng.uniform(4, 5), process=2) for p in points[25:]]
    source = write_lhe(folder / "in.lhe", borns)
    old, new = "-4 1\n1.0 0.0 1.0 1\n", "-4 2\n0.25 0.03 0.5 1\n0.75 0.04 5.0 2\n"
    source.write_text(source.read_text().replace(old, new))
    summary = split_file(source, folder / "out.lhe")
    file = pylhe.LHEFile.fromfile(folder / "out.lhe", generator=False)
    weights, processes = np.array([(e.eventinfo.weight, e.eventinfo.pid) for e in file.events]).T
    return summary, file.init.procInfo, weights, processes


def test_each_process_states_its_cross_section_and_largest_weight(sample):
    _, declared, weights, processes = sample
    assert [process.procId for process in declared] == [1, 2]
    for process in declared:
        own = weights * (processes == process.procId)
        assert process.xSection == pytest.approx(own.mean(), rel=1e-9)
        assert process.unitWeight == pytest.approx(abs(own).max(), rel=1e-9)


def test_the_errors_of_the_processes_add_in_quadrature_to_the_samples(sample):
    summary, declared, *_ = sample
    error = summary.inputs[0].cross_section_error_pb
    assert np.hypot(*(process.error for process in declared)) == pytest.approx(error, rel=1e-9)
    assert error > 0


def test_the_negative_share_is_that_of_all_weights(sample):
    summary, _, weights, _ = sample
    share = -weights[weights < 0].sum() / abs(weights).sum()
    assert summary.total.negative_weight == pytest.approx(share, rel=1e-9)
    assert share > 0.05
