"""Closed flows of gluons only, and the mathematics of permutations (section 5.3, appendix A)."""

from fractions import Fraction
from math import comb
from operator import index

from dipolegraphs.colour.flows import Flow, Line
from dipolegraphs.colour.loops import ClosedFlow
from dipolegraphs.colour.polynomial import N, Polynomial
from dipolegraphs.errors import SettingsError


def embed_in_quarks(closed: ClosedFlow) -> ClosedFlow:
    """The closed flow of two fictitious quark pairs with the same loops, eqs. (5.48), (5.49).

    >>> embed_in_quarks(ClosedFlow("(1,2,3)", "(1,3,2)"))
    ClosedFlow('(-1;-4)(-2;1,2,3;-3)', '(-1;1,3,2;-4)(-2;-3)')
    """
    left, right = _traces(closed)
    return ClosedFlow(
        Flow([(-1, -4), (-2, *left, -3)]), Flow([(-1, *right, -4), (-2, -3)]), closed.u1
    )


def loop_cycles(closed: ClosedFlow) -> tuple[tuple[int, ...], ...]:
    """The cycles of "one step on in the right flow, one step back in the left", eq. (A.4).

    The permutation acts on places in the right flow, from 1. Each cycle holds the places of the
    R-elements of one colour loop, eq. (A.8).

    >>> loop_cycles(ClosedFlow("(1,2,3,4)", "(1,3,2,4)"))
    ((1, 3, 2), (4,))
    """
    left, right = _traces(closed)
    image = {
        place: right.index(left[left.index(gluon) - 1]) + 1
        for place, gluon in enumerate(right[1:] + right[:1], start=1)
    }
    cycles = []
    while image:
        cycle = [min(image)]
        while (place := image.pop(cycle[-1])) != cycle[0]:
            cycle.append(place)
        cycles.append(tuple(cycle))
    return tuple(cycles)


def block_distance(closed: ClosedFlow) -> int:
    """The fewest block interchanges between the two flows: (n - loops) / 2, eq. (A.25)."""
    return (len(_traces(closed)[1]) - len(loop_cycles(closed))) // 2


def hultman_number(n: int, k: int) -> int:
    """S_H(n, k): how many flows of n + 1 gluons close on a given one with k loops, eq. (A.13).

    For odd n - k it is the Stirling cycle number c(n + 2, k) over binomial(n + 2, 2), else 0.

    >>> [hultman_number(4, k) for k in range(1, 6)]
    [8, 0, 15, 0, 1]
    """
    _check_gluons(n + 1)
    if (n - k) % 2 == 0 or not 1 <= k <= n + 1:
        return 0
    stirling = [1]
    for size in range(n + 2):
        stirling = [size * a + b for a, b in zip([*stirling, 0], [0, *stirling], strict=True)]
    return stirling[k] // comb(n + 2, 2)


def mean_loops(n: int) -> Fraction:
    """The mean number of loops of n gluons: H_(n-1) + 1 / floor((n + 1) / 2), eq. (A.26)."""
    _check_gluons(n)
    return sum((Fraction(1, i) for i in range(1, n)), Fraction(1, (index(n) + 1) // 2))


def diagonal_colour_factor(n: int) -> Polynomial:
    """A trace of n generators, squared: (N^2-1) ((N^2-1)^(n-1) + (-1)^n) / (2N)^n, eq. (A.30).

    >>> diagonal_colour_factor(3)(3)
    Fraction(7, 3)
    """
    _check_gluons(n)
    return (N**2 - 1) * ((N**2 - 1) ** (n - 1) + (-1 if n % 2 else 1)) / (2 * N) ** n


def _traces(closed: ClosedFlow) -> tuple[Line, Line]:
    if not closed.right.is_trace:
        raise SettingsError(f"{closed} is not a closed flow of gluons only")
    return closed.left.lines[0], closed.right.lines[0]


def _check_gluons(n: int) -> None:
    if n < 1:
        raise SettingsError(f"a trace needs at least one gluon, not {n}")
