"""Linear identities among the radiation patterns of dipole graphs (section 7.3)."""

from collections import Counter
from collections.abc import Iterator
from math import gcd

from dipolegraphs.colour.labels import Pair
from dipolegraphs.graphs.decomposition import GraphSum
from dipolegraphs.graphs.enumeration import dipole_graphs
from dipolegraphs.graphs.graph import DipoleGraph

# Integer multiples of eikonals, together with the multiples of graphs that add up to them.
Row = dict[Pair | DipoleGraph, int]


def pattern_identities(q: int, n: int, self_connected: bool = False) -> Iterator[GraphSum]:
    """A basis of the sums of graphs whose radiation patterns cancel, such as eq. (7.40).

    Each identity writes one graph through earlier ones that are independent of each other.
    They come from Gaussian elimination in integers.

    >>> [len(identity) for identity in pattern_identities(1, 2, self_connected=True)]
    [6]
    """
    pivots: dict[Pair, Row] = {}
    for graph in dipole_graphs(q, n, self_connected):
        row: Row = {graph: 1}
        row.update(Counter(pair for pair in graph.dipoles if pair[0] != pair[1]).items())
        for pair, pivot in pivots.items():
            if pair in row:
                row = _eliminated(row, pivot, pair)
        if eikonals := [key for key in row if isinstance(key, tuple)]:
            pivots[eikonals[0]] = row
        else:
            terms = sorted((key, c) for key, c in row.items() if isinstance(key, DipoleGraph))
            yield GraphSum((key, c if row[graph] > 0 else -c) for key, c in terms)


def _eliminated(row: Row, pivot: Row, pair: Pair) -> Row:
    combined = {
        key: pivot[pair] * row.get(key, 0) - row[pair] * pivot.get(key, 0) for key in row | pivot
    }
    common = gcd(*combined.values())
    return {key: value // common for key, value in combined.items() if value}
