"""The graphs that a scheme may use for a system, as tables for the kernels."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from dipolegraphs.amplitudes.contraction import Links, flow_links
from dipolegraphs.colour import colour_flows
from dipolegraphs.graphs import DipoleGraph
from dipolegraphs.models.particles import C_A, C_F
from dipolegraphs.subevents.exchanges import Exchange
from dipolegraphs.subevents.recipe import Recipe
from dipolegraphs.subevents.strings import Strings, all_strings
from dipolegraphs_jit.arrays import Codes, Floats, Indices

# On top of the unit cost of moving weight. The first keeps the weight of detached rings as low as
# `matched` can have it. The other two only choose among equally cheap corrections: the gentlest
# exchange, and then any one graph, so that the optimum is unique.
_RING_COST = 100.0
_EXCHANGE_COST = 1e-3
_TIE_COST = 1e-7


@dataclass(frozen=True, slots=True, eq=False)
class GraphSpace:
    """G graphs on m partons with P pairs, of which R linear combinations are independent."""

    quarks: int
    gluons: int
    graphs: tuple[Strings, ...]
    multiplicities: Floats  # (G, P), so that x = f @ multiplicities
    charges: Floats  # (m,) the colour factor with which each parton's dipole ends radiate
    pair_charges: Floats  # (P,) their mean on each pair: the wanted x is b over this
    constraints: Floats  # (R, G) fix x and the sum of f
    projection: Floats  # (R, P + 1) the constraints' values at the x nearest to the wanted one
    moves: Floats  # (R - 1, P) span the changes of x that the graphs allow; mostly zeros
    steps: Floats  # (P, R - 1) takes a change of x to the nearest y, with y @ moves a change
    surcharge: Floats  # (G,)
    graph_of_flow: Indices
    flow_keys: Indices  # see `flow_key`
    tags: Codes  # (G, m, 2)
    rings: Codes  # (G, m) the ring that a parton is in, from 1
    exchanges: Codes  # (G, 2) partons, or -1

    @property
    def is_exact(self) -> bool:
        """Whether all dipole ends have one charge, and x can be anything that conserves colour."""
        partons = len(self.charges)
        return len(set(self.charges)) == 1 and len(self.moves) == partons * (partons - 3) // 2


def graph_space(
    quarks: int,
    gluons: int,
    recipe: Recipe,
    exchanges: tuple[Exchange, ...],
    ring_flows: tuple[Links, ...] = (),
) -> GraphSpace:
    """`ring_flows` are the flows that the process has beyond those of `colour_flows`."""
    if recipe.scheme != "matched":
        exchanges = ()
    return _graph_space(
        quarks, gluons, recipe.scheme, recipe.positive, recipe.rings, exchanges, ring_flows
    )


@cache
def _graph_space(
    quarks: int,
    gluons: int,
    scheme: str,
    positive: bool,
    rings: bool,
    exchanges: tuple[Exchange, ...],
    ring_flows: tuple[Links, ...],
) -> GraphSpace:
    matched = scheme == "matched"
    mended: dict[Strings, Exchange | None] = {}
    for graph in all_strings(quarks, gluons, not matched):
        like_sign = graph.graph.like_sign
        exchange = next(filter(graph.is_mended_by, exchanges), None) if like_sign else None
        tagged = exchange or not (matched and like_sign)
        if tagged and (rings or scheme == "flows" or not graph.detached_rings):
            mended[graph] = exchange
    # Fractions that are fixed by the flows, or bounded by zero, may need any graph.
    graphs = (
        list(mended) if scheme == "flows" or positive else _without_needless_rings(list(mended))
    )
    # A ring that is the process's own colour flow is no artefact, so it is free.
    every = {graph.dipoles: graph for graph in all_strings(quarks, gluons, not matched)}
    own = [every[tuple(sorted((min(link), max(link)) for link in links))] for links in ring_flows]
    graphs += [graph for graph in dict.fromkeys(own) if graph not in graphs]
    mended |= dict.fromkeys(own)
    chosen = [mended[graph] for graph in graphs]

    points = _points(graphs)
    multiplicities = np.ascontiguousarray(points[:, :-1])
    rows = _independent_rows(points.T)
    charges = np.array([C_F] * 2 * quarks + [C_A / 2 if matched else C_F] * gluons)
    moves = _moves(multiplicities)
    place = {strings.graph: index for index, strings in enumerate(graphs)}
    of_flows = [
        *map(DipoleGraph.of_flow, colour_flows(quarks, gluons)),
        *(each.graph for each in own),
    ]
    surcharge = [
        _RING_COST * graph.detached_rings * (matched and graph not in own)
        + _EXCHANGE_COST * (1 + exchange.rank if exchange else 0)
        + _TIE_COST * (index**1.5 % 1)
        for index, (graph, exchange) in enumerate(zip(graphs, chosen, strict=True), 2)
    ]
    return GraphSpace(
        quarks=quarks,
        gluons=gluons,
        graphs=tuple(graphs),
        multiplicities=multiplicities,
        charges=charges,
        pair_charges=np.array([(k + l) / 2 for k, l in combinations(charges, 2)]),
        constraints=np.ascontiguousarray(points.T[rows]),
        projection=_projection(multiplicities)[rows],
        moves=moves,
        steps=np.linalg.pinv(moves).astype(np.float64),
        surcharge=np.array(surcharge),
        graph_of_flow=np.array([place[graph] for graph in of_flows], np.int64),
        flow_keys=np.array([*map(flow_key, flow_links(quarks, gluons) + ring_flows)], np.int64),
        tags=np.array([graph.tags(mended[graph]) for graph in graphs], np.int32),
        rings=np.array([_ring_numbers(graph) for graph in graphs], np.int32),
        exchanges=np.array(
            [exchange[1:] if exchange else (-1, -1) for exchange in chosen], np.int32
        ),
    )


def flow_key(links: Links) -> int:
    """A flow as one number: octal digit k is the parton that takes up the colour of parton k."""
    return sum(l << 3 * k for k, l in links)


def _points(graphs: list[Strings]) -> Floats:
    """Each graph's m(G), followed by a 1 for the sum of the fractions."""
    return np.array([[*graph.multiplicities(), 1] for graph in graphs], np.float64)


