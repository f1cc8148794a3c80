"""`dipolegraphs generate` for hadron beams, against Pythia and MadGraph.

    python benchmarks/generate.py pythia [--events N]
    python benchmarks/generate.py madgraph FILE... [--events N]
    python benchmarks/generate.py speed [--madevent FOLDER]

FILE is a leading-order MadEvent sample made with its default densities. FOLDER is what MadGraph
writes for `generate p p > j j j`. The exit status is 1 if a comparison fails.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import madevent
import numpy as np
from support import pythia_events

from dipolegraphs.generate.partons.grids import PartonDensities
from dipolegraphs.generate.partons.sets import find_member
from lhe_io import Reader

TOLERANCE, SIGMAS = 0.01, 3
QUANTILES = [0.15, 0.3, 0.45, 0.6, 0.75, 0.9, 0.98]
MADGRAPH_SET = "NNPDF23_lo_as_0130_qed"


class Events(NamedTuple):
    """The incoming particles, and then those that the collision makes. Weights add up to pb."""

    ids: np.ndarray
    momenta: np.ndarray
    weights: np.ndarray
    error: float


def generate(process, *options, output, env=None):
    command = [sys.executable, "-m", "dipolegraphs", "generate", process, *map(str, options)]
    done = subprocess.run([*command, "-o", output], capture_output=True, text=True, env=env)
    if done.returncode:
        sys.exit(done.stderr)
    return float(re.search(r"([\d.]+)% of the cross section lay", done.stderr)[1]) / 100


def read(path, *, decayed=False):
    """With `decayed`, a resonance stands for its decay products."""
    ids, momenta = [], []
    with Reader(path) as reader:
        processes = reader.prologue.init.processes
        for batch in reader.batches():
            records = batch.records
            kept = records.mothers[:, 0] <= 2 if decayed else records.status != 2
            ids.append(records.ids[kept].reshape(len(records), -1))
            momenta.append(records.momenta[kept].reshape(len(records), -1, 4))
    ids, momenta = np.concatenate(ids), np.concatenate(momenta)
    weights = np.full(len(ids), sum(each.cross_section for each in processes) / len(ids))
    return Events(ids, momenta, weights, np.hypot.reduce([each.error for each in processes]))


def observables(events):
    def rapidity(p):
        return np.abs(np.arctanh(p[..., 3] / p[..., 0]))

    p = events.momenta[:, 2:]
    pt, total = np.hypot(p[..., 1], p[..., 2]), p.sum(axis=1)
    return {
        "largest pT": pt.max(axis=1),
        **({"least pT": pt.min(axis=1)} if p.shape[1] > 2 else {}),
        "largest |y|": rapidity(p).max(axis=1),
        "|y| of all": rapidity(total),
        "mass of all": np.sqrt(total[:, 0] ** 2 - total[:, 3] ** 2),
    }


def subprocesses(events):
    """By gluons in and out, and by whether two incoming quarks can annihilate."""
    gluon = events.ids == 21
    first, second = events.ids[:, :2].T
    quarks = np.select([first == -second, first == second], ["q q~", "q q"], "q q'")
    initial = np.choose(gluon[:, :2].sum(axis=1), [quarks, "q g", "g g"])
    return np.char.add(np.char.add(initial, " > "), np.char.mod("%d g", gluon[:, 2:].sum(axis=1)))


def ratio(samples, selections):
    """Ours over theirs within the selections, and its error."""
    sizes, variance = [], 0
    for events, chosen in zip(samples, selections, strict=True):
        total, size = events.weights.sum(), events.weights[chosen].sum()
        variance += ((events.weights * (chosen / size - 1 / total)) ** 2).sum()
        variance += (events.error / total) ** 2
        sizes.append(size)
    return sizes[0] / sizes[1], sizes[0] / sizes[1] * np.sqrt(variance)


def compare(title, ours, theirs, overweight):
    """Print the ratios of cross sections; true if all are within the tolerance plus statistics."""
    samples = ours, theirs
    rows = {"total": [ratio(samples, [np.ones(len(each.ids), bool) for each in samples])]}
    names = [subprocesses(each) for each in samples]
    for name in np.unique(names[1]):
        if min((each == name).sum() for each in names) >= 20:
            rows[name] = [ratio(samples, [each == name for each in names])]
    values = [observables(each) for each in samples]
    for name, reference in values[1].items():
        edges = np.quantile(reference, QUANTILES)
        bins = [np.searchsorted(edges, each[name]) for each in values]
        rows[name] = [ratio(samples, [b == k for b in bins]) for k in range(len(edges) + 1)]
    print(
        f"\n{title}: {ours.weights.sum():.5g} +- {ours.error:.2g} pb against "
        f"{theirs.weights.sum():.5g} +- {theirs.error:.2g} pb; overweight {overweight:.3%}"
    )
    passed = overweight < 1e-3
    for name, ratios in rows.items():
        agrees = all(abs(value - 1) < TOLERANCE + SIGMAS * error for value, error in ratios)
        cells = " ".join(f"{value:.3f}({1000 * error:.0f})" for value, error in ratios)
        print(f"  {name:12} {cells}{'' if agrees else '  DIFFERS'}")
        passed &= agrees
    return passed


def against_pythia(arguments, scratch):
    passed, config, path = True, scratch / "model.yaml", scratch / "ours.lhe"
    config.write_text(pythia_events.MODEL)
    for process, (options, settings) in pythia_events.PROCESSES.items():
        options = *options, "--energy", 13600, "-n", arguments.events, "--config", config
        overweight = generate(process, *options, output=path)
        theirs = Events(*pythia_events.generate(settings, arguments.events))
        passed &= compare(f"{process} over Pythia", read(path), theirs, overweight)
    return passed


def against_madgraph(arguments, scratch):
    results = [against_sample(file, arguments.events, scratch) for file in arguments.files]
    return all(results)


def against_sample(file, events, scratch):
    """With the file's process, cuts and energy, its grid, and its two-loop coupling."""
    grid = scratch / "two_loop_0000.dat"
    grid.write_bytes(find_member(MADGRAPH_SET).grid.read_bytes())
    (scratch / "two_loop.info").write_text("AlphaS_MZ: 0.13\nAlphaS_OrderQCD: 1\nMZ: 91.188\n")
    with Reader(file) as reader:
        header, energy = reader.prologue.header, sum(reader.prologue.init.energies)
        scales, couplings = np.array([(e.scale, e.alpha_qcd) for e in reader.events()]).T
    process = re.search(r"(?m)^generate (.*)", header.replace("\\\n", ""))[1]
    ptj = re.search(r"(\S+)\s*= ptj\b", header)[1]
    options = "--energy", energy, "--ptj", ptj, "--pdf", grid, "-n", events
    overweight = generate(process, *options, output=scratch / "ours.lhe")
    ours, theirs = (read(each, decayed="," in process) for each in (scratch / "ours.lhe", file))
    title = f"{process} over {file.name}"
    if not re.search(r"\b3\s*= dynamical_scale_choice", header):
        title += f", {theirs.weights.sum():.5g} pb at its own scale, reweighted to ours"
        theirs = at_our_scale(theirs, scales, couplings, energy, grid)
    return compare(title, ours, theirs, overweight)


