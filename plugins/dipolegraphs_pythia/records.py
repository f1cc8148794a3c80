"""Showered events, as the Python iterator gives them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.tasks import Task
from lhe_io import Event


@dataclass(frozen=True, slots=True, eq=False)
class ShoweredSubevent:
    """The final state of one subevent. Momenta are (E, px, py, pz) in GeV, in the laboratory."""

    weight: float
    """In pb: the Born's weight times `fraction`, times that of the weighted veto."""
    weights: Mapping[str, float]
    """The file's extra weights, scaled alike."""
    fraction: float
    hard: Event
    """The subevent before the shower, as in the file."""
    pdg_ids: NDArray[np.int32]
    charges: Floats
    momenta: Floats

    @classmethod
    def of(cls, task: Task, pythia: Any, factor: float) -> Self:
        final = [particle for particle in pythia.event.particles() if particle.isFinal()]
        table = tabulate(final, "id", "charge", "e", "px", "py", "pz")
        return cls(
            weight=task.weight * factor,
            weights={name: weight * factor for name, weight in task.weights.items()},
            fraction=task.fraction,
            hard=task.event,
            pdg_ids=table[0].astype(np.int32),
            charges=table[1],
            momenta=table[2:].T,
        )


@dataclass(frozen=True, slots=True, eq=False)
class ShoweredBorn:
    """One statistically independent event: a Born with all its showered subevents."""

    number: int
    subevents: tuple[ShoweredSubevent, ...]


def tabulate(particles: Sequence[Any], *getters: str) -> Floats:
    """One row for each of the named methods of Pythia's `Particle`."""
    table = np.empty((len(getters), len(particles)))
    for row, name in zip(table, getters if particles else (), strict=False):
        row[:] = list(map(getattr(type(particles[0]), name), particles))
    return table
