"""Split whole files and shower them to hadrons: no subevent may be lost, nor any cross section.

Each file goes through stock Pythia with its run card, and through `shower` in each scheme.

Usage: python benchmarks/showered_samples.py FILE... [--routes stock matched] [--mpi]
"""

import argparse
import contextlib
import math
import sys
import tempfile
import time
from pathlib import Path

import pythia8mc

from dipolegraphs import split_file
from dipolegraphs_pythia import shower_files

ROUTES = ("stock", "matched", "exact", "flows", "exponentiate")


def stock(source, mpi):
    split_file(source, "out.lhe.gz", shower="pythia", strict=True)
    pythia = pythia8mc.Pythia("", False)
    pythia.readFile("out.cmnd")
    for line in ("Print:quiet = on", "SLHA:verbose = 0", f"PartonLevel:MPI = {mpi}"):
        pythia.readString(line)
    pythia.init()
    events = pythia.mode("Main:numberOfEvents")
    failed = sum(not pythia.next() for _ in range(events))
    return events, failed, 1e9 * pythia.infoPython().sigmaGen(), 0.0


def plugin(source, mpi, route):
    if route == "exponentiate":
        done = shower_files(source, mpi=mpi, exponentiate=True)
        return done.subevents, done.failed, done.cross_section_pb, done.statistical_error_pb
    # `flows` keeps all its graphs by default, which are hundreds for six gluons.
    split_file(
        source, "out.lhe.gz", scheme=route, like_sign="all", subevents="balanced", strict=True
    )
    done = shower_files("out.lhe.gz", mpi=mpi)
    return done.subevents, done.failed, done.cross_section_pb, 0.0


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=lambda name: Path(name).resolve())
    parser.add_argument("--routes", nargs="+", choices=ROUTES, default=ROUTES)
    parser.add_argument("--mpi", action="store_true")
    arguments = parser.parse_args()
    sound = True
    print(
        "| File | Route | Subevents | Failed | Cross section / input's | CPU ms each |\n"
        + "|---" * 6
        + "|"
    )
    for source in arguments.files:
        unshowered = {"mpi": False, "hadronisation": False, "pythia": ["PartonLevel:all = off"]}
        expected = shower_files(source, unsplit=True, **unshowered).input_cross_section_pb
        for route in arguments.routes:
            start = time.process_time()
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                events, failed, picobarn, error = (
                    stock(source, arguments.mpi)
                    if route == "stock"
                    else plugin(source, arguments.mpi, route)
                )
            sound &= not failed and math.isclose(
                picobarn, expected, rel_tol=1e-6, abs_tol=4 * error
            )
            spread = f" +- {error / expected:.3f}" if error else ""
            print(
                f"| {source.name} | {route} | {events} | {failed} "
                f"| {picobarn / expected:.7f}{spread} "
                f"| {1e3 * (time.process_time() - start) / events:.1f} |",
                flush=True,
            )
    sys.exit(0 if sound else "Subevents or cross section were lost.")


if __name__ == "__main__":
    main()
