"""Showering Born events in order, in this process or in several."""

import itertools
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from dipolegraphs import require
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.settings import ShowerSettings
from dipolegraphs_pythia.tasks import Born, Task

if TYPE_CHECKING:
    from dipolegraphs_pythia.generator import EventGenerator

Product = TypeVar("Product")
# Takes the Born's number, the subevent's place, its task, Pythia and the shower's weight.
Extract = Callable[[int, int, Task, Any, float], Product]

_BORNS_AT_ONCE = 4


class Result(NamedTuple, Generic[Product]):
    products: list[Product]  # of the subevents that did not fail
    factors: list[float | None]
    messages: list[str]  # Pythia's errors; it prints each kind once


class _Worker(Generic[Product]):
    def __init__(self, settings: ShowerSettings, extract: Extract[Product]) -> None:
        self._settings = settings
        self._extract = extract

    @cached_property
    def _generator(self) -> "EventGenerator":
        from dipolegraphs_pythia.generator import EventGenerator

        return EventGenerator(self._settings)

    def __call__(self, born: Born) -> Result[Product]:
        products: list[Product] = []
        factors: list[float | None] = []
        with self._generator.quietly() as messages:
            for place, task in enumerate(born.tasks):
                done = self._generator.shower(task, (born.number, place))
                factors.append(done.weight if done else None)
                if done:
                    products.append(
                        self._extract(born.number, place, task, done.pythia, done.weight)
                    )
        return Result(products, factors, messages)


_worker: _Worker[Any]  # in a worker process


def _set_up(worker: _Worker[Any]) -> None:
    global _worker
    _worker = worker
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops the run
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(borns: list[Born]) -> list[Result[Any]]:
    return [_worker(born) for born in borns]


def shower_in_order(
    borns: Iterable[Born], settings: ShowerSettings, extract: Extract[Product]
) -> Generator[tuple[Born, Result[Product]], None, None]:
    """Only a few Born events are under way at a time, so memory does not grow."""
    require("pythia8mc", "pythia")
    worker = _Worker(settings, extract)
    if settings.jobs == 1:
        yield from ((born, worker(born)) for born in borns)
        return
    stream = iter(borns)
    chunks = iter(lambda: list(itertools.islice(stream, _BORNS_AT_ONCE)), [])
    pending: deque[tuple[list[Born], Future[list[Result[Product]]]]] = deque()
    # A forked copy of a process with threads, such as a progress bar's, can deadlock.
    pool = ProcessPoolExecutor(
        settings.jobs, multiprocessing.get_context("spawn"), _set_up, (worker,)
    )
    try:
        while True:
            for chunk in itertools.islice(chunks, 3 * settings.jobs - len(pending)):
                pending.append((chunk, pool.submit(_work, chunk)))
            if not pending:
                return
            chunk, future = pending.popleft()
            yield from zip(chunk, future.result(), strict=True)
    except BrokenProcessPool:
        raise ShowerError(
            "a worker process ended without its results: it was killed, or Pythia crashed"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)
