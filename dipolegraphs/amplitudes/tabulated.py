"""A process whose amplitudes come from tables that the compiled kernel runs."""

import threading
from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dipolegraphs.amplitudes.contraction import TILE, Basis, Contraction, Links, contraction
from dipolegraphs.amplitudes.process import Process
from dipolegraphs.amplitudes.tables.inputs import SPIN_STATES, Contribution, Symbolic
from dipolegraphs.amplitudes.tables.program import Program, assemble
from dipolegraphs.models import operations as op
from dipolegraphs.models.parameters import UnsupportedProcess
from dipolegraphs_jit.arrays import Complexes, Floats

# The states of an incoming leg that complete those of the outgoing antiparticle, and their signs.
_CROSSED = {
    op.SCALAR_LEG: ([0], [1]),
    op.DIRAC_LEG: ([1, 0], [-1, 1]),
    op.MASSIVE_VECTOR_LEG: ([1, 0, 2], [1, 1, 1]),
}


class Tables(NamedTuple):
    """All that is worked out once for a process."""

    program: Program
    contraction: Contraction
    basis: Basis  # How the program's first rows of amplitudes make up the flows.
    uses_parity: bool  # The program has half of the helicities; the others are their conjugates.
    flows: tuple[Links, ...]


def tabulate(
    recursion: Symbolic,
    rows: list[list[Contribution]],
    colour: Floats,
    basis: Basis,
    flows: tuple[Links, ...],
    pairs: Sequence[tuple[int, int]],
    *,
    parity: bool,
) -> Tables:
    """`rows` runs over the basis, once for each of the amplitudes that `pairs` multiplies."""
    leading = []
    if any(part.u1_exchange for row in rows for part in row):
        leading = [[part for part in row if not part.u1_exchange] for row in rows]
    return Tables(
        assemble(recursion, rows + leading),
        contraction(colour, basis, len(flows), pairs, len(leading), 2 if parity else 1),
        basis,
        parity,
        flows,
    )


class TabulatedProcess(Process):
    """Its tables are built at first use."""

    def __init__(self, ids: tuple[int, ...], colours: tuple[int, ...] | None = None) -> None:
        super().__init__(ids, colours)
        self._tables: dict[bool, Tables] = {}
        self._lock = threading.Lock()

    @abstractmethod
    def _build(self, *, parity: bool) -> Tables:
        """With `parity`, they may use it to halve the helicities."""

    @property
    def tables(self) -> Tables:
        """The tables that the kernel runs."""
        return self._built(parity=True)

    def _built(self, *, parity: bool) -> Tables:
        with self._lock:
            if parity not in self._tables:
                self._tables[parity] = tables = self._build(parity=parity)
                if not tables.uses_parity:
                    self._tables[False] = tables
            return self._tables[parity]

    def _squares(self, momenta: Floats, masses: Floats) -> tuple[Floats, Floats, Floats]:
        tables = self.tables
        columns = self._colour_matrices, len(tables.flows), len(tables.flows)
        linked, full, leading = squares = [np.empty((len(momenta), size)) for size in columns]
        amplitudes = np.empty((0, 0, 0), np.complex128)
        _evaluate(tables, momenta, masses, squares, amplitudes, signed=self.interference)
        return linked, leading, full

    def _amplitudes(self, momenta: Floats, masses: Floats) -> Complexes:
        return self._expand(self.tables, momenta, masses)

    def _expand(self, tables: Tables, momenta: Floats, masses: Floats) -> Complexes:
        """The helicity axis runs over the amplitudes that `pairs` multiplies, one after another."""
        count, computed = self.pairs[-1][0] + 1, tables.program.helicities
        basis, flows = tables.basis, len(tables.flows)
        wide = Basis(
            np.concatenate([basis.flows + flows * each for each in range(count)]),
            np.tile(basis.signs, (count, 1)),
        )
        shape = len(momenta), computed * (1 + tables.uses_parity), count * flows
        amplitudes = np.zeros(shape, np.complex128)
        _evaluate(tables._replace(basis=wide), momenta, masses, [np.empty((0, 0))] * 3, amplitudes)
        if tables.uses_parity:
            np.conjugate(amplitudes[:, :computed], out=amplitudes[:, computed:])
        apart = amplitudes.reshape(*shape[:2], count, flows).swapaxes(1, 2)
        return apart.reshape(len(momenta), count * shape[1], flows)

    def spin_amplitudes(
        self, momenta: ArrayLike, masses: ArrayLike, legs: Sequence[int]
    ) -> Complexes:
        momenta, masses = self._checked(momenta, masses)
        tables = self._built(parity=False)
        kinds, states = tables.program.legs["kind"], tables.program.spin_states
        if self.interference or any(
            kinds[k] not in _CROSSED or states[k] != SPIN_STATES[kinds[k]] for k in legs
        ):
            raise UnsupportedProcess(
                "spin correlations need whole amplitudes, and massive particles of spin up to 1"
            )
        with np.errstate(all="ignore"):
            amplitudes = self._expand(tables, momenta, masses)
        events, helicities, flows = amplitudes.shape
        # The first leg's state runs fastest.
        amplitudes = amplitudes.reshape(events, helicities // np.prod(states), *states[::-1], flows)
        amplitudes = np.moveaxis(amplitudes, [-2 - leg for leg in legs], range(1, len(legs) + 1))
        for axis, leg in enumerate(legs, 1):
            order, signs = _CROSSED[kinds[leg]]
            incoming, view = momenta[:, leg, 0] < 0, np.moveaxis(amplitudes, axis, -1)
            view[incoming] = view[incoming][..., order] * signs
        listed = [states[leg] for leg in legs]
        return amplitudes.reshape(events, *listed, helicities // int(np.prod(listed)), flows)


def _evaluate(
    tables: Tables,
    momenta: Floats,
    masses: Floats,
    squares: list[Floats],
    amplitudes: Complexes,
    *,
    signed: bool = False,
) -> None:
    # Imported here, so that looking a process up does not load the compiler.
    from dipolegraphs.amplitudes.kernels.evaluation import evaluate
    from dipolegraphs.amplitudes.kernels.lanes import workspace

    program, contraction, basis = tables[:3]
    work = workspace(program.slots)
    work[program.ones, 0] = 1.0
    lanes, (linked, full, leading) = work.shape[-1], squares
    evaluate(
        momenta,
        masses,
        work,
        np.empty((TILE * TILE + contraction.rows, lanes)),
        np.empty(lanes, np.int64),
        program.legs,
        program.sums,
        program.poles,
        program.steps,
        program.places,
        program.first_amplitude,
        program.helicities,
        contraction.tiles,
        contraction.weights,
        linked,
        full,
        leading,
        signed,
        basis.flows,
        basis.signs,
        amplitudes,
    )
