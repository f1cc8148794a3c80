"""Primary gap fractions: the shower's Sudakov factor against exact matrix evolution.

Two jets lie 5 units of rapidity apart, and the gap ends 0.4 short of each. A probe vetoes every
emission, and the gap fraction is the share of windows in k_T, each of strength 0.2, with no gluon.

Usage: python benchmarks/gaps.py [--showers N] [--only TEXT]
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
from closure import SHOWERS, Case, started
from fixed_borns import ALPHA_S, jets_apart, pythia_for
from probes import GapProbe

from dipolegraphs import gap_fraction

SEPARATION, EDGE, STRENGTH = 5.0, 2.1, 0.2
WINDOW = STRENGTH * math.pi / (2 * ALPHA_S)  # in ln k_T
# Far enough inside the evolution for every dipole, whose own scale is not k_T.
LOWEST, HIGHEST = 2.0, 500.0
CUT = 0.5
TOLERANCE = 0.03

PROCESSES = ("u d > u d", "u g > u g", "g g > g g", "u u~ > d d~")
KNOWN_MISS = "u u~ > d~ d"  # d~ along u, which no mixture of ordinary flows describes
CASES = [Case(process, shower) for process in (*PROCESSES, KNOWN_MISS) for shower in SHOWERS]
CONTROLS = [Case("g g > g g", "default", "no hook"), Case("u d > u d", "vincia", "no hook")]


def empty_share(momenta):
    """The share of all windows between the lowest and the highest k_T that hold none of these."""
    inside = [pt for pt in momenta if LOWEST < pt < HIGHEST]
    spaces = np.diff(np.log([LOWEST, *sorted(inside), HIGHEST]))
    return np.maximum(spaces - WINDOW, 0).sum() / (math.log(HIGHEST / LOWEST) - WINDOW)


def measure(case, showers, folder, seed=1):
    """The shower's gap fraction over the exact one without Coulomb phases, and its error."""
    point = jets_apart(case.process, SEPARATION)
    path = point.write(folder / "born.lhe", showers, seed=seed)
    probe = GapProbe(EDGE)
    pythia = started(pythia_for(path, case.shower, seed, cut=CUT), probe, case.route)
    shares = [probe.weight() * empty_share(probe.gluons) for _ in range(showers) if pythia.next()]
    assert len(shares) == showers
    exact = gap_fraction(point.ids, point.momenta, (-EDGE, EDGE), STRENGTH)
    return np.mean(shares) / exact, np.std(shares) / math.sqrt(showers) / exact, exact


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--showers", type=int, default=5000, help="for each case")
    parser.add_argument("--only", default="", help="the cases whose name has this text")
    arguments = parser.parse_args()
    agreed = True
    print("| Case | Exact | Shower / exact |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        for seed, case in enumerate(CASES + CONTROLS, 1):
            if arguments.only in str(case):
                ratio, error, exact = measure(case, arguments.showers, Path(name), seed)
                if case in CASES and case.process != KNOWN_MISS:
                    agreed &= abs(ratio - 1) < TOLERANCE + 3 * error
                print(f"| {case} | {exact:.4f} | {ratio:.3f} +- {error:.3f} |", flush=True)
    sys.exit(0 if agreed else "A gap fraction is off.")


if __name__ == "__main__":
    main()
