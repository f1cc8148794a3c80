"""Closed flows, their colour loops (section 3) and their radiation patterns (section 6)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, combinations_with_replacement
from math import comb

from dipolegraphs.colour.flows import Flow, count_flows, secondary_flows, u1_sets
from dipolegraphs.colour.labels import check_partons
from dipolegraphs.colour.notation import Typeset, bracketed
from dipolegraphs.colour.patterns import Pattern
from dipolegraphs.colour.polynomial import Polynomial
from dipolegraphs.errors import SettingsError


class Loop(tuple[int, ...], Typeset):
    """The labels along a colour loop: R-elements (colours) and L-elements (anticolours) in turn."""

    __slots__ = ()

    def distances(self) -> tuple[tuple[int, int, int], ...]:
        """(k, l, number of partons between them) for each two elements (`loopdist`).

        A gluon can be in a loop twice, and so at two distances from another parton.
        """
        return tuple((k, l, j - i - 1) for (i, k), (j, l) in combinations(enumerate(self), 2))

    @property
    def pattern(self) -> Pattern:
        """The loop's share of the radiation pattern (`eiksumL`)."""
        return Pattern(((k, l), (-1) ** distance) for k, l, distance in self.distances())

    def __repr__(self) -> str:
        return bracketed(self)

    def latex(self) -> str:
        return bracketed(self)


@dataclass(frozen=True, slots=True, init=False, repr=False)
class ClosedFlow(Typeset):
    """The flows on the left and right of the cut, with the U(1) gluons that both of them lack.

    The gluons named in `u1` are dropped from the flows if they are still there.

    >>> closed = ClosedFlow("(-1;1,2;-2)", "(-1;2,1;-2)")
    >>> closed.loops, closed.colour_factor, closed.pattern
    (((-1,2,1,-2,2,1),), N, [-2,-1])
    """

    left: Flow
    right: Flow
    u1: tuple[int, ...]
    loops: tuple[Loop, ...] = field(compare=False)

    def __init__(self, left: Flow | str, right: Flow | str, u1: Iterable[int] = ()) -> None:
        u1 = tuple(sorted(set(u1)))
        if u1 and u1[0] < 1:
            raise SettingsError(f"U(1) gluons have positive labels, unlike {u1[0]}")
        left, right = (Flow(flow) if isinstance(flow, str) else flow for flow in (left, right))
        if u1:
            left, right = left.without(u1), right.without(u1)
        if (left.quarks, left.gluons) != (right.quarks, right.gluons):
            raise SettingsError(f"the flows {left} and {right} do not have the same partons")
        object.__setattr__(self, "left", left)
        object.__setattr__(self, "right", right)
        object.__setattr__(self, "u1", u1)
        object.__setattr__(self, "loops", _colour_loops(left, right))

    @property
    def colour_factor(self) -> Polynomial:
        """(-1/N)^p N^(loops - rho' - rho) for p U(1) gluons, as in the table `tab:loopsets`."""
        power = len(self.loops) - len(self.u1) - self.left.rho - self.right.rho
        return Polynomial({power: (-1) ** len(self.u1)})

    @property
    def pattern(self) -> Pattern:
        """The radiation pattern (`eiksum`)."""
        return Pattern(
            ((k, l), (-1) ** distance) for loop in self.loops for k, l, distance in loop.distances()
        )

    def __repr__(self) -> str:
        u1 = f", u1={self.u1}" if self.u1 else ""
        return f"ClosedFlow('{self.left}', '{self.right}'{u1})"

    def latex(self) -> str:
        u1 = rf"_{{\,\mathrm{{U}}(1):\,{','.join(map(str, self.u1))}}}" if self.u1 else ""
        return rf"\langle {self.left.latex()} \,|\, {self.right.latex()} \rangle{u1}"


def _colour_loops(left: Flow, right: Flow) -> tuple[Loop, ...]:
    """Go down the right flow and up the left flow in turn, until the start comes round again."""
    if right.lines == ((),):
        return (Loop(), Loop())  # each trace of no gluons is a factor N on its own
    down = dict(right.links)
    up = {anticolour: colour for colour, anticolour in left.links}
    loops = []
    while down:
        colour = next(iter(down))
        elements: list[int] = []
        while colour in down:
            elements += (colour, down.pop(colour))
            colour = up[elements[-1]]
        loops.append(Loop(elements))
    return tuple(loops)


def bare_factor(closed: ClosedFlow, n: int, colours: float) -> float:
    """The weight of a closed flow in `matelfin`, for colour strings without their N^-rho."""
    return (-1) ** len(closed.u1) * colours ** (len(closed.loops) - len(closed.u1)) / 2.0**n


def closed_flows(q: int, n: int, *, u1: bool | None = None) -> Iterator[ClosedFlow]:
    """The closed flows that the flow-summed Born needs, each unordered pair of flows once.

    `u1` says whether to go on to those with U(1) gluons. By default it does so unless there are
    only gluons, where their amplitudes vanish (`DWI1`).
    """
    check_partons(q, n)
    return (
        ClosedFlow(left, right, dropped)
        for dropped in (u1_sets(range(1, n + 1)) if has_u1(q, u1) else [()])
        for left, right in combinations_with_replacement(secondary_flows(q, n, dropped), 2)
    )


def count_closed_flows(q: int, n: int, *, u1: bool | None = None) -> int:
    """The number of closed flows that `closed_flows` yields."""
    check_partons(q, n)
    most = n if has_u1(q, u1) else 0
    return sum(comb(n, p) * comb(count_flows(q, n - p) + 1, 2) for p in range(most + 1))


def has_u1(q: int, u1: bool | None) -> bool:
    """Resolve the default of `u1`: U(1) gluons matter when there are quarks."""
    return q > 0 if u1 is None else u1
