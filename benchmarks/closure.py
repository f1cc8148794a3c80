"""Closure: after hard collinear branchings, does Pythia radiate the full-colour soft pattern?

For fixed Born points, a probe lets up to eight collinear branchings happen and then counts soft
gluons in 12 angular bins. Their rate is compared with the exact one, with no free normalisation.

Usage: python benchmarks/closure.py [--showers N] [--only TEXT] [--plot closure.png]
"""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import support  # noqa: F401
from fixed_borns import ENERGY, MASSES, Born, bare_settings, born, pythia_for
from probes import TOLERANCE, Closure, PairProbe, WideAngleProbe, counted, exact_rates, survival

import dipolegraphs_pythia
from dipolegraphs import split_file
from dipolegraphs_pythia.colour import install

SHOWERS = ("default", "vincia")
CUT = 1.5  # GeV, of the shower: well below the softest transverse momentum that is counted
# The default shower cuts a massive radiator's gluons on pT (1 - m^2/Q^2), which is far smaller.
_HEAVY_CUT = 2e-3
_RUNNERS = ("PartonShowers:model", "Check:abortIfVeto")  # settings that `shower` makes itself
PROCESSES = (
    "e+ e- > u u~ d d~",
    "e+ e- > u u~ g",
    "u u~ > e+ e-",
    "u d > u d",
    "u u~ > d d~",
    "u g > u g",
    "g g > g g",
    "e+ e- > u u~ g g",
    "u d > u d g",
    "g g > t t~",
    "u u~ > t t~",
    "t > b w+",
    "e+ e- > t t~",
)


class Case(NamedTuple):
    process: str
    shower: str
    route: str = "attach"  # or "no hook", or the scheme of its subevents

    def __str__(self):
        return f"{self.process}, {self.shower}, {self.route}"


CASES = [Case(process, shower) for process in PROCESSES for shower in SHOWERS]
# For `matched`, a Born whose subevents reach the exact pattern.
SCHEMES = {"matched": "u u~ > d d~", "exact": "u g > u g", "flows": "e+ e- > Z > u u~ g g"}
CASES += [
    Case(process, shower, scheme) for scheme, process in SCHEMES.items() for shower in SHOWERS
]
CONTROLS = [Case("u u~ > d d~", shower, "no hook") for shower in SHOWERS]


def started(pythia, probe, route):
    if route == "attach":
        colour = dipolegraphs_pythia.attach(pythia)
        probe.weight = lambda: colour.weight
    pythia.addUserHooksPtr(probe)
    assert pythia.init()
    return pythia


def measure(case, showers, folder, seed=1):
    point = born(case.process)
    if case.route in SCHEMES:
        return _measure_subevents(case, point, showers, folder, seed)
    showers *= 3 if len(point.partons) == 2 else 1  # One dipole gives few gluons.
    # Only the default shower rejects trials after the hooks: hardly ever, without a mass.
    checks = (
        0 if case.shower == "vincia" else showers if "t" in case.process.split() else showers // 8
    )
    path = point.write(folder / "born.lhe", showers + checks, seed=seed)
    probe = WideAngleProbe(point)
    cut = CUT * point.unit
    heavy = any(abs(point.ids[k]) in MASSES for k in point.partons if k not in point.mothers)
    lines = [f"TimeShower:pTmin force = {cut * _HEAVY_CUT}"] if heavy else []
    pythia = started(pythia_for(path, case.shower, seed, lines, cut), probe, case.route)
    counts = []
    for _ in range(showers):
        assert pythia.next()
        counts.append(counted(probe.gluons, point))
    rates, errors = np.mean(counts, axis=0), np.std(counts, axis=0) / np.sqrt(showers)
    if checks:
        share, error = survival(pythia, probe, point, checks)
        rates, errors = rates * share, np.hypot(errors * share, rates * error)
    return Closure(rates / exact_rates(point), errors / exact_rates(point))


