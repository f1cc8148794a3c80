"""Small jobs without the compiler.

A kernel that is not in the cache runs as Python, until that has cost about half of what compiling
it would. The cost is kept beside the cache, so many small runs add up like one large one. Only
kernels that give the same bits either way are treated so: see `entry_kernel`.
"""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numba.extending import is_jitted

from dipolegraphs_jit.interpreted import EXACT_MATH, Adapter, with_attributes, with_names

_SECONDS_A_LINE = 0.015  # of a kernel and of those that it calls
# A job that needs more than this in all, or has arrays as large, will soon need the compiler.
_MOST_SECONDS = 5.0
_MOST_BYTES = 4_000_000
_MOST_ADAPTED_BYTES = 32_000_000  # An adapted kernel works on whole arrays.
_LOOPS_BETWEEN_LOOKS = 200  # The clock is a system call.


class NotWorthwhileError(Exception):
    """The kernel should be compiled. Its arguments are as they were before the call."""


class _Clock(threading.local):
    deadline = 0.0
    loops = 0


_clock = _Clock()


class Deferral:
    """Runs one kernel as Python. `account` is the file that holds the seconds spent on that."""

    _spent_by_all = 0.0

    def __init__(
        self, function: Callable[..., Any], adapt: Adapter | None, account: Path | None
    ) -> None:
        self._adapt = adapt
        self._function = function
        self._account = account

    @cached_property
    def _left(self) -> float:
        spent = 0.0
        if self._account:
            with suppress(OSError, ValueError):
                spent = float(self._account.read_bytes())
        return self._allowance - spent

    @cached_property
    def _allowance(self) -> float:
        functions = _with_callees(self._function)
        lines = sum(len({line for *_, line in each.__code__.co_lines()}) for each in functions)
        return _SECONDS_A_LINE * lines

    def run(self, *arguments: Any) -> Any:
        """The kernel's result, or `NotWorthwhileError`."""
        arrays = [each for each in arguments if isinstance(each, np.ndarray)]
        seconds = min(self._left, _MOST_SECONDS - Deferral._spent_by_all)
        most = _MOST_ADAPTED_BYTES if self._adapt else _MOST_BYTES
        if seconds <= 0 or sum(array.nbytes for array in arrays) > most:
            raise NotWorthwhileError
        before = [(array, array.copy()) for array in arrays if array.flags.writeable]
        arguments = self._adapt(*arguments) if self._adapt else arguments
        start = time.thread_time()
        _clock.deadline = start + seconds
        try:
            with np.errstate(all="ignore"):
                return _plain(_as_python(self._function)(*map(with_attributes, arguments)))
        except (NotWorthwhileError, ArithmeticError, ValueError, IndexError) as error:
            # Python raises where machine code carries on, with inf, nan or a wrapped integer.
            for array, content in before:
                if array.tobytes() != content.tobytes():
                    array[...] = content
            raise NotWorthwhileError from error
        finally:
            self._charge(time.thread_time() - start)

    def _charge(self, seconds: float) -> None:
        Deferral._spent_by_all += seconds
        self._left -= seconds
        if self._account:
            with suppress(OSError):
                self._account.write_text(f"{self._allowance - self._left:.4f}")


def is_wanted() -> bool:
    """DIPOLEGRAPHS_COMPILE=1 compiles every kernel at its first call, as to fill a cache."""
    return os.environ.get("DIPOLEGRAPHS_COMPILE", "") in ("", "0")


def _plain(result: Any) -> Any:
    """Compiled code returns Python's numbers, not numpy's."""
    if isinstance(result, tuple):
        return tuple(map(_plain, result))
    return result.item() if isinstance(result, np.generic) else result


def _callees(function: Callable[..., Any]) -> dict[str, Any]:
    space = function.__globals__
    return {name: space[name] for name in function.__code__.co_names if is_jitted(space.get(name))}


def _with_callees(function: Callable[..., Any]) -> set[Callable[..., Any]]:
    return {function}.union(*(_with_callees(each.py_func) for each in _callees(function).values()))


@cache
def _as_python(function: Callable[..., Any]) -> Callable[..., Any]:
    callees = {name: _as_python(each.py_func) for name, each in _callees(function).items()}
    return with_names(
        function, callees | {"math": EXACT_MATH, "range": _watched(range), "len": _watched(len)}
    )


def _watched(builtin: Callable[..., Any]) -> Callable[..., Any]:
    """Every long loop of a kernel calls `range` or `len`, so these keep the deadline."""

    def call(*arguments: Any) -> Any:
        _clock.loops += 1
        if _clock.loops % _LOOPS_BETWEEN_LOOKS == 0 and time.thread_time() > _clock.deadline:
            raise NotWorthwhileError
        return builtin(*arguments)

    return call
