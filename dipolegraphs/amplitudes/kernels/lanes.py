"""What kernels can do with lanes, beside arithmetic: each in Python, and as vector instructions.

Annotations call the two types `float` and `complex`, since kernels use them so. In Python they are
an array and `ComplexLanes`. A workspace is an array (slots, 2, lanes) of real and imaginary parts.
Compiled code has LANES lanes, and Python takes as many as it is given.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types

from dipolegraphs.amplitudes.kernels import emulation
from dipolegraphs.amplitudes.kernels.registers import (
    COMPLEX,
    LANES,
    REAL,
    REGISTER,
    call,
    fuse,
    pack,
    parts,
    splat,
)
from dipolegraphs_jit.arrays import Codes, Floats, Indices
from dipolegraphs_jit.forms import compiled_as

Spinor = tuple[complex, complex]
Vector = tuple[complex, complex, complex, complex]
Tensor = tuple[complex, complex, complex, complex, complex, complex]

_CACHE_LINE = 64


def workspace(slots: int) -> Floats:
    """Zeros, aligned so that no register straddles a cache line."""
    size = slots * 2 * LANES
    memory = np.zeros(size + _CACHE_LINE // 8)
    start = -memory.ctypes.data % _CACHE_LINE // 8
    return memory[start : start + size].reshape(slots, 2, LANES)


def _address(builder: Any, data: Any, row: Any, offset: int = 0) -> Any:
    """Of a run of LANES numbers in an array."""
    first = builder.gep(builder.bitcast(data, REGISTER.as_pointer()), [row])
    return builder.gep(first, [row.type(offset)])


def _read(builder: Any, work: Any, slot: Any, offset: int = 0) -> Any:
    row = builder.add(slot, slot)
    addresses = (_address(builder, work, row, 2 * offset + part) for part in range(2))
    return pack(builder, *(builder.load(address, align=8) for address in addresses))


def _reader(size: int) -> tuple[Any, Callable[..., Any]]:
    def emit(builder: Any, work: Any, slot: Any) -> Any:
        values = [_read(builder, work, slot, k) for k in range(size)]
        result = ir.ArrayType(values[0].type, size)(ir.Undefined)
        for k, value in enumerate(values):
            result = builder.insert_value(result, value, k)
        return result

    return types.UniTuple(COMPLEX, size), emit


def _emit_store(builder: Any, work: Any, slot: Any, values: Any) -> None:
    row = builder.add(slot, slot)
    for k, part in enumerate(part for value in values for part in parts(builder, value)):
        builder.store(part, _address(builder, work, row, k), align=8)


def _emit_accumulate(builder: Any, work: Any, slot: Any, keep: Any, values: Any) -> None:
    source = builder.and_(slot, keep)
    for k, value in enumerate(values):
        before = parts(builder, _read(builder, work, source, k))
        after = pack(builder, *map(builder.fadd, before, parts(builder, value)))
        _emit_store(builder, work, builder.add(slot, slot.type(k)), [after])


def _emit_load_row(builder: Any, table: Any, row: Any) -> Any:
    return builder.load(_address(builder, table, row), align=8)


def _emit_store_row(builder: Any, table: Any, row: Any, value: Any) -> None:
    builder.store(splat(builder, value), _address(builder, table, row), align=8)


def _emit_gather(builder: Any, data: Any, places: Any, stride: Any, offset: Any) -> Any:
    register, first = REGISTER(ir.Undefined), builder.gep(data, [offset])
    for lane in map(ir.IntType(32), range(LANES)):
        place = builder.mul(builder.load(builder.gep(places, [lane])), stride)
        register = builder.insert_element(register, builder.load(builder.gep(first, [place])), lane)
    return register


def _emit_scatter(builder: Any, data: Any, first: Any, stride: Any, count: Any, value: Any) -> None:
    for lane in map(count.type, reversed(range(LANES))):  # The first overwrites the spare ones.
        place = builder.select(builder.icmp_signed("<", lane, count), lane, lane.type(0))
        address = builder.gep(data, [builder.add(first, builder.mul(place, stride))])
        builder.store(builder.extract_element(value, lane), address)


def _emit_entry(builder: Any, table: Any, index: Any) -> Any:
    return builder.sext(builder.load(builder.gep(table, [index])), index.type)


def _emit_choice(builder: Any, test: Any, a: Any, b: Any) -> Any:
    positive = builder.fcmp_ordered(">", test, REGISTER(None))
    return builder.select(positive, splat(builder, a), splat(builder, b))


def _emit_conjugate(builder: Any, value: Any) -> Any:
    real, imag = parts(builder, value)
    return pack(builder, real, builder.fneg(imag))


def _emit_plus(builder: Any, total: Any, a: Any, b: Any) -> Any:
    (real, imag), (a_real, a_imag), (b_real, b_imag) = (parts(builder, x) for x in (total, a, b))
    real = fuse(builder, a_real, b_real, fuse(builder, builder.fneg(a_imag), b_imag, real))
    return pack(builder, real, fuse(builder, a_real, b_imag, fuse(builder, a_imag, b_real, imag)))


def _in_lanes(emit: Callable[..., Any], *names: str) -> Callable[..., Any]:
    """`emit`, with floats taken as the same in every lane."""
    return lambda builder, *values: emit(builder, *names, *(splat(builder, x) for x in values))


def _complex(values: Floats) -> complex:
    return cast(complex, emulation.ComplexLanes(values))


def _parts(value: complex) -> Floats:
    return cast(emulation.ComplexLanes, value).parts


def _values(work: Floats, slot: int, size: int) -> tuple[Any, ...]:
    return tuple(map(emulation.ComplexLanes, work[slot : slot + size].copy()))


@compiled_as(types.int64, _emit_entry)
def entry(table: Codes, index: int) -> int:
    """`table[index]`, without numba's test for an index that counts from the end."""
    return table.item(index)


