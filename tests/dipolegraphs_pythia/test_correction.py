import numpy as np
import pytest

from dipolegraphs import soft_pattern, split_momenta
from dipolegraphs_pythia.correction import ColourCorrection


def test_the_ratio_is_that_of_the_soft_patterns_with_masses():
    energy = np.hypot(173, 250)
    momenta = np.array(
        [
            (energy, 0, 0, energy),
            (energy, 0, 0, -energy),
            (energy, 200, 0, 150),
            (energy, -200, 0, -150),
        ]
    )
    split = split_momenta([21, 21, 6, -6], momenta)
    pairs = list(zip(*np.triu_indices(4, 1), strict=True))
    dipoles = [
        sum(each.fraction * each.dipoles.count(pair) for each in split.leading_colour)
        for pair in pairs
    ]
    gluons = np.random.default_rng(0).normal(size=(20, 3))
    directions = gluons / np.linalg.norm(gluons, axis=1, keepdims=True)
    exact = soft_pattern(momenta, split.b[np.triu_indices(4, 1)], directions)
    shower = soft_pattern(
        momenta, np.array(dipoles), directions, np.array([3 / 2, 3 / 2, 4 / 3, 4 / 3])
    )
    correction = ColourCorrection(split)
    assert [correction.ratio(*gluon) for gluon in gluons] == pytest.approx(exact / shower)
    assert correction.ratio(0, 0, 5) == 1
