"""A process of any model, whose tables come from the general recursion."""

import re
from functools import cached_property
from typing import NamedTuple

from dipolegraphs.amplitudes.contraction import Basis, Links, flow_links, kleiss_kuijf, links_of
from dipolegraphs.amplitudes.general.colour import Structure
from dipolegraphs.amplitudes.general.overlaps import overlap_matrices
from dipolegraphs.amplitudes.general.reaction import Reaction
from dipolegraphs.amplitudes.general.recursion import Recursion, Sums
from dipolegraphs.amplitudes.tables.inputs import Contribution
from dipolegraphs.amplitudes.tabulated import Tables, TabulatedProcess, tabulate
from dipolegraphs.colour.correlations import colour_matrices
from dipolegraphs.models.parameters import UnsupportedProcess

MOST_STRUCTURES = 400  # times amplitudes that interfere; their products must fit in memory


class Description(NamedTuple):
    """What a `Process` says of its diagrams."""

    orders: tuple[tuple[int, int], ...]
    strong_powers: tuple[int, ...]
    weight: int
    resonances: frozenset[int]


class GeneralProcess(TabulatedProcess):
    """`ids` are those of the first of the flavours that it was found for."""

    def __init__(self, ids: tuple[int, ...], reaction: Reaction, description: Description) -> None:
        super().__init__(ids, tuple(field.colour for field in reaction.fields[: len(ids)]))
        self.orders, self.strong_powers, self.weight, self.resonances = description
        self.pairs = reaction.pairs
        self._reaction = reaction

    @cached_property
    def flows(self) -> tuple[Links, ...]:
        return self.tables.flows

    @cached_property
    def u1_decouples(self) -> bool:  # type: ignore[override]
        return self._is_adjoint() and self.flows == flow_links(0, self.gluons)

    def _is_adjoint(self) -> bool:
        """Whether all colour is that of octets, joined by nothing but f^abc and deltas."""
        rules = [rule for field in self._reaction.fields for rule, _ in field.branches]
        return self.gluons > 1 and all(
            set(rule.colours) <= {1, 8} and not re.search(r"\b(?!f|Identity)\w+\(", term.colour)
            for rule in rules
            for term in rule.terms
        )

    def _build(self, *, parity: bool) -> Tables:
        recursion = Recursion(self._reaction, parity=parity)
        amplitudes = [recursion.amplitude(closings) for closings in self._reaction.amplitudes]

        def parts(sums: Sums, structure: Structure) -> list[Contribution]:
            return [
                Contribution(0, helicities, u1, value)
                for u1 in (False, True)
                for (helicities, _), terms in sums.get(structure._replace(u1=u1), {}).items()
                if (value := recursion.expressions.sum(terms))
            ]

        found = sorted({structure._replace(u1=False) for sums in amplitudes for structure in sums})
        usual = () if self.untaggable else flow_links(self.quarks, self.gluons)
        columns = {Structure(links): column for column, links in enumerate(usual)}
        found = [
            each for each in found if each in columns or any(parts(s, each) for s in amplitudes)
        ]
        if not found:
            raise UnsupportedProcess("its amplitude vanishes")
        for structure in found:
            columns.setdefault(structure, len(columns))
        ordinary = len(columns) == len(usual)
        if ordinary and self._is_adjoint():
            strings, basis = kleiss_kuijf(self.gluons)
            found = [Structure(links_of(each, closed=True)) for each in strings]
        else:
            basis = Basis.of_flows([columns[structure] for structure in found])
        if (size := len(found) * len(amplitudes)) > MOST_STRUCTURES:
            raise UnsupportedProcess(
                f"{size} colour structures, and the limit is {MOST_STRUCTURES}"
            )
        if ordinary:
            colour = basis.reduce(colour_matrices(self.quarks, self.gluons))
        else:
            colour = overlap_matrices([each for each in self.colours if each != 1], found)
        rows = [parts(sums, structure) for sums in amplitudes for structure in found]
        flows = tuple(structure.links for structure in columns)
        return tabulate(
            recursion, rows, colour, basis, flows, self.pairs, parity=recursion.uses_parity
        )