@compiled_as(COMPLEX, _read)
def load_scalar(work: Floats, slot: int) -> complex:
    """The content of a slot."""
    return _complex(work[slot].copy())


@compiled_as(*_reader(2))
def load_spinor(work: Floats, slot: int) -> Spinor:
    """Two consecutive slots."""
    return _values(work, slot, 2)


@compiled_as(*_reader(4))
def load_vector(work: Floats, slot: int) -> Vector:
    """Four consecutive slots."""
    return _values(work, slot, 4)


@compiled_as(*_reader(6))
def load_tensor(work: Floats, slot: int) -> Tensor:
    """Six consecutive slots."""
    return _values(work, slot, 6)


@compiled_as(types.void, _emit_store)
def store(work: Floats, slot: int, values: tuple[complex, ...]) -> None:
    """Overwrite consecutive slots."""
    for k, value in enumerate(values):
        work[slot + k] = _parts(value)


@compiled_as(types.void, _emit_accumulate)
def accumulate(work: Floats, slot: int, keep: int, values: tuple[complex, ...]) -> None:
    """Add to consecutive slots if `keep` is -1, and overwrite them if it is 0.

    The zeros at the start of the workspace then stand in for the old content: no branch is needed.
    """
    for k, value in enumerate(values):
        work[slot + k] = work[(slot & keep) + k] + _parts(value)


@compiled_as(REAL, _emit_load_row)
def load_row(table: Floats, row: int) -> float:
    """One run of lanes. In a workspace, the parts of a slot are the rows 2 slot and 2 slot + 1."""
    return cast(float, table.reshape(-1, table.shape[-1])[row].copy())


@compiled_as(types.void, _emit_store_row)
def store_row(table: Floats, row: int, value: float) -> None:
    """Overwrite one run of lanes."""
    table.reshape(-1, table.shape[-1])[row] = value


@compiled_as(REAL, _emit_gather)
def gather(data: Floats, places: Indices, stride: int, offset: int) -> float:
    """For each lane, the number at stride * place + offset of the flattened array."""
    return cast(float, data.ravel()[stride * places + offset])


@compiled_as(types.void, _emit_scatter)
def scatter(data: Floats, first: int, stride: int, count: int, value: float) -> None:
    """Store the first `count` lanes, `stride` apart in the flattened array."""
    data.ravel()[first::stride][:count] = np.asarray(value)[:count]


@compiled_as(COMPLEX, _in_lanes(pack))
def from_parts(real: float, imag: float) -> complex:
    """Either part may be one float for all lanes."""
    return _complex(np.array(np.broadcast_arrays(real, imag)).reshape(2, -1))


@compiled_as(COMPLEX, _emit_conjugate)
def conjugate(value: complex) -> complex:
    """The complex conjugate."""
    return _complex(_parts(value) * [[1.0], [-1.0]])


@compiled_as(COMPLEX, _emit_plus)
def plus(total: complex, a: complex, b: complex) -> complex:
    """total + a b, in four instructions where a product and a sum take six."""
    (real, imag), other = _parts(a), _parts(b)
    crossed = emulation.fuse(imag * [[-1.0], [1.0]], other[::-1], _parts(total))
    return _complex(emulation.fuse(real, other, crossed))


@compiled_as(REAL, _in_lanes(fuse))
def multiply_add(a: float, b: float, c: float) -> float:
    """a b + c, in one instruction if there is one."""
    return cast(float, emulation.fuse(a, b, c))


@compiled_as(REAL, _in_lanes(call, "sqrt"))
def root(value: float) -> float:
    """The square root."""
    return cast(float, np.sqrt(value))


@compiled_as(REAL, _in_lanes(call, "copysign"))
def with_sign(size: float, sign: float) -> float:
    """The size of the first, with the sign of the second."""
    return cast(float, np.copysign(size, sign))


@compiled_as(REAL, _emit_choice)
def if_positive(test: float, a: float, b: float) -> float:
    """`a` in the lanes where `test` is positive, and `b` in the others."""
    return cast(float, np.where(test > 0, a, b))
