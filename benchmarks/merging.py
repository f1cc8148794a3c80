"""The cross section of a merged or NLO sample: in stock Pythia, and by each route of `shower`.

Stock Pythia reads the file itself, with its own seeds and its own sum of weights, and must agree
with `shower --stock`. MPI and hadronisation are off.

Usage: python benchmarks/merging.py FILE [--events N] [--scale GEV] [--routes ROUTE...]
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path

import pythia8mc

from dipolegraphs import DipoleGraphsError, split_file
from dipolegraphs_pythia import ShowerRun, shower_files

ROUTES = ("stock", "unsplit", "full_colour", "split")


def in_stock_pythia(path, run):
    pythia = pythia8mc.Pythia("", False)
    setup = ("Print:quiet = on", "SLHA:verbose = 0", "Beams:frameType = 4", f"Beams:LHEF = {path}")
    for line in (*setup, *run.pythia_lines, "Check:abortIfVeto = on"):
        if not pythia.readString(line):
            sys.exit(f"Pythia does not accept {line!r}")
    hook = pythia8mc.JetMatchingMadgraph()
    if pythia.flag("JetMatching:merge"):
        pythia.setUserHooksPtr(hook)
    pythia.init()
    # With Check:abortIfVeto, each call takes exactly one event.
    weights = [pythia.infoPython().weight() if pythia.next() else 0.0 for _ in range(run.borns)]
    info = pythia.infoPython()
    # Under IDWTUP 3, Pythia's weights leave out the cross section.
    unit = run.cross_section if abs(info.lhaStrategy()) == 3 else 1.0
    mean = sum(weights) / len(weights)
    error = math.sqrt(sum((weight - mean) ** 2 for weight in weights)) / len(weights)
    return unit * mean, unit * error


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--events", type=int)
    parser.add_argument("--scale", type=float)
    parser.add_argument("--routes", nargs="+", choices=ROUTES, default=ROUTES)
    arguments = parser.parse_args()
    settings = {"events": arguments.events, "matching_scale": arguments.scale}
    settings |= {"mpi": False, "hadronisation": False}
    with ShowerRun(arguments.file, stock=True, **settings) as run:
        print(f"{run.matching}; {run.borns} events; {run.cross_section:.1f} pb before matching")
        expected, spread = in_stock_pythia(arguments.file, run)
    print(f"stock Pythia: {expected:.0f} +- {spread:.0f} pb")
    for route in arguments.routes:
        with tempfile.TemporaryDirectory() as folder:
            try:
                if route == "split":
                    split_file(arguments.file, split := Path(folder) / "split.lhe")
                    summary = shower_files(split, **settings)
                else:
                    summary = shower_files(arguments.file, **{route: True}, **settings)
            except DipoleGraphsError as error:
                print(f"{route}: refused: {error}")
                continue
        found, error = summary.cross_section_pb, summary.statistical_error_pb
        print(
            f"{route}: {found:.0f} +- {error:.0f} pb; {summary.failed} failed; effective sample "
            f"size {summary.effective_sample_size:.3f}",
            flush=True,
        )
        if route == "stock" and abs(found - expected) > 3 * math.hypot(error, spread):
            sys.exit("The cross sections differ.")


if __name__ == "__main__":
    main()
