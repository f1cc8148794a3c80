"""The cheapest correction to leading colour that reaches a pattern.

Minimises the cost of f - f_LC under the constraints that fix x and the sum of f. As a function
of one fraction the cost is convex, with corners at 0 and at f_LC:

    place   0        1     2             3       4
    f       below 0  at 0  0 to f_LC     at f_LC above f_LC
    slope   -5             -1                    +1

The dual simplex method starts with every fraction at f_LC and frees one at a time, so it does no
work where leading colour is already right.
"""

import numpy as np

from dipolegraphs.subevents.space import GraphSpace
from dipolegraphs.subevents.tableau import ROUNDED_ZERO, pivot
from dipolegraphs_jit.arrays import Floats, Indices
from dipolegraphs_jit.compiled import entry_kernel

NEGATIVE_COST = 5.0
FORBIDDEN_COST = 1e7
# Among equally cheap corrections, prefer graphs that leading colour uses anyway.
_NOVELTY_COST = 1e-4
_FEASIBLE = 2e-13


def correct(space: GraphSpace, leading: Floats, wanted: Floats, negative_cost: float) -> Floats:
    """Fractions (events, graphs) with the x nearest to `wanted`; nan where none were found."""
    fractions = leading.copy()
    rows, graphs = space.constraints.shape
    _dual_simplex(
        space.constraints, space.projection, space.surcharge, negative_cost,
        wanted, leading, fractions,
        np.empty((rows, graphs)), np.empty((graphs, 3)), np.empty(graphs),
        np.empty(graphs, np.int64), np.empty(rows), np.empty(rows, np.int64),
    )  # fmt: skip
    return fractions


@entry_kernel
def _dual_simplex(
    constraints: Floats,
    projection: Floats,
    surcharge: Floats,
    negative_cost: float,
    wanted: Floats,
    leading: Floats,
    fractions: Floats,
    tableau: Floats,
    slopes: Floats,
    price: Floats,
    place: Indices,
    shortfall: Floats,
    basis: Indices,
) -> None:
    rows, graphs = constraints.shape
    pairs = wanted.shape[1]
    for event in range(len(fractions)):
        # A row whose basis is -1 still holds what its constraint falls short by.
        for i in range(rows):
            missing = projection[i, pairs]
            for p in range(pairs):
                missing += projection[i, p] * wanted[event, p]
            for j in range(graphs):
                tableau[i, j] = constraints[i, j]
                missing -= constraints[i, j] * leading[event, j]
            shortfall[i] = missing
            basis[i] = -1
        for j in range(graphs):
            cost = surcharge[j] + _NOVELTY_COST * (1.0 - leading[event, j])
            slopes[j, 0] = -negative_cost - cost
            slopes[j, 1] = -1.0 - cost if leading[event, j] > 0.0 else slopes[j, 0]
            slopes[j, 2] = 1.0 + cost
            price[j] = 0.0
            place[j] = 3

        solved = False
        for _ in range(50 * (rows + graphs)):
            # The free fraction that lies furthest outside its stretch of the cost function.
            row, excess = 0, 0.0
            for i in range(rows):
                j = basis[i]
                outside = shortfall[i]
                if j >= 0:
                    f, corner = fractions[event, j], leading[event, j]
                    if place[j] == 0:
                        outside = f if f > 0.0 else 0.0
                    elif place[j] == 4:
                        outside = f - corner if f < corner else 0.0
                    else:
                        outside = f if f < 0.0 else f - corner if f > corner else 0.0
                if abs(outside) > abs(excess):
                    row, excess = i, outside
            if abs(excess) < _FEASIBLE:
                solved = True
                break

            # It stops at the corner that it passed...
            sign = 1.0 if excess > 0.0 else -1.0
            j = basis[row]
            if j >= 0:
                place[j] += 1 if excess > 0.0 else -1
                if leading[event, j] == 0.0:
                    place[j] = 3
                fractions[event, j] = leading[event, j] if place[j] == 3 else 0.0
            shortfall[row] = 0.0

            # ...and the fraction that takes up its excess most cheaply is freed.
            entering, step = 0, np.inf
            for j in range(graphs):
                rate = sign * tableau[row, j]
                if abs(rate) > ROUNDED_ZERO:
                    side = (place[j] + 1 if rate > 0.0 else place[j] - 1) >> 1
                    room = (slopes[j, side] - price[j]) / rate
                    if room < step:
                        entering, step = j, room
            for j in range(graphs):
                price[j] += step * sign * tableau[row, j]
            shift = excess / tableau[row, entering]
            for i in range(rows):
                if i != row and basis[i] >= 0:
                    fractions[event, basis[i]] -= shift * tableau[i, entering]
                elif i != row:
                    shortfall[i] -= shift * tableau[i, entering]
            fractions[event, entering] += shift
            place[entering] += 1 if shift > 0.0 else -1
            if place[entering] == 2 and leading[event, entering] == 0.0:
                place[entering] = 0
            basis[row] = entering
            pivot(tableau, row, entering, graphs)
        if not solved:
            fractions[event, 0] = np.nan
