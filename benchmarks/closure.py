"""Closure: does real Pythia radiate the full-colour soft pattern from split events?

For fixed Born points, a hook records each gluon that the shower would emit and then vetoes it, so
that all are first emissions. Their weighted rate in 12 angular bins is compared, with no free
normalisation, to (alpha_s/pi) (d omega/omega) (d Omega/2 pi) omega^2 sum_{k<l} b_kl [k,l].

Usage: python benchmarks/closure.py [--showers N] [--plot closure.png]
"""

import argparse
import itertools
import math
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dipolegraphs import iter_splits, split_file
from dipolegraphs_pythia import ShowerSettings, shower_files
from dipolegraphs_pythia.generator import EventGenerator
from dipolegraphs_pythia.hooks import Hooks
from dipolegraphs_pythia.samples import Inputs

ENERGY = 2e6  # GeV: so high that corrections in omega/E stay far below the tolerance
SOFTEST, HARDEST, SCALUP = 20.0, 500.0, 3000.0
ALPHA_S = 0.25
CONE = 0.3  # radians around each parton that are left out
BANDS, SECTORS = 3, 4  # in cos(theta) and in azimuth
TOLERANCE = 0.01

PYTHIA = [
    *(f"{side}Shower:alphaSorder = 0" for side in ("Time", "Space")),
    *(f"{side}Shower:alphaSvalue = {ALPHA_S}" for side in ("Time", "Space")),
    *(f"{side}Shower:QEDshowerBy{who} = off" for side in ("Time", "Space") for who in "QL"),
    *(f"{side}Shower:pTmin force = 3" for side in ("Time", "Space")),
    "SpaceShower:pT0Ref force = 0.01",
    "SpaceShower:ecmPow = 0",
    "PDF:lepton = off",
    "PartonLevel:Remnants = off",
    "Check:event = off",
]
BARE = {"mpi": False, "hadronisation": False, "pythia": PYTHIA}

# Incoming ids, outgoing ids, and the three-momenta of all outgoing particles but the last.
_TWO, _THREE = [(0.8, 0.3, 0.55)], [(0.9, 0.3, 0.3), (-0.5, 0.6, -0.45)]
_FOUR = [(0.9, 0.45, 0.3), (-0.8, 0.2, -0.55), (-0.85, -0.2, 0.45)]
BORNS = {
    "e+ e- > u u~ d d~": ((-11, 11), (2, -2, 1, -1), _FOUR),
    "e+ e- > u u~ g g": ((-11, 11), (2, -2, 21, 21), _FOUR),
    "e+ e- > Z > u u~ g g": ((-11, 11), (2, -2, 21, 21), _FOUR),
    "u d > u d": ((2, 1), (2, 1), _TWO),
    "u g > u g": ((2, 21), (2, 21), _TWO),
    "g g > g g g": ((21, 21), (21, 21, 21), _THREE),
}


@dataclass(frozen=True)
class Case:
    process: str
    route: str  # a scheme, "exponentiate" or "unsplit"
    options: dict = field(default_factory=dict)

    def __str__(self):
        return f"{self.process}, {self.route}"


CASES = [
    Case("e+ e- > u u~ d d~", "matched"),
    Case("u d > u d", "matched", {"like_sign": "all"}),
    Case("g g > g g g", "matched"),
    Case("e+ e- > u u~ g g", "exact"),
    Case("e+ e- > u u~ g g", "flows"),
    Case("u g > u g", "exact"),
    Case("u g > u g", "flows"),
    Case("u d > u d", "exact"),
    Case("u d > u d", "exponentiate"),
    Case("u g > u g", "exponentiate"),
]
CONTROLS = [Case("e+ e- > u u~ d d~", "unsplit"), Case("u d > u d", "unsplit")]


@dataclass(frozen=True)
class Closure:
    """The shower's rate over the full-colour one, in each bin and in all."""

    ratios: np.ndarray
    errors: np.ndarray
    total: float
    total_error: float

    @property
    def chi_square(self):
        return float((((self.ratios - 1) / self.errors) ** 2).sum())

    @property
    def excess(self):
        """The largest deviation beyond the tolerance, in standard errors."""
        ratios, errors = (
            np.append(self.ratios, self.total),
            np.append(self.errors, self.total_error),
        )
        return max(0.0, float(((abs(ratios - 1) - TOLERANCE) / errors).max()))


