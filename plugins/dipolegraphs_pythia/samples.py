"""Input files as a stream of Born events, each with the showers that it needs."""

import dataclasses
import heapq
import html
import itertools
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from dipolegraphs import DipoleGraphsWarning, SampleHeader, SettingsError, iter_splits
from dipolegraphs_pythia.cards import hadron_beams, with_hadron_beams
from dipolegraphs_pythia.colours import INCOMING, Flow, ordinary_flow, production_system
from dipolegraphs_pythia.correction import ColourCorrection
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.settings import ShowerSettings
from dipolegraphs_pythia.tasks import Beams, Born, Task
from lhe_io import Event, Prologue, Reader, Tally


class SplitSample:
    """All files of one split sample, found from any of them."""

    def __init__(self, path: Path, settings: ShowerSettings) -> None:
        prologue, header = _read_prologue(path)
        if header is None:
            raise ShowerError(
                f"{path} is not split: run `dipolegraphs split` on it, or shower it with "
                "--exponentiate, or at leading colour with --unsplit"
            )
        if header.scheme != "matched" and settings.shower_model != "default":
            raise SettingsError(f"{path}: the scheme '{header.scheme}' needs the default shower")
        self._header = header
        self._files = {path: (prologue, header.events)}
        for other in header.others:
            sibling = path.with_name(Path(other.name).name)
            if not sibling.is_file():
                raise ShowerError(f"{sibling} is missing: it is part of the sample of {path}")
            its_prologue, its_header = _read_prologue(sibling)
            expected = dataclasses.replace(header, events=other.events, others=())
            if not its_header or dataclasses.replace(its_header, others=()) != expected:
                raise ShowerError(f"{sibling} is not from the same split as {path}")
            self._files[sibling] = its_prologue, other.events
        self.paths = list(self._files)
        self.beams = dataclasses.replace(_beams(prologue), ids=hadron_beams(header.beams), slha="")
        self.borns = header.borns
        self.cross_section = header.cross_section_pb
        self.error = math.hypot(
            *(each.error for found, _ in self._files.values() for each in found.init.processes)
        )

    def __iter__(self) -> Iterator[Born]:
        merged = heapq.merge(*map(self._tasks, self.paths), key=lambda entry: entry[:2])
        found = 0
        for number, group in itertools.groupby(merged, key=lambda entry: entry[0]):
            _, places, counts, tasks = zip(*group, strict=True)
            if places != tuple(range(counts[0])):
                raise ShowerError(
                    f"{self.paths[0]}: Born event {number} should have the subevents 0 to "
                    f"{counts[0] - 1}, but has {', '.join(map(str, places))}"
                )
            found += 1
            yield Born(number, tasks, tasks[0].event.attributes.get("kept"))
        if found != self.borns:
            raise ShowerError(f"{self.paths[0]}: found {found} of {self.borns} Born events")

    def _tasks(self, path: Path) -> Iterator[tuple[int, int, int, Task]]:
        prologue, events = self._files[path]
        beams = _beams(prologue)
        factor = self.borns / events if events else 0.0  # undoes the file's own normalisation
        with Reader(path) as reader:
            for event in reader.events():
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
                task = _plain_task(event, beams, factor, fraction)
                if self._header.scheme != "matched" and "kept" not in event.attributes:
                    try:
                        task = _graph_task(task)
                    except ShowerError as error:
                        raise ShowerError(
                            f"{path}, Born event {born}, subevent {place}: Pythia cannot "
                            f"represent this graph: {error}"
                        ) from None
                yield born, place, count, task


