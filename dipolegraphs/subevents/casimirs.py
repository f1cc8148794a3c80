"""Systems of two or three coloured particles, whose correlations hold in any model."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.amplitudes import Correlations
from dipolegraphs.models.particles import C_A, C_F
from dipolegraphs_jit.arrays import Floats

MOST_PARTONS = 3


@dataclass(frozen=True)
class CasimirProcess:
    """Stands in for a process's amplitudes where colour conservation alone fixes b."""

    quarks: int
    gluons: int
    u1_decouples: bool = False
    interference: bool = False
    pairs: tuple[tuple[int, int], ...] = ((0, 0),)

    @property
    def _flow_signs(self) -> list[float]:
        """Three gluons couple through f^abc, the difference of their two flows."""
        return [1.0, -1.0] if self.gluons == 3 else [1.0]

    def correlate(self, momenta: Floats, _masses: Floats) -> Correlations:
        """b_kl = (C_k + C_l - C_j)/2, from T_k + T_l = -T_j. The Born itself is not known."""
        casimirs = [C_F] * 2 * self.quarks + [C_A] * self.gluons
        b = [k + l - sum(casimirs) / 2 for k, l in combinations(casimirs, 2)]
        flows = np.ones((len(momenta), len(self._flow_signs)))
        return Correlations(np.ones(len(momenta)), np.tile(b, (len(momenta), 1)), flows, flows)

    def dual_amplitudes(self, momenta: Floats, _masses: Floats) -> NDArray[np.complex128]:
        return np.tile(np.array(self._flow_signs, np.complex128), (len(momenta), 1, 1))


casimir_process = cache(CasimirProcess)
