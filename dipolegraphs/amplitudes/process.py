"""What a source of dual amplitudes offers, whether built in or supplied by a plugin."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from dipolegraphs.amplitudes.contraction import Links, flow_links
from dipolegraphs.models.fields import colour_of
from dipolegraphs.models.parameters import UnsupportedProcess
from dipolegraphs_jit.arrays import Complexes, Floats


@dataclass(frozen=True, slots=True)
class Correlations:
    """Sums over helicities, one row an event, with flows in the order of `Process.flows`."""

    born: Floats  # |M|^2 summed over colours, with no average and no symmetry factor.
    b: Floats  # -<T_k.T_l>/|M|^2 for the pairs k < l of partons.
    leading: Floats  # |A|^2 of each flow without the 1/N terms of U(1) exchange.
    full: Floats  # |A|^2 of each flow.
    # For interference terms, `leading` is the size of the flow's own interference, and `full` the
    # sum of the squares of the amplitudes that interfere.


class Process(ABC):
    """Outgoing particles `ids`, ordered as triplets, antitriplets, octets, sextets, singlets.

    To the colour algebra any triplet is one of the `quarks`, and any octet one of the `gluons`.

    Its methods take `momenta` (events, legs, 4) in GeV, on shell and summing to zero, with those
    of incoming particles negated, and `masses` (events, legs). They may be called from threads.
    """

    provider: str | None = None  # The plugin that supplies the amplitudes.
    orders: tuple[tuple[int, int], ...] = ()  # The powers (g_s, e) summed; unknown for a plugin.
    u1_decouples = False  # Whether the amplitudes with a U(1) gluon are known to vanish.
    strong_powers: tuple[int, ...] = ()  # Of g_s, with those in effective couplings, if known.
    weight = 0  # The lowest of its orders, weighted as in MadGraph.
    resonances: frozenset[int] = frozenset()  # The flavours of its massive internal lines.
    # The amplitudes whose products make up |M|^2; more than one only for interference terms.
    pairs: tuple[tuple[int, int], ...] = ((0, 0),)

    def __init__(self, ids: tuple[int, ...], colours: tuple[int, ...] | None = None) -> None:
        self.ids = ids
        self.legs = len(ids)
        self.colours = colours or tuple(map(colour_of, ids))
        self.quarks = self.colours.count(3)
        self.gluons = self.colours.count(8)
        self._colour_matrices = 1 + comb(self.legs - self.colours.count(1), 2)

    @property
    def interference(self) -> bool:
        """Whether |M|^2 is cut down to some squared orders, so that it can be negative."""
        return len(self.pairs) > 1

    @property
    def untaggable(self) -> str | None:
        """Why its colours are no lines from one parton to another, if they are not."""
        if {6, -6} & set(self.colours):
            return "it has a colour sextet"
        if self.quarks != self.colours.count(-3):
            return "its colour triplets and antitriplets do not pair up"
        return None

    @cached_property
    def flows(self) -> tuple[Links, ...]:
        """Those of `colour_flows`, and then any others, such as ones with a detached ring."""
        return flow_links(self.quarks, self.gluons)

    def __repr__(self) -> str:
        return f"Process(ids={self.ids}, orders={self.orders}, provider={self.provider!r})"

    def correlate(self, momenta: ArrayLike, masses: ArrayLike) -> Correlations:
        """The Born, b and the squared flows. Singular points give 0, nan or inf, not an error."""
        with np.errstate(all="ignore"):
            linked, leading, full = self._squares(*self._checked(momenta, masses))
            return Correlations(linked[:, 0].copy(), linked[:, 1:] / linked[:, :1], leading, full)

    def dual_amplitudes(self, momenta: ArrayLike, masses: ArrayLike) -> Complexes:
        """The coefficients (events, helicities, flows) of the bare colour strings.

        For interference terms, the helicity axis runs over each amplitude of `pairs` in turn.
        """
        with np.errstate(all="ignore"):
            return self._amplitudes(*self._checked(momenta, masses))

    def spin_amplitudes(
        self, momenta: ArrayLike, masses: ArrayLike, legs: Sequence[int]
    ) -> Complexes:
        """`dual_amplitudes` as (events, *spin states of the massive `legs`, helicities, flows).

        If one process has a leg and another its incoming antiparticle, the sum over the states of
        the product of their amplitudes has the numerator of the propagator, up to one phase.
        """
        raise UnsupportedProcess("the spin states of a plugin's amplitudes are not known")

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
