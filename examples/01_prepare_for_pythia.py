"""Prepare a Les Houches file for stock Pythia, and shower it.

python 01_prepare_for_pythia.py [EVENTS.lhe.gz]

Needs the extra `pythia`. Only the first step uses dipolegraphs.
"""

import sys
from pathlib import Path

import pythia8mc

import dipolegraphs

source = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("dijets.lhe.gz")

# Writes subevents.lhe.gz, and beside it the run card subevents.cmnd.
summary = dipolegraphs.split_file(source, "subevents.lhe.gz", shower="pythia")
total = summary.total
print(f"{total.borns} Borns became {total.subevents} subevents")
print(f"Misplaced radiation: {total.residual_before:.1%} before, {total.residual_after:.1%} after")

pythia = pythia8mc.Pythia("", False)
pythia.readFile("subevents.cmnd")
pythia.readString("Print:quiet = on")
pythia.readString("PartonLevel:MPI = off")  # only to be quick
pythia.init()

weights = 0.0
for _ in range(total.subevents):
    # A lost subevent would bias every result, since the others of its Born no longer add up.
    if not pythia.next():
        sys.exit("Pythia failed on a subevent")
    weights += pythia.infoPython().weight()
print(
    f"Cross section: {summary.cross_section_pb:.4f} pb in, {weights / total.subevents:.4f} pb out"
)
