"""A hash of everything that is compiled into a kernel.

numba drops a cached kernel when its own file changes, but not when a kernel or a constant that it
takes from another file does.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = {*sys.stdlib_module_names, "numpy", "numba", "llvmlite"}


def fingerprint(function: Callable[..., Any]) -> bytes:
    """Covers the files of the function and of all that it calls, and the constants they read."""
    return hashlib.sha256(b"\0".join(_ingredients(function, set()))).digest()


def _ingredients(thing: Any, seen: set[int]) -> Iterator[bytes]:
    if isinstance(thing, np.ndarray):
        yield thing.tobytes()
    elif isinstance(thing, int | float | complex | str | bytes | np.generic):
        yield repr(thing).encode()
    elif isinstance(thing, tuple):
        for item in thing:
            yield from _ingredients(item, seen)
    elif id(thing := getattr(thing, "py_func", thing)) not in seen:
        seen.add(id(thing))
        module = getattr(thing, "__module__", None) or "builtins"
        if module.partition(".")[0] in _LIBRARIES:
            return
        yield _source_hash(module)
        if isinstance(thing, FunctionType):
            for value in _read_by(thing):
                yield from _ingredients(value, seen)


def _read_by(function: FunctionType) -> Iterator[Any]:
    """The globals that a function names, the defaults of its arguments, and its attributes."""
    yield from _named_in(function.__globals__, list(_names(function.__code__)), ())
    yield from function.__defaults__ or ()
    yield from vars(function).values()


def _named_in(space: dict[str, Any], names: list[str], path: tuple[Any, ...]) -> Iterator[Any]:
    """The values of the names, and what these may take from the values that are modules."""
    for value in (space[name] for name in names if name in space):
        if not isinstance(value, ModuleType):
            yield value
        elif value.__name__.partition(".")[0] not in _LIBRARIES and value not in path:
            yield from _named_in(vars(value), names, (*path, value))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


@cache
def _source_hash(module: str) -> bytes:
    file = getattr(sys.modules.get(module), "__file__", None)
    return hashlib.sha256(Path(file).read_bytes()).digest() if file else b""
