"""Spin averages, rapidities, scales and tags, as they stand in a generated file."""

import numpy as np
import pytest
from split_files import read_events, run, tags


@pytest.fixture
def generated(tmp_path):
    def generate(process, energy, *options):
        path = tmp_path / "out.lhe"
        result = run("generate", process, "--energy", energy, "-n", 200, "-o", path, *options)
        assert result.exit_code == 0, result.stderr
        return read_events(path)

    return generate


def test_inverse_muon_decay_has_fermis_cross_section(generated):
    """G_F^2 s / pi, damped by the W propagator. The neutrino has one helicity to average over."""
    events = generated("vm e- > mu- ve", 10, "--ptl", 0, "--etal", -1)
    expected = 0.3893794e9 * 1.16639e-5**2 * 100 / np.pi / (1 + 100 / 80.419**2)
    assert events[0].eventinfo.weight == pytest.approx(expected, rel=0.01)


def test_slow_bottoms_are_cut_in_rapidity_and_start_at_their_transverse_mass(generated):
    events = generated("g g > b b~", 12, "--etab", 0.5)
    energy, pz = np.array([(each.particles[2].e, each.particles[2].pz) for each in events]).T
    assert 0.48 < abs(np.arctanh(pz / energy)).max() <= 0.5
    assert [each.eventinfo.scale for each in events] == pytest.approx(np.sqrt(energy**2 - pz**2))


def test_an_exchanged_gluon_always_swaps_the_colours_of_two_quarks(generated):
    """The flow in which each keeps its colour is down by 1/N^2, and no generator draws it."""
    for each in generated("u d > u d", 500):
        colour = {p.id: tag for p, tag in zip(each.particles[2:], tags(each)[2:], strict=True)}
        assert tags(each)[:2] == [colour[1], colour[2]]
