"""The ratio of the full-colour soft pattern to the shower's, which the weighted veto imposes."""

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from dipolegraphs import Split


class ColourCorrection:
    """One Born event's two patterns: sum b_kl [k,l], and the shower's mean over leading colour.

    Pythia asks for one direction at a time, where plain floats are many times as fast as
    `dipolegraphs.soft_pattern`.
    """

    def __init__(self, split: "Split") -> None:
        dipoles = np.zeros_like(split.b)
        for graph in split.leading_colour:
            for k, l in graph.dipoles:
                dipoles[[k, l], [l, k]] += graph.fraction
        partons = list(split.partons)
        b, dipoles = split.b[np.ix_(partons, partons)], dipoles[np.ix_(partons, partons)]
        momenta = split.momenta[partons]
        dots = (momenta * [1, -1, -1, -1]) @ momenta.T
        charges = b.sum(axis=1) / dipoles.sum(axis=1)  # of one dipole end: C_F or C_A/2
        self._momenta: list[list[float]] = momenta.tolist()
        self._charges: list[float] = charges.tolist()
        self._half_squares: list[float] = (dots.diagonal() / 2).tolist()
        self._pairs = [
            (k, l, float(dots[k, l]), float(b[k, l]), float(dipoles[k, l]))
            for k, l in itertools.combinations(range(len(partons)), 2)
        ]

    def ratio(self, px: float, py: float, pz: float) -> float:
        """R, for a gluon of this momentum in the laboratory."""
        energy = math.hypot(px, py, pz)
        dots = [e * energy - x * px - y * py - z * pz for e, x, y, z in self._momenta]
        if min(dots) <= 0:  # Along a parton, to rounding, both patterns are its Casimir's.
            return 1.0
        own = [half / dot**2 for half, dot in zip(self._half_squares, dots, strict=True)]
        exact = shower = 0.0
        for k, l, product, b, dipoles in self._pairs:
            eikonal = product / (dots[k] * dots[l]) - own[k] - own[l]
            charge = (self._charges[k] * dots[l] + self._charges[l] * dots[k]) / (dots[k] + dots[l])
            exact += b * eikonal
            shower += dipoles * charge * eikonal
        return exact / shower if exact > 0 and shower > 0 else 1.0
