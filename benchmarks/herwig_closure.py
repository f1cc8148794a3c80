"""Closure: does Herwig radiate the full-colour soft pattern from split events?

Fixed Born points are split with `--shower herwig`, and Herwig runs the input file that comes with
them. The plugin herwig_recorder.cc notes each gluon that a hard parton would emit, and lets none
happen. With no free normalisation, their weighted rate is compared

- on the sky, in 12 bins, to (alpha_s/pi) (d omega/omega) (d Omega/2 pi) sum_{k<l} b_kl W_kl, where
  W_kl = xi_kl / (xi_k xi_l) and xi = 1 - cos(angle);
- around each parton, in 3 bins of xi, to p_SUM. Parton k takes the share of each gluon that
  sum_l b_kl (W_kl + 1/xi_k - 1/xi_l) / 2 has of the pattern; its azimuthal mean is C_k p_SUM / xi.

It needs `Herwig` and `herwig-config` of Herwig 7.3 on the PATH, and their C++ compiler as $CXX.

Usage: python benchmarks/herwig_closure.py [--showers N] [--model NAME] [--set 'OBJECT:NAME VALUE']
"""

import argparse
import math
import os
import re
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dipolegraphs import load_shower, split_file, split_momenta
from dipolegraphs.angular import summed_powers
from lhe_io import Reader

# In GeV. ThePEG stops at 1e6; corrections in omega/E are then still far below the tolerance.
ENERGY, BEAM = 9e5, 4.5e6
SOFTEST, HARDEST, SCALUP = 20.0, 1e3, 1e4
ALPHA_S = 6.0  # The rate of vetoed emissions is linear in it, and events cost more than gluons.
RATE = ALPHA_S / math.pi * math.log(HARDEST / SOFTEST)
CONE = 0.3  # radians around each parton that are left out
BANDS, SECTORS = 3, 4  # in cos(theta) and in azimuth
XI_EDGES = np.array([1 - math.cos(CONE), 0.2, 0.8, 2.0])
TOLERANCE = 0.01

# The particles, and the directions of the outgoing ones but the last.
_TWO = [(0.8, 0.3, 0.55)]
BORNS = {
    "e+ e- > u u~ d d~": (
        (-11, 11, 2, -2, 1, -1),
        [(0.9, 0.45, 0.3), (-0.8, 0.2, -0.55), (-0.85, -0.2, 0.45)],
    ),
    "u u~ > d d~": ((2, -2, 1, -1), _TWO),
    "u d > u d": ((2, 1, 2, 1), _TWO),
    "g g > g g": ((21, 21, 21, 21), _TWO),
    "u g > u g": ((2, 21, 2, 21), _TWO),
}
LEADING_IS_EXACT = {"g g > g g"}
# No graphs give the pattern of quarks and gluons together when their ends radiate C_F and C_A/2.
APPROXIMATE = {"u g > u g"}

_BARE = [
    "library recorder.so",
    "set /Herwig/EventHandlers/LesHouchesHandler:HadronizationHandler NULL",
    "set /Herwig/EventHandlers/LesHouchesHandler:DecayHandler NULL",
    "set /Herwig/Generators/EventGenerator:PrintEvent 0",
]
# These give no soft gluon, and would take most of the time.
_CHANGES_OF_FLAVOUR = [
    *(f"g->{q},{q}bar; GtoQQbar" for q in "dus"),
    *(f"g->{q},{q}bar; Gto{q}{q}bar" for q in "cb"),
    *(f"{q}{bar}->g,{q}{bar}; {q}toG{q}" for q in "du" for bar in ("", "bar")),
]
RECORDERS = {
    "angular": [
        "cd /Herwig/Shower",
        "set ShowerHandler:MPIHandler NULL",
        "set ShowerHandler:Interactions QCD",
        "create Recorder::Angular Recorder",
        "insert ShowerHandler:Vetoes 0 Recorder",
        "create Recorder::AngularCoupling Fixed",
        *(f"set {a}Sudakov{b}:Alpha Fixed" for a in ("QtoQG", "GtoGG") for b in ("", "FSR")),
        *(f"do SplittingGenerator:DeleteInitialSplitting {a}Sudakov" for a in _CHANGES_OF_FLAVOUR),
    ],
    "dipole": [
        "cd /Herwig/DipoleShower",
        "set DipoleShowerHandler:MPIHandler NULL",
        "create Recorder::Dipoles Recorder",
        "set DipoleShowerHandler:EvolutionOrdering Recorder",
        "create Recorder::DipoleCoupling Fixed",
        "set DipoleShowerHandler:GlobalAlphaS Fixed",
        *(
            f"set Kernels/{ends}{kernel}DipoleKernel:CMWScheme No"
            for ends in ("FF", "FI", "IF", "II")
            for kernel in ("qx2qgx", "gx2ggx")
        ),
    ],
}


