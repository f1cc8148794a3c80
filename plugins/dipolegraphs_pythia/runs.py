"""The ways to shower a sample: into a HepMC3 file, into Python objects, or through an analysis."""

import dataclasses
import itertools
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any, Self

from dipolegraphs import guard_output
from dipolegraphs_pythia.errors import GLUINO_DECAY, ShowerError, warn
from dipolegraphs_pythia.r_hadrons import has_gluino_decays, r_hadron_lines
from dipolegraphs_pythia.records import (
    AnalysedBorn,
    AnalysedSubevent,
    Result,
    ShoweredBorn,
    ShoweredSubevent,
)
from dipolegraphs_pythia.samples import Inputs
from dipolegraphs_pythia.samples.matching import choose_matching
from dipolegraphs_pythia.settings import ShowerSettings
from dipolegraphs_pythia.summary import ShowerSummary
from dipolegraphs_pythia.tasks import Showered, Task
from dipolegraphs_pythia.workers import Extract, Product, Worker, shower_in_order
from lhe_io import AtomicFiles, Event, compressor

FileName = str | os.PathLike[str]
Progress = Callable[[str, int, int | None], None]


class ShowerRun:
    """Files that are checked and ready to be showered. `settings` are those of `ShowerSettings`.

    `borns` is the number of Born events to come, `cross_section` the input's in pb, and `matching`
    the scheme in words. `summary` grows as events are showered.

    >>> with ShowerRun("events.lhe.gz", full_colour=True, jobs=4) as run:
    ...     for born in run.analyse(count_jets):
    ...         print([(each.weight, each.result) for each in born.subevents])
    """

    def __init__(self, files: FileName | Iterable[FileName], **settings: Any) -> None:
        self.settings = ShowerSettings(**settings)
        with ExitStack() as stack:
            self._inputs = inputs = Inputs(on_disk(files, stack), self.settings)
            self._plan = choose_matching(inputs, self.settings)
            coloured, slha = inputs.census.coloured, inputs.samples[0].slha
            vincia = self.settings.shower_model == "vincia"
            if vincia and has_gluino_decays(coloured, inputs.census.decayed, slha):
                raise ShowerError(GLUINO_DECAY)
            self._stack = stack.pop_all()
        if self.settings.hadronisation and not self.settings.stock:
            r_hadrons = r_hadron_lines(coloured, slha)
            self._plan = dataclasses.replace(self._plan, lines=(*self._plan.lines, *r_hadrons))
        self.borns, self.beams = inputs.borns, inputs.beams
        self.cross_section = inputs.cross_section
        self.matching = str(self._plan)
        self.pythia_lines = self.settings.pythia_lines(self._plan)
        self.summary = ShowerSummary(self.cross_section, matching=self.matching)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def first_events(self, count: int) -> list[Event]:
        """Some Born events before the shower, each as its first subevent."""
        events = (born.tasks[0].event for born in self._inputs if born.tasks)
        return list(itertools.islice(events, count))

    def analyse(
        self, function: Callable[[ShoweredSubevent], Result], progress: Progress | None = None
    ) -> Iterator[AnalysedBorn[Result]]:
        """Each Born event in order, with what `function` made of its subevents in the workers.

        Subevents that Pythia loses do not stop the run: see the summary's `failed` and `loss`.
        """
        for number, products in self._shower(partial(_analysed, function), progress):
            yield AnalysedBorn(number, tuple(products))

    def _shower(
        self, extract: Extract[Product] | None, progress: Progress | None
    ) -> Iterator[tuple[int, list[Product]]]:
        self.summary = summary = ShowerSummary(self.cross_section, matching=self.matching)
        splitters = [sample.splitter for sample in self._inputs.samples]
        worker = Worker(self.settings, self._plan, splitters, extract)
        results = shower_in_order(self._inputs, worker)
        warned: set[str] = set()
        for born, result in self._stack.enter_context(closing(results)):
            for message in result.warnings:
                if message not in warned:
                    warned.add(message)
                    warn(message)
            if result.kept and self.settings.strict:
                raise ShowerError(
                    f"Born event {born.number} stays at leading colour: {result.kept}"
                )
            born = dataclasses.replace(born, kept=result.kept)
            summary.add(born, result.factors, result.messages, result.colour_factors)
            yield born.number, result.products
            if progress:
                progress("Showering Born events", summary.borns, self.borns)

    def _write(
        self,
        output: FileName,
        progress: Progress | None,
        *,
        short_record: bool,
        sequential: bool,
        extra_weights: bool,
    ) -> None:
        from dipolegraphs_pythia.hepmc.file import BodyWriter, HepMCFile

        inputs = self._inputs
        keep: dict[str, Any] = {
            "one of the input files": inputs.paths,
            "the run card": [self.settings.card],
            "the parameter card": [self.settings.amplitudes.get("param_card")],
        }
        guard_output(output, keep)
        extra = inputs.extra_cross_sections() if extra_weights else {}
        writer = BodyWriter(
            self.beams.ids,
            tuple(extra),
            self.settings.corrects_colour,
            short_record,
            compressor(output),
        )
        with AtomicFiles() as files:
            hepmc = HepMCFile(
                files.create(os.fspath(output)),
                writer,
                extra,
                (inputs.cross_section, inputs.error),
                running=self._plan.vetoes,
                sequential=sequential,
            )
            for number, bodies in self._shower(writer, progress):
                hepmc.add(number, bodies)
            hepmc.close()


