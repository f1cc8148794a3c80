"""At hadron level: the gap fraction between two jets, and the third jet's angle around the second.

Compares unsplit events, subevents, --positive and --exponentiate, and draws gaps_and_coherence.png.

Usage: python 04_gaps_and_coherence.py DIJETS.lhe.gz [JOBS]
"""

import math
import sys

import hist
import matplotlib.pyplot as plt
import numpy as np
import pythia8mc

from dipolegraphs import split_file
from dipolegraphs_pythia import BornHistogram, shower

RADIUS = 0.4
VETO_SCALES = np.array([3, 5, 8, 12, 20, 30, 50, 80])
ANGLES = hist.axis.Regular(5, 0, math.pi)
SELECTIONS = ("all channels", "quark-quark scattering")

pythia = pythia8mc.Pythia("", False)  # only for its jet finder
anti_kt = pythia8mc.SlowJet(-1, RADIUS, VETO_SCALES[0], 5.0, 1)


def find_jets(subevent):
    """Rows of (pT, rapidity, azimuth), hardest first."""
    event = pythia.event
    event.reset()
    for energy, px, py, pz in subevent.momenta.tolist():
        event.append(22, 1, 0, 0, px, py, pz, energy)
    anti_kt.analyze(event)
    return np.array(
        [(anti_kt.pT(j), anti_kt.y(j), anti_kt.phi(j)) for j in range(anti_kt.sizeJet())]
    )


def observe(subevent):
    """The hardest pT between the two leading jets, and the angle beta; None if outside the cuts."""
    jets = find_jets(subevent)
    if len(jets) < 2 or jets[1, 0] < 60 or abs(jets[0, 1] - jets[1, 1]) < 3:
        return None, None
    low, high = sorted(jets[:2, 1])
    between = jets[(low + RADIUS < jets[:, 1]) & (jets[:, 1] < high - RADIUS), 0]
    beta = None
    if len(jets) > 2 and jets[2, 0] > 10:
        outwards = (jets[2, 1] - jets[1, 1]) * np.sign(jets[1, 1])
        sideways = abs(math.remainder(jets[2, 2] - jets[1, 2], 2 * math.pi))
        if 0.5 < math.hypot(outwards, sideways) < 1.5:
            beta = math.atan2(sideways, outwards)  # 0 points to the nearer beam
    return between.max(initial=0), beta


def gap_fraction(rows):
    """A ratio and its error, from one row (passed at each scale..., selected) for each Born."""
    passed, selected = rows[:, :-1], rows[:, -1:]
    fraction = passed.sum(axis=0) / selected.sum()
    return fraction, np.sqrt(
        ((passed - fraction * selected) ** 2).sum(axis=0) / selected.sum() ** 2
    )


def measure(path, **settings):
    """Values and errors: the gap fraction in each selection, then the angle's distribution."""
    angles, rows, quarks = BornHistogram(ANGLES), [], []
    for born in shower(path, mpi=False, **settings):
        seen = {subevent: observe(subevent) for subevent in born.subevents}
        angles.fill(born, {subevent: beta for subevent, (_, beta) in seen.items()}.get)
        rows.append(np.zeros(len(VETO_SCALES) + 1))
        for subevent, (hardest, _) in seen.items():
            if hardest is not None:
                rows[-1] += subevent.weight * np.append(hardest < VETO_SCALES, True)
        quarks.append(21 not in born.subevents[0].hard.ids)
    rows, angles = np.array(rows), angles.result()
    return (
        gap_fraction(rows),
        gap_fraction(rows[quarks]),
        (angles.values(), angles.variances() ** 0.5),
    )


def plot(results):
    figure, axes = plt.subplots(
        2, 3, figsize=(12, 5.6), sharex="col", height_ratios=(2, 1.2), layout="constrained"
    )
    for column, (top, bottom) in enumerate(axes.T):
        reference = results["unsplit"][column][0]
        reference = np.where(reference > 0, reference, np.nan)
        for place, (route, measured) in enumerate(results.items()):
            values, errors = measured[column]
            x = VETO_SCALES if column < 2 else ANGLES.centers + 0.05 * (place - 1.5)
            style = {"fmt": "os^D"[place] + "-", "markersize": 4, "linewidth": 1, "label": route}
            top.errorbar(x, values, errors, **style)
            bottom.errorbar(x, values / reference, errors / reference, **style)
        bottom.set_ylabel("ratio to unsplit")
        if column < 2:
            top.axhline(0, color="0.5", linewidth=0.8)
            top.set(title=SELECTIONS[column], ylabel="gap fraction", xscale="log")
            bottom.set(xlabel="veto scale [GeV]", ylim=(-1.9, 1.4) if column else (0, 1.2))
            bottom.set_xticks(VETO_SCALES, VETO_SCALES)
            bottom.minorticks_off()
    axes[0, 2].set(title="third jet around the second", ylabel="cross section in bin [pb]")
    axes[1, 2].set_xlabel(r"$\beta$  (0: towards the nearer beam)")
    axes[0, 0].legend()
    figure.savefig("gaps_and_coherence.png", dpi=100)


if __name__ == "__main__":
    dijets, jobs = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 1
    split_file(dijets, "subevents.lhe.gz", like_sign="all")
    split_file(dijets, "positive.lhe.gz", like_sign="all", positive=True)
    results = {
        "unsplit": measure(dijets, unsplit=True, seed=1, jobs=jobs),
        "subevents": measure("subevents.lhe.gz", seed=2, jobs=jobs),
        "--positive": measure("positive.lhe.gz", seed=3, jobs=jobs),
        "--exponentiate": measure(dijets, exponentiate=True, seed=4, jobs=jobs),
    }
    titles = [f"Gap fraction, {name}, at {VETO_SCALES} GeV" for name in SELECTIONS]
    for column, title in enumerate([*titles, "Cross section in pb, in bins of beta"]):
        print(title)
        for route, measured in results.items():
            print(
                f"{route:>15}",
                *(f"{v:7.3f}({e:.3f})" for v, e in zip(*measured[column], strict=True)),
            )
    plot(results)
