"""The two ways to shower a sample: into a HepMC3 file, or into Python objects."""

import itertools
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

from dipolegraphs import guard_output, require
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.hepmc import FOOTER, HepMCFormat
from dipolegraphs_pythia.records import ShoweredBorn, ShoweredSubevent
from dipolegraphs_pythia.samples import Inputs
from dipolegraphs_pythia.settings import ShowerSettings
from dipolegraphs_pythia.summary import ShowerSummary
from dipolegraphs_pythia.tasks import Task
from dipolegraphs_pythia.workers import Extract, shower_in_order
from lhe_io import AtomicFiles, compress

FileName = str | os.PathLike[str]


def shower(files: FileName | Iterable[FileName], **settings: Any) -> Iterator[ShoweredBorn]:
    """Each Born event of a sample with its showered subevents; see `ShowerSettings`.

    The sum of all weights over the number of Born events is the cross section in pb. If Pythia
    loses a subevent, `ShowerError` is raised after the last Born event.
    """
    choices = ShowerSettings(**settings)
    with ExitStack() as stack:
        inputs = _open(files, choices, stack)
        summary = ShowerSummary(inputs.cross_section)
        for born, result in stack.enter_context(
            closing(shower_in_order(inputs, choices, _final_state))
        ):
            summary.add(born, result.factors, result.messages)
            yield ShoweredBorn(born.number, tuple(result.products))
    if summary.loss:
        raise ShowerError(summary.loss)


def shower_files(
    files: FileName | Iterable[FileName],
    output: FileName | None = None,
    *,
    progress: Callable[[str, int, int | None], None] | None = None,
    **settings: Any,
) -> ShowerSummary:
    """Shower a sample into a HepMC3 file, which appears whole or not at all.

    A name ending in `.gz` is compressed, `-` is standard output, and None writes nothing.
    Subevents that Pythia loses do not stop the run: see the summary's `failed` and `loss`.
    """
    choices = ShowerSettings(**settings)
    with ExitStack() as stack:
        inputs = _open(files, choices, stack)
        summary = ShowerSummary(inputs.cross_section)
        borns = iter(inputs)
        first = next(borns)
        extract: Extract[bytes] = _nothing
        if output is not None:
            require("pyhepmc", "pythia")
            guard_output(output, {"one of the input files": inputs.paths})
            sink = stack.enter_context(AtomicFiles()).create(os.fspath(output))
            pack = compress if os.fspath(output).endswith(".gz") else bytes
            names = tuple(first.tasks[0].weights)
            form = HepMCFormat(inputs.beams, inputs.cross_section, inputs.error, names)
            extract = partial(_hepmc_event, form, pack)
            sink.write(pack(form.header()))
        results = shower_in_order(itertools.chain([first], borns), choices, extract)
        for born, result in stack.enter_context(closing(results)):
            summary.add(born, result.factors, result.messages)
            if output is not None:
                sink.writelines(result.products)
            if progress:
                progress("Showering Born events", summary.borns, inputs.borns)
        if output is not None:
            sink.write(pack(FOOTER))
    return summary


def _open(
    files: FileName | Iterable[FileName], settings: ShowerSettings, stack: ExitStack
) -> Inputs:
    """Files are read more than once, so a pipe is first copied to disk."""
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))
    for place, path in enumerate(paths):
        if path == Path("-") or path.is_fifo():
            source = sys.stdin.buffer if path == Path("-") else stack.enter_context(path.open("rb"))
            paths[place] = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "pipe"
            with paths[place].open("wb") as copy:
                shutil.copyfileobj(source, copy)
    return Inputs(paths, settings)


def _final_state(
    _number: int, _place: int, task: Task, pythia: Any, factor: float
) -> ShoweredSubevent:
    return ShoweredSubevent.of(task, pythia, factor)


def _hepmc_event(form: HepMCFormat, pack: Callable[[bytes], bytes], *showered: Any) -> bytes:
    return pack(form.event(*showered))


def _nothing(*_showered: Any) -> bytes:
    return b""
