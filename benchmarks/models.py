"""|M|^2 and b in UFO models against MadGraph5_aMC@NLO's values, and what they cost.

    python benchmarks/models.py REFERENCE.json MODELS [--only TEXT] [--time] [--madgraph COMMAND]

REFERENCE.json lists processes with MadGraph's values, and for each model its public source and its
parameter cards. MODELS holds those models, each in a folder of its own name. Every card of a model
is tried: the restricted one, the full one, and the one without widths.

With --time, the CPU time of a point is also given as a ratio to that of g g > t t~ with gluons up
to as many particles; for a Standard Model process, to that of the built-in model. With
--madgraph, a new process that loads the MSSM and gives its first point is timed against COMMAND,
which is run on a file that imports that model. Each has its caches from a first run.
"""

import argparse
import json
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from support import evaluate, evaluate_reference, flat_points

from dipolegraphs.amplitudes import Model

TOLERANCE = 1e-8
CARDS = ("param_card", "param_card_full", "param_card_zero_width")
ROUNDS = 40  # The fastest counts.


def point_ratio(entry: dict[str, Any], result: Any) -> tuple[float, float]:
    """Microseconds a point, and that over the peer's, from turns that alternate."""
    legs = len(entry["pdg"])
    peers = (entry["process"], entry["masses"])
    if not entry["model"].startswith("sm9"):
        peers = ("g g > t t~" + " g" * (legs - 4), [0, 0, 173, 173] + [0] * (legs - 4))
    calls = []
    for name, masses in ((None, entry["masses"]), peers):
        points = flat_points(masses[2:], 16, energy=5000.0, least=-1)
        points[:, :2] *= -1
        found = evaluate(name, points, Model(), None, masses) if name else result
        momenta = np.tile(points[:, found.order], (max(4 ** (8 - legs), 1), 1, 1))
        tiled = np.tile(np.array(masses, float)[list(found.order)], (len(momenta), 1))
        calls.append((found.process, momenta, tiled))
    seconds = np.zeros((ROUNDS, 2))
    for turn, side in np.ndindex(seconds.shape):
        process, momenta, masses = calls[side]
        start = time.thread_time()
        process.correlate(momenta, masses)
        seconds[turn, side] = (time.thread_time() - start) / len(momenta)
    ours, peer = seconds.min(axis=0)
    return 1e6 * ours, ours / peer


def child_seconds(command: list[str]) -> float:
    """The least CPU time of three runs."""
    times = []
    for _ in range(3):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(command, check=True, capture_output=True)
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


def compare_start(madgraph: str, folder: Path, card: Path, entry: dict[str, Any]) -> None:
    point = entry["points"][0]["momenta"]
    program = (
        f"import dipolegraphs; dipolegraphs.split_momenta({entry['pdg']}, {point}, strict=True, "
        f"ufo={str(folder)!r}, param_card={str(card)!r})"
    )
    with tempfile.NamedTemporaryFile("w") as script:
        print("import model", folder.name, file=script, flush=True)
        peer = child_seconds([*shlex.split(madgraph), script.name])
    ours = child_seconds([sys.executable, "-c", program])
    print(f"First MSSM event {ours:.2f} s, MadGraph's import {peer:.2f} s: ratio {ours / peer:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("reference", type=Path)
    parser.add_argument("models", type=Path)
    parser.add_argument("--only", default="", metavar="TEXT", help="processes with this text")
    parser.add_argument("--time", action="store_true")
    parser.add_argument("--madgraph", metavar="COMMAND", help="such as bin/mg5_aMC")
    arguments = parser.parse_args()
    reference = json.loads(arguments.reference.read_text())
    entries = [entry for entry in reference["processes"] if arguments.only in entry["name"]]
    print(f"{'Process':40}{'|M|^2':>7}{'b':>7}" + f"{'us/point':>10}{'ratio':>7}" * arguments.time)
    failed = 0
    for entry in entries:
        source = reference["models"][entry["model"]]
        results = []
        for card in (card for card in CARDS if card in source):
            folder, path = (
                arguments.models / source["ufo"],
                arguments.reference.parent / source[card],
            )
            model = Model.from_ufo(folder, path, spacelike_widths=True)
            results.append(evaluate_reference(entry, model, card == "param_card_zero_width"))
        worst = np.max([result.deviations for result in results], axis=0)
        row = f"{entry['name']:40}{worst[0]:7.0e}{worst[1]:7.0e}"
        if arguments.time:
            row += "{:10.2f}{:7.2f}".format(*point_ratio(entry, results[0]))
        good = worst.max() <= TOLERANCE
        failed += not good
        print(row + "  WRONG" * (not good), flush=True)
    print(f"{len(entries) - failed} of {len(entries)} agree to {TOLERANCE:g}")
    if arguments.madgraph:
        source = reference["models"]["mssm"]
        first = next(entry for entry in reference["processes"] if entry["model"] == "mssm")
        card = arguments.reference.parent / source["param_card"]
        compare_start(arguments.madgraph, arguments.models / source["ufo"], card, first)
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
