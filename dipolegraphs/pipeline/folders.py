"""Several inputs into one folder: the name of each output, and the run over them."""

import os
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from dipolegraphs.errors import DipoleGraphsError, SettingsError
from dipolegraphs.pipeline.census import Progress, no_progress
from dipolegraphs.pipeline.passes import split_input
from dipolegraphs.pipeline.summary import Summary
from dipolegraphs.sample.names import beside
from dipolegraphs.sample.paths import Keep, guard_output
from dipolegraphs.settings.options import Settings
from lhe_io import LHEError

_OTHER_FORMATS = (".hdf5", ".h5", ".bz2", ".xz")


class Task(NamedTuple):
    source: str
    output: Path
    stream: int
    keep: Keep


def plan_folder(sources: Sequence[str], folder: Path, keep: Keep) -> list[Task]:
    """Outputs are named like their inputs; run_01/a.lhe and run_02/a.lhe give run_01_a.lhe, ..."""
    if "-" in sources or str(folder) == "-":
        raise SettingsError("a pipe goes with one input and one output file, not with a folder")
    if folder.exists() and not folder.is_dir():
        raise SettingsError(f"{folder} is a file, but several inputs need a folder as their output")
    paths = [Path(os.path.abspath(source)) for source in sources]  # noqa: PTH100 (links keep their names)
    if len({path.name for path in paths}) == len(paths):
        names = [_output_name(path.name) for path in paths]
    else:
        common = os.path.commonpath([path.parent for path in paths])
        names = [_output_name("_".join(path.relative_to(common).parts)) for path in paths]
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise SettingsError(
            f"{count} inputs would be written to {folder / name}; is one given twice?"
        )
    outputs = [folder / name for name in names]
    existing = {output.resolve(): output for output in outputs}
    for source, path in zip(sources, paths, strict=True):
        if path.resolve() in existing:
            guard_output(existing[path.resolve()], {"the input": [source]}, DipoleGraphsError)
    folder.mkdir(parents=True, exist_ok=True)
    taken = sorted(map(str, {*existing, *(path.resolve() for path in paths)}))
    return [
        Task(source, output, place, {**keep, "another input or output": _like(output, taken)})
        for place, (source, output) in enumerate(zip(sources, outputs, strict=True))
    ]


def _like(output: Path, taken: list[str]) -> list[str]:
    """Those of some sorted paths that a further file of `output` could be called."""
    stem = str(beside(output.parent.resolve() / output.name, ""))
    alike = taken[bisect_left(taken, f"{stem}.") : bisect_left(taken, f"{stem}/")]
    return [path for path in alike if path != str(output.resolve())]


def _output_name(name: str) -> str:
    path = Path(name)
    return (
        f"{path.stem.removesuffix('.lhe')}.lhe.gz"
        if path.suffix.lower() in _OTHER_FORMATS
        else name
    )


def attempt(task: Task, settings: Settings, progress: Progress = no_progress) -> Summary | str:
    """The summary, or why the input failed: one bad file does not stop the others."""
    try:
        return split_input(task.source, task.output, settings, task.stream, progress, task.keep)
    except SettingsError:
        raise
    except (DipoleGraphsError, LHEError) as error:
        return str(error)
    except OSError as error:
        if isinstance(error, BrokenPipeError):  # The output's reader has left.
            raise
        return f"{error.filename or task.source}: {error.strerror or error}"


def run_in_turn(
    tasks: Sequence[Task], settings: Settings, progress: Progress
) -> Iterator[Summary | str]:
    for task in tasks:
        label = f"file {task.stream + 1}/{len(tasks)}, "

        def labelled(stage: str, done: int, total: int | None, label: str = label) -> None:
            progress(label + stage, done, total)

        yield attempt(task, settings, labelled)
