"""Real and complex numbers for several events at once, as numba types made of SIMD registers.

Their arithmetic is emitted as LLVM vector instructions, so it does not rest on the loop vectoriser,
and every lane sees the very same operations: a result cannot depend on the place of its event.
"""

import operator
import platform
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.core.typing.templates import ConcreteTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 8 if "+avx512f" in _FEATURES else 4
FUSES = "+fma" in _FEATURES or platform.machine() in ("aarch64", "arm64")

REGISTER = ir.VectorType(ir.DoubleType(), LANES)
_PAIR = ir.ArrayType(REGISTER, 2)


class _RealLanes(types.Type):  # type: ignore[misc]
    pass


class _ComplexLanes(types.Type):  # type: ignore[misc]
    pass


REAL, COMPLEX = _RealLanes("RealLanes"), _ComplexLanes("ComplexLanes")
register_model(_RealLanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, REGISTER))
register_model(_ComplexLanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _PAIR))


def parts(builder: Any, value: Any) -> tuple[Any, Any]:
    """The real and the imaginary register."""
    return builder.extract_value(value, 0), builder.extract_value(value, 1)


def pack(builder: Any, real: Any, imag: Any) -> Any:
    """A complex number from two registers."""
    return builder.insert_value(builder.insert_value(_PAIR(ir.Undefined), real, 0), imag, 1)


def splat(builder: Any, number: Any) -> Any:
    """A float in every lane. A register stays as it is."""
    if number.type == REGISTER:
        return number
    first = builder.insert_element(REGISTER(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def call(builder: Any, name: str, *registers: Any) -> Any:
    """One of LLVM's functions, in each lane."""
    kind = ir.FunctionType(REGISTER, [REGISTER] * len(registers))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, registers)


def fuse(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, rounded once if the processor can."""
    return call(builder, "fma", a, b, c) if FUSES else builder.fadd(builder.fmul(a, b), c)


def _multiply(builder: Any, a: Any, b: Any) -> Any:
    (a_real, a_imag), (b_real, b_imag) = parts(builder, a), parts(builder, b)
    real = fuse(builder, a_real, b_real, builder.fneg(builder.fmul(a_imag, b_imag)))
    return pack(builder, real, fuse(builder, a_real, b_imag, builder.fmul(a_imag, b_real)))


def _define(symbol: Any, emit: Callable[..., Any], result: Any, *operands: Any) -> None:
    class Template(ConcreteTemplate):  # type: ignore[misc]
        cases = (signature(result, *operands),)

    infer_global(symbol)(Template)
    lower_builtin(symbol, *operands)(lambda _, builder, __, values: emit(builder, *values))


def _in_lanes(instruction: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, instruction)(
        *(splat(builder, value) for value in values)
    )


def _in_parts(instruction: str) -> Callable[..., Any]:
    """A real operand applies to both parts of a complex one."""

    def emit(builder: Any, *values: Any) -> Any:
        pairs = [parts(builder, each) if each.type == _PAIR else (each, each) for each in values]
        return pack(builder, *map(getattr(builder, instruction), *pairs))

    return emit


for _symbol, _instruction in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    for _operands in ((REAL, REAL), (types.float64, REAL), (REAL, types.float64)):
        _define(_symbol, _in_lanes(_instruction), REAL, *_operands)
_define(operator.neg, _in_lanes("fneg"), REAL, REAL)
_define(operator.neg, _in_parts("fneg"), COMPLEX, COMPLEX)
_define(operator.add, _in_parts("fadd"), COMPLEX, COMPLEX, COMPLEX)
_define(operator.sub, _in_parts("fsub"), COMPLEX, COMPLEX, COMPLEX)
_define(operator.mul, _in_parts("fmul"), COMPLEX, REAL, COMPLEX)
_define(operator.mul, _multiply, COMPLEX, COMPLEX, COMPLEX)