def _measure_subevents(case, point, showers, folder, seed):
    """Under `dipolegraphs shower`, with the probe added behind its hook."""
    finished = []

    class Recorder(WideAngleProbe):
        def onEndEvent(self, status):
            if status == self.COMPLETE and not (finished and finished[-1] is self.gluons):
                finished.append(self.gluons)

    def install_both(pythia, *arguments, **keywords):
        hook, probe = install(pythia, *arguments, **keywords), Recorder(point)
        probe.weight = lambda: hook.weight
        hook.probe = probe
        pythia.addUserHooksPtr(probe)
        return hook

    path, split = point.write(folder / "born.lhe", showers), folder / "split.lhe"
    split_file(path, split, scheme=case.route, subevents=1, seed=seed)
    lines = [line for line in bare_settings(case.shower, CUT) if not line.startswith(_RUNNERS)]
    counts, fractions = [], []
    with mock.patch("dipolegraphs_pythia.generator.install", install_both):
        for each in dipolegraphs_pythia.shower(
            split, shower_model=case.shower, pythia=lines, seed=seed
        ):
            (subevent,) = each.subevents
            counts.append(counted(finished.pop(0), point))
            fractions.append(subevent.fraction)
    # One graph is drawn for each Born, and the fractions are known to add up to 1.
    rates = np.average(counts, axis=0, weights=fractions)
    errors = np.sqrt(np.square(fractions) @ (counts - rates) ** 2) / sum(fractions)
    return Closure(rates / exact_rates(point), errors / exact_rates(point))


def new_pair(shower, showers, folder, route="attach", seed=1):
    """The rate of gluons close to the quarks of a g > q q~ over that for C_F, and its error."""
    momenta = born("e+ e- > u u~").momenta
    tags = [(0, 0), (0, 0), (501, 502), (502, 501)]
    point = Born([-11, 11, 21, 21], momenta, [None] * 4, [tags], [1.0], [2, 3], None)
    path = point.write(folder / "born.lhe", showers, scale=ENERGY / 2)
    probe = PairProbe()
    pythia = started(pythia_for(path, shower, seed, cut=0.5), probe, route)
    counts = [sum(gluon[3] for gluon in probe.gluons) for _ in range(showers) if pythia.next()]
    return np.mean(counts) / probe.RATE, np.std(counts) / np.sqrt(len(counts)) / probe.RATE


def plot(results, path):
    import matplotlib.pyplot as plt

    panels = {}
    for case, closure in results:
        title = case.process if case.route == "attach" else f"{case.process} ({case.route})"
        panels.setdefault(title, []).append((case, closure))
    rows = -(-len(panels) // 4)
    figure, axes = plt.subplots(
        rows, 4, figsize=(11, 0.8 + 1.9 * rows), sharex=True, squeeze=False, layout="constrained"
    )
    for axis, (title, shown) in zip(axes.flat, panels.items(), strict=False):
        axis.axhspan(1 - TOLERANCE, 1 + TOLERANCE, color="0.88")
        axis.axhline(1, color="0.4", linewidth=0.8)
        for case, closure in shown:
            place = SHOWERS.index(case.shower)
            axis.errorbar(
                np.arange(1, 13) + 0.3 * place - 0.15, closure.ratios[:-1], closure.errors[:-1],
                fmt="os"[place], markersize=3, color=f"C{place}", label=case.shower,
            )  # fmt: skip
        axis.set(ylim=(0.7, 1.3), xticks=range(2, 13, 2))
        axis.set_title(title, fontsize=10)
    for axis in axes.flat[len(panels) :]:
        axis.set_visible(False)
    axes.flat[0].legend(ncols=2, fontsize=8)
    figure.supxlabel("angular bin")
    figure.supylabel("Pythia's soft gluons / full colour")
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--showers", type=int, default=4000, help="for each case")
    parser.add_argument("--only", default="", help="the cases whose name has this text")
    parser.add_argument("--plot", type=Path, default=Path("closure.png"))
    arguments = parser.parse_args()
    results, closed = [], True
    print("| Case | Total rate | Largest deviation | chi2, 12 bins |\n" + "|---" * 4 + "|")
    with tempfile.TemporaryDirectory() as name:
        for seed, case in enumerate(CASES + CONTROLS, 1):
            if arguments.only not in str(case):
                continue
            closure = measure(case, arguments.showers, Path(name), seed)
            closed &= closure.excess > 4 if case in CONTROLS else closure.excess < 3
            worst = np.argmax(abs(closure.ratios - 1) / closure.errors)
            print(
                f"| {case} | {closure.ratios[-1]:.3f} +- {closure.errors[-1]:.3f} "
                f"| {closure.ratios[worst] - 1:+.1%} +- {closure.errors[worst]:.1%} "
                f"| {closure.chi_square:.0f} |",
                flush=True,
            )
            results.append((case, closure))
        for shower in SHOWERS:
            if arguments.only in (title := f"g > q q~ in the shower, {shower}"):
                ratio, error = new_pair(shower, 2 * arguments.showers, Path(name))
                closed &= abs(ratio - 1) < TOLERANCE + 3 * error
                print(f"| {title} | {ratio:.3f} +- {error:.3f} | | |", flush=True)
    if results:
        plot(results, arguments.plot)
    sys.exit(0 if closed else "The closure test failed.")


if __name__ == "__main__":
    main()