@dataclass(frozen=True)
class Deviations:
    """Measured less expected, bin by bin."""

    values: np.ndarray
    errors: np.ndarray

    @classmethod
    def of(cls, by_born, expected, unit):
        error = by_born.std(axis=0, ddof=1) / math.sqrt(len(by_born))
        return cls((by_born.mean(axis=0) - expected) / unit, error / unit)

    @property
    def excess(self):
        """The largest deviation beyond the tolerance, in standard errors."""
        return float(((abs(self.values) - TOLERANCE) / self.errors).max())

    @property
    def chi_square(self):
        return float(((self.values / self.errors) ** 2).sum())

    def __str__(self):
        worst = np.argmax(abs(self.values))
        return f"{self.values[worst]:+.1%} +- {self.errors[worst]:.1%}"


def born_point(process):
    ids, vectors = BORNS[process]
    vectors = np.array([*vectors, -np.sum(vectors, axis=0)])
    vectors *= ENERGY / np.linalg.norm(vectors, axis=1).sum()
    vectors = np.vstack([(0, 0, ENERGY / 2), (0, 0, -ENERGY / 2), vectors])
    return split_momenta(ids, np.column_stack([np.linalg.norm(vectors, axis=1), vectors]))


def write_borns(path, born, count):
    """The point `count` times, of weight 1, with the tags that a generator would draw."""
    beams, energy = ("-11 11", ENERGY / 2) if born.pdg_ids[0] == -11 else ("2212 2212", BEAM)
    events = []
    for graph in born.leading_colour:
        lines = [f"<event>\n{len(born.pdg_ids)} 1 1 {SCALUP} 0.0078 0.118"]
        for k, (pdg_id, tags, p) in enumerate(
            zip(born.pdg_ids, graph.colours, born.momenta, strict=True)
        ):
            numbers = " ".join(f"{x:.15e}" for x in np.roll(p, -1))
            history = "-1 0 0" if k < 2 else "1 1 2"
            lines.append(f"{pdg_id} {history} {tags[0]} {tags[1]} {numbers} 0 0 9")
        events.append("\n".join([*lines, "</event>\n"]))
    shares = [graph.fraction for graph in born.leading_colour]
    path.write_text(
        f'<LesHouchesEvents version="3.0">\n<init>\n{beams} {energy} {energy} 0 0 0 0 -4 1\n'
        "1 0 1 1\n</init>\n"
        + "".join(np.random.default_rng(0).choice(events, count, p=shares))
        + "</LesHouchesEvents>\n"
    )


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode or "Error" in done.stderr:
        sys.exit(f"{shlex.join(command)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def compile_recorder(folder):
    constants = {"ALPHA_S": ALPHA_S, "SOFTEST": SOFTEST, "HARDEST": HARDEST}
    flags = [f"-D{name}={value}" for name, value in constants.items()]
    flags += run(["herwig-config", "--cppflags"], folder).split()
    source = str(Path(__file__).resolve().with_name("herwig_recorder.cc"))
    compiler = os.environ.get("CXX", "c++")
    run([compiler, "-O1", "-shared", "-fPIC", *flags, source, "-o", "recorder.so"], folder)


def soft_gluons(card, model, settings):
    """Run a card. Rows are (Born, weight, px, py, pz), with weights that add over a sample."""
    text, last = card.read_text().split("\nsaverun ")
    lines = [*_BARE, *RECORDERS[model], *(f"set {setting}" for setting in settings)]
    card.write_text("\n".join([text, *lines, "cd /Herwig/Generators", f"saverun {last}"]))
    name, folder = last.split()[0], card.parent
    run(["Herwig", "read", "-L", str(folder.parent), card.name], folder)
    run(["Herwig", "run", "-L", str(folder.parent), "-q", f"{name}.run"], folder)
    total = re.search(r"Total:\s+(\d+)\s+(\d+)", (folder / f"{name}.out").read_text())
    events, attempts = map(int, total.groups())
    if events != attempts:
        sys.exit(f"Herwig lost {attempts - events} of the events of {card.name}")
    return np.fromfile(folder / "gluons.bin", np.float32).reshape(-1, 5) / [1, events, 1, 1, 1]


def cards_for(born, model, split, showers, folder):
    """Input files for about so many showers, and the number of Borns."""
    count = showers // len(split_momenta(born.pdg_ids, born.momenta, like_sign="all").subevents)
    source = folder / "born.lhe"
    write_borns(source, born, count if split else showers)
    if split:
        split_file(
            source, folder / "split.lhe", shower="herwig", shower_model=model, like_sign="all"
        )
        return sorted(folder.glob("split*.in")), count
    with Reader(source) as reader:
        card = load_shower("herwig").run_cards(source.name, reader.prologue, model)[".in"]
    numbers = (
        f"set EventGenerator:NumberOfEvents {showers}\n"
        "set /Herwig/EventHandlers/LesHouchesHandler:EventNumbering Incremental\n"
    )
    source.with_suffix(".in").write_text(card.replace("\nsaverun ", f"\n{numbers}saverun "))
    return [source.with_suffix(".in")], showers


def angles_and_patterns(born, directions):
    """xi to each parton, and that parton's part of the pattern: both (directions, partons)."""
    partons = list(born.partons)
    axes = born.momenta[partons, 1:] / born.momenta[partons, :1]
    b = born.b[np.ix_(partons, partons)]
    xi = ((directions[:, None] - axes) ** 2).sum(axis=-1) / 2
    own = (1 / xi) @ (b * (1 - axes @ axes.T)) / xi + b.sum(axis=1) / xi - (1 / xi) @ b
    return xi, own / 2


def sky_bins(directions, xi):
    """Each direction's bin. Those inside a parton's cone get the number after the last."""
    band = np.minimum((directions[:, 2] + 1) / 2 * BANDS // 1, BANDS - 1)
    sector = np.arctan2(directions[:, 1], directions[:, 0]) / (2 * np.pi) * SECTORS // 1 % SECTORS
    inside = (xi < XI_EDGES[0]).any(axis=1)
    return np.where(inside, BANDS * SECTORS, band * SECTORS + sector).astype(int)


def full_colour_rates(born, points=400_000):
    """The mean number of soft gluons in each bin of the sky.

    The directions are a Fibonacci lattice: a grid's rows would follow the cones around the beams,
    and misplace their edges.
    """
    steps = np.arange(points) + 0.5
    z, azimuth = 1 - 2 * steps / points, np.pi * (1 + math.sqrt(5)) * steps
    radius = np.sqrt(1 - z**2)
    sky = np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth), z])
    xi, own = angles_and_patterns(born, sky)
    return RATE * np.bincount(sky_bins(sky, xi), own.sum(axis=1))[:-1] * 2 / len(sky)


