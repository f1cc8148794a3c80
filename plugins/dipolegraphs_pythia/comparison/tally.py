"""Sums of weights by group of Born events, route and bin."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from dipolegraphs_jit.arrays import Floats, Indices
from dipolegraphs_pythia.comparison.jackknife import GROUPS
from dipolegraphs_pythia.comparison.observables import Observable

FULL, LEADING, SUBEVENTS, STOCK = "full", "leading", "subevents", "stock"
ROUTE_NAMES = {
    LEADING: "leading colour",
    FULL: "full colour",
    SUBEVENTS: "subevents",
    STOCK: "Pythia as shipped",
}
_WAITING = 500  # showers whose entries are binned at once; the first lot decides the bins
_BINS = 12


class Distribution:
    """One observable. `counts` is (groups, routes, bins), with an underflow and an overflow."""

    counts: Floats
    edges: Floats

    def __init__(self, observable: Observable, routes: int) -> None:
        self.observable = observable
        self.moments = np.zeros((GROUPS, routes))  # sums of weight times value
        self._waiting: list[tuple[int, Floats, list[float]]] = []

    def add(self, group: int, weights: Floats, entries: list[float]) -> None:
        if entries:
            self._waiting.append((group, weights, entries))
        if len(self._waiting) == _WAITING:
            self.flush()

    def flush(self) -> None:
        waiting, self._waiting = self._waiting, []
        sizes = np.array([len(entries) for _, _, entries in waiting], np.int64)
        groups = np.array([group for group, _, _ in waiting], np.int64)
        weights = np.reshape([row for _, row, _ in waiting], (-1, self.moments.shape[1]))
        values = np.concatenate([np.empty(0), *(entries for _, _, entries in waiting)])
        self.enter(groups.repeat(sizes), weights.repeat(sizes, axis=0), values)

    def enter(self, groups: Indices, weights: Floats, values: Floats) -> None:
        """Entries in bulk, each with its group and a row of weights."""
        if not hasattr(self, "edges"):
            bins, below = self.observable.bins, self.observable.below
            edges = _edges_for(values) if bins is None else bins
            self.edges = np.union1d(edges, [] if below is None else [below])
            self.counts = np.zeros((*self.moments.shape, len(self.edges) + 1))
        places = np.searchsorted(self.edges, values, side="right")
        np.add.at(self.counts.transpose(0, 2, 1), (groups, places), weights)
        np.add.at(self.moments, groups, weights * values[:, None])


class Tally:
    """All that is kept of a comparison's showers. Routes may be filled one after another."""

    def __init__(self, observables: Sequence[Observable], routes: Sequence[str]) -> None:
        self.routes = list(routes)
        self.distributions = [Distribution(each, len(routes)) for each in observables]
        self.borns = np.zeros((GROUPS, len(routes)))
        self.weights = np.zeros((GROUPS, len(routes)))
        self.squares = np.zeros(len(routes))  # of each shower's weight

    def count(self, born: int, routes: Sequence[str]) -> None:
        """Every Born event is counted, also one that matching rejects."""
        for route in routes:
            self.borns[born % GROUPS, self.routes.index(route)] += 1

    def add(self, born: int, weights: Mapping[str, float], entries: Sequence[list[float]]) -> None:
        """One shower, with its weight in each route that it serves."""
        row = np.array([weights.get(route, 0.0) for route in self.routes])
        self.weights[born % GROUPS] += row
        self.squares += row**2
        for distribution, values in zip(self.distributions, entries, strict=True):
            distribution.add(born % GROUPS, row, values)


def _edges_for(values: Floats) -> Floats:
    """About `_BINS` bins of a round width over nearly all values; integers lie inside bins."""
    if not len(values):
        return np.array([0.0, 1.0])
    low, high = np.quantile(values, [0.01, 0.99], method="nearest").tolist()
    if high - low <= 1e-9 * abs(high):
        low, high = float(values.min()), float(values.max())
    integers = bool((values == values.round()).all())
    rough = max((high - low) / _BINS, 1.0 if integers else 1e-6 * abs(high), 1e-300)
    power = 10.0 ** math.floor(math.log10(rough))
    width = next(step * power for step in (1, 2, 5, 10) if step * power >= 0.75 * rough)
    steps = np.arange(math.floor(low / width), math.floor(high / width) + 2)
    edges: Floats = steps * width - 0.5 * integers
    return edges
