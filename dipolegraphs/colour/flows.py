"""Colour flows (section 2), their secondary flows and the insertion operator (section 5.2)."""

from __future__ import annotations

import random
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import (
    accumulate,
    chain,
    combinations,
    combinations_with_replacement,
    pairwise,
    permutations,
)
from math import factorial

from dipolegraphs.colour.labels import Pair, check_partons, parton_labels
from dipolegraphs.colour.notation import Typeset, bracketed
from dipolegraphs.errors import SettingsError

Line = tuple[int, ...]


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Flow(Typeset):
    """A colour flow: open lines from a quark through gluons to an antiquark, or one gluon trace.

    Give the lines, or the paper's notation. They are stored in the order of their quarks, and a
    trace starts at its lowest label. A secondary flow is a flow that lacks some gluon labels.

    >>> Flow("(-2;1;-3)(-1;-4)") == Flow([(-1, -4), (-2, 1, -3)])
    True
    >>> Flow([(3, 1, 2)])
    Flow('(1,2,3)')
    """

    lines: tuple[Line, ...]

    def __init__(self, lines: str | Iterable[Iterable[int]]) -> None:
        given = _parse(lines) if isinstance(lines, str) else [tuple(line) for line in lines]
        object.__setattr__(self, "lines", _canonical(given))

    @property
    def is_trace(self) -> bool:
        """Whether this is the closed line of a process of gluons only."""
        return len(self.lines) == 1 and min(self.lines[0], default=1) > 0

    @property
    def quarks(self) -> int:
        """The number of quark pairs, q."""
        return 0 if self.is_trace else len(self.lines)

    @property
    def gluons(self) -> tuple[int, ...]:
        """The gluon labels, in increasing order."""
        return tuple(sorted(label for line in self.lines for label in line if label > 0))

    @property
    def rho(self) -> int:
        """The lines from a quark -i to its antiquark -i-q, but at most q - 1: eq. (2.15).

        This is the power of 1/N in the flow's colour factor, for unequal flavours.
        """
        q = self.quarks
        return min(q - 1, sum(line[-1] == line[0] - q for line in self.lines)) if q else 0

    @property
    def links(self) -> tuple[Pair, ...]:
        """Each colour with the anticolour that follows it, starting from the longest line."""
        if self.is_trace:
            return tuple(pairwise(self.lines[0] + self.lines[0][:1]))
        return tuple(chain(*map(pairwise, sorted(self.lines, key=len, reverse=True))))

    def without(self, gluons: Collection[int]) -> Flow:
        """The secondary flow in which these gluons are U(1) gluons, eq. (5.15)."""
        return Flow([label for label in line if label not in gluons] for line in self.lines)

    def insert(self, gluon: int, after: int) -> Flow:
        """The operator I+ of eq. (5.36): put a new gluon to the right of a quark or gluon."""
        if after not in dict(self.links):
            raise SettingsError(f"{after} is not a quark or gluon of the flow {self}")
        return Flow(
            chain(*((label, gluon) if label == after else (label,) for label in line))
            for line in self.lines
        )

    def insertions(self, gluons: Iterable[int]) -> tuple[Flow, ...]:
        """Every flow from which dropping `gluons` gives this one: the terms of eq. (5.45)."""
        flows = [self]
        for gluon in gluons:
            if not flows[0].links:
                flows = [Flow([(gluon,)])]
            else:
                flows = [flow.insert(gluon, after) for flow in flows for after, _ in flow.links]
        return tuple(flows)

    def __str__(self) -> str:
        if self.is_trace:
            return bracketed(self.lines[0])
        parts = ([line[:1], line[1:-1], line[-1:]] for line in self.lines)
        return "".join(
            f"({';'.join(','.join(map(str, part)) for part in line if part)})" for line in parts
        )

    def __repr__(self) -> str:
        return f"Flow('{self}')"

    def latex(self) -> str:
        return str(self)


def as_flow(flow: Flow | str) -> Flow:
    """A flow as it is, or read from the paper's notation."""
    return Flow(flow) if isinstance(flow, str) else flow


def _parse(text: str) -> list[Line]:
    if not re.fullmatch(r"(\((-?\d+([,;]-?\d+)*)?\))*", "".join(text.split())):
        raise SettingsError(f"cannot read the flow {text!r}: write it as (-1;1,2;-2) or (1,2,3)")
    lines = re.findall(r"\((.*?)\)", text, flags=re.DOTALL)
    return [tuple(map(int, re.findall(r"-?\d+", line))) for line in lines]


