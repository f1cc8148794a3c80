"""Gauss-Jordan elimination, shared by the correction, the thinning and the positive fit."""

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_jit.compiled import inner_kernel

# Tableaux of graphs hold ratios of small integers, so anything below this is a rounded zero.
ROUNDED_ZERO = 1e-9


@inner_kernel
def pivot(tableau: Floats, row: int, column: int, width: int) -> None:
    """Turn `column` into the unit vector of `row`, working on the first `width` columns."""
    scale = 1.0 / tableau[row, column]
    for j in range(width):
        tableau[row, j] *= scale
    for i in range(tableau.shape[0]):
        factor = tableau[i, column]
        if i != row and factor != 0.0:
            for j in range(width):
                tableau[i, j] -= factor * tableau[row, j]
