"""Events for Pythia's own Les Houches reader, one at a time.

Pythia reads each event from a file that holds no other. So it takes scales, momentum fractions and
second scatterings just as from the user's file, while the order of events and their seeds are ours.
"""

import os
import re
import tempfile
import weakref
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from dipolegraphs_pythia.tasks import FINAL, INCOMING, RESONANCE, Beams, Task
from lhe_io import Event, without_beam_lines

STAND_IN = 9900021  # a colourless particle that crosses the shower in a gluon's place
_BEAM, _DOCUMENTATION = -9, 3
UNPOLARISED = 9.0
_READ = (INCOMING, FINAL, RESONANCE, _DOCUMENTATION)
_WEIGHTS = re.compile(r"<(rwgt|weights)\b[^<>]*(?<!/)>.*?</\1>", re.DOTALL)
_PARTON_SCALE = re.compile(r"<scales\s[^<>]*_\d+\s*=")
# Pythia takes ' for " and a backslash for an escape, and may then never find the tag's end.
_ESCAPES = {"'": "&apos;", '"': "&quot;", "\\": "&#92;"}
_PARTICLE = "%d %d %d %d %d %d %r %r %r %r %r %r %r\n"


class Feed:
    """The file that one Pythia reads. Weights stay outside, so zero and sign are safe."""

    def __init__(self, pythia: Any, beams: Beams, *, mlm: bool = False) -> None:
        """Call it after the user's settings, and before `pythia.init()`."""
        # A file without a name leaves nothing behind when the process is killed.
        nameless = Path("/proc/self/fd").is_dir()
        self._file = (tempfile.TemporaryFile if nameless else tempfile.NamedTemporaryFile)()
        weakref.finalize(self, self._file.close)
        self._name = f"/proc/self/fd/{self._file.fileno()}" if nameless else self._file.name
        self._pythia, self._version, self._mlm = pythia, beams.version, mlm
        self._init = "<init>\n{} {} {!r} {!r} 0 0 0 0 3 1\n1 0 1 1\n</init>\n".format(
            *beams.ids, *map(float, beams.energies)
        )
        self._write(beams.version, f"<header>\n{beams.slha}\n</header>\n{self._init}".encode())
        pythia.settings.mode("Beams:frameType", 4)
        pythia.settings.word("Beams:LHEF", self._name)

    def offer(self, task: Task) -> None:
        """Make this the next event, and the last."""
        # Under version 3, an MLM event without `<scales>` would lose its `#` line and its SCALUP.
        old = self._mlm and not _PARTON_SCALE.search(task.event.trailer)
        self._write("1.0" if old else self._version, self._init.encode() + event_text(task))
        self._pythia.getLHAupPtr().newEventFile(self._name)

    def _write(self, version: str, body: bytes) -> None:
        text = b'<LesHouchesEvents version="%s">\n%s</LesHouchesEvents>\n' % (
            version.encode(),
            body,
        )
        os.pwrite(self._file.fileno(), text, 0)
        os.ftruncate(self._file.fileno(), len(text))


def without_false_helicities(task: Task) -> Task:
    """MadGraph gives every resonance the helicity 0. With such a top, Vincia never ends."""
    event = task.event
    assert event.spins is not None
    false = (event.status == RESONANCE) & event.colours.any(axis=1) & (event.spins == 0)
    return replace(task, event=replace(event, spins=np.where(false, UNPOLARISED, event.spins)))


def event_text(task: Task) -> bytes:
    """The event with the ids and tags of its flow, and without what Pythia would fail on."""
    event, flow = task.event, task.flow
    assert event.lifetimes is not None  # as in every event that was read from a file
    assert event.spins is not None
    order, status, mothers = _history(event)
    numbers = zip(
        event.momenta[:, [1, 2, 3, 0]].tolist(),
        *(column.tolist() for column in (event.masses, event.lifetimes, event.spins)),
        strict=True,
    )
    lines = []
    for k, (momentum, *rest) in enumerate(numbers):
        stands_in = k in flow.self_connected and status[k] != INCOMING
        pdg_id, tags = (STAND_IN, [0, 0]) if stands_in else (flow.ids[k], flow.colours[k])
        lines.append(_PARTICLE % (pdg_id, status[k], *mothers[k], *tags, *momentum, *rest))
    attributes = "".join(
        f" {name}={quoteattr(text, _ESCAPES)}" for name, text in event.attributes.items()
    )
    text = (
        f"<event{attributes}>\n"
        f"{len(lines)} {event.process} 1 {event.scale!r} {event.alpha_qed!r} {event.alpha_qcd!r}\n"
        f"{''.join(lines[k] for k in order)}{_WEIGHTS.sub('', event.trailer)}\n</event>\n"
    )
    return without_beam_lines(text.encode())


def _history(event: Event) -> tuple[list[int], list[int], list[list[int]]]:
    """The order in which to write the lines, and their status codes and mothers.

    Pythia takes the first line for the parton from the first beam, whatever its momentum.
    """
    status, mothers = event.status.tolist(), event.mothers.tolist()
    order = list(range(len(status)))
    incoming = [k for k in order if status[k] == INCOMING]
    if len(incoming) != 2:
        return order, status, mothers
    incoming.sort(key=lambda k: -event.momenta[k, 3])
    read = [k for k in order if status[k] in _READ]
    for slot, k in zip(read, incoming + [k for k in read if k not in incoming], strict=True):
        order[slot] = k
    place = {k: slot for slot, k in enumerate(order, 1)}
    parents = {k + 1 for k in place if status[k] in (RESONANCE, _DOCUMENTATION, _BEAM)}
    for k, (mother, _) in enumerate(mothers):
        if status[k] in (INCOMING, _BEAM):
            mothers[k] = [0, 0]
        elif mother in parents:
            mothers[k] = [place[mother - 1]] * 2
        else:
            mothers[k] = [place[line] for line in incoming]
    # Space-like propagators go the way of the beams.
    return order, [code if code in _READ else _BEAM for code in status], mothers
