"""Shorten a vertex by momentum conservation, Dirac algebra, and its external particles' shells."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import IntEnum
from itertools import combinations, pairwise, product

from dipolegraphs.amplitudes.general.lorentz import (
    CURRENT,
    FIRST,
    MOMENTUM,
    SHARED,
    Atom,
    Monomial,
    Monomials,
)

_Dot = tuple[Atom, Atom]


class Shell(IntEnum):
    """Of a slot. The polarisation of an external particle is transverse and traceless."""

    OFF = 0
    MASSIVE = 1
    MASSLESS = 2


def shortest(polynomial: Monomials, shells: Sequence[Shell]) -> Monomials:
    """The cheapest form: as it is, with its gammas in order, or without one slot's momentum."""
    forms = [polynomial, _collected(term for each in polynomial for term in _ordered(*each))]
    forms = [
        [t for t in form if not any(_vanishes(d, shells) for d in t[0].dots)] for form in forms
    ]
    best = min(forms, key=_cost)
    if any(atom.kind == MOMENTUM for m, _ in best for dot in m.dots for atom in dot):
        return min([best, *(without(best, k, shells) for k in range(len(shells)))], key=_cost)
    return best


def without(polynomial: Monomials, slot: int, shells: Sequence[Shell]) -> Monomials:
    """With minus the sum of all other momenta for that of `slot`, in every scalar product."""
    return _collected(
        (
            monomial._replace(dots=tuple(sorted(dot for dot, _ in choice))),
            c * math.prod(sign for _, sign in choice),
        )
        for monomial, c in polynomial
        for choice in product(*(_expanded(dot, slot, shells) for dot in monomial.dots))
    )


def _cost(polynomial: Monomials) -> tuple[int, int]:
    return len(polynomial), sum(len(chain.gammas) for m, _ in polynomial for chain in m.chains)


def _collected(terms: Iterable[tuple[Monomial, complex]]) -> Monomials:
    sums: dict[Monomial, complex] = defaultdict(complex)
    sizes: dict[Monomial, float] = defaultdict(float)
    for monomial, c in terms:
        sums[monomial] += c
        sizes[monomial] += abs(c)
    return [(monomial, c) for monomial, c in sums.items() if abs(c) > 1e-14 * sizes[monomial]]


def _ordered(monomial: Monomial, c: complex) -> Monomials:
    """By gamma(a) gamma(b) = 2 a.b - gamma(b) gamma(a), unless another gamma shares the index."""
    for k, chain in enumerate(monomial.chains):
        for i, (a, b) in enumerate(pairwise(chain.gammas)):
            if a > b and SHARED not in (a.kind, b.kind):
                terms: list[tuple[Monomial, complex]] = []
                for factor, gammas, dots in ((-1, (b, a), ()), (2, (), ((b, a),))):
                    chains = list(monomial.chains)
                    chains[k] = chain._replace(
                        gammas=chain.gammas[:i] + gammas + chain.gammas[i + 2 :]
                    )
                    term = Monomial(
                        tuple(sorted(monomial.dots + dots)), (*chains,), monomial.scalars
                    )
                    terms += _ordered(term, factor * c)
                return terms
    return [(monomial, c)]


def _expanded(dot: _Dot, slot: int, shells: Sequence[Shell]) -> list[tuple[_Dot, int]]:
    """Each term with its sign."""

    def others(gone: int) -> list[Atom]:
        return [Atom(MOMENTUM, k) for k in range(len(shells)) if k != gone]

    def terms(atom: Atom, other: Atom) -> list[tuple[Atom, int]]:
        gone = slot
        if other.kind in (CURRENT, FIRST) and other.number == slot and shells[slot]:
            gone = (slot + 1) % len(shells)  # Its own momentum has dropped out already.
        return [(p, -1) for p in others(gone)] if atom == Atom(MOMENTUM, gone) else [(atom, 1)]

    products = list(combinations(others(slot), 2))
    found: list[tuple[_Dot, int]] = []
    for (a, i), (b, j) in product(terms(*dot), terms(*dot[::-1])):
        pair = min(a, b), max(a, b)
        # If all are massless, the products of the other momenta add up to zero.
        dependent = [pair] == products[-1:] and min(shells) == Shell.MASSLESS
        found += [(each, -i * j) for each in products[:-1]] if dependent else [(pair, i * j)]
    return [(each, sign) for each, sign in found if not _vanishes(each, shells)]


def _vanishes(dot: _Dot, shells: Sequence[Shell]) -> bool:
    a, b = dot
    if a.number != b.number or not {a.kind, b.kind} <= {CURRENT, FIRST, MOMENTUM}:
        return False
    return shells[a.number] >= (Shell.MASSLESS if a == b else Shell.MASSIVE)
