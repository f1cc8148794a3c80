"""A split sample: its files merged, so that the subevents of a Born event are together."""

import dataclasses
import heapq
import itertools
import math
from collections.abc import Iterator
from pathlib import Path

from dipolegraphs import DipoleGraphsError, ordinary_flow, read_matching
from dipolegraphs_pythia.cards import hadron_beams
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.samples.census import Census, is_empty
from dipolegraphs_pythia.samples.sample import Sample, beams_of, plain_task, read_prologue
from dipolegraphs_pythia.settings import ShowerSettings
from dipolegraphs_pythia.tasks import INCOMING, RESONANCE, Beams, Born, Task
from lhe_io import Event, LHEError, Reader

_SALVAGE = " --salvage keeps the sound events."


class SplitSample(Sample):
    """All files of one split sample, found from any of them."""

    def __init__(self, path: Path, settings: ShowerSettings) -> None:
        prologue, header = read_prologue(path)
        if header is None:
            raise ShowerError(
                f"{path} is not split: shower it with --full-colour, or at leading colour with "
                "--unsplit or --stock, or first run `dipolegraphs split` on it"
            )
        self.header, self._scheme = header, header.scheme
        self._files = {path: (prologue, header.events)}
        for other in header.others:
            sibling = path.with_name(Path(other.name).name)
            if not sibling.is_file():
                raise ShowerError(f"{sibling} is missing: it is part of the sample of {path}")
            its_prologue, its_header = read_prologue(sibling)
            expected = dataclasses.replace(header, events=other.events, others=())
            if not its_header or dataclasses.replace(its_header, others=()) != expected:
                raise ShowerError(f"{sibling} is not from the same split as {path}")
            self._files[sibling] = its_prologue, other.events
        self.paths = list(self._files)
        self.beams = Beams(hadron_beams(header.beams), beams_of(prologue).energies)
        self.slha = beams_of(prologue).slha
        self.matching = read_matching(prologue)
        self.borns = header.borns
        self.cross_section = header.cross_section_pb
        self.error = math.hypot(
            *(each.error for found, _ in self._files.values() for each in found.init.processes)
        )
        self.census = Census()
        for born in itertools.islice(self.read(), settings.events):
            for task in born.tasks:
                in_pb = dataclasses.replace(task.event, weight=task.weight, weights=task.weights)
                self.census.add(in_pb, f"{path}, Born event {born.number}", path)
        self.weight_ratios = self.census.weight_ratios({path: 1.0})

    def read(self, scale: float = 1.0) -> Iterator[Born]:
        streams = (self._tasks(path, scale) for path in self.paths)
        merged = heapq.merge(*streams, key=lambda entry: entry[:2])
        found = 0
        for number, group in itertools.groupby(merged, key=lambda entry: entry[0]):
            _, places, counts, tasks = zip(*group, strict=True)
            if len(places) != counts[0] or places != tuple(range(len(places))):
                raise ShowerError(
                    f"{self.paths[0]}: Born event {number} should have the subevents 0 to "
                    f"{counts[0] - 1}, but has {', '.join(map(str, places))}"
                )
            found += 1
            if is_empty(tasks[0].event):
                yield Born(number, ())
            else:
                yield Born(number, tasks, tasks[0].event.attributes.get("kept"))
        if found != self.borns:
            raise ShowerError(f"{self.paths[0]}: found {found} of {self.borns} Born events")

    def _tasks(self, path: Path, scale: float) -> Iterator[tuple[int, int, int, Task]]:
        prologue, events = self._files[path]
        beams = beams_of(prologue)
        factor = scale * self.borns / events if events else 0.0  # undoes the file's normalisation
        for event in _events(path):
            try:
                born, place, count = (
                    int(event.attributes[name]) for name in ("born", "subevent", "subevents")
                )
                fraction = float(event.attributes["fraction"])
            except (KeyError, ValueError):
                raise ShowerError(
                    f"{path}, event {event.number}: the attributes of a subevent are missing "
                    "or damaged"
                ) from None
            task = plain_task(event, beams, factor, fraction)
            task = dataclasses.replace(task, scheme=self._scheme)
            if "kept" not in event.attributes:
                try:
                    task = _graph_task(task)
                except DipoleGraphsError as error:
                    raise ShowerError(
                        f"{path}, Born event {born}, subevent {place}: Pythia cannot "
                        f"represent this graph: {error}"
                    ) from None
            yield born, place, count, task


def _events(path: Path) -> Iterator[Event]:
    try:
        with Reader(path) as reader:
            yield from reader.events()
    except LHEError as error:  # A Born event cannot do without one of its subevents.
        advice = " Split the original file again."
        raise ShowerError(str(error).replace(_SALVAGE, advice)) from error


def _graph_task(task: Task) -> Task:
    """Under `exact` and `flows`, a graph must first become an ordinary colour flow."""
    event = task.event
    if task.scheme == "matched" and RESONANCE not in event.status:
        return task
    flow = ordinary_flow(event)
    if task.scheme == "matched":
        return dataclasses.replace(task, flow=dataclasses.replace(task.flow, source=flow.source))
    ids = list(task.beams.ids)
    for line in flow.conjugated:
        forward = event.momenta[line, 3] == event.momenta[event.status == INCOMING, 3].max()
        ids[0 if forward else 1] *= -1
    beams = dataclasses.replace(task.beams, ids=(ids[0], ids[1]))
    return dataclasses.replace(task, flow=flow, beams=beams)
