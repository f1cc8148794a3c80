"""Histograms whose errors treat each Born event, with all its subevents, as one entry."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from dipolegraphs import require
from dipolegraphs_pythia.records import ShoweredBorn, ShoweredSubevent

if TYPE_CHECKING:
    import hist


class BornHistogram:
    """A cross section in bins of the given `hist` axes.

    The subevents of a Born event are correlated, and their weights partly cancel. So a bin's
    variance is the sum over Born events of (sum of that Born's weights in the bin)^2.
    """

    def __init__(self, *axes: Any, weight: str | None = None) -> None:
        """`weight` names one of the file's extra weights, to use in place of the nominal one."""
        if any(axis.traits.growth for axis in axes):
            raise ValueError("the axes must have fixed bins")
        hist = require("hist", "plot")
        self._total = hist.Hist(*axes, storage=hist.storage.Weight())
        self._born = hist.Hist(*axes)
        self._weight = weight
        self.borns = 0

    def fill(self, born: ShoweredBorn, observable: Callable[[ShoweredSubevent], Any]) -> None:
        """Enter one Born event. Pass every one, also those that fail the cuts.

        `observable(subevent)` gives a number, an array for several entries, or None for no entry;
        with several axes, a tuple of those.
        """
        self._born.reset()
        for subevent in born.subevents:
            if (values := observable(subevent)) is not None:
                weight = subevent.weight if self._weight is None else subevent.weights[self._weight]
                self._born.fill(*(values if self._born.ndim > 1 else [values]), weight=weight)
        sums, total = self._born.view(flow=True), self._total.view(flow=True)
        total["value"] += sums
        total["variance"] += sums**2
        self.borns += 1

    def result(self) -> "hist.Hist[Any]":
        """The cross section in each bin, in pb, with its variance."""
        scaled: hist.Hist[Any] = self._total / max(self.borns, 1)
        return scaled
