"""Listing, counting and sampling the closed flows of a process."""

import random
from collections.abc import Iterator
from copy import copy
from itertools import tee
from math import comb

from dipolegraphs.colour.flows import (
    Flow,
    count_flows,
    random_flow,
    secondary_flows,
    u1_sets,
)
from dipolegraphs.colour.labels import check_partons
from dipolegraphs.colour.loops import ClosedFlow


def closed_flows(q: int, n: int, *, u1: bool | None = None) -> Iterator[ClosedFlow]:
    """The closed flows that the flow-summed Born needs, each unordered pair of flows once.

    `u1` says whether to go on to those with U(1) gluons. By default it does so unless there are
    only gluons, where their amplitudes vanish by eq. (5.63).

    >>> [closed.colour_factor for closed in closed_flows(1, 2)]
    [N^3, N, N^3, -N, -N, N^-1]
    """
    check_partons(q, n)
    return (
        ClosedFlow(left, right, dropped)
        for dropped in (u1_sets(range(1, n + 1)) if _has_u1(q, u1) else [()])
        for left, right in _unordered_pairs(secondary_flows(q, n, dropped))
    )


def _unordered_pairs(flows: Iterator[Flow]) -> Iterator[tuple[Flow, Flow]]:
    """As `combinations_with_replacement`, which would first list all flows, however many."""
    (lefts,) = tee(flows, 1)
    for left in lefts:
        yield left, left
        yield from ((left, right) for right in copy(lefts))


def count_closed_flows(q: int, n: int, *, u1: bool | None = None) -> int:
    """The number of closed flows that `closed_flows` yields."""
    return sum(_counts_by_u1(q, n, u1))


def random_closed_flow(q: int, n: int, rng: random.Random, *, u1: bool | None = None) -> ClosedFlow:
    """One of the unordered pairs of `closed_flows`, each as likely as any other."""
    counts = _counts_by_u1(q, n, u1)
    place, p = rng.randrange(sum(counts)), 0
    while place >= counts[p]:
        place, p = place - counts[p], p + 1
    gluons = rng.sample(range(1, n + 1), n)
    while True:
        left, right = (random_flow(q, gluons[p:], rng) for _ in range(2))
        if left.lines <= right.lines:
            return ClosedFlow(left, right, gluons[:p])


def _counts_by_u1(q: int, n: int, u1: bool | None) -> list[int]:
    check_partons(q, n)
    most = n if _has_u1(q, u1) else 0
    return [comb(n, p) * comb(count_flows(q, n - p) + 1, 2) for p in range(most + 1)]


def _has_u1(q: int, u1: bool | None) -> bool:
    return q > 0 if u1 is None else u1
