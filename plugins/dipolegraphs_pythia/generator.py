"""Pythia itself: one instance for each pair of beams, fed one event at a time."""

import os
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pythia8mc

from dipolegraphs import SettingsError
from dipolegraphs_pythia.colours import FINAL, INCOMING, RESONANCE
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.hooks import STAND_IN, Hooks
from dipolegraphs_pythia.settings import ShowerSettings
from dipolegraphs_pythia.tasks import Beams, Task

ATTEMPTS = 5  # for each subevent; in each, Pythia makes up to ten of its own
_LARGEST_SEED = 900_000_000
_SILENT_SCALE = 0.01  # GeV: a starting scale below the shower's cut-off
_EVENT_SCALE = -1.0
_SETUP = (
    "Print:init = off",
    "Print:next = off",
    "SLHA:verbose = 0",
    "Beams:frameType = 5",
    f"{STAND_IN}:new = gluonStandIn void 3 0 0 0",
)


class _Feed(pythia8mc.LHAup):  # type: ignore[misc]
    """Hands Pythia the one event in `task`. Weights stay outside, so zero and sign are safe."""

    def __init__(self, beams: Beams) -> None:
        super().__init__()
        self._beams = beams
        self.task: Task | None = None

    def setInit(self) -> bool:
        self.setBeamA(self._beams.ids[0], self._beams.energies[0])
        self.setBeamB(self._beams.ids[1], self._beams.energies[1])
        self.setStrategy(3)
        self.addProcess(1, 1.0, 0.0, 1.0)
        if self._beams.slha:
            self.setInfoHeader("slha", self._beams.slha)
        return True

    def setEvent(self, _process: int = 0) -> bool:
        # Pythia asks for another event when it rejects one, which must count as a failure.
        task, self.task = self.task, None
        if task is None:
            return False
        event, flow = task.event, task.flow
        status, mothers = event.status.tolist(), event.mothers.tolist()
        momenta = event.momenta.tolist()
        assert event.lifetimes is not None  # as in every event that was read from a file
        assert event.spins is not None
        # Pythia takes the first line for the parton from the first beam, whatever its momentum.
        lines = sorted(
            (k for k, code in enumerate(status) if code == INCOMING), key=lambda k: -momenta[k][3]
        )
        lines += [k for k, code in enumerate(status) if code in (FINAL, RESONANCE)]
        resonances = {k + 1: place for place, k in enumerate(lines, 1) if status[k] == RESONANCE}
        self.setProcess(1, 1.0, event.scale, event.alpha_qed, event.alpha_qcd)
        for k in lines:
            pdg_id, tags, scale = flow.ids[k], flow.colours[k], _EVENT_SCALE
            if k in flow.self_connected and status[k] == INCOMING:
                scale = _SILENT_SCALE
            elif k in flow.self_connected:
                pdg_id, tags = STAND_IN, [0, 0]
            mother = resonances.get(mothers[k][0])
            history = (0, 0) if status[k] == INCOMING else (mother, mother) if mother else (1, 2)
            energy, *momentum = momenta[k]
            self.addParticle(
                pdg_id, status[k], *history, *tags, *momentum, energy,
                event.masses[k], event.lifetimes[k], event.spins[k], scale,
            )  # fmt: skip
        return True


class Instance(NamedTuple):
    """A running Pythia, whose `event` is the latest one."""

    pythia: Any
    feed: _Feed
    hooks: Hooks | None

    @property
    def weight(self) -> float:
        """The factor from the weighted veto."""
        return self.hooks.weight if self.hooks else 1.0


class EventGenerator:
    """Showers tasks. Each result depends on its task, the settings and its key, not on the past."""

    def __init__(self, settings: ShowerSettings, hooks: type[Hooks] = Hooks) -> None:
        self._settings = settings
        self._hooks = hooks
        self._instances: dict[tuple[Beams, bool], Instance] = {}

    def shower(self, task: Task, key: Sequence[int]) -> Instance | None:
        """The instance that holds the showered event, or None if every attempt failed."""
        # Calls into Python at each emission are worth avoiding where the hooks have no work.
        hooked = task.quark_like_gluons or task.correction is not None or self._hooks is not Hooks
        if (task.beams, hooked) not in self._instances:
            self._instances[task.beams, hooked] = self._start(task.beams, hooked)
        pythia, feed, hooks = instance = self._instances[task.beams, hooked]
        for seed in np.random.SeedSequence([self._settings.seed, *key]).generate_state(ATTEMPTS):
            pythia.rndm.init(1 + int(seed) % _LARGEST_SEED)
            feed.task = task
            if hooks:
                hooks.start(task)
            if pythia.next():
                return instance
        return None

    def _start(self, beams: Beams, hooked: bool) -> Instance:
        with self.quietly() as errors:
            pythia = pythia8mc.Pythia("", False)
            for line in (*_SETUP, *self._settings.pythia_lines()):
                if not pythia.readString(line):
                    raise SettingsError(f"Pythia does not accept the setting {line!r}")
            feed, hooks = _Feed(beams), self._hooks(pythia) if hooked else None
            pythia.setLHAupPtr(feed)
            if hooks:
                pythia.setUserHooksPtr(hooks)
            ready = pythia.init()
        if not ready:
            raise ShowerError(
                f"Pythia cannot start with the beams {beams.ids[0]} and {beams.ids[1]} at "
                f"{beams.energies[0]:g} and {beams.energies[1]:g} GeV: {'; '.join(errors)}"
            )
        return Instance(pythia, feed, hooks)

    @staticmethod
    @contextmanager
    def quietly() -> Iterator[list[str]]:
        """Keep Pythia's printing off standard output. On exit the list holds its errors."""
        errors: list[str] = []
        sys.stdout.flush()
        with tempfile.TemporaryFile() as log:
            stdout = os.dup(1)
            os.dup2(log.fileno(), 1)
            try:
                yield errors
            finally:
                os.dup2(stdout, 1)
                os.close(stdout)
            log.seek(0)
            text = log.read().decode(errors="replace")
        errors += [
            line.strip() for line in re.findall(r"PYTHIA (?:Error in|Abort from) (.*)", text)
        ]
