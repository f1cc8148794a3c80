"""Spreading inputs over a Dask cluster whose workers see the same files."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dipolegraphs import __version__
from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.extras import require
from dipolegraphs.pipeline.census import Progress
from dipolegraphs.pipeline.folders import Task, attempt
from dipolegraphs.pipeline.summary import Summary
from dipolegraphs.settings.options import Settings
from lhe_io import AtomicFiles

RECEIPTS = ".dipolegraphs"  # in the output folder
_PATIENCE = 20  # seconds to wait for the scheduler


def run_on_cluster(
    tasks: Sequence[Task], settings: Settings, address: str, progress: Progress
) -> tuple[list[Summary | str], int]:
    """Each task's summary or failure, and how many were already finished by an earlier run."""
    distributed = require("distributed", "dask")
    # Workers have their own current folder.
    tasks = [
        task._replace(source=str(Path(task.source).absolute()), output=task.output.absolute())
        for task in tasks
    ]
    results = {task: summary for task in tasks if (summary := _finished(task, settings))}
    outcomes: dict[Task, Summary | str] = dict(results)
    try:
        distributed.comm.resolve_address(address)  # A client that fails on this is left half made.
        client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DipoleGraphsError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        futures = {
            client.submit(_work, *task, settings, __version__, pure=False): task
            for task in tasks
            if task not in results
        }
        progress("files", len(outcomes), len(tasks))
        for future in distributed.as_completed(futures, loop=client.loop):
            task = futures[future]
            try:
                outcomes[task] = future.result()
            except Exception as error:  # such as every worker dying on this file
                outcomes[task] = f"{task.source}: {str(error) or type(error).__name__}"
            future.release()  # or a worker's death would have it computed again
            progress("files", len(outcomes), len(tasks))
    return [outcomes[task] for task in tasks], len(results)


def _work(
    source: str, output: Path, stream: int, settings: Settings, version: str
) -> Summary | str:
    task = Task(source, output, stream)
    if version != __version__:
        return f"{source}: a worker has dipolegraphs {__version__}, but the command has {version}"
    if summary := _finished(task, settings):
        return summary
    outcome = attempt(task, settings)
    if isinstance(outcome, Summary):
        receipt = {"run": _fingerprint(task, settings, outcome), "summary": outcome.to_dict()}
        _receipt(task).parent.mkdir(exist_ok=True)
        with AtomicFiles() as files:
            files.create(_receipt(task)).write(json.dumps(receipt).encode())
    return outcome


def _receipt(task: Task) -> Path:
    return task.output.parent / RECEIPTS / f"{task.output.name}.json"


def _fingerprint(task: Task, settings: Settings, summary: Summary) -> list[object]:
    """Changes whenever the input, the settings or any file written does."""
    files = {name: Path(name).stat() for name in (task.source, *summary.files)}
    stamps = [[name, status.st_size, status.st_mtime_ns] for name, status in files.items()]
    return [__version__, repr(replace(settings, jobs=1)), task.stream, stamps]


def _finished(task: Task, settings: Settings) -> Summary | None:
    try:
        receipt = json.loads(_receipt(task).read_bytes())
        summary = Summary.from_dict(receipt["summary"])
        return summary if receipt["run"] == _fingerprint(task, settings, summary) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None
