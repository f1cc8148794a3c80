"""The dual amplitudes of one phase-space point, in the paper's labels and normalisation."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from dipolegraphs.colour.flows import Flow, as_flow, colour_flows
from dipolegraphs.colour.labels import parton_labels
from dipolegraphs.colour.tables import Cell, Table

_COLOURS = 3


class FlowAmplitudes(Mapping[Flow, tuple[complex, ...]]):
    """A(flow) for each flow, by helicity, as `Split.dual_amplitudes` gives them.

    The amplitude is the sum over flows of N^-rho A(flow) times the flow's string of generators,
    eqs. (2.14) and (2.16). All flows list the helicities in one order, and each helicity has an
    arbitrary phase. `lines` gives each label's line in the event, from 0. `momenta` are the
    partons', all outgoing, in the order of `parton_labels`.
    """

    __slots__ = ("_amplitudes", "lines", "momenta")

    def __init__(
        self,
        q: int,
        lines: Sequence[int],
        momenta: Iterable[Iterable[float]],
        bare: Iterable[Iterable[complex]],
    ) -> None:
        """`bare` has a row for each of `colour_flows`: the coefficients of the bare strings."""
        n = len(lines) - 2 * q
        self.lines = dict(zip(parton_labels(q, n), lines, strict=True))
        self.momenta = tuple(map(tuple, momenta))
        self._amplitudes = {
            flow: tuple(value * _COLOURS**flow.rho for value in row)
            for flow, row in zip(colour_flows(q, n), bare, strict=True)
        }

    def __getitem__(self, flow: Flow | str) -> tuple[complex, ...]:
        return self._amplitudes[as_flow(flow)]

    def __iter__(self) -> Iterator[Flow]:
        return iter(self._amplitudes)

    def __len__(self) -> int:
        return len(self._amplitudes)

    def _table(self) -> Table:
        rows: list[list[Cell]] = [
            [flow, flow.rho, f"{sum(abs(value) ** 2 for value in values):.6g}"]
            for flow, values in self._amplitudes.items()
        ]
        places = ", ".join(f"{label}: {line}" for label, line in self.lines.items())
        title = f"Dual amplitudes; the labels' lines are {places}"
        return Table(title, ("flow", "rho", "|A|^2, all helicities"), rows)

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()
