"""Weighted Born points of one channel, and the training of its phase space."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from dipolegraphs.amplitudes import Model
from dipolegraphs.amplitudes.on_shell import map_on_shell
from dipolegraphs.generate.channels import Channel, resonances
from dipolegraphs.generate.cuts import passes
from dipolegraphs.generate.phase_space import METRIC, PhaseSpace
from dipolegraphs_jit.arrays import Floats, Indices

PB_GEV2 = 3.893793721e8  # (hbar c)^2


@dataclass(frozen=True)
class Points:
    """The points of a batch that have a weight, in pb; their sum over `tried` is the integral.

    `momenta` are physical, the two incoming ones first. `flows` index `colour_flows`.
    """

    tried: int
    weights: Floats
    momenta: Floats
    flows: Indices

    def share_at_poles(self, masses: tuple[float, ...]) -> float:
        """The part of the weight at which two massless particles are all but soft or collinear."""
        p = self.momenta[:, np.equal(masses, 0)]
        first, second = np.triu_indices(p.shape[1], 1)
        smallest = (2 * (p[:, first] * p[:, second]) @ METRIC).min(axis=1)
        limit = np.minimum(1e-8 * (2 * self.momenta[:, 0, 0]) ** 2, 0.01)
        return float(self.weights[smallest < limit].sum() / (self.weights.sum() or 1))


class Integrand:
    """d sigma = |M|^2 dPhi / 2s of one channel, within the cuts."""

    def __init__(
        self, channel: Channel, energy: float, model: Model, cuts: Mapping[str, float]
    ) -> None:
        self.channel, self._energy = channel, energy
        ids, masses = channel.flavours[0][2:], channel.masses[2:]
        self._passes = partial(passes, cuts, ids, masses)
        electroweak = channel.process.provider or any(qed for _, qed in channel.process.orders)
        self._space = PhaseSpace(
            energy, ids, masses, lambda subset: resonances(subset, model) if electroweak else []
        )

    def sample(self, count: int, rng: np.random.Generator, *, learn: bool = False) -> Points:
        """Try `count` points; with `learn`, adapt the phase space to them afterwards."""
        # Points right at an edge of phase space give 0/0, and are left out as not finite.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            final, draws = self._space.draw(count, rng)
            rows = np.flatnonzero(self._passes(final))
            beams = np.array([[-1.0, 0, 0, -1], [-1.0, 0, 0, 1]]) * self._energy / 2
            momenta = np.concatenate([np.broadcast_to(beams, (len(rows), 2, 4)), final[rows]], 1)
            masses = np.broadcast_to(self.channel.masses, momenta.shape[:2])
            momenta, _ = map_on_shell(momenta, masses)
            order = list(self.channel.order)
            squared = self.channel.process.correlate(momenta[:, order], masses[:, order])
            flux = self.channel.factor * PB_GEV2 / (2 * self._energy**2)
            weights = flux * squared.born / self._space.density(momenta[:, 2:])
        good = np.isfinite(weights) & (weights > 0)
        if learn:
            of_all_points = np.zeros(count)
            of_all_points[rows[good]] = weights[good]
            self._space.learn(draws, of_all_points)
        leading = squared.leading[good]
        # A process may have nothing at leading colour, and then the full flows take its place.
        odds = np.where(leading.any(axis=1, keepdims=True), leading, squared.full[good]).cumsum(1)
        flows = (odds[:, :-1] <= rng.random((len(odds), 1)) * odds[:, -1:]).sum(axis=1)
        momenta[:, :2] *= -1
        return Points(count, weights[good], momenta[good] + 0.0, flows)
