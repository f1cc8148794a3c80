"""`compare`: the showers of one sample by each route, and the files that report them."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from dipolegraphs import DipoleGraphsWarning, SettingsError, guard_output, require, split_file
from dipolegraphs_pythia.comparison.assessment import assess
from dipolegraphs_pythia.comparison.built_in import SURVEYED, built_in_observables, has_hadron
from dipolegraphs_pythia.comparison.observables import Analysis, Observable, as_observables
from dipolegraphs_pythia.comparison.page import render
from dipolegraphs_pythia.comparison.results import Comparison
from dipolegraphs_pythia.comparison.tally import FULL, LEADING, ROUTE_NAMES, STOCK, SUBEVENTS, Tally
from dipolegraphs_pythia.runs import FileName, Progress, ShowerRun, on_disk
from lhe_io import AtomicFiles

PAGE, RESULTS = "index.html", "results.json"
_MODES = ("full_colour", "exponentiate", "unsplit")
_COLOUR_ONLY = ("amplitudes", "strict", "headroom")
_HEADROOM = 2.5  # halves the variance of the second weight, for a quarter more time
_UNREPORTED = (*_MODES, "stock", "jobs", "scheduler")  # The results do not depend on the last two.


def compare(
    files: FileName | Iterable[FileName],
    output: FileName | None = None,
    *,
    observables: Any = (),
    built_in: bool = True,
    stock: bool = False,
    subevents: bool = False,
    separate: bool = False,
    progress: Progress | None = None,
    **settings: Any,
) -> Comparison:
    """Shower unsplit files at leading and at full colour, and say which observables differ.

    The folder `output` gets index.html and results.json. `observables` are functions of a
    `ShoweredSubevent`, `Observable`s or "FILE.py:NAME", in a list or a mapping by name. `stock` and
    `subevents` each add a run. With `separate`, leading colour is a run too, and not a second
    weight. `settings` are those of `ShowerSettings`.
    """
    require("pythia8mc", "pythia")
    require("matplotlib", "plot")
    if mode := next((name for name in _MODES if name in settings), None):
        raise SettingsError(f"compare chooses how each run is showered, and takes no `{mode}`")
    own = as_observables(observables)
    given = [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))
    with ExitStack() as stack:
        said = stack.enter_context(_noting_warnings())
        if output is not None:
            stack.enter_context(_folder(Path(output), given))
        paths = on_disk(given, stack)

        # Every run is opened first, so that a refusal comes before the long wait.
        even = {} if separate else {"headroom": _HEADROOM}
        full = stack.enter_context(ShowerRun(paths, full_colour=True, **even | settings))
        runs = {FULL: full}
        plain = {key: value for key, value in settings.items() if key not in _COLOUR_ONLY}
        if separate:
            runs[LEADING] = stack.enter_context(ShowerRun(paths, unsplit=True, **plain))
        if stock:
            runs[STOCK] = stack.enter_context(ShowerRun(paths, stock=True, **plain))
        if subevents:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            plain |= {"cross_section": None, "salvage": False}
            runs[SUBEVENTS] = stack.enter_context(ShowerRun(_split(paths, full, scratch), **plain))

        chosen = _chosen(own, full, built_in)
        tally = Tally(chosen, list(dict.fromkeys([FULL, LEADING, *runs])))
        analysis = Analysis(chosen)
        for route, run in runs.items():
            _shower(run, route, route == FULL and not separate, analysis, tally, progress)

        reported = {
            field.name: getattr(full.settings, field.name)
            for field in fields(full.settings)
            if field.init and field.name not in _UNREPORTED
        }
        comparison = assess(
            tally,
            files=[path.name for path in given],
            runs={
                route: run.summary.as_dict() | {"pythia": list(run.pythia_lines)}
                for route, run in runs.items()
            },
            settings=reported | {"matching": full.matching or "none", "separate": separate},
            hadron_beams=has_hadron(full.beams.ids),
            warnings=[*filter(None, (run.summary.loss for run in runs.values())), *said],
        )
        if output is not None:
            with AtomicFiles() as written:
                written.create(Path(output, PAGE)).write(render(comparison))
                written.create(Path(output, RESULTS)).write(comparison.as_json().encode())
    for warning in comparison.warnings:
        if warning not in said:
            warnings.warn(warning, DipoleGraphsWarning, stacklevel=2)
    return comparison


def _chosen(own: list[Observable], run: ShowerRun, built_in: bool) -> list[Observable]:
    """The user's come first, and replace a built-in one of the same name."""
    names = [each.name for each in own]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise SettingsError(f"two observables are called {twice}: give each a name of its own")
    if not (own or built_in):
        raise SettingsError("without the built-in observables, give one of your own")
    if not built_in:
        return own
    suited = built_in_observables(
        run.first_events(SURVEYED), run.beams.ids, run.settings.hadronisation
    )
    return own + [each for each in suited if each.name not in names]


def _shower(
    run: ShowerRun,
    route: str,
    second_weight: bool,
    analysis: Analysis,
    tally: Tally,
    progress: Progress | None,
) -> None:
    def report(_stage: str, done: int, total: int | None) -> None:
        if progress:
            progress(f"Showering: {ROUTE_NAMES[route]}", done, total)

    for born in run.analyse(analysis, progress=report):
        tally.count(born.number, [route, *[LEADING] * second_weight])
        for each in born.subevents:
            weights = {route: each.weight}
            if second_weight:
                assert each.leading_weight is not None  # as in every run at full colour
                weights[LEADING] = each.leading_weight
            tally.add(born.number, weights, each.result)


def _split(paths: Sequence[Path], full: ShowerRun, scratch: Path) -> list[Path]:
    settings = full.settings
    shared = {
        name: getattr(settings, name) for name in ("cross_section", "salvage", "seed", "jobs")
    }
    outputs = [scratch / f"subevents-{place}.lhe.gz" for place in range(len(paths))]
    for path, output in zip(paths, outputs, strict=True):
        split_file(path, output, **shared, **settings.amplitudes)
    return outputs


@contextmanager
def _folder(path: Path, inputs: Sequence[Path]) -> Iterator[None]:
    """Made and tried before the run; if that fails, a folder that is new goes again."""
    if path == Path("-") or (path.exists() and not path.is_dir()):
        raise SettingsError(f"{path}: the output of compare must be a folder")
    new = [each for each in (path, *path.parents) if not each.exists()]
    path.mkdir(parents=True, exist_ok=True)
    try:
        for name in (PAGE, RESULTS):
            guard_output(path / name, {"an input": inputs})
        tempfile.TemporaryFile(dir=path).close()
        yield
    finally:
        for folder in new:
            if not any(folder.iterdir()):
                folder.rmdir()


@contextmanager
def _noting_warnings() -> Iterator[list[str]]:
    """Warnings about the sample go on the page too, and show once however many runs give them."""
    said: list[str] = []
    show = warnings.showwarning

    def note(message: Warning | str, *details: Any) -> None:
        if str(message) not in said:
            said.extend([str(message)] * isinstance(message, DipoleGraphsWarning))
            show(message, *details)

    with warnings.catch_warnings():
        warnings.showwarning = note  # type: ignore[assignment]
        yield said
