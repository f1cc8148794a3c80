"""From a tally to numbers with errors: values, shifts from leading colour, and curves."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dipolegraphs_jit.arrays import Flags, Floats
from dipolegraphs_pythia.comparison.jackknife import effective_entries, error_of, jackknife
from dipolegraphs_pythia.comparison.tally import FULL, LEADING, Distribution, Tally

FEWEST_ENTRIES = 100  # effective ones; with fewer, the weights' tail makes an error too small
_FEWEST_IN_SHAPE = 100  # in each range of the test of shapes
_MOST_RANGES = 6
_ROUNDING = 1e-11


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value with its statistical error of one standard deviation; nan if there is none."""

    value: float
    error: float

    @property
    def sigmas(self) -> float:
        return abs(self.value) / self.error if self.error > 0 else 0.0


@dataclass(frozen=True, slots=True)
class Curve:
    """One route's line in a plot, and its ratio to that of leading colour."""

    values: list[float]
    errors: list[float]
    ratios: list[float]
    ratio_errors: list[float]


@dataclass(frozen=True, slots=True, kw_only=True)
class Measurement:
    """One observable. The mappings are by route: full, leading, subevents and stock."""

    name: str
    description: str
    label: str
    below: float | None
    values: dict[str, Estimate]
    """The mean, or the share of entries under `below`."""
    relative: bool
    """Whether shifts are ratios minus 1. They are differences for a value that is near zero."""
    shifts: dict[str, Estimate]
    """From leading colour."""
    rate_shift: Estimate | None
    """Of the share of the cross section that has an entry; None if all of it has."""
    shape_p_value: float | None
    """The chance of so large a chi-square between the normalised distributions."""
    effective_entries: float
    edges: list[float]
    curves: dict[str, Curve]
    """The share of entries in each bin or, with `below`, under each edge."""


def measure(distribution: Distribution, tally: Tally) -> Measurement:
    distribution.flush()
    observable, routes, edges = distribution.observable, tally.routes, distribution.edges
    full, leading = routes.index(FULL), routes.index(LEADING)
    used = tally.borns.any(axis=1)
    counts = distribution.counts[used]
    entries = counts.sum(axis=-1)
    if observable.below is None:
        numerator, drawn = distribution.moments[used], counts[..., 1:-1]
        needed = [entries]
    else:
        drawn = counts.cumsum(axis=-1)[..., :-1]
        numerator = drawn[..., np.searchsorted(edges, observable.below)]
        needed = [numerator, entries - numerator]

    def ratio(top: Floats, bottom: Floats) -> Floats:
        return (top / bottom) / (top / bottom)[:, [leading]]

    def shift(top: Floats, bottom: Floats) -> Floats:
        return ratio(top, bottom) - 1

    def difference(top: Floats, bottom: Floats) -> Floats:
        return top / bottom - (top / bottom)[:, [leading]]

    values = _by_route(routes, np.divide, numerator, entries)
    base = values[LEADING]
    relative = abs(base.value) > 5 * base.error and (base.value > 0)
    rounding = _ROUNDING * (1 if relative else abs(base.value))
    shifts = _by_route(routes, shift if relative else difference, numerator, entries, rounding)
    del shifts[LEADING]
    rate = _by_route(routes, shift, entries, tally.weights[used], _ROUNDING)[FULL]
    shares, spread = jackknife(np.divide, drawn, entries[..., None])
    ratios, ratio_spread = jackknife(ratio, drawn, entries[..., None])
    columns = np.stack([shares, error_of(spread), ratios, error_of(ratio_spread)], axis=1)
    return Measurement(
        name=observable.name,
        description=observable.description,
        label=observable.label or observable.name,
        below=observable.below,
        values=values,
        relative=relative,
        shifts=shifts,
        rate_shift=rate if rate.error > 0 else None,
        shape_p_value=_shape_p_value(counts[:, [full, leading]]),
        effective_entries=float(effective_entries(np.stack(needed, -1)[:, [full, leading]]).min()),
        edges=edges.tolist(),
        curves={route: Curve(*rows) for route, rows in zip(routes, columns.tolist(), strict=True)},
    )


def cross_sections(tally: Tally) -> dict[str, Estimate]:
    used = tally.borns.any(axis=1)
    return _by_route(tally.routes, np.divide, tally.weights[used], tally.borns[used])


def _by_route(
    routes: Sequence[str],
    statistic: Callable[[Floats, Floats], Floats],
    top: Floats,
    bottom: Floats,
    rounding: float = 0.0,
) -> dict[str, Estimate]:
    values, deviations = jackknife(statistic, top, bottom)
    pairs = np.column_stack([values, error_of(deviations)])
    pairs[~np.isfinite(pairs)] = np.nan
    pairs[np.abs(pairs) < rounding] = 0
    return {route: Estimate(*pair) for route, pair in zip(routes, pairs.tolist(), strict=True)}


def _shape_p_value(counts: Floats) -> float | None:
    """Hotelling's test of the difference of the two routes' shares, in well-filled ranges."""
    starts = _range_starts(counts)
    if len(starts) < 2:
        return None

    def difference(ranges: Floats) -> Floats:
        shares: Floats = (ranges / ranges.sum(axis=-1, keepdims=True))[..., 1:]  # They add up to 1.
        return np.asarray(shares[:, 0] - shares[:, 1])

    shift, deviations = jackknife(difference, np.add.reduceat(counts, starts, axis=-1))
    variances, axes = np.linalg.eigh(deviations.T @ deviations)
    free: Flags = variances > _ROUNDING**2 + 1e-12 * variances.max()
    if not free.any():
        return None
    square = float(((shift @ axes)[free] ** 2 / variances[free]).sum())
    groups, freedom = len(counts), int(free.sum())
    # Bartlett's form, which allows for the covariance being an estimate.
    return chi_square_tail((groups - 1 - freedom / 2) * math.log1p(square / (groups - 1)), freedom)


def _range_starts(counts: Floats) -> list[int]:
    """Neighbouring bins, joined until each range is well filled in both routes."""
    least = np.abs(counts.sum()) / (_MOST_RANGES + 1)
    starts = [0]
    for end in range(1, counts.shape[-1] + 1):
        joined = counts[..., starts[-1] : end].sum(axis=-1)
        if abs(joined.sum()) >= least and effective_entries(joined).min() >= _FEWEST_IN_SHAPE:
            starts.append(end)
    return starts[:-1]  # What is left over joins the last range.


def chi_square_tail(square: float, freedom: int) -> float:
    """Q(k/2, x/2), by the recurrence Q(a + 1, y) = Q(a, y) + y^a exp(-y) / Gamma(a + 1)."""
    half = square / 2
    tail = math.erfc(math.sqrt(half)) if freedom % 2 else 0.0
    for twice in range(freedom % 2, freedom, 2):
        tail += half ** (twice / 2) * math.exp(-half) / math.gamma(twice / 2 + 1)
    return tail
