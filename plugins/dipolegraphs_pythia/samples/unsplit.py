"""An ordinary file: one shower for each event."""

import dataclasses
import itertools
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path

import numpy as np

from dipolegraphs import SampleSplitter, read_matching
from dipolegraphs_pythia.errors import ShowerError, warn
from dipolegraphs_pythia.samples.census import Census, is_empty
from dipolegraphs_pythia.samples.sample import Sample, beams_of, plain_task, read_prologue
from dipolegraphs_pythia.settings import WITHOUT_SUBEVENTS, ShowerSettings
from dipolegraphs_pythia.tasks import Beams, Born
from lhe_io import Batch, Prologue, Reader, Records, Tally


class UnsplitSample(Sample):
    def __init__(self, path: Path, settings: ShowerSettings) -> None:
        prologue, header = read_prologue(path)
        if header:
            raise ShowerError(
                f"{path} is already split, and --full-colour, --unsplit and --stock take an "
                "unsplit file"
            )
        self._settings = settings
        self._beams = beams_of(prologue)
        self.paths = [path]
        self.beams = Beams(self._beams.ids, self._beams.energies)
        self.slha = self._beams.slha
        self.matching = read_matching(prologue)
        self.census = Census()
        self.borns = 0
        self._tally = Tally()
        self._parts: dict[int, Records] = {}  # of files joined with `cat`: one batch of each
        self._groups: set[tuple[int, int]] = set()
        messages = self._survey(path)
        self._norm = self._tally.normalise(prologue, cross_section=settings.cross_section)
        for message in dict.fromkeys([*messages, *self._norm.warnings]):
            warn(message)
        self.cross_section, self.error = self._norm.cross_section, self._norm.error
        self.weight_ratios = self.census.weight_ratios(self._factors())

    def _survey(self, path: Path) -> Sequence[str]:
        """The one pass before the run, which also chooses the amplitudes. Returns its warnings."""
        settings = self._settings
        if settings.corrects_colour:
            self.splitter = SampleSplitter(
                path,
                each_batch=self._count,
                salvage=settings.salvage,
                cross_section=settings.cross_section,
                **{**settings.amplitudes, **WITHOUT_SUBEVENTS},
            )
            return self.splitter.warnings
        with Reader(path, salvage=settings.salvage) as reader:
            for batch in reader.batches():
                self._count(batch, reader.prologue)
        return reader.warnings

    def _count(self, batch: Batch, prologue: Prologue) -> None:
        self._tally.add(batch.records)
        part = batch.records.part.index
        limit = self._settings.events
        wanted = None if limit is None else max(limit - self.borns, 0)
        for event in itertools.islice(batch.events(prologue), wanted):
            self._parts.setdefault(part, batch.records)
            self._groups.add((part, event.process))
            self.census.add(event, f"{self.paths[0]}, event {event.number}", (part, event.process))
        self.borns += len(batch)

    def _factors(self) -> dict[Hashable, float]:
        """What turns weights into pb, for each part and process."""
        parts, self._parts = self._parts, {}
        return {
            (part, process): self._norm.factors(
                dataclasses.replace(parts[part], process=np.array([process]))
            )[0]
            for part, process in self._groups
        }

    def read(self, scale: float = 1.0) -> Iterator[Born]:
        with Reader(self.paths[0], salvage=self._settings.salvage) as reader:
            for batch in reader.batches():
                factors = (scale * self._norm.factors(batch.records)).tolist()
                for event, factor in zip(batch.events(reader.prologue), factors, strict=True):
                    tasks = () if is_empty(event) else (plain_task(event, self._beams, factor),)
                    yield Born(event.number, tasks)
