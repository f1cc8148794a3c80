import itertools

import numpy as np
import pytest
import pythia8mc

from dipolegraphs_pythia.comparison.jets import anti_kt, durham, thrust


def pythia_events(count, *settings):
    pythia = pythia8mc.Pythia("", False)
    assert all(map(pythia.readString, ("Print:quiet = on", *settings)))
    assert pythia.init()
    for _ in range(count):
        assert pythia.next()
        final = [p for p in pythia.event.particles() if p.isFinal()]
        yield pythia.event, np.array([(p.e(), p.px(), p.py(), p.pz()) for p in final])


def test_anti_kt_jets_are_fastjets():
    """SlowJet runs FastJet's core."""
    for event, momenta in pythia_events(8, "HardQCD:all = on", "PhaseSpace:pTHatMin = 100"):
        for radius in (0.4, 1.0):
            peer = pythia8mc.SlowJet(-1, radius, 3.0, 25.0, 1, 2, None, True)
            assert peer.analyze(event)
            jets, places = anti_kt(momenta, radius, 3.0), range(peer.sizeJet())
            expected = [(peer.pT(j), peer.y(j), peer.phi(j), peer.m(j)) for j in places]
            found = np.column_stack([jets.pt, jets.rapidity, jets.phi, jets.mass])
            np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-4)
            assert np.bincount(jets.labels + 1)[1:].tolist() == list(map(peer.multiplicity, places))


def test_thrust_is_pythias_and_durham_jets_follow_their_definition():
    z_pole = ("Beams:idA = 11", "Beams:idB = -11", "Beams:eCM = 91.2", "PDF:lepton = off")
    hadrons = ("WeakSingleBoson:ffbar2gmZ = on", "23:onMode = off", "23:onIfAny = 1 2 3")
    for event, momenta in pythia_events(5, *z_pole, *hadrons):
        peer = pythia8mc.Thrust(1)
        assert peer.analyze(event)
        assert thrust(momenta)[0] == pytest.approx(peer.thrust(), abs=1e-10)

        jets, resolved = list(momenta), None
        while len(jets) > 3:
            table = np.array(jets)
            unit = table[:, 1:] / np.linalg.norm(table[:, 1:], axis=1, keepdims=True)
            y = 2 * np.minimum.outer(table[:, 0], table[:, 0]) ** 2 * (1 - unit @ unit.T) / 91.2**2
            np.fill_diagonal(y, np.inf)
            resolved = resolved or (len(jets) if y.min() > 1e-4 else None)
            i, j = sorted(np.unravel_index(y.argmin(), y.shape))
            jets[i] = jets[i] + jets.pop(j)
        np.testing.assert_allclose(durham(momenta, jets=3).momenta, sorted(map(list, jets))[::-1])
        assert len(durham(momenta, jets=3, y_cut=1e-4)) == (resolved or 3)


@pytest.mark.parametrize("count", [2, 3, 4, 7])
def test_thrust_of_a_few_partons(count):
    vectors = np.random.default_rng(count).normal(size=(count, 3))
    vectors -= vectors.mean(axis=0)
    sizes = np.linalg.norm(vectors, axis=1)
    signs = np.array(list(itertools.product([1, -1], repeat=count)))
    expected = np.linalg.norm(signs @ vectors, axis=1).max() / sizes.sum()
    assert thrust(np.column_stack([sizes, vectors]))[0] == pytest.approx(expected)


def test_no_particles_and_particles_along_the_beam():
    assert len(anti_kt(np.empty((0, 4)))) == 0
    jets = anti_kt([[9, 0, 0, 9], [9, 0, 0, -9], [10, 10, 0, 0], [0, 0, 0, 0]], min_pt=0)
    assert jets.labels.tolist() == [-1, -1, 0, -1]
    with pytest.raises(ValueError, match="finite rows"):
        anti_kt([[1, 2, 3]])
