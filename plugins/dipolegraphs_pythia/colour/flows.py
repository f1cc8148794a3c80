"""The ordinary colour flows that a shower may start from, and the mixture to draw them with."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from dipolegraphs import Split, soft_pattern
from dipolegraphs_jit.arrays import Floats, pair_indices
from dipolegraphs_pythia.colour.patterns import HALF_C_A

# For each parton, all outgoing, the one that takes up its colour, or -1.
Flow = tuple[int, ...]

LARGEST_RATIO = 1.15  # of full colour to the mixture's pattern, above which flows are added
_ROUNDS = 4
_SEEDS = 3  # the likeliest flows, whose neighbours may be added

# Directions towards the corners, edges and faces of a cube, turned off every axis.
_CUBE = np.array([step for step in itertools.product((-1.0, 0.0, 1.0), repeat=3) if any(step)])
_SKY = _CUBE @ np.linalg.qr(np.array([[3.0, 1, 2], [1, 4, 1], [2, 1, 7]]))[0]
_SKY /= np.linalg.norm(_SKY, axis=1, keepdims=True)


@dataclass(frozen=True)
class Mixture:
    """The flows of one Born with their probabilities, and those at leading colour."""

    b: Floats
    flows: Sequence[Flow]
    shares: Floats
    leading: Floats

    @classmethod
    def of(cls, split: Split, incoming: Sequence[int]) -> Self:
        """The leading-colour mixture of a Born, whose lines `incoming` are incoming."""
        partons = list(split.partons)
        crossed = [line in incoming for line in partons]
        flows = [_flow(each.colours[partons].tolist(), crossed) for each in split.leading_colour]
        shares = np.array([each.fraction for each in split.leading_colour])
        return cls(split.b[np.ix_(partons, partons)], flows, shares, shares)

    @cached_property
    def mean(self) -> Floats:
        """The mean number of dipoles between each two partons."""
        mean = np.zeros_like(self.b)
        mean[pair_indices(len(mean))] = self.shares @ _dipoles(self.flows)
        return mean + mean.T

    def draw(self, chance: float) -> tuple[Flow, float]:
        """A flow, and the weight with which it counts at leading colour."""
        total = np.cumsum(self.shares)
        drawn = int(np.searchsorted(total, chance * total[-1]))
        return self.flows[drawn], float(self.leading[drawn] / self.shares[drawn])

    def without_dead_zones(self, momenta: Floats) -> Self:
        """Add flows that radiate where this mixture hardly does and full colour does.

        A veto can only take radiation away. Each round finds the direction in which full colour
        exceeds the mixture most, and adds just enough of one flow to meet it there. Forward
        u u~ > d d~ so gets its second flow with probability 1/9. `momenta` are in the rest frame.
        """
        pairs = pair_indices(len(self.b))
        with np.errstate(all="ignore"):
            dipoles = soft_pattern(momenta, np.eye(len(pairs[0])), _SKY)
        dipoles = dipoles[:, np.isfinite(dipoles).all(axis=0)]
        exact = self.b[pairs] @ dipoles / HALF_C_A
        mean = self.shares @ _dipoles(self.flows) @ dipoles
        if (exact <= LARGEST_RATIO * mean).all():
            return self
        likeliest = [self.flows[place] for place in np.argsort(-self.shares)[:_SEEDS]]
        flows = [*dict.fromkeys([*self.flows, *itertools.chain(*map(_reconnected, likeliest))])]
        leading = np.zeros(len(flows))
        leading[: len(self.flows)] = self.leading
        shares, patterns = leading.copy(), _dipoles(flows) @ dipoles
        for _ in range(_ROUNDS):
            worst = np.argmax(exact / mean)
            excess = exact[worst] / mean[worst]
            able = np.flatnonzero(patterns[:, worst] > LARGEST_RATIO * exact[worst])
            if excess <= LARGEST_RATIO or not len(able):
                break
            steps = (exact[worst] - mean[worst]) / (patterns[able, worst] - mean[worst])
            mixed = mean + steps[:, None] * (patterns[able] - mean)
            left = (exact / mixed).max(axis=1)
            best = np.argmin(np.maximum(left, LARGEST_RATIO) + steps / 10)
            if left[best] >= excess:
                break
            mean, shares = mixed[best], shares * (1 - steps[best])
            shares[able[best]] += steps[best]
        return type(self)(self.b, flows, shares, leading)


def write_flow(record: Any, entries: Sequence[int], crossed: Sequence[bool], flow: Flow) -> None:
    """Give the partons at `entries` this flow. A decayed one hands its new tag down its chain."""
    partons = [record.at(entry) for entry in entries]
    colours = [p.acol() if way else p.col() for p, way in zip(partons, crossed, strict=True)]
    for colour, place in zip(colours, flow, strict=True):
        if place < 0:
            continue
        parton = partons[place]
        if crossed[place]:
            parton.col(colour)
            continue
        old = parton.acol()
        for particle in [parton, *map(record.at, parton.daughterListRecursive())]:
            if particle.acol() == old:
                particle.acol(colour)


def _flow(tags: list[list[int]], crossed: Sequence[bool]) -> Flow:
    anticolours = [pair[not way] for pair, way in zip(tags, crossed, strict=True)]
    colours = [pair[way] for pair, way in zip(tags, crossed, strict=True)]
    return tuple(anticolours.index(tag) if tag else -1 for tag in colours)


def _dipoles(flows: Sequence[Flow]) -> Floats:
    """(flows, pairs k < l)"""
    ends = np.array(flows)
    k, l = pair_indices(ends.shape[1])
    dipoles: Floats = (ends[:, k] == l).astype(float) + (ends[:, l] == k)
    return dipoles


def _reconnected(flow: Flow) -> Iterator[Flow]:
    """The flows in which two dipoles have traded ends, and no gluons have come loose."""
    for k, l in itertools.combinations([k for k, end in enumerate(flow) if end >= 0], 2):
        ends = list(flow)
        ends[k], ends[l] = ends[l], ends[k]
        reached = 0
        for start in set(range(len(ends))) - set(ends):
            while start >= 0:
                start, reached = ends[start], reached + 1
        if reached == len(ends):
            yield tuple(ends)
