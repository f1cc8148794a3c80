"""Showering Born events in order: in this process, in several, or on a Dask cluster."""

import itertools
import multiprocessing
import os
import pickle
import signal
import threading
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from dipolegraphs import DipoleGraphsWarning, SampleSplitter, SettingsError, cluster_client, require
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.matching import Plan
from dipolegraphs_pythia.settings import ShowerSettings
from dipolegraphs_pythia.tasks import Born, Showered, Task

if TYPE_CHECKING:
    from dipolegraphs_pythia.generator import EventGenerator

Product = TypeVar("Product")
# Takes the Born's number, the subevent's place, its task and its shower.
Extract = Callable[[int, int, Task, Showered], Product]

_BORNS_AT_ONCE = {"local": 8, "cluster": 32}
_QUEUED = 3  # for each worker


class _Pool(NamedTuple):
    submit: Callable[[list[Born]], Any]  # gives a future
    result: Callable[[Any], list[Any]]
    size: Callable[[], int]  # A cluster may grow.


@dataclass(slots=True)
class Result(Generic[Product]):
    products: list[Product] = field(default_factory=list)  # of the subevents that have a weight
    factors: list[float | None] = field(default_factory=list)  # None for a failure
    colour_factors: list[float] = field(default_factory=list)
    kept: str | None = None
    messages: list[str] = field(default_factory=list)  # Pythia's errors; it prints each kind once
    warnings: list[str] = field(default_factory=list)


class Worker(Generic[Product]):
    """Showers Born events, and keeps what `extract` makes of them, if there is one."""

    def __init__(
        self,
        settings: ShowerSettings,
        plan: Plan,
        splitters: Sequence[SampleSplitter | None],
        extract: Extract[Product] | None,
    ) -> None:
        self.settings = settings
        self._plan = plan
        self._splitters = splitters
        self._known = {text for each in splitters if each for text in each.warnings}
        self._extract = extract

    @cached_property
    def _generator(self) -> "EventGenerator":
        from dipolegraphs_pythia.generator import EventGenerator

        return EventGenerator(self.settings, self._plan, self._splitters)

    def __call__(self, born: Born) -> Result[Product]:
        result = Result[Product](kept=born.kept)
        for place, task in enumerate(born.tasks):
            with (
                self._generator.quietly() as messages,
                warnings.catch_warnings(record=True) as caught,
            ):
                warnings.simplefilter("always", DipoleGraphsWarning)
                done = self._generator.shower(task, (born.number, place), read=bool(self._extract))
            result.messages += messages
            result.warnings += [str(each.message) for each in caught]
            if splitter := self._splitters[task.sample]:
                result.warnings += [text for text in splitter.warnings if text not in self._known]
                self._known.update(result.warnings)
            result.factors.append(done.factor if done else None)
            if done and done.factor:
                result.kept = result.kept or done.kept
                if done.colour_factor is not None:
                    result.colour_factors.append(done.colour_factor)
                if self._extract:
                    result.products.append(self._extract(born.number, place, task, done))
        return result


def shower_in_order(
    borns: Iterable[Born], worker: Worker[Product]
) -> Generator[tuple[Born, Result[Product]], None, None]:
    """Only a few Born events are under way at a time, so memory does not grow."""
    settings = worker.settings
    if not settings.scheduler:
        require("pythia8mc", "pythia")
        if settings.jobs == 1:
            yield from ((born, worker(born)) for born in borns)
            return
    try:
        packed = pickle.dumps(worker)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise SettingsError(
            f"to reach other processes, the analysis must be a function of a module: {error}"
        ) from None
    size = _BORNS_AT_ONCE["cluster" if settings.scheduler else "local"]
    stream = iter(borns)
    chunks = iter(lambda: list(itertools.islice(stream, size)), [])
    pending: deque[tuple[list[Born], Any]] = deque()
    address = settings.scheduler
    with _cluster(address, packed) if address else _processes(settings.jobs, packed) as pool:
        while True:
            for chunk in itertools.islice(chunks, max(_QUEUED * pool.size() - len(pending), 0)):
                pending.append((chunk, pool.submit(chunk)))
            if not pending:
                return
            chunk, future = pending.popleft()
            yield from zip(chunk, pool.result(future), strict=True)


@contextmanager
def _processes(jobs: int, worker: bytes) -> Iterator[_Pool]:
    # A forked copy of a process with threads, such as a progress bar's, can deadlock.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, _set_up, (worker,))
    try:
        yield _Pool(lambda borns: pool.submit(_work, borns), Future.result, lambda: jobs)
    except BrokenProcessPool:
        raise ShowerError(
            "a worker process ended without its results: it was killed, or Pythia crashed"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str, worker: bytes) -> Iterator[_Pool]:
    distributed = require("distributed", "dask")
    with cluster_client(address) as cluster:
        submit = partial(cluster.submit, _work_for, uuid.uuid4().hex, worker)
        try:
            yield _Pool(submit, cluster.result, lambda: max(len(cluster.client.nthreads()), 1))
        except distributed.KilledWorker:
            raise ShowerError(
                "the cluster's workers died on the same events: out of memory, or Pythia crashed"
            ) from None


_workers: dict[str, Worker[Any]] = {}  # of the latest runs that this process has worked for
_MOST_RUNS = 2
_one_at_a_time = threading.Lock()  # Pythia holds the interpreter's lock anyway.


def _set_up(worker: bytes) -> None:
    _workers[""] = pickle.loads(worker)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops the run
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(borns: list[Born]) -> list[Result[Any]]:
    return [_workers[""](born) for born in borns]


def _work_for(run: str, worker: bytes, borns: list[Born]) -> list[Result[Any]]:
    with _one_at_a_time:
        if run not in _workers:
            require("pythia8mc", "pythia")
            if len(_workers) >= _MOST_RUNS:
                del _workers[next(iter(_workers))]
            _workers[run] = pickle.loads(worker)
        return [_workers[run](born) for born in borns]