def at_our_scale(events, scales, couplings, energy, grid):
    """MadGraph's default has a factorisation scale for each beam, but writes only the larger."""
    densities = PartonDensities(find_member(str(grid)))
    p, ids = events.momenta, events.ids
    ours = np.sqrt(p[:, 2:, 0] ** 2 - p[:, 2:, 3] ** 2).sum(axis=1) / 2
    partons = int(((np.abs(ids[0]) <= 6) | (ids[0] == 21)).sum())
    factors = (densities.coupling(ours) / couplings) ** (partons - 2)
    for side in range(2):
        flavours, row = np.unique(ids[:, side], return_inverse=True)
        new, old = (densities(flavours, 2 * p[:, side, 0] / energy, q) for q in (ours, scales))
        factors *= new[row, range(len(p))] / old[row, range(len(p))]
    spread = events.weights.sum() * factors.std() / np.sqrt(len(factors))
    error = np.hypot(events.error * factors.mean(), spread)
    return Events(ids, p, events.weights * factors, error)


def timed(run):
    start = madevent.child_seconds()
    run()
    return madevent.child_seconds() - start


def speed(arguments, scratch):
    """Whole programs, from their start to their end, with kernels and bytecode in their caches."""
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(scratch)}

    def ours(process, *options):
        return lambda: generate(process, *options, output=scratch / "ours.lhe", env=env)

    dijets = ours("p p > j j", "--energy", 13600, "--ptj", 50, "--etaj", -1, "-n", 100_000)
    pythia = [sys.executable, pythia_events.__file__, "100000"]
    dijets()
    pairs = [(timed(dijets), timed(lambda: subprocess.run(pythia, check=True))) for _ in range(5)]
    mine, theirs = np.median(pairs, axis=0)
    ratios = sorted(a / b for a, b in pairs)
    print(
        f"100,000 dijets: {mine:.2f} s, written to a file; Pythia's process level {theirs:.2f} s, "
        f"with nothing written; ratio {ratios[2]:.2f} (five pairs: {ratios[0]:.2f} to "
        f"{ratios[-1]:.2f})"
    )
    if not arguments.madevent:
        return ratios[2] <= 1
    peer = madevent.time_run(arguments.madevent, 10_000)
    options = "--energy", 13000, "--ptj", 30, "--pdf", MADGRAPH_SET, "-n", 10_000
    mine = timed(ours("p p > j j j", *options))
    print(
        f"10,000 three-jet events: {mine:.1f} s; MadEvent {peer['seconds']:.0f} s, and "
        f"{peer['compiling']:.0f} s more to compile; ratio {mine / peer['seconds']:.3f}. "
        f"Its events are in {peer['file']}"
    )
    return ratios[2] <= 1 and mine <= peer["seconds"] / 10


def main():
    parser = argparse.ArgumentParser(description=__doc__, usage=argparse.SUPPRESS)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    tasks = {"pythia": against_pythia, "madgraph": against_madgraph, "speed": speed}
    parser.add_argument("task", choices=tasks)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--events", type=int, default=300_000)
    parser.add_argument("--madevent", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if tasks[arguments.task](arguments, Path(scratch)) else 1)


if __name__ == "__main__":
    main()
