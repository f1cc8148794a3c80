"""What the paper's self-connected gluons do to a gluon jet. Draws gluon_jets.png.

Under `exact` a gluon radiates C_F from each end with weight 9/8, and not at all with weight -1/8.
Under `matched` it radiates C_A/2 from each end with weight 1.

Usage: python 05_gluon_jets.py DIJETS.lhe.gz [JOBS]
"""

import sys
from functools import partial

import hist
import matplotlib.pyplot as plt
import numpy as np

from dipolegraphs import split_file
from dipolegraphs_pythia import BornHistogram, shower

RADIUS = 0.4
REACH = 1.5  # Recoil moves a jet away from its Born gluon.
AXES = (
    hist.axis.Regular(14, 0, 70, label="charged particles in the jet"),
    hist.axis.Regular(10, 0, 1, label="share of the jet's pT in its hardest particle"),
)


def direction(momenta):
    """Pseudorapidity and azimuth, the latter as a complex number."""
    transverse = momenta[..., 1] + 1j * momenta[..., 2]
    return np.arcsinh(momenta[..., 3] / abs(transverse)), transverse


def gluon_jets(subevent, self_connected_only=False):
    """Both observables, in a cone around the hardest particle near each outgoing Born gluon."""
    hard, (eta, transverse) = subevent.hard, direction(subevent.momenta)
    gluons = (hard.ids == 21) & (hard.status == 1)
    if self_connected_only:
        gluons &= hard.colours[:, 0] == hard.colours[:, 1]
    multiplicities, shares = [], []
    for axis_eta, axis in zip(*direction(hard.momenta[gluons]), strict=True):
        nearby = np.hypot(eta - axis_eta, np.angle(transverse / axis)) < REACH
        if nearby.any():
            seed = np.argmax(abs(transverse) * nearby)
            inside = np.hypot(eta - eta[seed], np.angle(transverse / transverse[seed])) < RADIUS
            multiplicities.append(np.count_nonzero(subevent.charges[inside]))
            shares.append(abs(transverse[inside]).max() / abs(transverse[inside]).sum())
    return multiplicities, shares


if __name__ == "__main__":
    dijets, jobs = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 1
    curves = {
        "matched": {"matched": gluon_jets},
        "exact": {
            "exact": gluon_jets,
            "exact: self-connected gluons alone": partial(gluon_jets, self_connected_only=True),
        },
    }
    figure, panels = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    for scheme, observables in curves.items():
        split_file(dijets, f"{scheme}.lhe.gz", scheme=scheme)
        # One histogram an axis: a projection would lose the correlation between subevents.
        filled = {(name, k): BornHistogram(AXES[k]) for name in observables for k in (0, 1)}
        for born in shower(f"{scheme}.lhe.gz", mpi=False, jobs=jobs):
            for name, observable in observables.items():
                seen = {subevent: observable(subevent) for subevent in born.subevents}
                for k in (0, 1):
                    filled[name, k].fill(born, {each: seen[each][k] for each in seen}.get)
        for (name, k), histogram in filled.items():
            result = histogram.result()
            values, errors = result.values(), result.variances() ** 0.5
            print(f"{name}, {AXES[k].label}, in pb:")
            print(*(f"{v:.3f}({e:.3f})" for v, e in zip(values, errors, strict=True)))
            steps = panels[k].stairs(values, AXES[k].edges, label=name, baseline=None)
            panels[k].errorbar(
                AXES[k].centers, values, errors, fmt="none", color=steps.get_edgecolor()
            )
    for panel, axis in zip(panels, AXES, strict=True):
        panel.axhline(0, color="0.5", linewidth=0.8)
        panel.set(xlabel=axis.label, ylabel="cross section of gluon jets in bin [pb]")
    panels[1].legend()
    figure.savefig("gluon_jets.png", dpi=100)
