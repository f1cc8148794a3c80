"""A Standard Model process, whose tables come from the recursion that is tuned to it."""

from dipolegraphs.amplitudes.contraction import Basis, flow_strings, kleiss_kuijf
from dipolegraphs.amplitudes.tables.inputs import Contribution
from dipolegraphs.amplitudes.tables.reaction import Reaction
from dipolegraphs.amplitudes.tables.recursion import Recursion, flow_label
from dipolegraphs.amplitudes.tabulated import Tables, TabulatedProcess, tabulate
from dipolegraphs.colour.correlations import colour_matrices


class StandardModelProcess(TabulatedProcess):
    """`resonances` are the flavours of its massive internal lines."""

    def __init__(self, reaction: Reaction, resonances: frozenset[int]) -> None:
        super().__init__(reaction.ids)
        self.orders = tuple((self.legs - 2 - qed, qed) for qed in reaction.qed_powers)
        self.strong_powers = tuple(sorted(qcd for qcd, _ in self.orders))
        self.weight = self.legs - 2 + reaction.qed_powers[0]
        self.resonances = resonances
        self.u1_decouples = self.gluons == self.legs
        self._reaction = reaction

    def _build(self, *, parity: bool) -> Tables:
        gluons_only = self.gluons == self.legs
        if gluons_only:
            strings, basis = kleiss_kuijf(self.gluons)
        else:
            strings = list(flow_strings(self.quarks, self.gluons))
        parts: dict[int, list[Contribution]] = {flow_label(s, gluons_only): [] for s in strings}
        recursion = Recursion(self._reaction, parity=parity)
        for part in recursion.amplitudes(parts):
            parts[part.flow].append(part)

        rows = [row for row in parts.values() if row]
        if not gluons_only:
            basis = Basis.of_flows([flow for flow, row in enumerate(parts.values()) if row])
        colour = basis.reduce(colour_matrices(self.quarks, self.gluons))
        return tabulate(
            recursion, rows, colour, basis, self.flows, self.pairs, parity=recursion.uses_parity
        )
