"""Pythia's finished event as arrays."""

from dataclasses import dataclass
from typing import Any, Self

from dipolegraphs_jit.arrays import Codes, Floats
from dipolegraphs_pythia.memory import SCALE, Record


@dataclass(frozen=True, slots=True, eq=False)
class Particles:
    """Each array has an entry for each line, from Pythia's line 0, which is the whole event."""

    ids: Codes
    status: Codes
    first_mothers: Codes
    last_mothers: Codes
    first_daughters: Codes
    colours: Codes
    anticolours: Codes
    momenta: Floats  # (n, 5) as px, py, pz, E and the mass, in GeV
    positions: Floats  # (n, 4) as x, y, z, ct of the production vertex, in mm

    @classmethod
    def of(cls, pythia: Any) -> Self:
        """A copy of its last event. Without the parton level, that is the process record."""
        record = Record(pythia.event if pythia.event.size() else pythia.process)
        size = len(record)
        ids, status, first, last, daughters, _, colours, anticolours = record.codes[:size].T.copy()
        momenta, positions = record.momenta[:size, :SCALE].copy(), record.positions[:size].copy()
        return cls(ids, status, first, last, daughters, colours, anticolours, momenta, positions)