class UnsplitSample:
    """An ordinary file: one shower a Born, with its own tags or with the weighted veto."""

    def __init__(self, path: Path, settings: ShowerSettings) -> None:
        self._settings = settings
        self.paths = [path]
        tally = Tally()
        self.borns = 0
        with Reader(path) as reader:
            if SampleHeader.read(reader.prologue):
                flag = "--exponentiate" if settings.exponentiate else "--unsplit"
                raise ShowerError(f"{path} is already split, and {flag} takes an unsplit file")
            for batch in reader.batches():
                tally.add(batch.records)
                self.borns += len(batch.records.weight)
        self._norm = tally.normalise(reader.prologue, cross_section=settings.cross_section)
        if not settings.exponentiate:  # where `iter_splits` gives them
            for message in (*reader.warnings, *self._norm.warnings):
                warnings.warn(message, DipoleGraphsWarning, stacklevel=2)
        self._beams = _beams(reader.prologue)
        self.beams = dataclasses.replace(self._beams, slha="")
        self.cross_section, self.error = self._norm.cross_section, self._norm.error

    def __iter__(self) -> Iterator[Born]:
        if self._settings.exponentiate:
            yield from self._corrected()
            return
        with Reader(self.paths[0]) as reader:
            for batch in reader.batches():
                factors = self._norm.factors(batch.records).tolist()
                for event, factor in zip(batch.events(reader.prologue), factors, strict=True):
                    yield Born(event.number, (_plain_task(event, self._beams, factor),))

    def _factors(self) -> Iterator[float]:
        with Reader(self.paths[0]) as reader:
            for batch in reader.batches():
                yield from self._norm.factors(batch.records).tolist()

    def _corrected(self) -> Iterator[Born]:
        options = {**self._settings.amplitudes, "cross_section": self._settings.cross_section}
        # Only b and the leading-colour mixture are used, which no scheme changes.
        splits = iter_splits(self.paths[0], like_sign="off", **options)
        random = np.random.default_rng(self._settings.seed)
        for split, factor in zip(splits, self._factors(), strict=True):
            assert split.event is not None
            if split.kept or not split.partons:
                task = _plain_task(split.event, self._beams, factor)
            else:
                shares = np.array([graph.fraction for graph in split.leading_colour])
                graph = split.leading_colour[random.choice(len(shares), p=shares / shares.sum())]
                event = dataclasses.replace(split.event, colours=graph.colours)
                task = dataclasses.replace(
                    _plain_task(event, self._beams, factor),
                    source=production_system(event)[0],
                    correction=ColourCorrection(split),
                )
            yield Born(split.event.number, (task,), split.kept)


class Inputs:
    """Several samples of one process, as one. A sample named by two of its files counts once."""

    def __init__(self, paths: Sequence[Path], settings: ShowerSettings) -> None:
        kind = UnsplitSample if settings.exponentiate or settings.unsplit else SplitSample
        self._samples: list[SplitSample | UnsplitSample] = []
        self.paths: set[Path] = set()
        for path in paths:
            if path.resolve() not in self.paths:
                self._samples.append(kind(path, settings))
                self.paths.update(each.resolve() for each in self._samples[-1].paths)
        if not self._samples:
            raise SettingsError("there is no file to shower")
        self.beams = self._samples[0].beams
        for sample in self._samples:
            if sample.beams != self.beams:
                raise ShowerError(f"{sample.paths[0]} and {paths[0]} have different beams")
        self.borns = sum(sample.borns for sample in self._samples)
        if not self.borns:
            raise ShowerError(f"{paths[0]} has no events")
        self.cross_section = sum(s.cross_section * s.borns for s in self._samples) / self.borns
        self.error = math.hypot(*(s.error * s.borns for s in self._samples)) / self.borns

    def __iter__(self) -> Iterator[Born]:
        following = 0
        for sample in self._samples:
            first = following
            for born in sample:
                following = first + born.number + 1
                yield dataclasses.replace(born, number=first + born.number)


def _read_prologue(path: Path) -> tuple[Prologue, SampleHeader | None]:
    with Reader(path) as reader:
        return reader.prologue, SampleHeader.read(reader.prologue)


def _beams(prologue: Prologue) -> Beams:
    init = with_hadron_beams(prologue.init)
    if not (all(init.beams) and min(init.energies) > 0):
        raise ShowerError("the file's <init> block does not give two beams with their energies")
    block = re.search(r"<slha>(.*?)</slha>", prologue.header, re.DOTALL | re.IGNORECASE)
    slha = html.unescape(re.sub(r"<!\[CDATA\[|\]\]>", "", block[1])) if block else ""
    return Beams(init.beams, init.energies, slha)


def _plain_task(event: Event, beams: Beams, factor: float, fraction: float = 1.0) -> Task:
    weights = {name: value * factor for name, value in event.weights.items()}
    flow = Flow(event.ids.tolist(), event.colours.tolist())
    return Task(event, flow, beams, fraction, event.weight * factor, weights)


def _graph_task(task: Task) -> Task:
    """The shower of a graph of `exact` or `flows`, in which every dipole end radiates C_F."""
    event = task.event
    source, partons = production_system(event)
    flow = ordinary_flow(event, partons)
    ids = list(task.beams.ids)
    for line in flow.conjugated:
        forward = event.momenta[line, 3] == event.momenta[event.status == INCOMING, 3].max()
        ids[0 if forward else 1] *= -1
    beams = dataclasses.replace(task.beams, ids=(ids[0], ids[1]))
    return dataclasses.replace(task, flow=flow, beams=beams, source=source, quark_like_gluons=True)
