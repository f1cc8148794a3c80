"""The bins and starting shapes of the densities of angles, masses and transverse momenta."""

import math
from collections.abc import Sequence

import numpy as np

from dipolegraphs.generate.phase_space.density import Density
from dipolegraphs_jit.arrays import Floats

Peaks = Sequence[tuple[float, float]]  # masses and widths

# Squared masses and momenta are told apart down to here, in GeV^2, so that poles are found.
TINY = 1e-7

# Bins of the unit interval that shrink towards both ends, where the poles are.
_HALF = np.concatenate(
    [[0], np.geomspace(1e-11, 1e-3, 14), np.geomspace(2e-3, 0.1, 8), [0.17, 0.26]]
)
_UNIT_EDGES = np.concatenate([_HALF, [0.37, 0.5, 0.63], 1 - _HALF[::-1]])
# Bins about a resonance, in units of mass times width.
_PEAK_STEPS = np.concatenate([[0.35], 0.7 * 1.7 ** np.arange(22)])


def choice(odds: Sequence[float] | Floats) -> Density:
    """Bin k, from k to k + 1, stands for option k."""
    return Density(np.arange(len(odds) + 1.0), np.array(odds, float))


def flat(bins: int, zones: int = 1) -> Density:
    return Density(np.arange(bins * zones + 1) / bins, np.ones(bins * zones), zones)


def angle() -> Density:
    near_end = np.minimum(_UNIT_EDGES, 1 - _UNIT_EDGES)
    return Density(_UNIT_EDGES, np.abs(np.diff(near_end**0.55)))


def breit_wigner(low: float, high: float, mass: float, width: float) -> Density:
    """The squared mass of a particle that decays."""
    centre, size = mass**2, mass * width
    ends = np.arctan((np.array([low, high]) - centre) / size)
    even = centre + size * np.tan(np.linspace(ends[0], ends[1], 40)[1:-1])
    tails = centre + size * np.outer([-1, 1], 5 * 1.15 ** np.arange(80)).ravel()
    edges = np.unique(np.clip(np.concatenate([[low, high], even, tails]), low, high))
    return Density(edges, np.diff(np.arctan((edges - centre) / size)))


def squared_mass(low: float, high: float, peaks: Peaks, typical: float | None) -> Density:
    """A falling power and a Breit-Wigner peak for each resonance.

    In hadron collisions, the spectrum falls steeply beyond a `typical` squared mass.
    """
    if typical is None:
        smooth = (high - low) * _UNIT_EDGES[_UNIT_EDGES < 0.999]
    else:
        smooth = np.exp(_logarithmic(TINY, high - low, typical))
    steps = np.concatenate([-_PEAK_STEPS, [0], _PEAK_STEPS])
    near_peaks = [m * (m + width * steps[abs(width * steps) < m / 2]) for m, width in peaks]
    edges = np.unique(np.clip(np.concatenate([low + smooth, [low, high], *near_peaks]), low, high))
    root = np.sqrt(edges - low)
    prior = np.diff(root if typical is None else root / (root + math.sqrt(typical)))
    prior /= prior.sum()
    for mass, width in peaks:
        prior += 0.7 * np.diff(np.arctan((edges - mass**2) / (mass * width))) / np.pi
    return Density(edges, prior)


def log_squared_pt(least: float, most: float, typical: float) -> Density:
    """The density of log(pT^2 + TINY)."""
    edges = _logarithmic(least**2 + TINY, most**2 + TINY, typical**2)
    pt = np.exp(edges / 2)
    return Density(edges, np.diff(pt / (pt + typical)))


def _logarithmic(low: float, high: float, typical: float) -> Floats:
    """Logarithms from `low` to `high`, in small steps except far below `typical`."""
    first, last = math.log(low), math.log(max(high, 1.0001 * low))
    knee = min(max(math.log(typical / 30), first), last)
    coarse = np.linspace(first, knee, math.ceil(knee - first) + 1)
    fine = np.linspace(knee, last, max(math.ceil((last - knee) / 0.17), 12) + 1)
    return np.unique(np.concatenate([coarse, fine]))
