"""The pattern that the hook aims at, trial by trial, in real showers.

A Born with one leading-colour flow has one target, so this needs no statistics: after any
collinear branchings, its ratio to the dipoles must still be that of the Born.
"""

import dataclasses

import numpy as np
import pytest
from fixed_borns import born, pythia_for
from probes import CONE, HARDEST, Probe, WideAngleProbe

import dipolegraphs_pythia
from dipolegraphs_pythia.colour import Pattern, flows, hook, install
from dipolegraphs_pythia.colour.patterns import LEG, E

SHOWERS = ["default", "vincia"]


def targets(point, shower, tmp_path, monkeypatch, showers=12, change=lambda text: text):
    """For each soft wide-angle trial: its direction, target over dipoles, and partons so far."""
    patterns, veto, seen, latest = hook.patterns, hook.weighted_veto, [], []

    def checked_veto(wanted, leading, chance):
        if latest:
            dipoles, by_ends, target = latest.pop()
            assert wanted * by_ends == pytest.approx(leading * target)
            assert shower == "default" or 1.25 * wanted == pytest.approx(target / dipoles)
        return veto(wanted, leading, chance)

    def spy(codes, momenta, rows, count, incoming, table, entry):
        found = patterns(codes, momenta, rows, count, incoming, table, entry)
        gluon = momenta[entry, :3]
        if np.linalg.norm(gluon) < HARDEST and table.size:
            seen.append((*gluon, found[2] / found[0], count))
            latest.append(found)
        return found

    monkeypatch.setattr(hook, "patterns", spy)
    monkeypatch.setattr(hook, "weighted_veto", checked_veto)
    monkeypatch.setattr(flows, "LARGEST_RATIO", np.inf)
    path = point.write(tmp_path / "born.lhe", showers)
    path.write_text(change(path.read_text()))
    pythia, probe = pythia_for(path, shower, cut=10), WideAngleProbe(point)
    dipolegraphs_pythia.attach(pythia)
    pythia.addUserHooksPtr(probe)
    assert pythia.init()
    for _ in range(showers):
        assert pythia.next()
    seen = np.array(seen)
    energies = np.linalg.norm(seen[:, :3], axis=1)
    return seen[:, :3] / energies[:, None], seen[:, 3], seen[:, 4]


def assert_exact(point, directions, target, axes):
    wide = (directions @ axes.T < np.cos(CONE)).all(axis=1)
    (tags,) = np.array(point.flows)[:, point.partons]
    shared = ((tags[:, None, :, None] == tags[:, None]) & (tags[:, None] > 0)).sum(axis=(2, 3))
    leading = dataclasses.replace(point, b=1.5 * shared).pattern(directions[wide])
    ratios = target[wide] * leading / point.pattern(directions[wide])
    assert len(ratios) > 12
    assert np.median(abs(ratios - 1)) < 0.003
    assert abs(ratios - 1).max() < 0.06


@pytest.mark.parametrize("shower", SHOWERS)
@pytest.mark.parametrize(
    "process",
    [
        "e+ e- > u u~ g",
        "e+ e- > Z > u u~ g",
        "u u~ > e+ e-",
        "u d > u d",
        "u u~ > t t~",
        "t > b w+",
    ],
)
def test_the_target_stays_that_of_the_born(process, shower, tmp_path, monkeypatch):
    point = born(process)
    showers = 60 if len(point.partons) == 2 else 15
    directions, target, partons = targets(point, shower, tmp_path, monkeypatch, showers)
    assert partons.max() >= partons.min() + 1
    assert_exact(point, directions, target, WideAngleProbe(point).axes)


def test_unequal_beams_change_nothing(tmp_path, monkeypatch):
    """Pythia showers in the rest frame of the beams, which here moves against the file's."""
    point = born("u d > u d")
    beams = "10000000.0 10000000.0"

    def unequal(text):
        assert beams in text
        return text.replace(beams, "20000000.0 5000000.0")

    directions, target, _ = targets(point, "default", tmp_path, monkeypatch, 20, unequal)
    boost = np.eye(4)
    boost[np.ix_([0, 3], [0, 3])] = [[1.25, -0.75], [-0.75, 1.25]]
    point = dataclasses.replace(point, momenta=point.momenta @ boost)
    assert_exact(point, directions, target, WideAngleProbe(point).axes)


@pytest.mark.parametrize("shower", SHOWERS)
def test_a_soft_gluon_never_takes_the_place_of_a_leg(shower, tmp_path):
    point = born("e+ e- > u u~ g g")
    pythia = pythia_for(point.write(tmp_path / "born.lhe", 4, scale=100), shower, cut=30)
    colour, probe = install(pythia, Pattern.FULL), Probe()
    systems = []

    def sees(emission, *_):
        systems.extend(colour._known.values())
        return emission.id() == 21 and emission.e() < 1e4

    probe.sees = sees
    pythia.addUserHooksPtr(probe)
    assert pythia.init()
    for _ in range(4):
        assert pythia.next()
        rows = systems[-1].rows
        assert systems[-1].count > 7
        legs = [rows[rows[:, LEG] == leg, E].item() for leg in range(1, 5)]
        assert legs == pytest.approx(point.momenta[2:, 0], rel=0.1)
