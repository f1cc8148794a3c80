"""The colour matrices of the Born and of all colour correlations, in floats for N = 3."""

import math
from collections.abc import Sequence
from functools import cache
from typing import cast

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.colour.flows import Flow, colour_flows, secondary_flows, u1_sets
from dipolegraphs.colour.labels import parton_index
from dipolegraphs.colour.loops import ClosedFlow
from dipolegraphs.colour.polynomial import CF
from dipolegraphs.colour.relabelling import PairSets, standard_form

COLOURS = 3


def colour_matrices(q: int, n: int, flows: Sequence[int] | None = None) -> NDArray[np.float64]:
    """<i|j>, then -<i|T_k.T_l|j> for each pair of partons k < l: shape (1 + pairs, F, F).

    These are eqs. (5.31) and (6.9) for the bare colour strings of `colour_flows(q, n)`, which
    have no factor N^-rho. `flows` picks the rows and columns to compute.
    """
    every = colour_flows(q, n)
    chosen = np.arange(len(every)) if flows is None else np.asarray(flows, dtype=np.int64)
    links = PairSets([flow.links for flow in every], q, n, directed=True)
    first, second = np.triu_indices(2 * q + n, 1)
    matrices = np.empty((1 + len(first), len(chosen), len(chosen)))
    for row, flow in enumerate(chosen):
        standard, originals = standard_form(every[flow], n)
        born, linked = _standard_row(standard, n)
        renamed = np.argsort(originals)
        columns = links.relabelled(chosen, renamed)
        matrices[0, row] = born[columns]
        matrices[1:, row] = linked[renamed[first], renamed[second]][:, columns]
    return matrices


def bare_factor(closed: ClosedFlow, n: int, scale: int = 0) -> float:
    """N^scale 2^-n (-1/N)^p N^loops: a closed flow's factor in eq. (5.46), without N^-rho."""
    p = len(closed.u1)
    return math.ldexp((-1) ** p * math.pow(COLOURS, len(closed.loops) - p + scale), -n)


@cache
def _standard_row(left: Flow, n: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The overlaps of one flow with all flows: shapes (F,) and (partons, partons, F)."""
    q = left.quarks
    born = np.zeros(len(colour_flows(q, n)))
    linked = np.zeros((2 * q + n, 2 * q + n, len(born)))
    for u1, (rights, parents) in secondary_sectors(q, n).items():
        factors = np.zeros(len(rights))
        patterns = np.zeros((*linked.shape[:2], len(rights)))
        for column, right in enumerate(rights):
            closed = ClosedFlow(left, right, u1)
            # Scaled by N^n, every term is a whole multiple of 2^-n, so cancellations are exact.
            factors[column] = bare_factor(closed, n, scale=n)
            for (k, l), coefficient in closed.pattern.items():
                patterns[parton_index(k, q), parton_index(l, q), column] = cast(int, coefficient)
        born += factors[parents]
        linked += (patterns * factors)[:, :, parents]
    scale = float(COLOURS) ** -n
    return born * scale, (linked + linked.transpose(1, 0, 2)) * (scale * float(CF(COLOURS)))


Sector = tuple[tuple[Flow, ...], NDArray[np.int64]]


@cache
def secondary_sectors(q: int, n: int) -> dict[tuple[int, ...], Sector]:
    """For each set of U(1) gluons: its secondary flows, and which of them each flow turns into."""
    sectors: dict[tuple[int, ...], Sector] = {}
    sectors[()] = colour_flows(q, n), np.arange(len(colour_flows(q, n)))
    for u1 in u1_sets(range(1, n + 1)):
        if u1:
            flows = tuple(secondary_flows(q, n, u1))
            place = {flow: index for index, flow in enumerate(flows)}
            # One gluon more than in a sector already done, which has far fewer flows than F.
            larger, parents = sectors[u1[:-1]]
            sectors[u1] = flows, np.array([place[flow.without(u1)] for flow in larger])[parents]
    return sectors
