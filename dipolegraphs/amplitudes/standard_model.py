"""A process whose amplitudes come from the built-in recursion."""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.amplitudes.contraction import Contraction, contraction, flow_strings, kleiss_kuijf
from dipolegraphs.amplitudes.process import Floats, Process
from dipolegraphs.amplitudes.program import Program, assemble
from dipolegraphs.amplitudes.reaction import Reaction
from dipolegraphs.amplitudes.recursion import Contribution, Recursion, flow_label
from dipolegraphs.colour.correlations import colour_matrices


class Tables(NamedTuple):
    """All that is worked out once for a process."""

    program: Program
    contraction: Contraction
    expansion: Floats  # The flows as combinations of the program's first rows of amplitudes.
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
        flows = flow_strings(self.quarks, self.gluons)
        basis, expansion = kleiss_kuijf(self.gluons) if gluons_only else (flows, np.eye(len(flows)))
        parts: dict[int, list[Contribution]] = {flow_label(f, gluons_only): [] for f in basis}
        recursion = Recursion(self._reaction)
        for part in recursion.amplitudes(parts):
            parts[part.flow].append(part)

        rows = [row for row in parts.values() if row]
        expansion = expansion[:, [bool(row) for row in parts.values()]]
        leading = []
        if any(part.u1_exchange for row in rows for part in row):
            leading = [[part for part in row if not part.u1_exchange] for row in parts.values()]
        colour = colour_matrices(self.quarks, self.gluons)
        return Tables(
            assemble(recursion, rows + leading),
            contraction(colour, expansion, len(leading), 2 if recursion.uses_parity else 1),
            expansion,
            recursion.uses_parity,
        )

    def _squares(self, momenta: Floats, masses: Floats) -> tuple[Floats, Floats, Floats]:
        tables = self.tables
        squares = np.empty((len(momenta), tables.contraction.rows))
        self._evaluate(momenta, masses, squares, np.empty((0, 0, 2)))
        first, flows = self._colour_matrices, len(tables.expansion)
        # A square that is a sum of products of basis amplitudes can round to just below zero.
        full = np.maximum(squares[:, first : first + flows], 0)
        return squares[:, :first], np.maximum(squares[:, -flows:], 0), full

    def _amplitudes(self, momenta: Floats, masses: Floats) -> NDArray[np.complex128]:
        tables = self.tables
        shape = len(momenta), tables.expansion.shape[1], tables.program.helicities
        parts = np.empty((shape[0], shape[1] * shape[2], 2))
        self._evaluate(momenta, masses, np.empty((0, 0)), parts)
        basis = parts.view(np.complex128).reshape(shape).transpose(0, 2, 1)
        amplitudes: NDArray[np.complex128] = basis @ tables.expansion.T
        if tables.uses_parity:
            return np.concatenate([amplitudes, amplitudes.conj()], axis=1)
        return amplitudes

    def _evaluate(self, momenta: Floats, masses: Floats, squares: Floats, parts: Floats) -> None:
        # Imported here, so that looking a process up does not load the compiler.
        from dipolegraphs.amplitudes.kernels import evaluate
        from dipolegraphs.amplitudes.lanes import LANES, workspace

        program, contraction, *_ = self.tables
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
            contraction.products if squares.size else contraction.products[:0],
            contraction.weights,
            np.empty((contraction.rows, LANES)),
            squares,
            parts,
        )
