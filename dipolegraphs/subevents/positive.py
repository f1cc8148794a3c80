"""The nearest pattern that fractions f >= 0 can give.

That is the nearest point of the convex hull of the graphs, found with the algorithm of P. Wolfe,
Math. Programming 11 (1976) 128.
"""

import numpy as np

from dipolegraphs.subevents.tableau import pivot
from dipolegraphs_jit.arrays import Floats, Indices
from dipolegraphs_jit.compiled import entry_kernel, inner_kernel

_CONVERGED = 1e-13


def nearest_positive(corners: Floats, wanted: Floats, factors: Floats) -> Floats:
    """The point of the hull of `corners` (graphs, d) that is nearest to each wanted (events, d).

    Event e measures the length of y as that of y @ factors[e].
    """
    nearest = np.zeros_like(wanted)
    d = wanted.shape[1]
    most = d + 1  # affinely independent graphs
    _nearest_points(
        corners, wanted, factors, nearest, np.empty_like(corners), np.empty(d), np.empty(d),
        np.empty(most, np.int64), np.empty(most), np.empty((most, most + 1)),
    )  # fmt: skip
    return nearest


@entry_kernel
def _nearest_points(
    corners: Floats,
    wanted: Floats,
    factors: Floats,
    nearest: Floats,
    points: Floats,
    goal: Floats,
    reached: Floats,
    corral: Indices,
    weights: Floats,
    system: Floats,
) -> None:
    graphs, d = corners.shape
    for event in range(len(wanted)):
        scale = 0.0
        for j in range(d):
            scale += factors[event, j, j] / d
        for j in range(d):
            goal[j] = 0.0
            for graph in range(graphs):
                points[graph, j] = 0.0
            for i in range(d):
                factor = factors[event, i, j] / scale
                goal[j] += wanted[event, i] * factor
                for graph in range(graphs):
                    points[graph, j] += corners[graph, i] * factor
        for member in range(_wolfe(points, goal, reached, corral, weights, system)):
            for j in range(d):
                nearest[event, j] += weights[member] * corners[corral[member], j]


@inner_kernel
def _wolfe(
    points: Floats,
    wanted: Floats,
    nearest: Floats,
    corral: Indices,
    weights: Floats,
    system: Floats,
) -> int:
    """The number of points in the `corral`, whose `weights` give the nearest point."""
    graphs, d = points.shape
    size = 1
    corral[0], weights[0] = 0, 1.0
    for _ in range(20 * graphs):
        for p in range(d):
            nearest[p] = 0.0
            for i in range(size):
                nearest[p] += weights[i] * points[corral[i], p]

        # The graph that leads furthest towards the wanted point joins the corral.
        best, gain = -1, _CONVERGED
        for j in range(graphs):
            towards = 0.0
            for p in range(d):
                towards += (points[j, p] - nearest[p]) * (wanted[p] - nearest[p])
            if towards > gain:
                best, gain = j, towards
        if best < 0 or size == len(corral):
            break
        corral[size], weights[size] = best, 0.0
        if not _settle(points, wanted, corral, weights, size + 1, system):
            break
        size = _drop_empty(corral, weights, size + 1)
        while size > 1 and _settle(points, wanted, corral, weights, size, system):
            before, size = size, _drop_empty(corral, weights, size)
            if size == before:
                break
    return size


@inner_kernel
def _settle(
    points: Floats, wanted: Floats, corral: Indices, weights: Floats, size: int, system: Floats
) -> bool:
    """Move towards the nearest point of the corral's affine hull, until a weight reaches zero.

    False, with nothing changed, if the corral's graphs are not affinely independent.
    """
    # Normal equations along the edges from the first graph, whose weight is what remains.
    edges = size - 1
    for i in range(len(system)):
        for j in range(size):
            system[i, j] = 0.0
            for p in range(points.shape[1] if i < edges else 0):
                origin = points[corral[0], p]
                end = points[corral[j + 1], p] if j < edges else wanted[p]
                system[i, j] += (points[corral[i + 1], p] - origin) * (end - origin)
    for i in range(edges):
        if system[i, i] < 1e-9:
            return False
        pivot(system, i, i, size)
    first = 1.0
    for i in range(edges):
        first -= system[i, edges]

    step, blocking = 1.0, -1
    for i in range(size):
        goal = system[i - 1, edges] if i else first
        if goal < 0.0 and weights[i] < step * (weights[i] - goal):
            step, blocking = weights[i] / (weights[i] - goal), i
    for i in range(size):
        goal = system[i - 1, edges] if i else first
        weights[i] = 0.0 if i == blocking else weights[i] + step * (goal - weights[i])
    return True


@inner_kernel
def _drop_empty(corral: Indices, weights: Floats, size: int) -> int:
    kept = 0
    for i in range(size):
        if weights[i] > 0.0:
            corral[kept], weights[kept] = corral[i], weights[i]
            kept += 1
    return kept
