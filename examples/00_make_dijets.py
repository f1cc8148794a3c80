"""Make the sample dijets.lhe.gz: leading-order p p > j j at 13 TeV, from Pythia.

Usage: python 00_make_dijets.py [EVENTS] [OUT] ["Pythia:setting = value" ...]
"""

import gzip
import sys
from pathlib import Path

import pythia8mc

events = int(sys.argv[1]) if len(sys.argv) > 1 else 300
output = Path(sys.argv[2] if len(sys.argv) > 2 else "dijets.lhe.gz")

CHANNELS = ("gg2gg", "gg2qqbar", "qg2qg", "qq2qq", "qqbar2gg", "qqbar2qqbarNew")
SETTINGS = [
    "Beams:eCM = 13000",
    *(f"HardQCD:{channel} = on" for channel in CHANNELS),
    "PhaseSpace:pTHatMin = 800",  # At this pT a third of the events are quark-quark scattering.
    "PDFinProcess:nQuarkIn = 3",
    *(f"{quark}:m0 = 0" for quark in (1, 2, 3)),
    "PartonLevel:all = off",
    "HadronLevel:all = off",
    "Random:setSeed = on",
    "Random:seed = 1",
    *sys.argv[3:],
]
pythia = pythia8mc.Pythia("", False)
for setting in ["Print:quiet = on", *SETTINGS]:
    pythia.readString(setting)
if not pythia.init():
    sys.exit("Pythia does not accept these settings")
info = pythia.infoPython

records = []
while len(records) < events:
    if not pythia.next():
        continue
    lines = [f"{info().QFac():.8e} {info().alphaEM():.8e} {info().alphaS():.8e}"]
    for p in (pythia.process[i] for i in range(3, 7)):
        history = " 1 1 2" if p.isFinal() else "-1 0 0"
        momentum = " ".join(f"{x:+.10e}" for x in (p.px(), p.py(), p.pz(), p.e()))
        lines.append(f"{p.id():3} {history} {p.col():3} {p.acol():3} {momentum} 0 0 9")
    records.append("\n".join(lines))

picobarn, error = 1e9 * info().sigmaGen(), 1e9 * info().sigmaErr()
text = [
    '<LesHouchesEvents version="3.0">',
    *("<header>", "<pythia>", *SETTINGS, "</pythia>", "</header>"),
    *("<init>", "2212 2212 6500 6500 0 0 0 0 -4 1"),
    *(f"{picobarn:.6e} {error:.6e} {picobarn:.6e} 1", "</init>"),
    *(f"<event>\n4 1 {picobarn:.6e} {record}\n</event>" for record in records),
    "</LesHouchesEvents>\n",
]
output.write_bytes(gzip.compress("\n".join(text).encode(), mtime=0))
print(f"{output}: {events} events, {picobarn:.1f} +- {error:.1f} pb")
