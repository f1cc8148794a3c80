"""Which legs are massive and which decays are opened, seen in the amplitudes that result."""

import numpy as np
import pytest
from particle import pdgid
from records import METRIC, boosted, decayed, event, flat_points, write_lhe

from dipolegraphs import DipoleGraphsWarning, iter_splits, split_momenta


def only_split(folder, text, **settings):
    (split,) = iter_splits(write_lhe(folder / "in.lhe", [text]), **settings)
    return split


def test_an_incoming_bottom_scatters_like_a_down_whatever_its_mass(tmp_path):
    p = flat_points([4.7, 0], 1, 20.0)[0]
    p[:2] = [[p[2, 0], 0, 0, p[3, 0]], [p[3, 0], 0, 0, -p[3, 0]]]
    light = split_momenta([1, 21, 1, 21], flat_points([0, 0], 1, 20.0)[0])
    assert only_split(tmp_path, event([5, 21, 5, 21], p)).me2 == pytest.approx(light.me2, rel=1e-9)


def test_an_outgoing_bottom_has_the_mass_that_is_written(tmp_path):
    """Combridge's g g > Q Q~, in the variables tau = 2 p.k / s and rho = 4 m^2 / s."""
    p = flat_points([4.2, 4.2], 1, 20.0)[0]
    one, two = p[2:] @ (p[0] * METRIC) / 200
    rho = 4 * 4.2**2 / 400
    mean = (1 / (6 * one * two) - 3 / 8) * (one**2 + two**2 + rho - rho**2 / (4 * one * two))
    found = only_split(tmp_path, event([21, 21, 5, -5], p)).me2
    assert found == pytest.approx(256 * (4 * np.pi * 0.118) ** 2 * mean, rel=1e-9)


def test_taus_from_a_light_photon_have_their_threshold_factor(tmp_path):
    """Averaged over the decay's directions, |M|^2 is 1 + 2 m^2/Q^2 times that for muons."""
    virtuality, tau = 4.0, 1.777
    p = flat_points([virtuality, 0, 0], 1, 10.0)[0]

    def summed(lepton, mass):
        total = 0
        for axis in np.vstack([np.eye(3), -np.eye(3)]) * np.sqrt(virtuality**2 / 4 - mass**2):
            pair = boosted(np.array([[virtuality / 2, *axis], [virtuality / 2, *-axis]]), p[2])
            text = event([2, -2, 21, 21, lepton, -lepton], [*p[[0, 1, 3, 4]], *pair])
            total += only_split(tmp_path, text).me2
        return total

    ratio = summed(15, tau) / summed(13, 0)
    assert ratio == pytest.approx(1 + 2 * tau**2 / virtuality**2, rel=1e-4)


def test_a_higgs_that_decays_to_taus_counts_as_one_particle(tmp_path):
    ids, p = [21, 21, 6, -6, 25], flat_points([173, 173, 125], 1)[0]
    text = event(
        [*ids, 15, -15],
        [*p, *decayed(p[4], [1.777, 1.777])],
        status=[-1, -1, 1, 1, 2, 1, 1],
        mothers=[0, 0, 1, 1, 1, 5, 5],
    )
    assert only_split(tmp_path, text).me2 == pytest.approx(split_momenta(ids, p).me2, rel=1e-9)


def test_no_exchange_breaks_the_charge_of_a_photons_decay(tmp_path):
    p = flat_points([0, 0, 200], 1)[0]
    text = event(
        [1, -1, 3, -3, 22, 2, -2],
        [*p, *decayed(p[4], [0, 0])],
        tags=[(501, 0), (0, 502), (501, 0), (0, 502), (0, 0), (503, 0), (0, 503)],
        status=[-1, -1, 1, 1, 2, 1, 1],
        mothers=[0, 0, 1, 1, 1, 5, 5],
    )
    subevents = only_split(tmp_path, text, orders="QED=2", subevents="all").subevents
    assert any(each.exchanged for each in subevents)
    for each in subevents:
        assert sum(pdgid.three_charge(int(pdg)) for pdg in each.pdg_ids[5:]) == 0


def test_momentum_must_balance_to_a_part_in_ten_thousand(tmp_path):
    def kept(share):
        p = flat_points([0, 0], 1)[0]
        p[3, 1] += share * 1000
        return only_split(tmp_path, event([2, 1, 2, 1], p)).kept

    assert kept(0.9e-4) is None
    with pytest.warns(DipoleGraphsWarning, match="not conserved"):
        assert kept(1.1e-4)
