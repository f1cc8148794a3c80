"""Full colour in your own Pythia: how often is there no jet between two that lie far apart?

Usage: python 04_jet_veto_in_pythia.py [EVENTS]
"""

import sys

import numpy as np
import pythia8mc

import dipolegraphs_pythia

RADIUS = 0.4
SEPARATION = 3.0  # in rapidity, at least
VETO_SCALES = np.array([5.0, 10.0, 20.0, 40.0])  # GeV
SETTINGS = (
    "Print:quiet = on",
    "Beams:eCM = 13000",
    "HardQCD:qq2qq = on",
    "PhaseSpace:pTHatMin = 100",
    "PhaseSpace:mHatMin = 1000",
    "PartonLevel:MPI = off",
)


def hardest_between(event):
    """The pT of the hardest jet between the two leading ones; None if those are too close."""
    finder = pythia8mc.SlowJet(-1, RADIUS, VETO_SCALES[0], 5.0, 1)
    finder.analyze(event)
    jets = [(finder.pT(k), finder.y(k)) for k in range(finder.sizeJet())]
    if len(jets) < 2 or abs(jets[0][1] - jets[1][1]) < SEPARATION:
        return None
    low, high = sorted(y for _, y in jets[:2])
    return max((pt for pt, y in jets if low + RADIUS < y < high - RADIUS), default=0.0)


def gap_fractions(hardest, weights):
    """At each veto scale, with their errors."""
    passed = np.less.outer(hardest, VETO_SCALES)
    fractions = np.average(passed, axis=0, weights=weights)
    return fractions, np.sqrt(np.square(weights) @ (passed - fractions) ** 2) / np.sum(weights)


if __name__ == "__main__":
    pythia = pythia8mc.Pythia("", False)
    for line in SETTINGS:
        pythia.readString(line)
    colour = dipolegraphs_pythia.attach(pythia)
    pythia.init()

    rows = []
    for _ in range(int(sys.argv[1]) if len(sys.argv) > 1 else 2000):
        if pythia.next() and (pt := hardest_between(pythia.event)) is not None:
            weight = pythia.infoPython().weight()
            rows.append((pt, weight * colour.leading_weight, weight * colour.weight))
    hardest, leading, full = np.transpose(rows)
    print("veto [GeV]    ", *(f"{scale:14g}" for scale in VETO_SCALES))
    for name, weights in ("leading colour", leading), ("full colour   ", full):
        pairs = zip(*gap_fractions(hardest, weights), strict=True)
        print(name, *(f"{fraction:.3f} +- {error:.3f}" for fraction, error in pairs))