def _without_needless_rings(graphs: list[Strings]) -> list[Strings]:
    """Drop each graph whose pattern is a signed sum of graphs with fewer detached rings.

    Self-connected gluons are no substitute: they leave the same rapidity gap as a ring. In
    q qbar > g g they would also raise the sum of abs(f) from 1.4 to 2.0.
    """
    points = _points(graphs)
    rings = np.array([graph.detached_rings for graph in graphs])
    connected = np.array([not graph.graph.self_connected for graph in graphs])
    needed = rings == 0
    for count in range(1, rings.max() + 1):
        span = points[needed & connected]
        outside = points - points @ np.linalg.pinv(span, rtol=1e-10) @ span
        needed |= connected & (rings == count) & (np.abs(outside).max(axis=1) > 1e-8)
    return [graph for graph, keep in zip(graphs, needed, strict=True) if keep]


def _independent_rows(matrix: Floats) -> list[int]:
    gram = matrix @ matrix.T
    rows: list[int] = []
    for row in reversed(range(len(matrix))):
        trial = [*rows, row]
        if np.linalg.matrix_rank(gram[np.ix_(trial, trial)], rtol=1e-10, hermitian=True) > len(
            rows
        ):
            rows = trial
    return rows


def _moves(multiplicities: Floats) -> Floats:
    """Independent differences between the first graph and its nearest neighbours."""
    edges = multiplicities - multiplicities[0]
    moves: Floats = edges[:0]
    for edge in edges[np.argsort(np.abs(edges).sum(axis=1), kind="stable")]:
        if np.linalg.matrix_rank(trial := np.vstack([moves, edge]), tol=1e-8) > len(moves):
            moves = trial
    return moves


def _projection(multiplicities: Floats) -> Floats:
    """The map from (x, 1) to (x', 1), x' being the nearest point of the graphs' affine hull."""
    origin = multiplicities[0]
    edges = multiplicities - origin
    gram = edges.T @ edges
    along = np.linalg.pinv(gram, rtol=1e-10, hermitian=True) @ gram
    affine = np.eye(len(origin) + 1)
    affine[:-1, :-1] = along
    affine[:-1, -1] = origin - along @ origin
    return affine


def _ring_numbers(graph: Strings) -> list[int]:
    numbers = {parton: number for number, ring in enumerate(graph.rings, 1) for parton in ring}
    return [numbers.get(parton, 0) for parton in range(graph.partons)]
