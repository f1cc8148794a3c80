"""The residuals of a summary, against a Monte Carlo integral that shares no code with them."""

import numpy as np
import pytest
from radiation import Radiation
from records import boosted, event, flat_points, write_lhe

from dipolegraphs import iter_splits, split_file


@pytest.mark.parametrize(
    ("ids", "masses"),
    [([2, 21, 2, 21], [0, 0]), ([2, 1, 2, 1], [0, 0]), ([21, 21, 6, -6], [173, 173])],
    ids=["unequal charges", "quarks", "dead cones"],
)
def test_residuals_of_events_that_move_along_the_beam(ids, masses, tmp_path):
    moving = [boosted(p, np.array([5.0, 0, 0, 4.5])) for p in flat_points(masses, 4, 500.0)]
    source = write_lhe(tmp_path / "in.lhe", [event(ids, p) for p in moving])
    total = split_file(source, tmp_path / "out.lhe").total
    assert total.sampled == len(moving)
    expected = []
    for split in iter_splits(source):
        radiation = Radiation(split, directions=50_000)
        mixtures = split.leading_colour, split.subevents
        expected.append([radiation.residual((e.fraction, e.colours) for e in m) for m in mixtures])
    found = [total.residual_before, total.residual_after]
    assert found == pytest.approx(np.mean(expected, axis=0), rel=0.02)
