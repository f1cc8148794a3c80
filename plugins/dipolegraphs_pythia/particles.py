"""Pythia's event record as arrays."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from dipolegraphs_jit.arrays import Codes, Floats

_CODES = ("id", "status", "mother1", "mother2", "daughter1", "col", "acol")
_VECTOR = ("px", "py", "pz", "e")
_POSITION = ("xProd", "yProd", "zProd", "tProd")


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
    def of_record(cls, record: Any) -> Self:
        """From a Pythia `Event`, by a call for each number."""
        lines = record.particles()

        def columns(names: tuple[str, ...]) -> list[list[Any]]:
            return [list(map(getattr(type(lines[0]), name), lines)) for name in names]

        ids, status, first, last, daughters, colours, anticolours = np.array(columns(_CODES), "i4")
        momenta, positions = (np.column_stack(columns(n)) for n in ((*_VECTOR, "m"), _POSITION))
        return cls(ids, status, first, last, daughters, colours, anticolours, momenta, positions)

    @classmethod
    def of_batch(cls, batch: Any) -> Self:
        """From the Awkward array of `Pythia.nextBatch(1)`, whose own indexing is slow."""
        table = batch.layout.content("prt").content

        def columns(record: Any, names: tuple[str, ...]) -> list[Any]:
            return [record.contents[record.field_to_index(name)].data for name in names]

        ids, status, first, last, daughters, colours, anticolours = columns(table, _CODES)
        vectors, vertices = (table.contents[table.field_to_index(n)] for n in ("p", "vProd"))
        momenta = np.column_stack(columns(vectors, _VECTOR) + columns(table, ("m",)))
        positions = np.zeros((len(ids), 4))
        positions[vertices.index.data >= 0] = np.column_stack(columns(vertices.content, _VECTOR))
        return cls(ids, status, first, last, daughters, colours, anticolours, momenta, positions)


def record_of(pythia: Any) -> Any:
    """Without the parton level, Pythia fills its process record alone."""
    return pythia.event if pythia.event.size() else pythia.process
