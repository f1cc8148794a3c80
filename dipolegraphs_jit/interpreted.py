"""Kernels as plain Python: for small jobs, and under NUMBA_DISABLE_JIT=1 for a debugger.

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

Adapter = Callable[..., tuple[Any, ...]]

# Of numpy's functions only the root is sure to round as the C library's does.
EXACT_MATH = SimpleNamespace(**vars(math) | {"sqrt": np.sqrt})
_QUIET_MATH = SimpleNamespace(**vars(EXACT_MATH) | {"log": np.log, "exp": np.exp})


def interpreted(function: Callable[..., Any], adapt: Adapter | None = None) -> Callable[..., Any]:
    """The function, with the arithmetic and the tables that it would have if it were compiled."""
    # At first call, when all that it names has been defined.
    body = cache(lambda: with_names(function, {"math": _QUIET_MATH}))

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        arguments = adapt(*arguments) if adapt else arguments
        with np.errstate(all="ignore"):
            return body()(*map(with_attributes, arguments), **keywords)

    return call


def with_names(function: Callable[..., Any], names: dict[str, Any]) -> FunctionType:
    """A copy of the function, for which these names take the place of its globals."""
    space = function.__globals__ | names
    return FunctionType(function.__code__, space, None, function.__defaults__, function.__closure__)


def with_attributes(argument: Any) -> Any:
    """A table as an array of named tuples. In numpy's own records, `row.size` is not the field."""
    if not (isinstance(argument, np.ndarray) and argument.dtype.names):
        return argument
    rows = map(_row_type(argument.dtype.names)._make, argument.ravel().tolist())
    return np.fromiter(rows, object, argument.size).reshape(argument.shape)


@cache
def _row_type(names: tuple[str, ...]) -> Any:
    return namedtuple("Row", names)
