"""Weighted Born points of a group of channels, and the training of its phase space."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from dipolegraphs.generate.beams import Beams
from dipolegraphs.generate.channels import Channel
from dipolegraphs.generate.kinematics import Kinematics, Momenta
from dipolegraphs.generate.luminosity import Luminosity
from dipolegraphs.generate.matrix_element import MatrixElement
from dipolegraphs.generate.particles import Spectrum, is_parton
from dipolegraphs.generate.phase_space import density
from dipolegraphs.generate.request import Request
from dipolegraphs_jit.arrays import Floats, Indices

PB_GEV2 = 3.893793721e8  # (hbar c)^2

_SEEKING = 0.3  # the share of each density that is spread out in the search for poles


class Points(NamedTuple):
    """Events as arrays. `momenta` and `rapidity` are as in `Momenta`.

    `channels` index all the channels of the process, and `flavours` those of the channel.
    `flows` has a colour flow for each stage.
    """

    weights: Floats
    channels: Indices
    flavours: Indices
    flows: Indices
    momenta: Floats
    rapidity: Floats
    scales: Floats
    couplings: Floats

    def select(self, rows: Indices) -> Self:
        return type(self)._make(array.take(rows, axis=0) for array in self)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Events with fewer lines or stages than others are filled up with zeros."""

        def join(arrays: Sequence[np.ndarray]) -> np.ndarray:
            widest = np.max([array.shape for array in arrays], axis=0)[1:]
            whole = np.zeros((sum(map(len, arrays)), *widest), arrays[0].dtype)
            for array, end in zip(arrays, np.cumsum([len(a) for a in arrays]), strict=True):
                whole[slice(end - len(array), end), *map(slice, array.shape[1:])] = array
            return whole

        return cls._make(map(join, zip(*parts, strict=True)))


class Doubts(NamedTuple):
    """Parts of a cross section, in pb, that cannot be trusted."""

    low_scale: float  # The scale is below the grid of the densities.
    low_x: float  # A momentum fraction is.
    negative: float  # Densities below zero would have taken this much away.


class Integrand:
    """d sigma = f(x_1) f(x_2) dx_1 dx_2 |M|^2 dPhi / 2s of channels that share their kinematics.

    Each point is given to one of them. They are numbered from `first`.
    """

    def __init__(
        self,
        channels: Sequence[Channel],
        first: int,
        beams: Beams,
        spectrum: Spectrum,
        request: Request,
    ) -> None:
        self.channels, self._first, self._beams = channels, first, beams
        self._scale, self._alpha_s = request.scale, spectrum.model.alpha_s
        self._running = beams.densities.coupling if beams.densities and request.running else None
        self._kinematics = Kinematics(channels, beams, spectrum, request)
        self._luminosity = Luminosity(channels, beams)
        self._densities: set[density.Density] = set()
        running = self._running is not None
        self._elements = [MatrixElement(each, spectrum, running=running) for each in channels]
        ids, produced = channels[0].ids, channels[0].stages[0].outgoing
        self._transverse_scale = beams.densities is not None or (
            any(map(is_parton, ids[:2])) and any(spectrum.colours(ids[j]) > 1 for j in produced)
        )

    def sample(
        self, count: int, rng: np.random.Generator, *, learn: bool = False
    ) -> tuple[Points, Doubts]:
        """Try `count` points, and return those with a weight; the mean over all is in pb.

        With `learn`, adapt the phase space to them afterwards.
        """
        draws: density.Draws = []
        # Points right at an edge of phase space give 0/0, and are left out as not finite.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            drawn = self._kinematics.draw(count, rng, draws)
            rows, momenta, masses, rapidity, _ = drawn
            energy = 2 * momenta[:, 0, 0]
            x = energy / self._beams.energy * np.exp([rapidity, -rapidity])
            scales = self._scales(drawn)
            couplings = (
                self._running(scales) if self._running else np.full(len(rows), self._alpha_s)
            )
            choice = self._luminosity.draw(x, scales, rows, rng, draws)
            weights = choice.weights * PB_GEV2 / (2 * energy**2 * drawn.density)
            flows = np.zeros((len(rows), len(self.channels[0].stages)), np.intp)
            for index, element in enumerate(self._elements):
                if len(mine := np.flatnonzero((choice.channels == index) & (weights > 0))):
                    legs = momenta.take(mine, axis=0), masses.take(mine, axis=0)
                    squared, flows[mine] = element(*legs, couplings[mine], rng)
                    weights[mine] *= squared
        good = np.flatnonzero(np.isfinite(weights) & (weights > 0))
        channels = self._first + choice.channels
        points = Points(
            weights, channels, choice.flavours, flows, momenta, rapidity, scales, couplings
        )
        if len(good) < len(rows):
            points = points.select(good)
        if learn:
            of_all_points = np.zeros(count)
            of_all_points[rows[good]] = points.weights
            self._densities |= density.learn(draws, of_all_points)
        grid = self._beams.densities
        shares = (
            points.scales < grid.scales[0] if grid else 0,
            x.min(axis=0)[good] < grid.least_x if grid else 0,
            choice.negative[good],
        )
        return points, Doubts(*(float((points.weights * each).sum()) / count for each in shares))

    def _scales(self, drawn: Momenta) -> Floats:
        """Half the sum of transverse masses before decays, if colour flows through the event."""
        if self._scale or not self._transverse_scale:
            return np.full(len(drawn.rows), self._scale or self._beams.energy)
        p, total = drawn.momenta, np.zeros(len(drawn.rows))
        for j in self.channels[0].stages[0].outgoing:
            total += np.sqrt(p[:, j, 1] ** 2 + p[:, j, 2] ** 2 + drawn.masses[:, j] ** 2)
        return total / 2

    def at_poles(self, count: int, rng: np.random.Generator) -> tuple[float, float]:
        """The cross section with two massless particles all but soft or collinear, and that for
        10^4 times their squared mass.

        Training may never come upon a logarithmic divergence, so these points seek one out.
        """
        for each in self._densities:
            each.tabulate(_SEEKING)
        points, _ = self.sample(count, rng)
        for each in self._densities:
            each.tabulate()
        massless = points.momenta.transpose(1, 2, 0)[np.equal(self.channels[0].masses, 0)]
        limit = min(1e-8 * self._beams.energy**2, 0.01)
        least = np.full(len(points.weights), np.inf)
        for p, q in combinations(massless, 2):
            least = np.minimum(least, 2 * (p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3]))
        near, wide = (float(points.weights[least < x * limit].sum()) / count for x in (1, 1e4))
        return near, wide
