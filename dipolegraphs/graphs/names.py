"""The one numbering of dipole graphs, in every table and picture."""

from collections.abc import Iterable, Mapping

from dipolegraphs.colour.notation import signed_sum
from dipolegraphs.colour.tables import Symbol
from dipolegraphs.graphs.counting import count_graphs
from dipolegraphs.graphs.decomposition import GraphSum
from dipolegraphs.graphs.graph import DipoleGraph
from dipolegraphs.graphs.ranking import rank_graph

_MOST_NUMBERED = 10**8


def graph_names(graphs: Iterable[DipoleGraph]) -> dict[DipoleGraph, Symbol]:
    """G3, or Gamma_3, is the third of a process's graphs, those with self-connected gluons counted.

    Where such numbers would be too long to read, G'1, G'2, ... count along the graphs given.

    >>> print(*graph_names([DipoleGraph([(-1, 1), (1, -2)])]).values())
    G2
    """
    names = {}
    for place, graph in enumerate(graphs, start=1):
        if count_graphs(graph.quarks, graph.gluons, True) <= _MOST_NUMBERED:
            prime, number = "", rank_graph(graph, self_connected=True) + 1
        else:
            prime, number = "'", place
        names[graph] = Symbol(f"G{prime}{number}", rf"\Gamma{prime}_{{{number}}}")
    return names


def named_sum(terms: GraphSum, names: Mapping[DipoleGraph, Symbol]) -> Symbol:
    """A sum of graphs written with their names, the positive terms first."""
    ordered = sorted(terms.items(), key=lambda term: (term[1] < 0, term[0]))
    return Symbol(
        signed_sum((str(c), names[graph].text) for graph, c in ordered),
        signed_sum((str(c), names[graph].formula) for graph, c in ordered),
    )
