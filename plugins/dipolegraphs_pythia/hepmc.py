"""HepMC3 text, through pyhepmc.

The record holds the beams, the hard process, one vertex for the shower and hadronisation, and every
decay of a hadron or lepton. It leaves out the partons in between, which no analysis may rely on.
"""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy as np

from dipolegraphs import require
from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.colours import FINAL, INCOMING, RESONANCE
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.records import tabulate
from dipolegraphs_pythia.tasks import Beams, Task

FOOTER = b"HepMC::Asciiv3-END_EVENT_LISTING\n\n"
_BEAM, _DECAYED = 4, 2
_HARD_STATUS = {INCOMING: 21, RESONANCE: 22, FINAL: 23}  # as Pythia numbers them
_FIELDS = ("px", "py", "pz", "e", "m", "id", "xProd", "yProd", "zProd", "tProd")
_DIGITS = 10


@dataclass(frozen=True, slots=True)
class HepMCFormat:
    """What all events of an output file share."""

    beams: Beams
    cross_section: float
    error: float
    weight_names: tuple[str, ...]

    def header(self) -> bytes:
        return self._text(None).rpartition(FOOTER.rstrip())[0]

    def event(self, number: int, place: int, task: Task, pythia: Any, factor: float) -> bytes:
        pyhepmc = require("pyhepmc", "pythia")
        if set(task.weights) != set(self.weight_names):
            raise ShowerError(
                f"Born event {number} has other extra weights than the first, "
                "which a HepMC3 file cannot hold"
            )
        table, status, parents = self._record(task, pythia)
        event = pyhepmc.GenEvent()
        event.from_hepevt(number, *table[:6], status, parents, None, *table[6:])
        event.weights = [
            factor * w for w in (task.weight, *map(task.weights.__getitem__, self.weight_names))
        ]
        cross_section = pyhepmc.GenCrossSection()
        cross_section.set_cross_section(self.cross_section, self.error)
        event.cross_section = cross_section
        event.attributes["subevent"] = place
        event.attributes["fraction"] = task.fraction
        event.attributes["signal_process_id"] = task.event.process
        text = self._text(event)
        return text[text.index(b"\nE ") + 1 : text.rindex(FOOTER.rstrip())]

    def _text(self, event: Any) -> bytes:
        pyhepmc = require("pyhepmc", "pythia")
        run = pyhepmc.GenRunInfo()
        # Readers split the names at blanks.
        run.weight_names = ["Weight", *(re.sub(r"\s", "_", name) for name in self.weight_names)]
        if event is None:
            run.tools = [(tool, version(tool), "") for tool in ("dipolegraphs", "pythia8mc")]
        buffer = io.BytesIO()
        with pyhepmc.io.pyiostream(buffer) as stream, pyhepmc.io.WriterAscii(stream, run) as writer:
            writer.precision = _DIGITS
            if event is not None:
                event.run_info = run
                writer.write_event(event)
        return buffer.getvalue()

    def _record(self, task: Task, pythia: Any) -> tuple[Floats, list[int], list[tuple[int, int]]]:
        """The columns `_FIELDS`, status codes, and each particle's range of parents from 1."""
        hard = task.event
        lines = sorted(np.flatnonzero(hard.status == INCOMING), key=lambda k: -hard.momenta[k, 3])
        for code in (RESONANCE, FINAL):
            lines += sorted(np.flatnonzero(hard.status == code), key=lambda k: _depth(task, k))
        places = {int(line) + 1: place for place, line in enumerate(lines, 3)}
        status = [_BEAM, _BEAM, *(_HARD_STATUS[hard.status[k]] for k in lines)]
        parents = [(0, 0), (0, 0), (1, 1), (2, 2)]
        for k in lines[2:]:
            parents.append((places[hard.mothers[k, 0]],) * 2 if _depth(task, k) else (3, 4))
        shower = (status.index(_HARD_STATUS[FINAL]) + 1, len(status))

        # A decay may pass through partons, which hand their origin on to the hadrons.
        kept, origins = [], dict[int, tuple[int, int]]()
        for index, particle in enumerate(pythia.event.particles()):
            origins[index] = origins.get(particle.mother1(), shower)
            if (code := particle.statusHepMC()) in (FINAL, _DECAYED):
                kept.append(particle)
                status.append(code)
                parents.append(origins[index])
                origins[index] = len(status), len(status)

        beams = tabulate([pythia.event[1], pythia.event[2]], *_FIELDS)
        beams[_FIELDS.index("id")] = self.beams.ids
        process = np.zeros((len(_FIELDS), len(lines)))
        process[:6] = *hard.momenta[lines].T[[1, 2, 3, 0]], hard.masses[lines], hard.ids[lines]
        return np.hstack([beams, process, tabulate(kept, *_FIELDS)]), status, parents


def _depth(task: Task, line: int | np.integer[Any]) -> int:
    """How many resonances lie above a particle line."""
    status: Sequence[int] = task.event.status.tolist()
    for depth in range(len(status)):
        line = task.event.mothers[line, 0] - 1
        if not 0 <= line < len(status) or status[line] != RESONANCE:
            return depth
    raise ShowerError(f"the mothers in event {task.event.number} form a loop")