def compare(born, gluons, borns):
    """The deviations of the total rate, of the sky's bins, and of the Sudakov powers."""

    def by_born(bins, weights, size):
        cells = gluons[:, 0].astype(int) % borns * size + bins
        return np.bincount(cells, weights * borns, borns * size).reshape(borns, size)

    directions = gluons[:, 2:] / np.linalg.norm(gluons[:, 2:], axis=1, keepdims=True)
    xi, own = angles_and_patterns(born, directions)
    sky = by_born(sky_bins(directions, xi), gluons[:, 1], BANDS * SECTORS + 1)[:, :-1]
    rates = full_colour_rates(born)

    shares = gluons[:, 1:2] * own / own.sum(axis=1, keepdims=True)
    rings = np.digitize(xi, XI_EDGES[:-1])
    around = [by_born(*each, len(XI_EDGES))[:, 1:] for each in zip(rings.T, shares.T, strict=True)]
    powers = [power for power in summed_powers(born.momenta, born.b) if power.edges]
    expected = [-RATE * power.casimir * np.diff(power.integral(XI_EDGES)) for power in powers]
    at_power_one = [RATE * power.casimir * np.diff(np.log(XI_EDGES)) for power in powers]
    return (
        Deviations.of(sky.sum(axis=1, keepdims=True), rates.sum(), rates.sum()),
        Deviations.of(sky, rates, rates),
        Deviations.of(np.hstack(around), np.hstack(expected), np.hstack(at_power_one)),
    )


def measure(process, model, split, arguments, plugins):
    born = born_point(process)
    showers = arguments.showers if split else arguments.showers // 8
    with tempfile.TemporaryDirectory(dir=plugins) as name:
        cards, borns = cards_for(born, model, split, showers, Path(name))
        gluons = np.vstack([soft_gluons(card, model, arguments.set) for card in cards])
    return compare(born, gluons, borns)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--showers", type=int, default=6000, help="for each split sample")
    parser.add_argument("--model", action="append", choices=RECORDERS)
    parser.add_argument("--process", action="append", choices=BORNS)
    parser.add_argument("--set", action="append", default=[], help="a setting after the card's")
    parser.add_argument("--no-controls", action="store_true", help="leave out the unsplit events")
    arguments = parser.parse_args()
    print("| Shower | Process | Events | Total rate | Sky | chi2, 12 bins | Power |")
    print("|---" * 7 + "|")
    closed = True
    with tempfile.TemporaryDirectory() as plugins:
        compile_recorder(plugins)
        for model in arguments.model or RECORDERS:
            for process in arguments.process or BORNS:
                for split in (True,) if arguments.no_controls else (True, False):
                    total, sky, powers = measure(process, model, split, arguments, plugins)
                    excess = max(total.excess, sky.excess, powers.excess)
                    if process not in APPROXIMATE:
                        closed &= excess < 3 if split or process in LEADING_IS_EXACT else excess > 5
                    print(
                        f"| {model} | {process} | {'split' if split else 'unsplit'} | {total} "
                        f"| {sky} | {sky.chi_square:.0f} | {powers} |",
                        flush=True,
                    )
    sys.exit(0 if closed else "The closure test failed.")


if __name__ == "__main__":
    main()
