"""Split whole files and shower them to hadrons: no subevent may be lost, nor any cross section.

Each file goes through stock Pythia with its run card, and through `shower` in each scheme and at
full colour.

Usage: python benchmarks/showered_samples.py FILE... [--routes stock matched] [--mpi]
"""

import argparse
import contextlib
import dataclasses
import math
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pythia8mc
import support  # noqa: F401
from fixed_borns import jets_apart

from dipolegraphs import split_file
from dipolegraphs_pythia import shower_files

ROUTES = ("stock", "matched", "exact", "flows", "full-colour")


def annihilation(folder):
    """add u u~ > d d~ at 13 TeV, with jets of 200 GeV 3 units of rapidity apart and d along u"""
    point = jets_apart("u u~ > d d~", 3)
    point = dataclasses.replace(point, momenta=point.momenta * 200 / point.momenta[2, 1])
    return point.write(folder / "annihilation.lhe", 1000, scale=200, energy=6500)


def stock(source, mpi, model, events):
    split_file(source, "out.lhe.gz", shower="pythia", shower_model=model, strict=True)
    pythia = pythia8mc.Pythia("", False)
    pythia.readFile("out.cmnd")
    for line in ("Print:quiet = on", "SLHA:verbose = 0", f"PartonLevel:MPI = {mpi}"):
        pythia.readString(line)
    pythia.init()
    events = events or pythia.mode("Main:numberOfEvents")
    failed = sum(not pythia.next() for _ in range(events))
    return SimpleNamespace(
        subevents=events,
        failed=failed,
        cross_section_pb=1e9 * pythia.infoPython().sigmaGen(),
        statistical_error_pb=0.0,
        unit_weight_share=1.0,
        effective_sample_size=1.0,
    )


def plugin(source, route, mpi, model, events):
    options = {"mpi": mpi, "shower_model": model, "events": events}
    if route == "full-colour":
        return shower_files(source, full_colour=True, **options)
    # `flows` keeps all its graphs by default, which are hundreds for six gluons.
    split_file(
        source, "out.lhe.gz", scheme=route, like_sign="all", subevents="balanced", strict=True
    )
    return shower_files("out.lhe.gz", **options)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=lambda name: Path(name).resolve())
    parser.add_argument("--routes", nargs="+", choices=ROUTES, default=ROUTES)
    parser.add_argument("--shower-model", choices=("default", "vincia"), default="default")
    parser.add_argument("--events", type=int, help="of each file, if they have equal weights")
    parser.add_argument("--annihilation", action="store_true", help=annihilation.__doc__)
    parser.add_argument("--mpi", action="store_true")
    arguments = parser.parse_args()
    options = arguments.mpi, arguments.shower_model, arguments.events
    sound = True
    print(
        "| File | Route | Showers | Failed | Cross section / input's | Weight 1 "
        "| Effective sample size |\n" + "|---" * 7 + "|"
    )
    scratch = tempfile.TemporaryDirectory()
    made = [annihilation(Path(scratch.name))] if arguments.annihilation else []
    for source in [*arguments.files, *made]:
        bare = {"events": 1, "pythia": ["PartonLevel:all = off"]}
        expected = shower_files(source, stock=True, **bare).input_cross_section_pb
        for route in arguments.routes:
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                done = (
                    stock(source, *options) if route == "stock" else plugin(source, route, *options)
                )
            ratio, error = done.cross_section_pb / expected, done.statistical_error_pb / expected
            sound &= not done.failed and math.isclose(ratio, 1, abs_tol=1e-6 + 4 * error)
            print(
                f"| {source.name} | {route} | {done.subevents} | {done.failed} "
                f"| {ratio:.4f} +- {error:.4f} | {done.unit_weight_share:.1%} "
                f"| {done.effective_sample_size:.3f} |",
                flush=True,
            )
    sys.exit(0 if sound else "Subevents or cross section were lost.")


if __name__ == "__main__":
    main()