def shower(files: FileName | Iterable[FileName], **settings: Any) -> Iterator[ShoweredBorn]:
    """Each Born event of a sample with its showered subevents; see `ShowerSettings`.

    The sum of all weights over the number of Born events is the cross section in pb. If Pythia
    loses a subevent, `ShowerError` is raised after the last Born event.
    """
    with ShowerRun(files, **settings) as run:
        for number, subevents in run._shower(_final_state, None):
            yield ShoweredBorn(number, tuple(subevents))
    if run.summary.loss:
        raise ShowerError(run.summary.loss)


def shower_files(
    files: FileName | Iterable[FileName],
    output: FileName | None = None,
    *,
    progress: Progress | None = None,
    short_record: bool = False,
    sequential: bool = False,
    extra_weights: bool = True,
    **settings: Any,
) -> ShowerSummary:
    """Shower a sample into a HepMC3 file, which appears whole or not at all.

    A name ending in `.gz`, `.bz2` or `.xz` is compressed, `-` is standard output, and None writes
    nothing. `short_record` leaves out the shower's history, and `sequential` gives each subevent a
    number of its own. Subevents that Pythia loses do not stop the run: see the summary's `loss`.
    """
    with ShowerRun(files, **settings) as run:
        if output is None:
            for _ in run._shower(None, progress):
                pass
        else:
            run._write(
                output,
                progress,
                short_record=short_record,
                sequential=sequential,
                extra_weights=extra_weights,
            )
    return run.summary


def on_disk(files: FileName | Iterable[FileName], stack: ExitStack) -> list[Path]:
    """Files are read twice, so a pipe is first copied to disk."""
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))
    for place, path in enumerate(paths):
        if path == Path("-") or path.is_fifo():
            source = sys.stdin.buffer if path == Path("-") else stack.enter_context(path.open("rb"))
            paths[place] = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "pipe"
            with paths[place].open("wb") as copy:
                shutil.copyfileobj(source, copy)
    return paths


def _final_state(_number: int, _place: int, task: Task, showered: Showered) -> ShoweredSubevent:
    return ShoweredSubevent.of(
        task, showered.pythia, showered.factor, showered.leading_factor, showered.particles
    )


def _analysed(
    function: Callable[[ShoweredSubevent], Result], *shower: Any
) -> AnalysedSubevent[Result]:
    final = _final_state(*shower)
    return AnalysedSubevent(final.weight, final.leading_weight, final.weights, function(final))
