"""A process whose amplitudes come from the built-in recursion."""

import threading
from typing import NamedTuple

import numpy as np

from dipolegraphs.amplitudes.contraction import (
    Basis,
    Contraction,
    contraction,
    flow_strings,
    kleiss_kuijf,
)
from dipolegraphs.amplitudes.process import Process
from dipolegraphs.amplitudes.tables.program import Program, assemble
from dipolegraphs.amplitudes.tables.reaction import Reaction
from dipolegraphs.amplitudes.tables.recursion import Contribution, Recursion, flow_label
from dipolegraphs.colour.correlations import colour_matrices
from dipolegraphs_jit.arrays import Complexes, Floats


class Tables(NamedTuple):
    """All that is worked out once for a process."""

    program: Program
    contraction: Contraction
    basis: Basis  # How the program's first rows of amplitudes make up the flows.
    uses_parity: bool  # The program has half of the helicities; the others are their conjugates.


class StandardModelProcess(Process):
    """Its tables are built at first use."""

    def __init__(self, reaction: Reaction) -> None:
        super().__init__(reaction.ids)
        self.orders = tuple((self.legs - 2 - qed, qed) for qed in reaction.qed_powers)
        self.u1_decouples = self.gluons == self.legs
        self._reaction = reaction
        self._tables: Tables | None = None
        self._lock = threading.Lock()

    @property
    def tables(self) -> Tables:
        """The tables that the kernel runs."""
        with self._lock:
            if self._tables is None:
                self._tables = self._build()
            return self._tables

    def _build(self) -> Tables:
        gluons_only = self.gluons == self.legs
        if gluons_only:
            strings, basis = kleiss_kuijf(self.gluons)
        else:
            strings = list(flow_strings(self.quarks, self.gluons))
        parts: dict[int, list[Contribution]] = {flow_label(s, gluons_only): [] for s in strings}
        recursion = Recursion(self._reaction)
        for part in recursion.amplitudes(parts):
            parts[part.flow].append(part)

        rows = [row for row in parts.values() if row]
        if not gluons_only:
            basis = Basis.of_flows([flow for flow, row in enumerate(parts.values()) if row])
        leading = []
        if any(part.u1_exchange for row in rows for part in row):
            leading = [[part for part in row if not part.u1_exchange] for row in parts.values()]
        colour = colour_matrices(self.quarks, self.gluons)
        return Tables(
            assemble(recursion, rows + leading),
            contraction(colour, basis, len(leading), 2 if recursion.uses_parity else 1),
            basis,
            recursion.uses_parity,
        )

    def _squares(self, momenta: Floats, masses: Floats) -> tuple[Floats, Floats, Floats]:
        squares = np.empty((len(momenta), self.tables.contraction.rows))
        self._evaluate(momenta, masses, squares, np.empty((0, 0, 0), np.complex128))
        first, flows = self._colour_matrices, self._flows
        # A square that is a sum of products of basis amplitudes can round to just below zero.
        full = np.maximum(squares[:, first : first + flows], 0)
        return squares[:, :first], np.maximum(squares[:, -flows:], 0), full

    def _amplitudes(self, momenta: Floats, masses: Floats) -> Complexes:
        computed = self.tables.program.helicities
        helicities = 2 * computed if self.tables.uses_parity else computed
        amplitudes = np.zeros((len(momenta), helicities, self._flows), np.complex128)
        self._evaluate(momenta, masses, np.empty((0, 0)), amplitudes)
        if self.tables.uses_parity:
            np.conjugate(amplitudes[:, :computed], out=amplitudes[:, computed:])
        return amplitudes

    def _evaluate(
        self, momenta: Floats, masses: Floats, squares: Floats, amplitudes: Complexes
    ) -> None:
        # Imported here, so that looking a process up does not load the compiler.
        from dipolegraphs.amplitudes.kernels.evaluation import evaluate
        from dipolegraphs.amplitudes.kernels.lanes import LANES, workspace

        program, contraction, basis, _ = self.tables
        evaluate(
            momenta,
            masses,
            workspace(program.slots),
            program.legs,
            program.sums,
            program.poles,
            program.steps,
            program.places,
            program.first_amplitude,
            program.helicities,
            contraction.products,
            contraction.weights,
            np.empty((contraction.rows, LANES)),
            squares,
            basis.flows,
            basis.signs,
            amplitudes,
        )
