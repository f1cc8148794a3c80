"""Errors of any function of sums over Born events, in memory that does not grow.

Born event n goes into group n mod `GROUPS`, with all its subevents, weights and showers. The groups
are independent, and leaving out one at a time gives every variance and covariance.
"""

import math
from collections.abc import Callable

import numpy as np

from dipolegraphs_jit.arrays import Floats

# An error is then itself known to 2%. A prime, so that no period in a file lines up with it.
GROUPS = 1021


def jackknife(statistic: Callable[..., Floats], *sums: Floats) -> tuple[Floats, Floats]:
    """The statistic of the totals, and deviations d for which its covariance is the sum of d d.

    Each of `sums` has one row for each of the g groups that are not empty. `statistic` must keep
    that first axis. With t_i its value without group i, d_i = sqrt((g - 1)/g) (t_i - mean t).
    """
    groups = len(sums[0])
    totals = [each.sum(axis=0, keepdims=True) for each in sums]
    with np.errstate(all="ignore"):  # An empty bin has no ratio: nan.
        value = statistic(*totals)[0]
        if groups < 2:
            return value, np.full((1, *value.shape), np.nan)
        without = statistic(*(total - each for total, each in zip(totals, sums, strict=True)))
        return value, math.sqrt(1 - 1 / groups) * (without - without.mean(axis=0))


def error_of(deviations: Floats) -> Floats:
    errors: Floats = np.sqrt((deviations**2).sum(axis=0))
    return errors


def effective_entries(sums: Floats) -> Floats:
    """(sum S)^2 / sum S^2 over the groups: as many equal entries would be as precise."""
    squares = (sums**2).sum(axis=0)
    entries: Floats = sums.sum(axis=0) ** 2 / np.where(squares > 0, squares, 1)
    return entries
