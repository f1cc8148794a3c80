"""Exact polynomials in the number of colours N and in 1/N."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType

from dipolegraphs.colour.notation import Typeset, signed_sum

Real = int | Fraction | float


class Polynomial(Typeset):
    """A sum of powers of N, positive or negative, exact unless floats are put in.

    Build one from the symbol `N`, and call it to get its value:

    >>> casimir = (N**2 - 1) / (2 * N)
    >>> casimir, casimir(3)
    (1/2 N - 1/2 N^-1, Fraction(4, 3))
    """

    __slots__ = ("_terms",)

    def __init__(self, terms: Mapping[int, Real]) -> None:
        self._terms = {p: _exact(terms[p]) for p in sorted(terms, reverse=True) if terms[p]}

    @property
    def terms(self) -> Mapping[int, Fraction | float]:
        """The coefficient of each power that occurs, highest first."""
        return MappingProxyType(self._terms)

    def truncated(self, lowest_power: int) -> Polynomial:
        """Without the powers of N below `lowest_power`."""
        return Polynomial({p: c for p, c in self._terms.items() if p >= lowest_power})

    def __call__(self, colours: Real) -> Fraction | float:
        """The value at N = `colours`."""
        value = _exact(colours)
        return sum((c * value**p for p, c in self._terms.items()), Fraction(0))

    def __add__(self, other: Polynomial | Real) -> Polynomial:
        if not isinstance(other, Polynomial | Real):
            return NotImplemented
        total = dict(self._terms)
        for power, coefficient in as_polynomial(other)._terms.items():
            total[power] = total.get(power, 0) + coefficient
        return Polynomial(total)

    def __mul__(self, other: Polynomial | Real) -> Polynomial:
        if not isinstance(other, Polynomial | Real):
            return NotImplemented
        product: dict[int, Real] = defaultdict(int)
        for p, c in as_polynomial(other)._terms.items():
            for power, coefficient in self._terms.items():
                product[power + p] += coefficient * c
        return Polynomial(product)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Polynomial:
        return self * -1

    def __sub__(self, other: Polynomial | Real) -> Polynomial:
        return self + -other

    def __rsub__(self, other: Real) -> Polynomial:
        return -self + other

    def __truediv__(self, other: Polynomial | Real) -> Polynomial:
        """Exact division. A quotient that is no polynomial in N and 1/N is a ValueError."""
        if not isinstance(other, Polynomial | Real):
            return NotImplemented
        divisor = as_polynomial(other)
        if not divisor:
            raise ZeroDivisionError("division of a polynomial by zero")
        top = max(divisor._terms)
        quotient, rest = Polynomial({}), self
        while rest:
            power = max(rest._terms) - top
            if power < min(self._terms) - min(divisor._terms):
                raise ValueError(f"{self} is not divisible by {divisor}")
            term = Polynomial({power: rest._terms[power + top] / divisor._terms[top]})
            quotient, rest = quotient + term, rest - term * divisor
            rest._terms.pop(power + top, None)  # with floats, rounding may leave a trace of it
        return quotient

    def __rtruediv__(self, other: Real) -> Polynomial:
        return as_polynomial(other) / self

    def __pow__(self, exponent: int) -> Polynomial:
        power = as_polynomial(1)
        for _ in range(abs(exponent)):
            power *= self
        return power if exponent >= 0 else 1 / power

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polynomial | Real):
            return NotImplemented
        return self._terms == as_polynomial(other)._terms

    def __hash__(self) -> int:
        constant = self._terms.keys() <= {0}
        return hash(self._terms.get(0, 0) if constant else tuple(self._terms.items()))

    def __repr__(self) -> str:
        names = {0: "", 1: "N"}
        return signed_sum((str(c), names.get(p, f"N^{p}")) for p, c in self._terms.items())

    def latex(self) -> str:
        names = {0: "", 1: "N"}
        return signed_sum(
            (_latex_fraction(c), names.get(p, f"N^{{{p}}}")) for p, c in self._terms.items()
        )


def as_polynomial(value: Polynomial | Real) -> Polynomial:
    """A number as a constant polynomial; a polynomial as it is."""
    return value if isinstance(value, Polynomial) else Polynomial({0: value})


def _exact(value: Real) -> Fraction | float:
    # A numpy integer would stay one inside the fraction, and overflow.
    return value if isinstance(value, float | Fraction) else Fraction(operator.index(value))


def _latex_fraction(value: Fraction | float) -> str:
    if isinstance(value, float):
        digits, _, exponent = str(value).partition("e")
        return rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else digits
    if value.denominator == 1:
        return str(value)
    return rf"{'-' * (value < 0)}\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"


N = Polynomial({1: 1})
CF = (N**2 - 1) / (2 * N)
