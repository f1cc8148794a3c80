"""The parton densities of the proton, interpolated by MadSpace as LHAPDF does it."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from dipolegraphs.errors import SettingsError
from dipolegraphs.extras import require
from dipolegraphs.generate.partons.coupling import coupling_of
from dipolegraphs.generate.partons.sets import Member, read_metadata
from dipolegraphs.models.fields import GLUON
from dipolegraphs_jit.arrays import Floats

PROTON = 2212

_INSIDE = 1 + 1e-12  # MadSpace gives zero on the edge of a grid.


class PartonDensities:
    """One member of a set, with its coupling if that is known. Threads may share it."""

    def __init__(self, member: Member) -> None:
        self.name, self.lhapdf_id = member.name, member.lhapdf_id
        self._madspace = require("madspace", "pdf")
        head, _, body = member.grid.read_bytes().partition(b"\n---")
        if b"lhagrid1" not in head[:100_000] or not body:
            raise SettingsError(f"pdf: {member.grid} is not a grid in LHAPDF's format, lhagrid1")
        info = {**member.info, **read_metadata(head, member.grid)}
        if info.get("Particle", PROTON) != PROTON:
            raise SettingsError(
                f"pdf: {self.name} describes the particle {info['Particle']}, not the proton"
            )
        try:
            self._grid = self._madspace.PdfGrid(str(member.grid))
            self.least_x: float = self._grid.x[0]
            self.scales: tuple[float, float] = self._grid.q[0], self._grid.q[-1]
            self.coupling = coupling_of(info, *self.scales)
        except (ArithmeticError, LookupError, RuntimeError, TypeError, ValueError) as error:
            raise SettingsError(f"pdf: cannot read {member.grid}: {error}") from None
        # Some sets number the gluon 0.
        self._pids = {pid or GLUON: pid for pid in self._grid.pids}
        self._context = self._madspace.Context(1)
        self._grid.initialize_globals(self._context)
        self._runtimes: dict[tuple[int, ...], Any] = {}
        self._lock = threading.Lock()

    def has(self, parton: int) -> bool:
        return parton in self._pids

    def __call__(self, partons: Sequence[int], x: Floats, scale: Floats) -> Floats:
        """f(x, Q) as (partons, points). Beyond the grid, x f is that on its edge."""
        pids = tuple(self._pids[parton] for parton in partons)
        low, high = self.scales
        arguments = (
            np.maximum(x, self.least_x * _INSIDE),
            np.clip(scale, low * _INSIDE, high / _INSIDE),
        )
        with self._lock:
            if pids not in self._runtimes:
                function = self._madspace.PartonDensity(self._grid, pids).function()
                self._runtimes[pids] = self._madspace.FunctionRuntime(function, self._context)
            densities: Floats = np.ascontiguousarray(self._runtimes[pids](*arguments).T) / x
        return densities
