"""Pythia itself: one instance for each pair of beams, fed one event at a time."""

import ctypes
import os
import re
import sys
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pythia8mc

from dipolegraphs import SampleSplitter, SettingsError
from dipolegraphs_pythia.cards import LARGEST_SEED
from dipolegraphs_pythia.colour import ColourHook, Pattern, install
from dipolegraphs_pythia.errors import ShowerError, warn
from dipolegraphs_pythia.feed import Feed, without_false_helicities
from dipolegraphs_pythia.hooks.powheg import PowhegVeto
from dipolegraphs_pythia.hooks.self_connected import SelfConnectedGluons
from dipolegraphs_pythia.matching import Plan
from dipolegraphs_pythia.particles import Particles
from dipolegraphs_pythia.settings import ShowerSettings, setting_of
from dipolegraphs_pythia.tasks import INCOMING, Beams, Showered, Task
from lhe_io import Event

ATTEMPTS = 5  # for each subevent; in each, Pythia makes up to ten of its own
_MOST_INSTANCES = 4  # as many as there are pairs of protons and antiprotons
_SETUP = ("Print:init = off", "Print:next = off", "SLHA:verbose = 0")
_HARD_PROCESSES = 11  # Pythia's counter of those that it accepted in the last call of next()
_END_OF_FILE = "end of Les Houches"
_PATTERNS = {"matched": Pattern.MATCHED, "exact": Pattern.QUARK_LIKE, "flows": Pattern.QUARK_LIKE}


def seeds_of(event: Event, key: Sequence[int]) -> list[int]:
    """One for each attempt. The momenta tell apart files that are showered separately."""
    sequence = np.random.SeedSequence([*key, zlib.crc32(event.momenta.tobytes())])
    return [1 + int(seed) % LARGEST_SEED for seed in sequence.generate_state(ATTEMPTS)]


class _Instance:
    """A running Pythia with its hooks."""

    def __init__(
        self, settings: ShowerSettings, plan: Plan, task: Task, splitter: SampleSplitter | None
    ) -> None:
        self._pythia = pythia = pythia8mc.Pythia("", False)
        for line in (*_SETUP, *settings.pythia_lines(plan)):
            if not pythia.readString(line):
                raise SettingsError(f"Pythia does not accept the setting {line!r}")
        pythia.readString("Merging:includeWeightInXsection = off")
        self._merges = plan.scheme == "ckkwl"
        self._feed = Feed(pythia, task.beams, mlm=plan.scheme == "mlm")
        self.refused = False  # whether the last attempt failed before any shower
        self._hooks = []  # Pythia does not keep their Python halves alive.
        self._pattern = _PATTERNS.get(task.scheme, Pattern.FULL if splitter else Pattern.LEADING)
        if self._pattern is Pattern.QUARK_LIKE:
            self._hooks.append(SelfConnectedGluons(pythia))
        if plan.scheme in ("mlm", "fxfx"):
            self._hooks.append(pythia8mc.JetMatchingMadgraph())
            # Its destructor prints a table, which would end up among events on standard output.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._hooks[-1]))
        elif plan.scheme == "powheg":
            self._hooks.append(PowhegVeto(pythia))
        for hook in self._hooks:
            pythia.addUserHooksPtr(hook)
        self._colour: ColourHook | None = None
        if not (settings.stock or plan.fixes_shower):
            with _noticing_overrides(pythia.settings, settings.user_lines):
                self._colour = install(pythia, self._pattern, splitter=splitter, announce=False)
            self._colour.headroom *= settings.headroom
        self.ready = pythia.init()

    def attempt(self, task: Task, seed: int, *, read: bool) -> Showered | None:
        pythia = self._pythia
        self._feed.offer(task)
        pythia.rndm.init(seed)
        if colour := self._colour:
            kept = task.scheme and "kept" in task.event.attributes
            colour.pattern, colour.source = (
                Pattern.LEADING if kept else self._pattern,
                task.flow.source,
            )
        done = pythia.next()
        info = pythia.infoPython()
        if not done:
            # After a veto Pythia asks for another event, and finds the end of the file.
            self.refused = not info.getCounter(_HARD_PROCESSES)
            return Showered(pythia, 0.0) if info.atEndOfFile() and not self.refused else None
        if not info.isLHA():
            raise SettingsError(
                f"the settings switch on Pythia's own process {info.code()}, whose events would "
                "take the place and the weights of the file's"
            )
        if not (merging := info.mergingWeight() if self._merges else 1.0):
            return Showered(pythia, 0.0)
        particles = Particles.of(pythia) if read else None
        if not colour or self._pattern is Pattern.LEADING:
            return Showered(pythia, merging, particles)
        leading = merging * colour.leading_weight if self._pattern is Pattern.FULL else None
        weight = colour.weight
        return Showered(pythia, merging * weight, particles, leading, weight, colour.kept)


