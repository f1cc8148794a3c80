"""Two observables of one's own, for `dipolegraphs compare`.

Usage: dipolegraphs compare dijets.lhe.gz -o mine --observable 07_own_observables.py
"""

import math

import numpy as np

from dipolegraphs_pythia import Observable, anti_kt


def decorrelation(event):
    """How far the two leading jets are from back to back, in azimuth."""
    jets = anti_kt(event.momenta, radius=0.4, min_pt=50)
    if len(jets) < 2:
        return None
    return math.pi - abs(math.remainder(jets.phi[0] - jets.phi[1], math.tau))


def central_pt(event):
    """The summed pT of charged particles in |eta| < 0.5, if no jet above 50 GeV is in |y| < 1."""
    if (abs(anti_kt(event.momenta, min_pt=50).rapidity) < 1).any():
        return None
    _, px, py, pz = event.momenta[event.charges != 0].T
    pt = np.hypot(px, py)
    return pt[abs(pz) < math.sinh(0.5) * pt].sum()


azimuth = Observable(decorrelation, bins=np.linspace(0, 1, 11), label="π - Δφ")
quiet = Observable(central_pt, bins=[2, 5, 10, 20, 40], below=10, label="summed pT [GeV]")
