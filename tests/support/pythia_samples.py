"""Small inputs for the Pythia plugin's tests, and stock Pythia to read its outputs."""

import gzip
import importlib.util
import re
from pathlib import Path

import numpy as np
import pyhepmc
import pythia8mc
from records import ROOT

from dipolegraphs_pythia.generator import seeds_of
from lhe_io import Reader

REPORTED = ROOT / "tests" / "data" / "reported"
DIJET_CROSS_SECTION = 42.37681
FAST = ("--no-mpi", "--no-hadronisation")


def load_script(path):
    specification = importlib.util.spec_from_file_location(Path(path).stem, ROOT / path)
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


def first_events(source, count, target):
    """Copy the start of a gzip file with IDWTUP = -4, whose mean weight is its cross section."""
    text = gzip.decompress(source.read_bytes()).decode()
    end = list(re.finditer("</event>\n", text))[count - 1].end()
    target.write_text(text[:end] + "</LesHouchesEvents>\n")
    return target


def write_events(path, events, beams="2212 2212 6500 6500", header=""):
    """`events` are (attributes, particle lines), each of weight 2 pb and scale 100 GeV."""
    body = "".join(
        f"<event{attributes}>\n{len(lines)} 1 2 100 0.0078 0.118\n"
        + "".join(f"{line} 0 9\n" for line in lines)
        + "</event>\n"
        for attributes, lines in events
    )
    path.write_text(
        f'<LesHouchesEvents version="3.0">\n<header>\n{header}\n</header>\n'
        f"<init>\n{beams} 0 0 0 0 -4 1\n2 0 2 1\n</init>\n{body}</LesHouchesEvents>\n"
    )
    return path


def write_graph(path, lines, copies=1, beams="2212 2212 6500 6500"):
    """A sample of the scheme `exact`, each of whose Born events is this one graph."""
    header = (
        '<dipolegraphs format="1" version="0.1.0" scheme="exact" like_sign="final" '
        f'positive="false" subevents="all" seed="0" borns="{copies}" events="{copies}" '
        f'beams="{" ".join(beams.split()[:2])}" cross_section_pb="2">\n</dipolegraphs>'
    )
    events = [
        (f' born="{n}" subevent="0" subevents="1" fraction="1"', lines) for n in range(copies)
    ]
    return write_events(path, events, beams, header)


def two_to_two(ids, tags):
    """Particle lines of a massless scattering at 500 GeV."""
    rest = ("0 0 250 250 0", "0 0 -250 250 0", "200 0 150 250 0", "-200 0 -150 250 0")
    history = ("-1 0 0", "-1 0 0", "1 1 2", "1 1 2")
    return [" ".join(map(str, row)) for row in zip(ids, history, tags, rest, strict=True)]


def pythia_with(*lines):
    pythia = pythia8mc.Pythia("", False)
    for line in ("Print:quiet = on", "Beams:eCM = 13000", *lines):
        assert pythia.readString(line), line
    return pythia


def stock_pythia(card, *settings):
    """Unmodified Pythia, set up from a run card in the current folder."""
    pythia = pythia8mc.Pythia("", False)
    assert pythia.readFile(str(card))
    assert all(map(pythia.readString, ("Print:quiet = on", *settings)))
    assert pythia.init()
    return pythia


def stock_events(path, *settings, hook=None):
    """Unmodified Pythia reading `path` itself, after each event, with the seeds of `shower`.

    None stands for an event that it vetoed.
    """
    pythia = pythia8mc.Pythia("", False)
    setup = ("Print:quiet = on", "Beams:frameType = 4", f"Beams:LHEF = {path}")
    assert all(map(pythia.readString, (*settings, *setup, "Check:abortIfVeto = on")))
    if hook:
        pythia.setUserHooksPtr(hook)
    assert pythia.init()
    with Reader(path) as reader:
        for event in reader.events():
            pythia.rndm.init(seeds_of(event, [0, event.number, 0])[0])
            yield pythia if pythia.next() else None


def final_momenta(pythia):
    final = [each for each in pythia.event.particles() if each.isFinal()]
    return np.array([(each.e(), each.px(), each.py(), each.pz()) for each in final])


def read_hepmc(path):
    with pyhepmc.open(path) as file:
        return list(file)