class Recorder(Hooks):
    """Notes each gluon that the plugin's hooks let through, with its weight, and undoes it."""

    def start(self, task):
        super().start(task)
        self.gluons = []

    def doVetoISREmission(self, size, event, system):
        return self._record(super().doVetoISREmission(size, event, system), event.back())

    def doVetoFSREmission(self, size, event, system, in_decay):
        vetoed = super().doVetoFSREmission(size, event, system, in_decay)
        return self._record(vetoed, event[size + 1])

    def _record(self, vetoed, gluon):
        if not vetoed and SOFTEST < gluon.e() < HARDEST and gluon.id() == 21:
            self.gluons.append((gluon.px(), gluon.py(), gluon.pz(), self.weight))
        self.restart()
        return True


def write_borns(path, process, colours):
    """The Born point of a process, of weight 1, once for each set of colour tags."""
    incoming, outgoing, vectors = BORNS[process]
    vectors = np.array([*vectors, -np.sum(vectors, axis=0)])
    vectors *= ENERGY / np.linalg.norm(vectors, axis=1).sum()
    vectors = np.vstack([(0, 0, ENERGY / 2), (0, 0, -ENERGY / 2), vectors])
    momenta = [" ".join(f"{x:.15e}" for x in (*p, np.linalg.norm(p))) for p in vectors]
    # Pythia showers the products of a resonance as a system of their own.
    resonance = [f"23 2 1 2 0 0 0 0 0 {ENERGY} {ENERGY} 0 9\n"] if "> Z >" in process else []
    decay = f"1 {len(vectors) + 1} {len(vectors) + 1}" if resonance else "1 1 2"
    histories = ["-1 0 0"] * 2 + [decay] * len(outgoing)
    with path.open("w") as file:
        file.write('<LesHouchesEvents version="3.0">\n<init>\n')
        file.write(f"{incoming[0]} {incoming[1]} {ENERGY / 2} {ENERGY / 2} 0 0 0 0 -4 1\n")
        file.write("1 0 1 1\n</init>\n")
        for tags in colours:
            file.write(f"<event>\n{len(vectors) + len(resonance)} 1 1 {SCALUP} 0.0078 0.118\n")
            for k, pdg_id in enumerate(incoming + outgoing):
                colour, anticolour = (0, 0) if tags is None else tags[k]
                file.write(f"{pdg_id} {histories[k]} {colour} {anticolour} {momenta[k]} 0 0 9\n")
            file.writelines([*resonance, "</event>\n"])
        file.write("</LesHouchesEvents>\n")
    return path


def bin_of(vectors, partons):
    """Each direction's bin. Those inside a parton's cone get the number after the last."""
    directions = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    band = np.floor((directions[:, 2] + 1) / 2 * BANDS)
    sector = np.floor((np.arctan2(directions[:, 1], directions[:, 0]) / (2 * np.pi)) % 1 * SECTORS)
    inside = (directions @ (partons[:, 1:] / partons[:, :1]).T > math.cos(CONE)).any(axis=1)
    return np.where(inside, BANDS * SECTORS, band * SECTORS + sector).astype(int)


def full_colour_rates(split, points=400):
    """The mean number of soft gluons in each bin, by the midpoint rule."""
    steps = (np.arange(points) + 0.5) / points
    z, azimuth = (grid.ravel() for grid in np.meshgrid(2 * steps - 1, 2 * np.pi * steps))
    sky = np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(azimuth), np.sqrt(1 - z**2) * np.sin(azimuth), z]
    )
    axes = split.momenta[:, 1:] / split.momenta[:, :1]
    pattern = sum(
        split.b[k, l] * (1 - axes[k] @ axes[l]) / ((1 - sky @ axes[k]) * (1 - sky @ axes[l]))
        for k, l in itertools.combinations(split.partons, 2)
    )
    sums = np.bincount(bin_of(sky, split.momenta[list(split.partons)]), pattern)[:-1]
    return ALPHA_S / np.pi * math.log(HARDEST / SOFTEST) * sums * 2 / len(sky)


