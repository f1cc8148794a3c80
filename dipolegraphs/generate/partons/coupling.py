"""The strong coupling that goes with a set of parton densities."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dipolegraphs_jit.arrays import Floats

_MZ = 91.1876
_THRESHOLDS = {"MCharm": 1.29, "MBottom": 4.19, "MTop": 172.9}  # LHAPDF's defaults
_STEP = 0.2  # in log Q^2


class RunningCoupling:
    """alpha_s from a table. 1/alpha_s is all but linear in log Q, and is interpolated so."""

    def __init__(self, scales: Sequence[float], values: Sequence[float]) -> None:
        self._logs, self._inverses = np.log(np.array(scales, float)), 1 / np.array(values, float)
        if self._logs.shape != self._inverses.shape or (np.diff(self._logs) < 0).any():
            raise ValueError("AlphaS_Qs must rise, and have as many entries as AlphaS_Vals")
        if not (self._inverses > 0).all():
            raise ValueError("its alpha_s is not positive at all scales")

    def __call__(self, scale: Floats | float) -> Floats:
        return np.asarray(1 / np.interp(np.log(scale), self._logs, self._inverses))

    @property
    def at_mz(self) -> float:
        return round(float(self(_MZ)), 6)


def coupling_of(info: Mapping[str, Any], low: float, high: float) -> RunningCoupling | None:
    """From the keys of an LHAPDF `.info` file: its table, or else its value at the Z mass."""
    if info.get("AlphaS_Qs") and str(info.get("AlphaS_Type", "ipol")).lower() == "ipol":
        return RunningCoupling(info["AlphaS_Qs"], info["AlphaS_Vals"])
    if "AlphaS_MZ" not in info:
        return None
    loops = 1 + int(info.get("AlphaS_OrderQCD", info.get("OrderQCD", 0)))
    most = int(info.get("AlphaS_NumFlavors", info.get("NumFlavors", 5)))
    masses = [float(info.get(key, default)) for key, default in _THRESHOLDS.items()][: most - 3]
    if str(info.get("AlphaS_FlavorScheme", info.get("FlavorScheme"))).lower() == "fixed":
        masses = [0.0] * len(masses)
    start = float(info.get("MZ", _MZ)), float(info["AlphaS_MZ"])
    below, above = (_evolved(*start, end, masses, loops) for end in (min(low, 90), max(high, 92)))
    scales, values = zip(*below[::-1], *above[1:], strict=True)
    return RunningCoupling(scales, values)


def _evolved(
    scale: float, alpha: float, end: float, masses: Sequence[float], loops: int
) -> list[tuple[float, float]]:
    """Steps of d(1/alpha)/d log Q^2 = b_0 + b_1 alpha + b_2 alpha^2, continuous at thresholds."""
    table = [(scale, alpha)]
    crossed = [mass for mass in masses if min(scale, end) < mass < max(scale, end)]
    for stop in (*sorted(crossed, reverse=end < scale), end):
        n = 3 + sum(mass**2 < scale * stop for mass in masses)
        b = [
            (33 - 2 * n) / (12 * math.pi),
            (153 - 19 * n) / (24 * math.pi**2),
            (2857 - 5033 * n / 9 + 325 * n**2 / 27) / (128 * math.pi**3),
        ][:loops]
        steps = math.ceil(abs(2 * math.log(stop / scale)) / _STEP)
        step = 2 * math.log(stop / scale) / steps
        for _ in range(steps):  # The midpoint rule, which is exact at one loop.
            middle = 1 / alpha + step / 2 * sum(c * alpha**k for k, c in enumerate(b))
            alpha = 1 / (1 / alpha + step * sum(c / middle**k for k, c in enumerate(b)))
            scale *= math.exp(step / 2)
            table.append((scale, alpha))
    return table
