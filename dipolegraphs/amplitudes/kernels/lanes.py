"""A complex number for several events at once, as a numba type that is two SIMD registers.

Kernels use it like `complex`, which is also what the annotations call it. Its arithmetic is
emitted as LLVM vector instructions, so it does not rest on the loop vectoriser, and every lane
sees the very same operations: a result cannot depend on the place of its event.

A workspace is a float64 array (slots, 2, LANES) of real and imaginary parts.

The functions at the end say in Python what each operation does. They run under
NUMBA_DISABLE_JIT=1, where the type is an array of LANES complex numbers.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.typing.templates import ConcreteTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_jit.compiled import Function

LANES = 4

Spinor = tuple[complex, complex]
Vector = tuple[complex, complex, complex, complex]
Tensor = tuple[complex, complex, complex, complex, complex, complex]

_REGISTER = ir.VectorType(ir.DoubleType(), LANES)
_PAIR = ir.ArrayType(_REGISTER, 2)
_FUSED = ("contract",)
_CACHE_LINE = 64


def workspace(slots: int) -> Floats:
    """Zeros, aligned so that no register straddles a cache line."""
    size = slots * 2 * LANES
    memory = np.zeros(size + _CACHE_LINE // 8)
    start = -memory.ctypes.data % _CACHE_LINE // 8
    return memory[start : start + size].reshape(slots, 2, LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("ComplexLanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _PAIR))


def _parts(builder: Any, value: Any) -> tuple[Any, Any]:
    return builder.extract_value(value, 0), builder.extract_value(value, 1)


def _pack(builder: Any, real: Any, imag: Any) -> Any:
    return builder.insert_value(builder.insert_value(_PAIR(ir.Undefined), real, 0), imag, 1)


def _splat(builder: Any, number: Any) -> Any:
    register = _REGISTER(ir.Undefined)
    for lane in range(LANES):
        register = builder.insert_element(register, number, ir.IntType(32)(lane))
    return register


def _add(builder: Any, a: Any, b: Any) -> Any:
    pairs = zip(_parts(builder, a), _parts(builder, b), strict=True)
    return _pack(builder, *(builder.fadd(x, y, flags=_FUSED) for x, y in pairs))


def _subtract(builder: Any, a: Any, b: Any) -> Any:
    pairs = zip(_parts(builder, a), _parts(builder, b), strict=True)
    return _pack(builder, *(builder.fsub(x, y, flags=_FUSED) for x, y in pairs))


def _multiply(builder: Any, a: Any, b: Any) -> Any:
    rr, ri, ir_, ii = (
        builder.fmul(x, y, flags=_FUSED) for x in _parts(builder, a) for y in _parts(builder, b)
    )
    return _pack(builder, builder.fsub(rr, ii, flags=_FUSED), builder.fadd(ri, ir_, flags=_FUSED))


def _define(symbol: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    class Template(ConcreteTemplate):  # type: ignore[misc]
        cases = (signature(_LANES, _LANES, _LANES),)

    infer_global(symbol)(Template)
    lower_builtin(symbol, _LANES, _LANES)(lambda _, builder, __, args: emit(builder, *args))


_define(operator.add, _add)
_define(operator.sub, _subtract)
_define(operator.mul, _multiply)


def _register(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    """The address of the `index`th run of LANES numbers in an array."""
    data = context.make_array(kind)(context, builder, array).data
    start = builder.gep(data, [builder.mul(index, index.type(LANES))])
    return builder.bitcast(start, _REGISTER.as_pointer())


def _slot(context: Any, builder: Any, kind: Any, work: Any, slot: Any, offset: int) -> list[Any]:
    first = builder.mul(slot, slot.type(2))
    indices = (builder.add(first, slot.type(2 * offset + part)) for part in range(2))
    return [_register(context, builder, kind, work, index) for index in indices]


def _read(builder: Any, addresses: list[Any]) -> Any:
    return _pack(builder, *(builder.load(address, align=8) for address in addresses))


def _loader(size: int) -> Any:
    def typer(_: Any, work: Any, slot: Any) -> Any:
        result = _LANES if size == 1 else types.UniTuple(_LANES, size)

        def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
            array, at = args
            values = [
                _read(builder, _slot(context, builder, work, array, at, k)) for k in range(size)
            ]
            return values[0] if size == 1 else context.make_tuple(builder, result, values)

        return result(work, types.intp), emit

    return typer


def _accumulate(_: Any, work: Any, slot: Any, keep: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        array, target, kept, components = args
        source = builder.and_(target, kept)
        for k in range(values.count):
            before = _read(builder, _slot(context, builder, work, array, source, k))
            after = _parts(builder, _add(builder, before, builder.extract_value(components, k)))
            addresses = _slot(context, builder, work, array, target, k)
            for part, address in zip(after, addresses, strict=True):
                builder.store(part, address, align=8)

    return types.void(work, types.intp, types.intp, values), emit


def _accumulate_real(_: Any, totals: Any, row: Any, weight: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        address = _register(context, builder, totals, args[0], args[1])
        term = builder.fmul(_splat(builder, args[2]), _parts(builder, args[3])[0], flags=_FUSED)
        total = builder.fadd(builder.load(address, align=8), term, flags=_FUSED)
        builder.store(total, address, align=8)

    return types.void(totals, types.intp, types.float64, _LANES), emit


def _broadcast(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _pack(builder, *(_splat(builder, part) for part in _parts(builder, args[0])))

    return _LANES(types.complex128), emit


def _conjugate(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        real, imag = _parts(builder, args[0])
        return _pack(builder, real, builder.fneg(imag))

    return _LANES(_LANES), emit


def _compiled_as(typer: Callable[..., Any]) -> Callable[[Function], Function]:
    return lambda function: function if config.DISABLE_JIT else intrinsic(typer)


def _values(work: Floats, slot: int, size: int) -> tuple[Any, ...]:
    return tuple(work[k, 0] + 1j * work[k, 1] for k in range(slot, slot + size))


@_compiled_as(_loader(1))
def load_scalar(work: Floats, slot: int) -> complex:
    """The content of a slot."""
    return cast(complex, _values(work, slot, 1)[0])


@_compiled_as(_loader(2))
def load_spinor(work: Floats, slot: int) -> Spinor:
    """Two consecutive slots."""
    return _values(work, slot, 2)


@_compiled_as(_loader(4))
def load_vector(work: Floats, slot: int) -> Vector:
    """Four consecutive slots."""
    return _values(work, slot, 4)


@_compiled_as(_loader(6))
def load_tensor(work: Floats, slot: int) -> Tensor:
    """Six consecutive slots."""
    return _values(work, slot, 6)


@_compiled_as(_accumulate)
def accumulate(work: Floats, slot: int, keep: int, values: tuple[complex, ...]) -> None:
    """Add to consecutive slots if `keep` is -1, and overwrite them if it is 0.

    The zeros at the start of the workspace then stand in for the old content: no branch is needed.
    """
    for k, value in enumerate(values):
        work[slot + k] = work[(slot & keep) + k] + np.array([value.real, value.imag])


@_compiled_as(_accumulate_real)
def accumulate_real(totals: Floats, row: int, weight: float, value: complex) -> None:
    """Add a multiple of the real part to a row of LANES numbers."""
    totals[row] += weight * value.real


@_compiled_as(_broadcast)
def broadcast(number: complex) -> complex:
    """One number in every lane."""
    return cast(complex, np.full(LANES, number, np.complex128))


@_compiled_as(_conjugate)
def conjugate(value: complex) -> complex:
    """The complex conjugate in every lane."""
    return value.conjugate()
