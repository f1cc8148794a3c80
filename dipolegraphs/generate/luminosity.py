"""The choice of a subprocess, by the parton densities at a point."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dipolegraphs.generate.beams import Beams
from dipolegraphs.generate.channels import Channel
from dipolegraphs.generate.phase_space import shapes
from dipolegraphs.generate.phase_space.density import Draws
from dipolegraphs_jit.arrays import Floats, Indices


class Choice(NamedTuple):
    """For each point: a channel, one of its flavours, and what multiplies its |M|^2.

    `negative` is the share by which that would be lower if densities below zero counted.
    """

    channels: Indices
    flavours: Indices
    weights: Floats
    negative: Floats


class Luminosity:
    """Draws a subprocess in proportion to f(x_1) f(x_2), times odds that each channel learns."""

    def __init__(self, channels: Sequence[Channel], beams: Beams) -> None:
        self._beams = beams
        sources = defaultdict(list)
        for index, channel in enumerate(channels):
            for number, (ids, mirrored) in enumerate(channel.flavours):
                pair = beams.pair[::-1] if mirrored else beams.pair
                sources[index, pair[0].in_proton(ids[0]), pair[1].in_proton(ids[1])].append(number)
        self._channel, *partons = np.array(list(sources)).T
        self._partons = [np.unique(side, return_inverse=True) for side in partons]
        self._flavours = np.concatenate(list(sources.values()))
        self._sizes = np.array([len(numbers) for numbers in sources.values()])
        self._factors = self._sizes * np.array([c.factor for c in channels])[self._channel]
        self._odds = shapes.choice(np.ones(len(channels)))

    def draw(
        self, x: Floats, scale: Floats, rows: Indices, rng: np.random.Generator, draws: Draws
    ) -> Choice:
        """`x` (2, points) has the momentum fractions of the points `rows` of a batch."""
        odds = self._odds.heights[self._channel]
        first, second = (self._densities(side, x[side], scale) for side in range(2))
        cumulative = np.empty((len(odds), len(scale)))
        total, signed = np.zeros(len(scale)), np.zeros(len(scale))
        (_, left), (_, right) = self._partons
        positive = np.maximum(first, 0), np.maximum(second, 0)
        suspects = np.flatnonzero((first < 0).any(axis=0) | (second < 0).any(axis=0))
        first, second = first[:, suspects], second[:, suspects]
        for k, factor in enumerate(odds * self._factors):
            total = np.add(
                total, factor * positive[0][left[k]] * positive[1][right[k]], cumulative[k]
            )
            signed[suspects] += factor * first[left[k]] * second[right[k]]
        source = (cumulative[:-1] <= rng.random(len(scale)) * total).sum(axis=0)
        negative = np.zeros(len(scale))
        negative[suspects] = 1 - signed[suspects] / total[suspects]
        channels = self._channel[source]
        draws.append((self._odds, rows, channels + 0.5))
        place = np.cumsum(self._sizes)[source] - 1 - rng.integers(self._sizes[source])
        return Choice(channels, self._flavours[place], total / odds[source], negative)

    def _densities(self, side: int, x: Floats, scale: Floats) -> Floats:
        if self._beams.densities and self._beams.pair[side].is_hadron:
            return self._beams.densities(self._partons[side][0].tolist(), x, scale)
        return np.ones((1, len(x)))
