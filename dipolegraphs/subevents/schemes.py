"""The fraction of every graph, under the three schemes."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.graphs.weights import closed_flow_table
from dipolegraphs.soft.fit import Targets, fitted_steps, free_fit, shortened
from dipolegraphs.subevents.correction import FORBIDDEN_COST, NEGATIVE_COST, correct
from dipolegraphs.subevents.positive import nearest_positive
from dipolegraphs.subevents.space import GraphSpace
from dipolegraphs_jit.arrays import Codes, Floats, Indices
from dipolegraphs_jit.compiled import entry_kernel, kernel


def leading_fractions(space: GraphSpace, leading: Floats, full: Floats) -> Floats:
    """f_LC (events, graphs), from the flows' squared amplitudes without and with 1/N terms."""
    fractions = np.zeros((len(leading), len(space.graphs)))
    _share_among_flows(space.graph_of_flow, leading, full, fractions)
    return fractions


def exact_fractions(space: GraphSpace, leading: Floats, b: Floats) -> Floats:
    """`exact`: f_LC plus the cheapest correction that reaches x = b / C_F."""
    return correct(space, leading, b / space.pair_charges, NEGATIVE_COST)


def matched_fractions(
    space: GraphSpace, leading: Floats, b: Floats, momenta: Floats, *, positive: bool
) -> Floats:
    """`matched`: f_LC plus the cheapest correction that reaches the x that fits the sky best.

    The fit starts from the x nearest to b / charge. With partons of one charge that is exact
    wherever the graphs can give it.
    """
    if not len(space.moves):
        return leading
    x = _times(leading, space.multiplicities)
    steps = _times(b / space.pair_charges - x, space.steps)
    targets = Targets(momenta, b, x, space.charges, space.moves)
    if positive:
        corners = (space.multiplicities - space.multiplicities[0]) @ space.steps
        origins = _times(x - space.multiplicities[0], space.steps)
        best, factors = free_fit(targets, steps)
        steps = shortened(targets, nearest_positive(corners, origins + best, factors) - origins)
    elif not space.is_exact:
        steps = fitted_steps(targets, steps)
    x += _times(steps, space.moves)
    if not positive:
        return correct(space, leading, x, NEGATIVE_COST)
    # Rounding leaves a point on a face just outside it.
    return np.maximum(correct(space, leading, x, FORBIDDEN_COST), 0.0)


def flow_fractions(
    space: GraphSpace,
    amplitudes: NDArray[np.complex128],
    pairs: Sequence[tuple[int, int]] = ((0, 0),),
    *,
    u1: bool,
) -> Floats:
    """`flows`: the graphs' weights over the Born, from (events, helicities, flows).

    For interference terms, the helicities run over each of the amplitudes that `pairs` multiplies.
    """
    table = closed_flow_table(space.quarks, space.gluons, u1=u1)
    weights = np.zeros((len(amplitudes), len(space.graphs)))
    for sign, square in _as_squares(amplitudes, pairs):
        parts = np.ascontiguousarray(square.transpose(0, 2, 1)).view(np.float64)
        _sum_closed_flows(
            table.secondary @ parts,
            table.left,
            table.right,
            table.graph,
            sign * table.coefficient,
            weights,
        )
    fractions: Floats = weights / weights.sum(axis=1, keepdims=True)
    return fractions


def _as_squares(
    amplitudes: NDArray[np.complex128], pairs: Sequence[tuple[int, int]]
) -> Iterator[tuple[float, NDArray[np.complex128]]]:
    """2 Re(A* B) is (|a + b|^2 - |a - b|^2)/2, where a and b are A and B scaled to one size."""
    apart = np.split(amplitudes, pairs[-1][0] + 1, axis=1)
    for i, j in pairs:
        if i == j:
            yield 1.0, apart[i]
        elif i < j:
            sizes = [abs(apart[k]).max(axis=(1, 2), keepdims=True, initial=1e-100) for k in (i, j)]
            scale = np.sqrt(sizes[1] / sizes[0])
            for sign in (1, -1):
                yield sign / 2, apart[i] * scale + sign * apart[j] / scale


def _times(rows: Floats, matrix: Floats) -> Floats:
    """rows @ matrix. The rounding of BLAS would depend on where in a batch an event lies."""
    product = np.zeros((len(rows), matrix.shape[1]))
    _add_product(np.ascontiguousarray(rows), np.ascontiguousarray(matrix), product)
    return product


@entry_kernel
def _add_product(rows: Floats, matrix: Floats, product: Floats) -> None:
    for event in range(len(rows)):
        for i in range(len(matrix)):
            for j in range(matrix.shape[1]):
                product[event, j] += rows[event, i] * matrix[i, j]


@entry_kernel
def _share_among_flows(
    graph_of_flow: Indices, leading: Floats, full: Floats, fractions: Floats
) -> None:
    for event in range(len(fractions)):
        leading_sum = full_sum = 0.0
        for flow in range(len(graph_of_flow)):
            leading_sum += leading[event, flow]
            full_sum += full[event, flow]
        vanishes = leading_sum <= 1e-24 * full_sum
        for flow in range(len(graph_of_flow)):
            share = full[event, flow] / full_sum if vanishes else leading[event, flow] / leading_sum
            fractions[event, graph_of_flow[flow]] += share


@kernel(fastmath={"reassoc", "contract"})
def _sum_closed_flows(
    secondary: Floats, left: Codes, right: Codes, graph: Codes, coefficient: Floats, weights: Floats
) -> None:
    for event in range(len(weights)):
        product = 0.0
        for term in range(len(graph)):
            l, r = left[term], right[term]
            if term == 0 or l != left[term - 1] or r != right[term - 1]:
                product = 0.0
                for part in range(secondary.shape[2]):
                    product += secondary[event, l, part] * secondary[event, r, part]
            weights[event, graph[term]] += coefficient[term] * product
