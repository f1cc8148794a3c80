"""Machine operations for the kernels: each a Python function, and the code that stands for it.

The compiled forms check no bounds. The Python forms do, and run when kernels are interpreted.
"""

import math
import sys
from fractions import Fraction
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from dipolegraphs_jit.arrays import Bytes
from dipolegraphs_jit.forms import compiled_as

_WORD = ir.IntType(64)
_ADDRESS = ir.IntType(8).as_pointer()


def _emit_byte(builder: Any, data: Any, at: Any) -> Any:
    return builder.zext(builder.load(builder.gep(data, [at])), _WORD)


def _emit_put(builder: Any, data: Any, at: Any, value: Any) -> Any:
    builder.store(builder.trunc(value, ir.IntType(8)), builder.gep(data, [at]))
    return builder.add(at, _WORD(1))


def _emit_word(builder: Any, data: Any, at: Any) -> Any:
    value = builder.load(builder.bitcast(builder.gep(data, [at]), _WORD.as_pointer()), align=1)
    return value if sys.byteorder == "little" else builder.bswap(value)


def _emit_put_word(builder: Any, data: Any, at: Any, value: Any) -> Any:
    address = builder.bitcast(builder.gep(data, [at]), _WORD.as_pointer())
    builder.store(value if sys.byteorder == "little" else builder.bswap(value), address, align=1)
    return builder.add(at, _WORD(8))


def _emit_power_of_two(builder: Any, size: Any) -> Any:
    return builder.sub(builder.lshr(builder.bitcast(size, _WORD), _WORD(52)), _WORD(1023))


def _emit_find(builder: Any, data: Any, value: Any, start: Any, stop: Any) -> Any:
    kind = ir.FunctionType(_ADDRESS, [_ADDRESS, ir.IntType(32), _WORD])
    memchr = cgutils.get_or_insert_function(builder.module, kind, "memchr")
    wanted = builder.trunc(value, ir.IntType(32))
    found = builder.call(memchr, [builder.gep(data, [start]), wanted, builder.sub(stop, start)])
    index = builder.sub(builder.ptrtoint(found, _WORD), builder.ptrtoint(data, _WORD))
    return builder.select(cgutils.is_null(builder, found), stop, index)


def _emit_copy(builder: Any, out: Any, at: Any, data: Any, start: Any, stop: Any) -> Any:
    size = builder.sub(stop, start)
    cgutils.raw_memcpy(builder, builder.gep(out, [at]), builder.gep(data, [start]), size, 1)
    return builder.add(at, size)


def _emit_product_error(builder: Any, a: Any, b: Any) -> Any:
    return builder.fma(a, b, builder.fneg(builder.fmul(a, b)))


def _within(data: Bytes, start: int, stop: int) -> slice:
    if not 0 <= start <= stop <= len(data):
        raise IndexError(f"bytes {start} to {stop} of {len(data)}")
    return slice(start, stop)


@compiled_as(types.int64, lambda _, value: value)
def as_variable(value: int) -> int:
    """An integer as 64 bits. Given a constant or 32 bits, numba compiles a callee once more."""
    return int(value)


@compiled_as(types.int64, _emit_byte)
def byte(data: Bytes, at: int) -> int:
    """The byte at an index."""
    return data.item(at if at >= 0 else len(data))


@compiled_as(types.int64, _emit_put)
def put(data: Bytes, at: int, value: int) -> int:
    """Store a byte, and return the index after it."""
    data[at if at >= 0 else len(data)] = value
    return at + 1


@compiled_as(types.int64, _emit_word)
def get_word(data: Bytes, at: int) -> int:
    """Eight bytes as one integer, the first lowest."""
    return int.from_bytes(data[_within(data, at, at + 8)].tobytes(), "little", signed=True)


@compiled_as(types.int64, _emit_put_word)
def put_word(data: Bytes, at: int, value: int) -> int:
    """Store eight bytes, the lowest first, and return the index after them."""
    data[_within(data, at, at + 8)] = list(int(value).to_bytes(8, "little"))
    return at + 8


@compiled_as(types.int64, _emit_power_of_two)
def power_of_two(size: float) -> int:
    """floor(log2(size)), for a positive number that is not subnormal."""
    return math.frexp(size)[1] - 1


@compiled_as(types.int64, _emit_find)
def find(data: Bytes, value: int, start: int, stop: int) -> int:
    """The index of the first such byte from `start`, or `stop` if there is none before it."""
    index = data[_within(data, start, stop)].tobytes().find(value)
    return stop if index < 0 else start + index


@compiled_as(types.int64, _emit_copy)
def copy(out: Bytes, at: int, data: Bytes, start: int, stop: int) -> int:
    """Copy `data[start:stop]` to `out[at:]`, and return the index after it."""
    out[_within(out, at, at + stop - start)] = data[_within(data, start, stop)]
    return at + stop - start


@compiled_as(types.float64, _emit_product_error)
def product_error(a: float, b: float) -> float:
    """What rounding takes from the product of two floats."""
    return float(Fraction(a) * Fraction(b) - Fraction(a * b)) if math.isfinite(a * b) else math.nan
