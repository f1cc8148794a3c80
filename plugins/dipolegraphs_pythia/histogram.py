"""Histograms whose errors treat each Born event, with all its subevents, as one entry."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dipolegraphs import require
from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.comparison.jackknife import GROUPS, error_of, jackknife
from dipolegraphs_pythia.records import ShoweredBorn, ShoweredSubevent

if TYPE_CHECKING:
    import hist

_MOST_BINS = 20_000  # for ratios and rebinning, which keep `GROUPS` numbers a bin


class BornHistogram:
    """A cross section in bins of the given `hist` axes.

    The subevents of a Born event are correlated, and their weights partly cancel. So a bin's
    variance is the sum over Born events of (sum of that Born's weights in the bin)^2.
    """

    def __init__(self, *axes: Any, weight: str | None = None, leading_colour: bool = False) -> None:
        """In place of the nominal weight, use the file's extra `weight`, or `leading_weight`."""
        if any(axis.traits.growth for axis in axes):
            raise ValueError("the axes must have fixed bins")
        if weight is not None and leading_colour:
            raise ValueError("`weight` and `leading_colour` exclude each other")
        hist = require("hist", "plot")
        self._total = hist.Hist(*axes, storage=hist.storage.Weight())
        self._born = hist.Hist(*axes)
        self._weight = weight
        self._leading_colour = leading_colour
        self._sizes = np.zeros(GROUPS)
        shape = self._born.view(flow=True).shape
        self._groups = np.zeros((GROUPS, *shape)) if self._born.size <= _MOST_BINS else None
        self.borns = 0

    def fill(self, born: ShoweredBorn, observable: Callable[[ShoweredSubevent], Any]) -> None:
        """Enter one Born event. Pass every one, also those that fail the cuts.

        `observable(subevent)` gives a number, an array for several entries, or None for no entry;
        with several axes, a tuple of those.
        """
        self._born.reset()
        for subevent in born.subevents:
            if (values := observable(subevent)) is not None:
                weight = self._weight_of(subevent)
                self._born.fill(*(values if self._born.ndim > 1 else [values]), weight=weight)
        sums, total = self._born.view(flow=True), self._total.view(flow=True)
        total["value"] += sums
        total["variance"] += sums**2
        if self._groups is not None:
            self._groups[born.number % GROUPS] += sums
        self._sizes[born.number % GROUPS] += 1
        self.borns += 1

    def result(self) -> hist.Hist[Any]:
        """The cross section in each bin, in pb, with its variance."""
        scaled: hist.Hist[Any] = self._total / max(self.borns, 1)
        return scaled

    def ratio(self, denominator: BornHistogram, *, normalise: bool = False) -> hist.Hist[Any]:
        """This over `denominator` in each bin, with a variance that knows their shared Borns.

        With `normalise`, each is first divided by its sum over all bins, the flow bins included.
        A bin that is empty in the denominator is nan.
        """
        if self._total.axes != denominator._total.axes:
            raise ValueError("a ratio needs two histograms with the same axes")
        used = (self._sizes + denominator._sizes) > 0
        bins = tuple(range(1, self._total.ndim + 1))

        def parts(histogram: BornHistogram) -> tuple[Floats, Floats]:
            sums = histogram._grouped()[used]
            scale = sums.sum(axis=bins) if normalise else histogram._sizes[used]
            return sums, np.expand_dims(scale, bins)

        def quotient(top: Floats, top_scale: Floats, bottom: Floats, scale: Floats) -> Floats:
            return np.where(bottom != 0, top / top_scale / (bottom / scale), np.nan)

        value, deviations = jackknife(quotient, *parts(self), *parts(denominator))
        ratio: hist.Hist[Any] = self._total.copy()
        view: Any = ratio.view(flow=True)
        view["value"], view["variance"] = value, error_of(deviations) ** 2
        return ratio

    def rebin(self, bins: int | Sequence[float], *, axis: int = 0) -> BornHistogram:
        """A copy that joins every `bins` bins of an axis, or keeps only the edges `bins`.

        Its variances allow for Born events that have entries in several of the joined bins.
        """
        axes = list(self._total.axes)
        old = axes[axis]
        if not old.traits.ordered:
            raise ValueError("an axis of categories cannot be rebinned")
        new = require("hist", "plot").axis.Variable(
            _kept_edges(old.edges, bins), name=old.name, label=old.label
        )
        axes[axis] = new
        centres = [-np.inf] * old.traits.underflow + [*old.centers] + [np.inf] * old.traits.overflow
        joining = np.equal.outer(new.index(centres) + 1, np.arange(new.extent))
        place = axis % len(axes) + 1
        groups = np.moveaxis(np.moveaxis(self._grouped(), place, -1) @ joining, -1, place)

        joined = BornHistogram(*axes, weight=self._weight, leading_colour=self._leading_colour)
        joined._groups, joined._sizes, joined.borns = groups, self._sizes.copy(), self.borns
        total = joined._total.view(flow=True)
        total["value"], total["variance"] = groups.sum(axis=0), _squares(groups, self._sizes)
        return joined

    def _weight_of(self, subevent: ShoweredSubevent) -> float:
        if not self._leading_colour:
            return subevent.weight if self._weight is None else subevent.weights[self._weight]
        if subevent.leading_weight is None:
            raise ValueError("only a shower at full colour has a leading-colour weight")
        return subevent.leading_weight

    def _grouped(self) -> Floats:
        if self._groups is None:
            raise ValueError(f"ratios and rebinning take at most {_MOST_BINS:,} bins")
        return self._groups


def _kept_edges(edges: Floats, bins: int | Sequence[float]) -> Floats:
    if isinstance(bins, int | np.integer):
        if bins < 1 or (len(edges) - 1) % bins:
            raise ValueError(f"{len(edges) - 1} bins cannot be joined in groups of {bins}")
        return edges[::bins]
    wanted = np.asarray(bins, np.float64)
    nearest: Floats = edges[np.abs(edges - wanted[:, None]).argmin(axis=1)]
    if not (np.abs(nearest - wanted) <= 1e-6 * np.diff(edges).min()).all():
        raise ValueError("the new edges must be among the old ones")
    return nearest


def _squares(groups: Floats, sizes: Floats) -> Floats:
    """The sum over N Borns of W^2, from the sums S of groups of n: exact if no n is above 1.

    With m the mean of W, it is N m^2 + (N - 1) sum (S - n m)^2 / (N - sum n^2 / N).
    """
    borns = sizes.sum()
    if np.count_nonzero(sizes) < 2:
        return np.asarray(groups.sum(axis=0) ** 2)
    mean = groups.sum(axis=0) / borns
    spread = ((groups - np.multiply.outer(sizes, mean)) ** 2).sum(axis=0)
    return np.asarray(borns * mean**2 + (borns - 1) * spread / (borns - sizes @ sizes / borns))
