"""Operations that kernels need and numba lacks: each a Python function, and its machine code."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, overload, type_callable

from dipolegraphs_jit.compiled import Function


def compiled_as(result: Any, emit: Callable[..., Any]) -> Callable[[Function], Function]:
    """`emit(builder, *arguments)` gets arrays as addresses, and integers as 64 bits."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = []
        for kind, value in zip(signature.args, arguments, strict=True):
            if isinstance(kind, types.Array):
                values.append(context.make_array(kind)(context, builder, value).data)
            elif isinstance(kind, types.Integer):
                values.append(context.cast(builder, value, kind, types.int64))
            elif isinstance(kind, types.BaseTuple):
                values.append(cgutils.unpack_tuple(builder, value))
            else:
                values.append(value)
        value = emit(builder, *values)
        return context.get_dummy_value() if value is None else value

    def register(function: Function) -> Function:
        def typer(*_: Any) -> Any:
            return result

        typer.__wrapped__ = function  # type: ignore[attr-defined]
        vars(function)["result"] = result  # The fingerprint then covers the file of that type.
        type_callable(function)(lambda _: typer)
        lower_builtin(function, types.VarArg(types.Any))(lower)
        return function

    return register


def across(size: int) -> range:
    """`range(size)` for a loop whose turns are independent. Python takes them all as one slice."""
    return cast(range, (slice(size),))


@overload(across, strict=False)  # type: ignore[untyped-decorator]
def _across(size: int) -> Callable[[int], range]:
    return lambda size: range(size)
