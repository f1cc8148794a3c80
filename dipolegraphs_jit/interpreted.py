"""Kernels as plain Python, under NUMBA_DISABLE_JIT=1: for a debugger, or to measure coverage.

Compiled code differs from Python in two ways that kernels rely on. Its arithmetic never raises or
warns: integers wrap, and floats become inf or nan. And the fields of a table's row are attributes.
"""

import math
from collections import namedtuple
from collections.abc import Callable
from functools import cache, wraps
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

_QUIET_MATH = SimpleNamespace(**vars(math) | {"sqrt": np.sqrt, "log": np.log, "exp": np.exp})


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, with the arithmetic and the tables that it would have if it were compiled."""

    @cache  # At first call, when all that it names has been defined.
    def body() -> FunctionType:
        names = function.__globals__ | {"math": _QUIET_MATH}
        code, defaults = function.__code__, function.__defaults__
        return FunctionType(code, names, None, defaults, function.__closure__)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return body()(*map(_with_attributes, arguments), **keywords)

    return call


def _with_attributes(argument: Any) -> Any:
    """A table as an array of named tuples. In numpy's own records, `row.size` is not the field."""
    if not (isinstance(argument, np.ndarray) and argument.dtype.names):
        return argument
    rows = map(_row_type(argument.dtype.names)._make, argument.ravel().tolist())
    return np.fromiter(rows, object, argument.size).reshape(argument.shape)


@cache
def _row_type(names: tuple[str, ...]) -> Any:
    return namedtuple("Row", names)
