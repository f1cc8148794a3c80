"""Closed flows, their colour loops (section 3) and their radiation patterns (section 6)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations

from dipolegraphs.colour.flows import Flow, as_flow
from dipolegraphs.colour.notation import Typeset, bracketed
from dipolegraphs.colour.patterns import Pattern
from dipolegraphs.colour.polynomial import Polynomial
from dipolegraphs.errors import SettingsError


class Loop(tuple[int, ...], Typeset):
    """The labels along a colour loop: R-elements (colours) and L-elements (anticolours) in turn."""

    __slots__ = ()

    def distances(self) -> tuple[tuple[int, int, int], ...]:
        """(k, l, number of partons between them) for each two elements, eq. (3.3).

        A gluon can be in a loop twice, and so at two distances from another parton.
        """
        return tuple((k, l, j - i - 1) for (i, k), (j, l) in combinations(enumerate(self), 2))

    @property
    def pattern(self) -> Pattern:
        """The sum of (-1)^distance [k,l] over each two elements, eq. (7.72)."""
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
        left, right = as_flow(left), as_flow(right)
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
        """(-1/N)^p N^(loops - rho' - rho) for p U(1) gluons, as in tables 1 and 2."""
        power = len(self.loops) - len(self.u1) - self.left.rho - self.right.rho
        return Polynomial({power: (-1) ** len(self.u1)})

    @property
    def suppression(self) -> int:
        """By how many powers of 1/N the colour factor lies below leading colour, N^(q+n)."""
        leading = self.right.quarks + len(self.right.gluons) + len(self.u1)
        return leading - max(self.colour_factor.terms)

    @property
    def pattern(self) -> Pattern:
        """The sum of (-1)^distance [k,l] over each two elements of each loop, eq. (6.12)."""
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
