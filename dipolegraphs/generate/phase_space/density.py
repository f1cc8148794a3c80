"""Piecewise-constant densities that adapt to the weights of the points drawn from them."""

import numpy as np

from dipolegraphs_jit.arrays import Floats, Indices

# A bin's mean squared weight is pulled to the overall mean as if by this many more points.
_INERTIA = 10.0
# This share of the starting density always stays, so that no region is ever starved.
_PRIOR_SHARE = 0.05
# The effective number of points, at least, from which the densities learn.
_VOICES = 100


class Density:
    """A normalised histogram with fixed `edges`, whose bins start in proportion to `prior`.

    With several `zones` it is as many histograms in a row, each normalised by itself.
    """

    def __init__(self, edges: Floats, prior: Floats, zones: int = 1) -> None:
        self.edges, self._zones = edges, zones
        widths = np.diff(edges)
        self._step = widths[0] if edges[0] == 0 and np.ptp(widths) < 1e-14 * widths[0] else None
        self._prior = self._normalised(prior)
        self._learnt = self._prior
        self.tabulate()

    def _normalised(self, shares: Floats) -> Floats:
        zones = shares.reshape(self._zones, -1)
        return np.asarray(zones / zones.sum(axis=1, keepdims=True)).ravel()

    def tabulate(self, spread: float = 0.0) -> None:
        """Put what has been learnt in force, but give the share `spread` to all bins alike.

        Bins shrink towards the poles, so that share is flat in the logarithm there.
        """
        probabilities = (1 - _PRIOR_SHARE) * self._learnt + _PRIOR_SHARE * self._prior
        probabilities = (1 - spread) * probabilities + spread * self._zones / len(probabilities)
        self.heights: Floats = probabilities / np.diff(self.edges)
        self._cumulative = np.concatenate([[0.0], np.cumsum(probabilities)])
        self._counts = np.zeros(len(probabilities))
        self._squares = np.zeros(len(probabilities))

    def bins(self, x: Floats) -> Indices:
        """The bin of each value; the outermost bins take what rounding puts beyond them."""
        if self._step:
            return np.asarray((x / self._step).astype(np.intp).clip(0, len(self.edges) - 2))
        return np.searchsorted(self.edges[1:-1], x, side="right")

    def at(self, x: Floats) -> Floats:
        return self.heights[self.bins(x)]

    def below(self, x: Floats) -> Floats:
        """The probability of a value under `x`."""
        return np.asarray(np.interp(x, self.edges, self._cumulative))

    def quantile(self, probability: Floats, zone: Indices | None = None) -> Floats:
        if zone is not None:
            probability = probability + zone
        return np.asarray(np.interp(probability, self._cumulative, self.edges))

    def record(self, x: Floats, weights: Floats) -> None:
        """Note the event weights that draws of `x` led to."""
        bins = self.bins(x)
        self._counts += np.bincount(bins, minlength=len(self._counts))
        self._squares += np.bincount(bins, weights**2, minlength=len(self._counts))

    def adapt(self) -> None:
        """Scale each bin by its root-mean-square weight, which lowers the variance.

        This is the update of Kleiss and Pittau for channel weights, with each bin as a channel.
        """
        if self._squares.any():
            relative = self._squares * self._counts.sum() / self._squares.sum()
            factors = np.sqrt((relative + _INERTIA) / (self._counts + _INERTIA))
            learnt = self.heights * np.diff(self.edges) * np.clip(factors, 0.2, 4.0)
            self._learnt = self._normalised(learnt)
        self.tabulate()


# For each use of a density: the points that it served, and the values that it gave them.
Draws = list[tuple[Density, Indices, Floats]]


def learn(draws: Draws, weights: Floats) -> set[Density]:
    """Adapt the densities to the weights that the points turned out to have, and return them."""
    weights = _tempered(weights)
    for density, rows, values in draws:
        density.record(values, weights[rows])
    densities = {density for density, *_ in draws}
    for density in densities:
        density.adapt()
    return densities


def _tempered(weights: Floats) -> Floats:
    """A power of the weights that is low enough for more than a few points to have a say."""
    wanted = min(_VOICES, np.count_nonzero(weights) / 4)
    weights = weights / (weights.max() or 1)
    while (weights**2).sum() ** 2 < wanted * (weights**4).sum():
        weights = weights**0.85
    return weights