def measure(case, showers, folder, seed=0):
    """Run about `showers` showers, shared between the subevents by their absolute weights."""
    born = write_borns(folder / "born.lhe", case.process, [None])
    (split,) = iter_splits(born)
    if case.route in ("exponentiate", "unsplit"):
        settings = ShowerSettings(**BARE, seed=seed, **{case.route: True})
        shares = [graph.fraction for graph in split.leading_colour]
        drawn = np.random.default_rng(seed).choice(len(shares), showers, p=shares)
        write_borns(born, case.process, [split.leading_colour[k].colours for k in drawn])
        groups = [[each.tasks[0] for each in Inputs([born], settings)]]
    else:
        settings = ShowerSettings(**BARE, seed=seed)
        split_file(born, folder / "split.lhe", scheme=case.route, **case.options)
        (tasks,) = (each.tasks for each in Inputs([folder / "split.lhe"], settings))
        size = sum(abs(task.weight) for task in tasks)
        groups = [[task] * max(20, round(showers * abs(task.weight) / size)) for task in tasks]

    generator = EventGenerator(settings, Recorder)
    partons = split.momenta[list(split.partons)]
    rates = variances = 0
    for place, group in enumerate(groups):
        gluons = []
        with generator.quietly():
            for number, task in enumerate(group):
                showered = generator.shower(task, (number, place))
                gluons += [(*gluon, number) for gluon in showered.hooks.gluons]
        gluons = np.reshape(gluons, (-1, 5))
        counts = np.zeros((len(group), BANDS * SECTORS + 1))
        np.add.at(counts, (gluons[:, 4].astype(int), bin_of(gluons[:, :3], partons)), gluons[:, 3])
        counts[:, -1] = counts[:, :-1].sum(axis=1)  # the total takes the place of the cones
        rates += group[0].weight * counts.mean(axis=0)
        variances += group[0].weight ** 2 * counts.var(axis=0, ddof=1) / len(group)
    expected = full_colour_rates(split)
    expected = np.append(expected, expected.sum())
    ratios, errors = rates / expected, np.sqrt(variances) / expected
    return Closure(ratios[:-1], errors[:-1], ratios[-1], errors[-1])


def mean_weight(case, showers, folder, seed=0):
    """The mean weight of whole showers under the weighted veto, and its error."""
    borns = write_borns(folder / "born.lhe", case.process, [None] * showers)
    summary = shower_files(borns, exponentiate=True, seed=seed, **BARE)
    return summary.cross_section_pb, summary.statistical_error_pb


def plot(results, path):
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(4, 3, figsize=(10, 8.5), sharex=True, layout="constrained")
    for panel, (case, closure) in zip(panels.flat, results, strict=True):
        control = case in CONTROLS
        panel.axhspan(1 - TOLERANCE, 1 + TOLERANCE, color="0.88")
        panel.axhline(1, color="0.4", linewidth=0.8)
        panel.errorbar(
            range(1, 13), closure.ratios, closure.errors, fmt="o", markersize=4,
            color="tab:red" if control else "tab:blue",
        )  # fmt: skip
        panel.set(ylim=(0.6, 1.4) if control else (0.94, 1.06), xticks=range(1, 13))
        panel.set_title(f"{case}{' (control)' if control else ''}", fontsize=10)
    figure.supxlabel("angular bin")
    figure.supylabel("Pythia's soft gluons / full colour")
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--showers", type=int, default=20_000, help="for each case")
    parser.add_argument("--plot", type=Path, default=Path("closure.png"))
    arguments = parser.parse_args()
    results, closed = [], True
    print(
        "| Case | Total rate | Largest deviation | chi2, 12 bins | Mean weight |\n"
        + "|---" * 5
        + "|"
    )
    for seed, case in enumerate(CASES + CONTROLS):
        with tempfile.TemporaryDirectory() as name:
            showers = arguments.showers // (2 if case in CONTROLS else 1)
            closure = measure(case, showers, Path(name), seed)
            closed &= closure.excess > 5 if case in CONTROLS else closure.excess < 3
            weight = ""
            if case.route == "exponentiate":
                mean, error = mean_weight(case, showers // 4, Path(name), seed)
                closed &= abs(mean - 1) < 3.5 * error
                weight = f"{mean:.4f} +- {error:.4f}"
            worst = np.argmax(abs(closure.ratios - 1))
            print(
                f"| {case} | {closure.total:.4f} +- {closure.total_error:.4f} "
                f"| {closure.ratios[worst] - 1:+.1%} +- {closure.errors[worst]:.1%} "
                f"| {closure.chi_square:.0f} | {weight} |",
                flush=True,
            )
            results.append((case, closure))
    plot(results, arguments.plot)
    sys.exit(0 if closed else "The closure test failed.")


if __name__ == "__main__":
    main()
