"""Do the enhancement and the veto cancel?

The hook is made to aim at the shower's own pattern. Whole events must then equal those of the same
shower with no enhancement and no veto.

Usage: python benchmarks/cancellation.py [--events N] [--only TEXT]
"""

import argparse
import sys
from unittest import mock

import numpy as np
import pythia8mc

from dipolegraphs_pythia.colour import ColourHook, Pattern, install, masses
from dipolegraphs_pythia.colour.default_shower import DefaultShower

SAMPLES = {
    "dijets": ["HardQCD:all = on", "PhaseSpace:pTHatMin = 100"],
    "top pairs": ["Top:gg2ttbar = on"],
}
SHOWERS = {"default": [], "vincia": ["PartonShowers:model = 2", "Print:verbosity = 0"]}
NAMES = (
    "initial-state branchings",
    "final-state branchings",
    "quarks made in the shower",
    "jets above 10 GeV",
    "jets above 40 GeV",
    "pT of the third jet",
)


def observed(sample, shower, events, lines, headroom):
    pythia = pythia8mc.Pythia("", False)
    common = "Print:quiet = on", "Beams:eCM = 13000", "HadronLevel:all = off", "Random:setSeed = on"
    for line in (*common, f"Random:seed = {1 + headroom}", *SAMPLES[sample], *SHOWERS[shower]):
        assert pythia.readString(line), line
    for line in lines:
        assert pythia.readString(line), line
    hook = install(pythia, Pattern.LEADING)
    hook.headroom = headroom
    assert pythia.init()
    jets, rows = pythia8mc.SlowJet(-1, 0.4, 10.0, 5.0, 1), []
    while len(rows) < events:
        if not pythia.next():
            continue
        info = pythia.infoPython()
        assert hook.weight == info.weight() == 1
        jets.analyze(pythia.event)
        pts = np.array([jets.pT(k) for k in range(jets.sizeJet())] + [0.0] * 3)
        systems = pythia.partonSystems
        entries = (systems.getOut(0, k) for k in range(2, systems.sizeOut(0)))
        quarks = sum(pythia.event[entry].idAbs() < 6 for entry in entries)
        final = info.nFSRinProc() + info.nFSRinRes()
        rows.append((info.nISR(), final, quarks, (pts > 10).sum(), (pts > 40).sum(), pts[2]))
    return np.mean(rows, axis=0), np.std(rows, axis=0) / np.sqrt(events)


def compare(sample, shower, events, lines=()):
    """For each observable: enhanced and vetoed over plain, and the error."""
    with (
        mock.patch.object(ColourHook, "_probabilities", lambda *given: (given[-1],) * 2),
        mock.patch.object(DefaultShower, "_massive", return_value=1.0),
        mock.patch.object(masses, "from_the_beam", return_value=1.0),
    ):
        (plain, plain_error), (vetoed, error) = (
            observed(sample, shower, events, lines, headroom) for headroom in (0, 1)
        )
    errors = np.hypot(plain_error, error) / plain
    return dict(zip(NAMES, zip(vetoed / plain, errors, strict=True), strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--events", type=int, default=3000, help="for each run")
    parser.add_argument("--only", default="", help="the cases whose name has this text")
    arguments = parser.parse_args()
    equal = True
    print(f"| Case | {' | '.join(NAMES)} |\n" + "|---" * (len(NAMES) + 1) + "|")
    for sample in SAMPLES:
        for shower in SHOWERS:
            if arguments.only in (title := f"{sample}, {shower}"):
                # Further scatterings take most of Vincia's time, and have no code of their own.
                lines = ["PartonLevel:MPI = off"] * (shower == "vincia")
                ratios = compare(sample, shower, arguments.events, lines).values()
                equal &= all(abs(ratio - 1) < 3.5 * error for ratio, error in ratios)
                cells = (f"{ratio:.3f} +- {error:.3f}" for ratio, error in ratios)
                print(f"| {title} | {' | '.join(cells)} |", flush=True)
    sys.exit(0 if equal else "The enhancement has left a trace.")


if __name__ == "__main__":
    main()
