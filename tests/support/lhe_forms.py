"""One small sample, ways to change its text, and independent readers of what comes out."""

import io
import re
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pylhe

import lhe_io
from lhe_io.batch import Rewrites
from lhe_io.write.rendering import render_events

INPUTS = Path(__file__).resolve().parents[1] / "data" / "inputs"
REPORTED = INPUTS.parent / "reported"
CLEAN = (INPUTS / "clean.lhe").read_bytes()
END = b"</LesHouchesEvents>\n"
PROLOGUE = CLEAN[: CLEAN.index(b"<event>")]
EVENTS = re.findall(rb"<event>.*?</event>\n", CLEAN, re.DOTALL)
PARTICLE = re.compile(rb"^ {5,}\S.*", re.MULTILINE)


def with_header(text):
    return CLEAN.replace(b"</header>", text + b"\n</header>")


def with_trailer(text, base=CLEAN):
    return base.replace(b"</event>", text + b"\n</event>")


def with_particles(change):
    return PARTICLE.sub(lambda line: change(line[0]), CLEAN)


def with_beam_lines(text):
    """As Whizard writes events: two protons first, of status -9."""

    def changed(event):
        count, *first = event[2].split()
        *lines, rest = event[3].split(b"\n", int(count))
        rows = [(b"2212 -9 0 0 0 0 0 0 %d 6500 0 0 9" % pz).split() for pz in (6500, -6500)]
        for place, row in enumerate(map(bytes.split, lines)):
            mothers = (place + 1, 0) if place < 2 else (int(row[2]) + 2, int(row[3]) + 2)
            rows.append([*row[:2], *(b"%d" % mother for mother in mothers), *row[4:]])
        body = [b" ".join(row) for row in ([b"%d" % len(rows), *first], *rows)]
        return b"\n".join([event[1], *body, rest])

    return re.sub(rb"(<event[^<>]*>)\n([^\n]*)\n(.*?</event>)", changed, text, flags=re.DOTALL)


def with_third_event(old, new):
    assert old in EVENTS[2]
    return CLEAN.replace(EVENTS[2], EVENTS[2].replace(old, new, 1))


def between_events(text):
    return CLEAN.replace(EVENTS[2], text + EVENTS[2])


def copied(source, scale=1.0, salvage=False):
    """Read bytes or a stream, and write every event again with its weights scaled."""
    stream = io.BytesIO(source) if isinstance(source, bytes) else source
    with lhe_io.Reader(stream, salvage=salvage) as reader:
        batches = list(reader.batches())
    pieces = [lhe_io.render_prologue(reader.prologue)]
    for batch in batches:
        records, count = batch.records, len(batch)
        same = (records.offsets, records.ids, records.colours)
        rewrites = Rewrites(np.arange(count), np.full(count, scale), *same)
        pieces.append(render_events(batch.text, rewrites))
    return SimpleNamespace(
        text=b"".join([*pieces, lhe_io.EPILOGUE]),
        numbers=[number for batch in batches for number in batch.records.number.tolist()],
        batches=batches,
        prologue=reader.prologue,
        warnings=reader.warnings,
        dropped=reader.dropped,
    )


def by_pylhe(text):
    return list(pylhe.LHEFile.frombuffer(io.BytesIO(text)).events)


def content(events):
    return [(event.eventinfo, event.particles) for event in events]


@cache
def _pythia_defaults():
    import pythia8mc

    return pythia8mc.Pythia("", False)


def pythia_on(path, *more):
    """Stock Pythia, set to read a file and do nothing to its events."""
    import pythia8mc

    defaults = _pythia_defaults()
    pythia = pythia8mc.Pythia(defaults.settings, defaults.particleData, False)
    settings = ("Print:quiet = on", "Beams:frameType = 4", "PartonLevel:all = off")
    settings += ("PDF:pSet = 2",)  # has no grid to load
    settings += ("HadronLevel:all = off", "ProcessLevel:resonanceDecays = off")
    for setting in (*settings, *more):
        assert pythia.readString(setting)
    pythia.settings.word("Beams:LHEF", str(path))
    return pythia


def by_pythia(path):
    """The weight of each event that Pythia takes from a file, and its cross section in pb."""
    pythia = pythia_on(path)
    assert pythia.init()
    weights = []
    while pythia.next():
        weights.append(pythia.infoPython().weight())
    assert pythia.infoPython().atEndOfFile(), f"event {len(weights)} failed"
    return weights, pythia.infoPython().sigmaGen() * 1e9


class Dribble(io.RawIOBase):
    """A pipe that hands out its bytes in pieces of the given sizes."""

    def __init__(self, data, sizes):
        self._data, self._sizes, self._reads = io.BytesIO(data), sizes, 0

    def read(self, size=-1):
        self._reads += 1
        return self._data.read(min(size, self._sizes[self._reads % len(self._sizes)]))
