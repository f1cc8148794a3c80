"""What `dipolegraphs shower` and `compare` cost, with MPI and hadronisation.

    python benchmarks/shower.py FILE [--only default vincia jobs memory] [--events N]

FILE is an unsplit sample, such as three jets, with ten times N events or more.

  default, vincia  CPU time for each event over stock Pythia's. The routes shower the same
                   Born events, and the start of a run is left out.
  jobs             --jobs 2 against one job, for 10 N events, by the clock: it needs two idle cores.
  memory           The largest process, for N events and for 10 N.
"""

import argparse
import math
import os
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import Manager
from pathlib import Path
from typing import Any

import numpy as np
import pythia8mc
from costs import DIPOLEGRAPHS, Cost, cost
from numpy.typing import NDArray

from dipolegraphs_pythia import shower_files

WARM_UP = 5  # events
QUIET = ("Print:quiet = on", "SLHA:verbose = 0", "Print:verbosity = 0")
RECOIL, VINCIA = "SpaceShower:dipoleRecoil = on", "PartonShowers:model = 2"
COMMANDS = {"shower": ["--full-colour", "-o", "out.hepmc"], "compare": ["-o", "report"]}

Route = Callable[[str, int, Callable[..., None]], object]


def stock_pythia(line: str, path: str, events: int, progress: Callable[..., None]) -> None:
    pythia = pythia8mc.Pythia("", False)
    for each in (*QUIET, "Beams:frameType = 4", line):
        pythia.readString(each)
    pythia.settings.word("Beams:LHEF", path)
    if not pythia.init():
        raise SystemExit(f"Pythia cannot read {path}")
    for _ in range(events):
        pythia.next()
        progress()


def ours(
    path: str,
    events: int,
    progress: Callable[..., None],
    output: str | None = None,
    **settings: Any,
) -> None:
    shower_files(path, output, progress=progress, events=events, **settings)


def seconds(
    path: str, events: int, in_step: threading.Barrier, route: Route
) -> NDArray[np.float64]:
    """The CPU time of each event."""
    times = []

    def progress(*_: object) -> None:
        times.append(time.process_time())
        if len(times) % WARM_UP == 0:
            with suppress(threading.BrokenBarrierError):
                in_step.wait()

    try:
        route(path, events, progress)
    finally:
        in_step.abort()
    return np.diff(times[WARM_UP:])


def race(routes: dict[str, Route], path: str, events: int) -> None:
    """The routes' processes keep in step, so a change in the machine's speed hits them all.

    The errors are from the spread between events.
    """
    with Manager() as manager, ProcessPoolExecutor(len(routes)) as pool:
        job = partial(seconds, path, events, manager.Barrier(len(routes)))
        costs = list(pool.map(job, routes.values()))
    for name, each in zip(routes, costs, strict=True):
        row = f"{name:34}{1e3 * each.mean():7.1f} ms"
        if each is not costs[0]:
            ratio = each.mean() / costs[0].mean()
            error = math.hypot(*(x.std() / x.mean() / len(x) ** 0.5 for x in (each, costs[0])))
            row += f"{ratio:6.2f} +- {ratio * error:.2f} times stock"
        print(row, flush=True)


def default(path: str, events: int) -> None:
    stock = partial(ours, stock=True, pythia=[RECOIL])
    routes: dict[str, Route] = {
        "stock Pythia with dipoleRecoil": partial(stock_pythia, RECOIL),
        "  --full-colour": partial(ours, full_colour=True),
        "  --unsplit": partial(ours, unsplit=True),
        "  --stock": stock,
        "  --stock, HepMC3 with history": partial(stock, output=os.devnull),
        "  --stock, HepMC3 --short-record": partial(stock, output=os.devnull, short_record=True),
    }
    race(routes, path, events)


def vincia(path: str, events: int) -> None:
    routes: dict[str, Route] = {
        "stock Vincia": partial(stock_pythia, VINCIA),
        "  --full-colour": partial(ours, full_colour=True, shower_model="vincia"),
        "  --unsplit": partial(ours, unsplit=True, shower_model="vincia"),
    }
    race(routes, path, events // 4)  # An event takes far longer.


def whole(command: str, path: str, events: int, *flags: str) -> Cost:
    *own, output = COMMANDS[command]
    with tempfile.TemporaryDirectory() as folder:
        arguments = path, *own, Path(folder, output), "--events", str(events), "--quiet", *flags
        return cost(*DIPOLEGRAPHS, command, *arguments, repeats=1)


def jobs(path: str, events: int) -> None:
    for command in COMMANDS:
        whole(command, path, WARM_UP)  # Fills the cache.
        one, two = (whole(command, path, 10 * events, "--jobs", count) for count in "12")
        print(
            f"{command} --jobs 2: {one.wall / two.wall:.2f} times as fast by the clock "
            f"({one.wall:.0f} s for one job), for {two.cpu / one.cpu:.2f} times the CPU time; "
            f"{one.megabytes:.0f} MB for one job, {two.megabytes:.0f} MB for two",
            flush=True,
        )


def memory(path: str, events: int) -> None:
    for command in COMMANDS:
        whole(command, path, WARM_UP)  # Fills the cache.
        few, many = (whole(command, path, count).megabytes for count in (events, 10 * events))
        print(f"{command}: {few:.0f} MB for {events} events, {many:.0f} MB for {10 * events}")


def main() -> None:
    parts = {part.__name__: part for part in (default, vincia, jobs, memory)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--events", type=int, default=200, metavar="N")
    arguments = parser.parse_args()
    if arguments.events < 8 * WARM_UP:
        parser.error(f"--events must be {8 * WARM_UP} or more")
    os.environ["DIPOLEGRAPHS_COMPILE"] = "1"
    for name in arguments.only:
        parts[name](arguments.file, arguments.events)


if __name__ == "__main__":
    main()
