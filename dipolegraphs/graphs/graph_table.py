"""From closed flows to dipole graphs, and from their weights to those of subevents."""

from collections.abc import Iterable, Iterator, Mapping

from dipolegraphs.colour.loops import ClosedFlow
from dipolegraphs.colour.polynomial import Real
from dipolegraphs.colour.tables import Cell, Table
from dipolegraphs.errors import SettingsError
from dipolegraphs.graphs.decomposition import GraphSum, decompose
from dipolegraphs.graphs.graph import DipoleGraph
from dipolegraphs.graphs.names import graph_names


class GraphTable(Mapping[ClosedFlow, GraphSum]):
    """The coefficient c+ - c- of each graph in each closed flow's pattern, as in eq. (7.91).

    `graphs` are those that occur, sorted.

    >>> table = GraphTable([ClosedFlow("(-1;-3)(-2;-4)", "(-1;-4)(-2;-3)")])
    >>> print(*table.graphs, table.coefficients)
    (-4,-3)(-2,-1) (-4,-2)(-3,-1) (-4,-1)(-3,-2) ((-1, 1, 1),)
    """

    __slots__ = ("_sums", "graphs")

    def __init__(self, closed_flows: Iterable[ClosedFlow]) -> None:
        self._sums = {closed: decompose(closed) for closed in closed_flows}
        self.graphs = tuple(sorted({graph for terms in self._sums.values() for graph in terms}))

    @property
    def coefficients(self) -> tuple[tuple[int, ...], ...]:
        """A row for each closed flow, and a column for each of the `graphs`. Rows sum to 1."""
        return tuple(tuple(terms.get(g, 0) for g in self.graphs) for terms in self._sums.values())

    def graph_weights(self, weights: Mapping[ClosedFlow, Real]) -> dict[DipoleGraph, Real]:
        """W(graph): the closed flows' weights times their coefficients, summed, eq. (7.91)."""
        totals: dict[DipoleGraph, Real] = dict.fromkeys(self.graphs, 0)
        for closed, weight in weights.items():
            if closed not in self._sums:
                raise SettingsError(f"{closed} has a weight, but no row in this table")
            for graph, coefficient in self._sums[closed].items():
                totals[graph] += coefficient * weight
        return totals

    def __getitem__(self, closed: ClosedFlow) -> GraphSum:
        return self._sums[closed]

    def __iter__(self) -> Iterator[ClosedFlow]:
        return iter(self._sums)

    def __len__(self) -> int:
        return len(self._sums)

    def _table(self) -> Table:
        rows: list[list[Cell]] = [
            [closed.left, closed.right, ",".join(map(str, closed.u1)), *row]
            for closed, row in zip(self._sums, self.coefficients, strict=True)
        ]
        headings: list[Cell] = ["left", "right", "U(1)", *graph_names(self.graphs).values()]
        return Table("Closed flows as sums of graphs", headings, rows)

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()
