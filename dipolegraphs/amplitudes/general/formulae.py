"""Reading a colour or Lorentz structure as a sum of products of tensors."""

from __future__ import annotations

import cmath
from collections import ChainMap, Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import count
from typing import Any, NamedTuple

_FRESH = count()


class Unsupported(Exception):
    """What a vertex has that cannot be computed."""


class Tensor(NamedTuple):
    """`indices` and `spinors` are summed where they occur twice. `slot` names a vertex's leg."""

    name: str
    indices: tuple[Hashable, ...] = ()
    spinors: tuple[Hashable, ...] = ()
    slot: int = 0


Product = tuple[Tensor, ...]


def fresh() -> Hashable:
    """An index that nothing else has."""
    return "fresh", next(_FRESH)


class Formula:
    """A sum of `terms`, each a number times a product of tensors."""

    def __init__(self, terms: Iterable[tuple[complex, Product]]) -> None:
        self.terms = list(terms)

    @classmethod
    def of(cls, value: Formula | Tensor | complex) -> Formula:
        if isinstance(value, Formula):
            return value
        return cls([(1, (value,))] if isinstance(value, Tensor) else [(complex(value), ())])

    def __add__(self, other: Formula | complex) -> Formula:
        return Formula(self.terms + Formula.of(other).terms)

    def __mul__(self, other: Formula | complex) -> Formula:
        others = [(c, _private(tensors)) for c, tensors in Formula.of(other).terms]
        return Formula((c * d, _private(a) + b) for c, a in self.terms for d, b in others)

    __radd__, __rmul__ = __add__, __mul__

    def __pos__(self) -> Formula:
        return self

    def __neg__(self) -> Formula:
        return self * -1

    def __sub__(self, other: Formula | complex) -> Formula:
        return self + -other

    def __rsub__(self, other: complex) -> Formula:
        return -self + other

    def __truediv__(self, other: complex) -> Formula:
        if isinstance(other, Formula):
            raise Unsupported("a division by momenta")
        return self * (1 / other)

    def __rtruediv__(self, other: complex) -> Formula:
        raise Unsupported("a division by momenta")

    def __pow__(self, power: int) -> Formula:
        if power not in range(1, 9):
            raise Unsupported(f"the power {power} of a tensor")
        return self if power == 1 else self * self ** (int(power) - 1)


def _private(tensors: Product) -> Product:
    """With new names for the indices that are already summed, so that they meet no others."""
    if len(tensors) < 2:
        return tensors
    indices = Counter(index for tensor in tensors for index in tensor.indices)
    summed = {
        index: fresh() for index, n in indices.items() if n > 1 and not isinstance(index, tuple)
    }
    if not summed:
        return tensors
    return tuple(t._replace(indices=tuple(summed.get(i, i) for i in t.indices)) for t in tensors)


def read_formula(
    text: str, tensors: Mapping[str, Callable[..., Formula]], constants: Mapping[str, Any]
) -> Formula:
    """`text` is part of a model, and so code that the user has chosen to run."""
    names = ChainMap[str, Any]({"complex": complex, "cmath": cmath, **tensors}, constants)  # type: ignore[arg-type]
    try:
        return Formula.of(eval(text.strip(), {"__builtins__": {}}, names))
    except Unsupported:
        raise
    except NameError as error:
        raise Unsupported(f"'{error.name}', which is no known tensor or parameter") from None
    except Exception as error:
        raise Unsupported(f"a structure that cannot be read ({error})") from None
