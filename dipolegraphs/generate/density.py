"""Piecewise-constant densities that adapt to the weights of the points drawn from them."""

import numpy as np

from dipolegraphs_jit.arrays import Floats, Indices

# A bin's mean squared weight is pulled to the overall mean as if by this many more points.
_INERTIA = 10.0
# This share of the starting density always stays, so that no region is ever starved.
_PRIOR_SHARE = 0.1


class Density:
    """A normalised histogram with fixed `edges`, whose bins start in proportion to `prior`."""

    def __init__(self, edges: Floats, prior: Floats) -> None:
        self.edges = edges
        self._prior = prior / prior.sum()
        self._learnt = self._prior
        self._tabulate()

    def _tabulate(self) -> None:
        probabilities = (1 - _PRIOR_SHARE) * self._learnt + _PRIOR_SHARE * self._prior
        self.heights: Floats = probabilities / np.diff(self.edges)
        self._cumulative = np.concatenate([[0.0], np.cumsum(probabilities)])
        self._counts = np.zeros(len(probabilities))
        self._squares = np.zeros(len(probabilities))

    def bins(self, x: Floats) -> Indices:
        """The bin of each value; the outermost bins take what rounding puts beyond them."""
        return np.searchsorted(self.edges[1:-1], x, side="right")

    def at(self, x: Floats) -> Floats:
        return self.heights[self.bins(x)]

    def below(self, x: Floats) -> Floats:
        """The probability of a value under `x`."""
        return np.asarray(np.interp(x, self.edges, self._cumulative))

    def quantile(self, probability: Floats) -> Floats:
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
            self._learnt = learnt / learnt.sum()
        self._tabulate()