def _canonical(lines: list[Line]) -> tuple[Line, ...]:
    labels = list(chain(*lines))
    if len(set(labels)) < len(labels):
        raise SettingsError(f"a parton appears twice in the flow {lines}")
    if len(lines) == 1 and min(labels, default=1) > 0:
        start = labels.index(min(labels)) if labels else 0
        return (lines[0][start:] + lines[0][:start],)
    q = len(lines)
    if not all(
        len(line) > 1 and -2 * q <= line[-1] < -q <= line[0] < 0 < min(line[1:-1], default=1)
        for line in lines
    ):
        raise SettingsError(
            f"{lines} is no colour flow: each of q lines runs from a quark (-1 to -q) "
            "through gluons (above 0) to an antiquark (-q-1 to -2q)"
        )
    return tuple(sorted(lines, reverse=True))


def count_flows(q: int, n: int) -> int:
    """The number of flows: q (n+q-1)! by eq. (2.11), or (n-1)! for gluons only."""
    check_partons(q, n)
    return max(q, 1) * factorial(max(n + q - 1, 0))


def iter_flows(q: int, gluons: Sequence[int]) -> Iterator[Flow]:
    """The flows of q quark pairs and the gluons of these labels, eqs. (2.10) and (5.34)."""
    if q == 0:
        yield from (Flow([(*gluons[:1], *rest)]) for rest in permutations(gluons[1:]))
        return
    n = len(gluons)
    for cuts in combinations_with_replacement(range(n, -1, -1), q - 1):
        cells = list(pairwise((0, *reversed(cuts), n)))
        # Handing out the antiquarks from the longest line on numbers the flows as the paper does.
        by_length = sorted(range(q), key=lambda p: cells[p][0] - cells[p][1])
        for order in permutations(gluons):
            for antiquarks in permutations(parton_labels(q, 0)[q:]):
                yield Flow(
                    (-p - 1, *order[slice(*cells[p])], antiquark)
                    for p, antiquark in zip(by_length, antiquarks, strict=True)
                )


def flow_order(flow: Flow) -> tuple[Line, ...]:
    """A key that sorts the flows of one set of partons as `iter_flows` lists them."""
    if flow.is_trace:
        return flow.lines
    cuts = tuple(accumulate(len(line) for line in flow.lines))
    ends = tuple(-line[-1] for line in sorted(flow.lines, key=len, reverse=True))
    gluons = tuple(label for line in flow.lines for label in line[1:-1])
    return tuple(-cut for cut in reversed(cuts)), gluons, ends


def random_flow(q: int, gluons: Sequence[int], rng: random.Random) -> Flow:
    """One of the flows of `iter_flows`, each as likely as any other."""
    if q == 0:
        return Flow([rng.sample(gluons, len(gluons))])
    lines: list[list[int]] = [[-1]]
    line_break = 0
    for label in rng.sample([*gluons, *[line_break] * (q - 1)], len(gluons) + q - 1):
        if label == line_break:
            lines.append([-len(lines) - 1])
        else:
            lines[-1].append(label)
    antiquarks = rng.sample(parton_labels(q, 0)[q:], q)
    return Flow([*line, end] for line, end in zip(lines, antiquarks, strict=True))


@cache
def colour_flows(q: int, n: int) -> tuple[Flow, ...]:
    """All flows of q quark pairs and n gluons, in the order that arrays of amplitudes use.

    >>> colour_flows(1, 2)
    (Flow('(-1;1,2;-2)'), Flow('(-1;2,1;-2)'))
    """
    check_partons(q, n)
    return tuple(iter_flows(q, range(1, n + 1))) if q or n else (Flow([]),)


def u1_sets(gluons: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Every choice of U(1) gluons, fewest first, eq. (5.10)."""
    return chain.from_iterable(combinations(gluons, p) for p in range(len(gluons) + 1))


def secondary_flows(q: int, n: int, u1: Collection[int]) -> Iterator[Flow]:
    """The flows that are left when the gluons `u1` are U(1) gluons, eq. (5.34)."""
    check_partons(q, n)
    if not (q or n):
        return iter(colour_flows(0, 0))
    return iter_flows(q, [gluon for gluon in range(1, n + 1) if gluon not in u1])
