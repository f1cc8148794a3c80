"""The paper's tables 1 and 2 of closed flows, for any process."""

from collections import Counter
from collections.abc import Iterable

from dipolegraphs.colour.flows import Flow
from dipolegraphs.colour.loops import ClosedFlow
from dipolegraphs.colour.tables import Cell, Symbol, Table, Tables
from dipolegraphs.graphs.decomposition import decompose
from dipolegraphs.graphs.names import graph_names, named_sum

_RHOS = Symbol("rho'", r"\rho'"), Symbol("rho", r"\rho")
_LOOP_HEADINGS = ("left", "right", "p", *_RHOS, "loops", "factor", "colour loops")


def flow_tables(closed_flows: Iterable[ClosedFlow]) -> Tables:
    """Four tables: the flows, their loops, their patterns, and the graphs that make up those.

    They print in a terminal and a notebook, and `.latex()` gives them for a paper. F1.2 is the
    second flow with one U(1) gluon among those given, as in the paper. G3 is the third graph of
    `dipole_graphs(q, n, self_connected=True)`.
    """
    rows = [(closed, decompose(closed)) for closed in closed_flows]
    flows = _flow_names(closed for closed, _ in rows)
    used = sorted({graph for _, terms in rows for graph in terms})
    graphs = graph_names(used)
    loop_rows: list[list[Cell]] = []
    pattern_rows: list[list[Cell]] = []
    for closed, terms in rows:
        names = [flows[closed.left, closed.u1], flows[closed.right, closed.u1]]
        loops = Symbol(" ".join(map(str, closed.loops)), r"\,".join(map(str, closed.loops)))
        numbers = [len(closed.u1), closed.left.rho, closed.right.rho, len(closed.loops)]
        loop_rows.append([*names, *numbers, closed.colour_factor, loops])
        pattern_rows.append([*names, named_sum(terms, graphs), closed.pattern])
    flow_rows: list[list[Cell]] = [
        [name, flow, ",".join(map(str, u1))] for (flow, u1), name in flows.items()
    ]
    return Tables(
        [
            Table("Flows", ["name", "flow", "U(1) gluons"], flow_rows),
            Table("Closed flows, with p U(1) gluons", _LOOP_HEADINGS, loop_rows),
            Table("Radiation patterns", ["left", "right", "graphs", "pattern"], pattern_rows),
            Table("Dipole graphs", ["name", "dipoles"], [[graphs[g], g] for g in used]),
        ]
    )


def _flow_names(closed_flows: Iterable[ClosedFlow]) -> dict[tuple[Flow, tuple[int, ...]], Symbol]:
    names = {}
    seen: Counter[int] = Counter()
    for closed in closed_flows:
        p = len(closed.u1)
        for flow in (closed.left, closed.right):
            if (flow, closed.u1) not in names:
                seen[p] += 1
                names[flow, closed.u1] = Symbol(f"F{p}.{seen[p]}", rf"\bar\gamma_{{{p},{seen[p]}}}")
    return names
