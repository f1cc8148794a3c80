"""Single-precision operations for the sky, which round alike in Python and on every processor."""

from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from dipolegraphs_jit.arrays import Singles
from dipolegraphs_jit.compiled import inner_kernel
from dipolegraphs_jit.forms import compiled_as

_PARTS = 32  # A sum is taken in as many parts, which are then added in pairs.
_RUN = ir.VectorType(ir.FloatType(), _PARTS)


def _emit_larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _emit_dot(builder: Any, a: Any, b: Any, runs: Any) -> Any:
    a, b = (builder.bitcast(each, _RUN.as_pointer()) for each in (a, b))
    total = cgutils.alloca_once_value(builder, _RUN(None))
    with cgutils.for_range(builder, runs) as loop:
        x, y = (builder.load(builder.gep(each, [loop.index]), align=4) for each in (a, b))
        builder.store(builder.fadd(builder.load(total), builder.fmul(x, y)), total)
    parts, size = builder.load(total), _PARTS
    while size := size // 2:
        mask = ir.VectorType(ir.IntType(32), size)
        halves = (mask(list(range(start, start + size))) for start in (0, size))
        parts = builder.fadd(*(builder.shuffle_vector(parts, parts, half) for half in halves))
    return builder.fpext(builder.extract_element(parts, ir.IntType(32)(0)), ir.DoubleType())


@compiled_as(types.float32, _emit_larger)
def larger(a: np.float32, b: np.float32) -> np.float32:
    """`a` if it is larger, and else `b`."""
    return cast(np.float32, np.where(a > b, a, b))


@compiled_as(types.float64, _emit_dot)
def _dot(a: Singles, b: Singles, runs: int) -> float:
    parts = np.add.accumulate((a * b).reshape(runs, _PARTS))[-1]
    while size := len(parts) // 2:
        parts = parts[:size] + parts[size:]
    return float(parts[0]) + 0.0  # The compiled sum starts from +0, so it is never -0.


@inner_kernel
def dot(a: Singles, b: Singles) -> float:
    """The sum of products, for a length that is a multiple of 32."""
    return _dot(a, b, len(a) // _PARTS)
