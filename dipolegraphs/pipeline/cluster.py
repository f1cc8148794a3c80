"""Spreading inputs over a Dask cluster whose workers see the same files."""

import json
import socket
import tempfile
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dipolegraphs import __version__
from dipolegraphs.errors import DipoleGraphsWarning
from dipolegraphs.extras import require
from dipolegraphs.pipeline.census import Progress
from dipolegraphs.pipeline.dask_client import cluster_client
from dipolegraphs.pipeline.folders import Task, attempt
from dipolegraphs.pipeline.summary import Summary
from dipolegraphs.settings.options import Settings
from lhe_io import AtomicFiles

RECEIPTS = ".dipolegraphs"  # in the output folder
_PAUSES = (0, 1, 2)  # seconds


def run_on_cluster(
    tasks: Sequence[Task], settings: Settings, address: str, progress: Progress
) -> tuple[list[Summary | str], int]:
    """Each task's summary or failure, and how many were already finished by an earlier run."""
    distributed = require("distributed", "dask")
    tasks = [_absolute(task) for task in tasks]
    outcomes: dict[int, Summary | str] = {
        task.stream: summary for task in tasks if (summary := _finished(task, settings))
    }
    skipped = len(outcomes)
    with (
        cluster_client(address) as cluster,
        tempfile.NamedTemporaryFile(dir=tasks[0].output.parent, prefix=".shared.") as token,
    ):
        futures = {
            cluster.submit(_work, task, settings, Path(token.name)): task
            for task in tasks
            if task.stream not in outcomes
        }
        if futures and not cluster.client.nthreads():
            warnings.warn(f"{address} has no workers yet; waiting", DipoleGraphsWarning, 1)
        progress("files", len(outcomes), len(tasks))
        for future in distributed.as_completed(futures, loop=cluster.client.loop):
            task = futures[future]
            try:
                outcomes[task.stream] = cluster.result(future)
            except Exception as error:  # such as every worker dying on this file
                outcomes[task.stream] = f"{task.source}: {str(error) or type(error).__name__}"
            future.release()  # or a worker's death would have it computed again
            progress("files", len(outcomes), len(tasks))
    return [outcomes[task.stream] for task in tasks], skipped


def _absolute(task: Task) -> Task:
    """Workers have their own current folder."""
    keep = {role: [Path(f).absolute() for f in files if f] for role, files in task.keep.items()}
    return Task(str(Path(task.source).absolute()), task.output.absolute(), task.stream, keep)


def _sees(token: Path) -> bool:
    """A network file system may take a moment to show a new file."""
    for pause in _PAUSES:
        time.sleep(pause)
        with suppress(OSError):
            if token.name in (entry.name for entry in token.parent.iterdir()):
                return True
    return False


def _work(task: Task, settings: Settings, token: Path) -> Summary | str:
    """`token` is a file that the command has put in the output folder."""
    if not token.exists() and not _sees(token):
        return (
            f"{task.source}: the worker on {socket.gethostname()} does not share the output folder "
            f"{token.parent}; choose one on a file system that all machines mount"
        )
    if not Path(task.source).exists():
        return f"{task.source}: the worker on {socket.gethostname()} finds no such file"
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
