"""What a source of dual amplitudes offers, whether built in or supplied by a plugin."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from dipolegraphs.colour import colour_flows
from dipolegraphs.models.fields import GLUON, QUARKS
from dipolegraphs_jit.arrays import Complexes, Floats


@dataclass(frozen=True, slots=True)
class Correlations:
    """Sums over helicities, one row an event, with flows in the order of `colour_flows`."""

    born: Floats  # |M|^2 summed over colours, with no average and no symmetry factor.
    b: Floats  # -<T_k.T_l>/|M|^2 for the pairs k < l of partons.
    leading: Floats  # |A|^2 of each flow without the 1/N terms of U(1) exchange.
    full: Floats  # |A|^2 of each flow.


class Process(ABC):
    """Outgoing particles `ids`, ordered as quarks, antiquarks, gluons, colourless ones.

    Its methods take `momenta` (events, legs, 4) in GeV, on shell and summing to zero, with those
    of incoming particles negated, and `masses` (events, legs). They may be called from threads.
    """

    provider: str | None = None  # The plugin that supplies the amplitudes.
    orders: tuple[tuple[int, int], ...] = ()  # The powers (g_s, e) summed; unknown for a plugin.
    u1_decouples = False  # Whether the amplitudes with a U(1) gluon are known to vanish.

    def __init__(self, ids: tuple[int, ...]) -> None:
        self.ids = ids
        self.legs = len(ids)
        self.quarks = sum(particle in QUARKS for particle in ids)
        self.gluons = ids.count(GLUON)
        self._colour_matrices = 1 + comb(2 * self.quarks + self.gluons, 2)
        self._flows = len(colour_flows(self.quarks, self.gluons))

    def __repr__(self) -> str:
        return f"Process(ids={self.ids}, orders={self.orders}, provider={self.provider!r})"

    def correlate(self, momenta: ArrayLike, masses: ArrayLike) -> Correlations:
        """The Born, b and the squared flows. Singular points give 0, nan or inf, not an error."""
        with np.errstate(all="ignore"):
            linked, leading, full = self._squares(*self._checked(momenta, masses))
            return Correlations(linked[:, 0].copy(), linked[:, 1:] / linked[:, :1], leading, full)

    def dual_amplitudes(self, momenta: ArrayLike, masses: ArrayLike) -> Complexes:
        """The coefficients (events, helicities, flows) of the bare colour strings."""
        with np.errstate(all="ignore"):
            return self._amplitudes(*self._checked(momenta, masses))

    def _checked(self, momenta: ArrayLike, masses: ArrayLike) -> tuple[Floats, Floats]:
        # Kernels check no bounds, and would compile anew for another kind of array.
        momenta, masses = (np.require(a, np.float64, ["C", "A", "W"]) for a in (momenta, masses))
        if momenta.shape[1:] != (self.legs, 4) or masses.shape != momenta.shape[:2]:
            raise ValueError(
                f"expected momenta (events, {self.legs}, 4) and masses (events, {self.legs}), "
                f"not {momenta.shape} and {masses.shape}"
            )
        return momenta, masses

    @abstractmethod
    def _squares(self, momenta: Floats, masses: Floats) -> tuple[Floats, Floats, Floats]:
        """The amplitudes contracted with each of `colour_matrices`, `leading` and `full`."""

    @abstractmethod
    def _amplitudes(self, momenta: Floats, masses: Floats) -> Complexes:
        """`dual_amplitudes` for checked arrays."""
