"""Radiation patterns: sums of eikonals [k,l] with exact coefficients."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator, Mapping

from dipolegraphs.colour.labels import Pair, sorted_pair
from dipolegraphs.colour.notation import Typeset, signed_sum
from dipolegraphs.colour.polynomial import Polynomial, Real, as_polynomial

Coefficient = Polynomial | Real


class Pattern(Mapping[Pair, Coefficient], Typeset):
    """A sum of eikonals [k,l] = p_k.p_l / (p.p_k p.p_l), as a mapping from (k, l) with k < l.

    Like terms are collected, and [k,k], which vanishes for massless partons, is dropped.
    Coefficients are numbers or polynomials in N. An absent eikonal reads as 0.

    >>> pattern = Pattern({(-1, 1): 1, (1, -2): 1}) - 2 * Pattern({(-1, -2): 1})
    >>> pattern, pattern[1, -1]
    (-2 [-2,-1] + [-2,1] + [-1,1], 1)
    """

    __slots__ = ("_terms",)
    __array_ufunc__ = None  # so that a numpy factor scales the pattern and does not iterate it

    def __init__(
        self, terms: Mapping[Pair, Coefficient] | Iterable[tuple[Pair, Coefficient]] = ()
    ) -> None:
        total: dict[Pair, Coefficient] = {}
        for (k, l), coefficient in terms.items() if isinstance(terms, Mapping) else terms:
            if k != l:
                pair = sorted_pair(k, l)
                total[pair] = total.get(pair, 0) + coefficient
        self._terms = {pair: total[pair] for pair in sorted(total) if total[pair]}

    def __getitem__(self, pair: Pair) -> Coefficient:
        return self._terms.get(sorted_pair(*pair), 0)

    def __contains__(self, pair: object) -> bool:
        return isinstance(pair, tuple) and tuple(sorted(pair)) in self._terms

    def __iter__(self) -> Iterator[Pair]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __hash__(self) -> int:
        return hash(tuple(self._terms.items()))

    def __add__(self, other: Pattern | int) -> Pattern:
        if isinstance(other, Pattern):
            return Pattern([*self._terms.items(), *other._terms.items()])
        return self if other == 0 else NotImplemented  # `sum` starts from 0

    def __mul__(self, factor: Coefficient) -> Pattern:
        if not isinstance(factor, Polynomial | numbers.Real):
            return NotImplemented
        return Pattern({pair: c * factor for pair, c in self._terms.items()})

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, divisor: Coefficient) -> Pattern:
        return Pattern({pair: as_polynomial(c) / divisor for pair, c in self._terms.items()})

    def __neg__(self) -> Pattern:
        return self * -1

    def __sub__(self, other: Pattern) -> Pattern:
        return self + -other

    def at(self, colours: Real) -> Pattern:
        """The pattern at N = `colours`."""
        return Pattern({pair: as_polynomial(c)(colours) for pair, c in self._terms.items()})

    def truncated(self, lowest_power: int) -> Pattern:
        """Without the powers of N below `lowest_power`."""
        return Pattern(
            {pair: as_polynomial(c).truncated(lowest_power) for pair, c in self._terms.items()}
        )

    def __repr__(self) -> str:
        return signed_sum((str(c), f"[{k},{l}]") for (k, l), c in self._terms.items())

    def latex(self) -> str:
        return signed_sum(
            (as_polynomial(c).latex(), f"[{k},{l}]") for (k, l), c in self._terms.items()
        )