def _retagged(task: Task, splitter: SampleSplitter, seed: int) -> Task:
    """Pythia insists on valid tags, which full colour can supply: a leading-colour flow."""
    event = task.event
    flows = splitter.split(
        event.ids,
        event.momenta,
        status=event.status,
        mothers=event.mothers,
        colours=event.colours,
        masses=event.masses,
        process_id=event.process,
    ).leading_colour
    if not flows:
        return task
    shares = np.array([flow.fraction for flow in flows])
    drawn = flows[np.random.default_rng(seed).choice(len(flows), p=shares / shares.sum())]
    return replace(task, flow=replace(task.flow, colours=drawn.colours.tolist()))


@contextmanager
def _noticing_overrides(settings: Any, lines: Sequence[str]) -> Iterator[None]:
    before = {line: settings.output(setting_of(line)[0], False) for line in lines}
    yield
    for line, value in before.items():
        if settings.output(setting_of(line)[0], False) != value:
            warn(
                f"the Pythia setting {line.strip()!r} is overridden, since the colour hook needs "
                "another value; only --stock obeys it"
            )


class EventGenerator:
    """Showers tasks. Each result depends on its task, the settings and its key, not on the past.

    `splitters` has the amplitudes of each sample that is showered at full colour.
    """

    def __init__(
        self, settings: ShowerSettings, plan: Plan, splitters: Sequence[SampleSplitter | None]
    ) -> None:
        self._settings, self._plan, self._splitters = settings, plan, splitters
        self._instances: dict[tuple[Beams, str, SampleSplitter | None], _Instance] = {}

    def shower(self, task: Task, key: Sequence[int], *, read: bool = False) -> Showered | None:
        """None if every attempt failed. With `read`, the result has its `particles`."""
        if np.count_nonzero(task.event.status == INCOMING) < 2:
            return None  # Pythia would read beyond the event's end.
        if self._settings.shower_model == "vincia":
            task = without_false_helicities(task)
        instance = self._instance(task)
        seeds = seeds_of(task.event, [self._settings.seed, *key])
        for seed in seeds:
            if showered := instance.attempt(task, seed, read=read):
                return showered
            if instance.refused and (splitter := self._splitters[task.sample]):
                task = _retagged(task, splitter, seed)
        return None

    def _instance(self, task: Task) -> _Instance:
        splitter = self._splitters[task.sample]
        key = task.beams, task.scheme, splitter
        if not (instance := self._instances.pop(key, None)):
            if len(self._instances) >= _MOST_INSTANCES:
                del self._instances[next(iter(self._instances))]
            with self.quietly() as errors:
                instance = _Instance(self._settings, self._plan, task, splitter)
            if not instance.ready:
                ids, energies = task.beams.ids, task.beams.energies
                raise ShowerError(
                    f"Pythia cannot start with the beams {ids[0]} and {ids[1]} at "
                    f"{energies[0]:g} and {energies[1]:g} GeV: {'; '.join(errors)}"
                )
        self._instances[key] = instance  # The one used last comes last.
        return instance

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
        found = re.findall(r"PYTHIA (?:Error in|Abort from) (.*)", text)
        errors += [line.strip() for line in found if _END_OF_FILE not in line]
