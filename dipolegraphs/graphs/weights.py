"""The paper's subevent weights, eq. (7.91), as a table of arrays, for N = 3."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.colour.correlations import Sector, bare_factor, secondary_sectors
from dipolegraphs.colour.flows import Flow, colour_flows
from dipolegraphs.colour.loops import ClosedFlow
from dipolegraphs.colour.relabelling import PairSets, standard_form
from dipolegraphs.graphs.decomposition import decompose
from dipolegraphs.graphs.enumeration import dipole_graphs
from dipolegraphs_jit.arrays import Indices


@dataclass(frozen=True, slots=True)
class ClosedFlowTable:
    """Terms of W[graph] += coefficient * Re(conj(Abar[left]) * Abar[right]).

    Abar = secondary @ A are the secondary amplitudes, eq. (5.45), of the coefficients A of the
    bare colour strings, and `graph` counts along `dipole_graphs(q, n, self_connected=True)`. The
    terms are sorted by (left, right), with left <= right. The weights W sum to the Born.
    """

    secondary: NDArray[np.float64]
    left: NDArray[np.int32]
    right: NDArray[np.int32]
    graph: NDArray[np.int32]
    coefficient: NDArray[np.float64]


@cache
def closed_flow_table(q: int, n: int, u1: bool = True) -> ClosedFlowTable:
    """The table for q quark pairs and n gluons. `u1=False` leaves out the U(1) gluons."""
    primary = colour_flows(q, n)
    sectors: dict[tuple[int, ...], Sector]
    sectors = secondary_sectors(q, n) if u1 else {(): (primary, np.arange(len(primary)))}
    flows = [flow for members, _ in sectors.values() for flow in members]
    flow_place = {flow: index for index, flow in enumerate(flows)}
    graph_place = {graph: index for index, graph in enumerate(dipole_graphs(q, n, True))}
    flow_sets = PairSets([flow.links for flow in flows], q, n, directed=True)
    graph_sets = PairSets([graph.dipoles for graph in graph_place], q, n, directed=False)

    @cache
    def standard_row(left: Flow) -> tuple[Indices, Indices, NDArray[np.float64]]:
        dropped = tuple(range(len(left.gluons) + 1, n + 1))
        rights, graphs, coefficients = [], [], []
        for right in sectors[dropped][0]:
            closed = ClosedFlow(left, right, dropped)
            for graph, coefficient in decompose(closed).items():
                rights.append(flow_place[right])
                graphs.append(graph_place[graph])
                coefficients.append(coefficient * bare_factor(closed, n))
        return np.array(rights), np.array(graphs), np.array(coefficients)

    rows = []
    for left, flow in enumerate(flows):
        standard, originals = standard_form(flow, n)
        rights, graphs, coefficients = standard_row(standard)
        rights = flow_sets.relabelled(rights, originals)
        kept = np.argsort(rights, kind="stable")[np.count_nonzero(rights < left) :]
        rights, graphs = rights[kept], graph_sets.relabelled(graphs[kept], originals)
        both_orders = np.where(rights == left, 1, 2)
        indices = np.array([np.full_like(rights, left), rights, graphs], dtype=np.int32)
        rows.append((indices, coefficients[kept] * both_orders))
    lefts, rights32, graphs32 = np.concatenate([indices for indices, _ in rows], axis=1)
    return ClosedFlowTable(
        secondary=np.vstack([np.eye(len(own))[:, parents] for own, parents in sectors.values()]),
        left=lefts,
        right=rights32,
        graph=graphs32,
        coefficient=np.concatenate([values for _, values in rows]),
    )
