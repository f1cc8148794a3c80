"""Pythia's CKKW-L merging must give the same cross section before and after splitting.

The defaults suit madgraph-2.2.1-Z-ckkwl.lhe.gz of scikit-hep-testdata: Z with up to two jets.

Usage: python benchmarks/merging.py FILE [--process P] [--jets N] [--scale GEV]
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
import pythia8mc

from dipolegraphs import split_file
from lhe_io import Reader


def merged_cross_sections(path, card, settings):
    """Each Born event's share of the cross section in pb, before and after merging."""
    pythia = pythia8mc.Pythia("", False)
    pythia.readFile(str(card))
    for line in (*settings, f"Beams:LHEF = {path}"):
        if not pythia.readString(line):
            sys.exit(f"Pythia does not accept {line!r}")
    pythia.init()
    with Reader(path) as reader:
        events = [(int(e.attributes.get("born", e.number)), e.weight) for e in reader.events()]
    borns, weights = map(np.array, zip(*events, strict=True))
    # With Check:abortIfVeto, each call takes exactly one event, also one below the merging scale.
    factors = [pythia.infoPython().mergingWeight() if pythia.next() else 0.0 for _ in events]
    return np.bincount(borns, weights), np.bincount(borns, weights * factors)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--process", default="pp>LEPTONS,NEUTRINOS")
    parser.add_argument("--jets", type=int, default=2)
    parser.add_argument("--scale", type=float, default=30.0)
    arguments = parser.parse_args()
    settings = [
        *("Print:quiet = on", "SLHA:verbose = 0", "HadronLevel:all = off"),
        *("Check:abortIfVeto = on", "Merging:includeWeightInXsection = off"),
        "Merging:doKTMerging = on",
        f"Merging:Process = {arguments.process}",
        f"Merging:nJetMax = {arguments.jets}",
        f"Merging:TMS = {arguments.scale}",
    ]
    results = []
    with tempfile.TemporaryDirectory() as folder:
        split = Path(folder) / "split.lhe"
        split_file(arguments.file, split, shower="pythia")
        with Reader(split) as reader:
            total = sum(process.cross_section for process in reader.prologue.init.processes)
        for name, path in (("unsplit", arguments.file), ("split", split)):
            before, after = merged_cross_sections(path, split.with_suffix(".cmnd"), settings)
            after *= total / before.mean()
            results.append(after)
            error = after.std() / math.sqrt(len(after))
            print(f"{name}: {after.mean():.1f} +- {error:.1f} pb, of {total:.1f} pb before merging")
    change = results[1] - results[0]
    error = change.std() / math.sqrt(len(change))
    print(f"difference: {change.mean():+.1f} +- {error:.1f} pb, from {len(change)} Born events")
    sys.exit(0 if abs(change.mean()) < 3 * error else "The cross sections differ.")


if __name__ == "__main__":
    main()
