"""Showered events, as the Python iterators give them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.particles import Particles
from dipolegraphs_pythia.tasks import Task
from lhe_io import Event

Result = TypeVar("Result")


@dataclass(frozen=True, slots=True, eq=False)
class ShoweredSubevent:
    """The final state of one subevent. Momenta are (E, px, py, pz) in GeV, in the laboratory."""

    weight: float
    """In pb: the Born's weight times `fraction`, times those of the colour veto and of merging."""
    weights: Mapping[str, float]
    """The file's extra weights, scaled alike."""
    fraction: float
    hard: Event
    """The subevent before the shower, as in the file."""
    pdg_ids: NDArray[np.int32]
    charges: Floats
    momenta: Floats
    leading_weight: float | None = None
    """Under `full_colour`: the weight in pb with which the same event stands for leading colour."""

    @classmethod
    def of(
        cls,
        task: Task,
        pythia: Any,
        factor: float,
        leading_factor: float | None = None,
        particles: Particles | None = None,
    ) -> Self:
        """Pythia's last event, whose `particles` may have been read already."""
        particles = particles or Particles.of(pythia)
        final = np.flatnonzero(particles.status > 0)
        kinds, index = np.unique(particles.ids[final], return_inverse=True)
        return cls(
            weight=task.weight * factor,
            weights={name: weight * factor for name, weight in task.weights.items()},
            fraction=task.fraction,
            hard=task.event,
            pdg_ids=particles.ids[final],
            charges=np.array(list(map(pythia.particleData.charge, kinds.tolist())))[index],
            momenta=particles.momenta[final][:, [3, 0, 1, 2]],
            leading_weight=None if leading_factor is None else task.weight * leading_factor,
        )


@dataclass(frozen=True, slots=True, eq=False)
class ShoweredBorn:
    """One statistically independent event: a Born with its showered subevents.

    Those that the matching vetoed are left out. A Born without any still counts as a trial.
    """

    number: int
    subevents: tuple[ShoweredSubevent, ...]


@dataclass(frozen=True, slots=True, eq=False)
class AnalysedSubevent(Generic[Result]):
    """What an analysis made of a `ShoweredSubevent`, with that subevent's weights."""

    weight: float
    leading_weight: float | None
    weights: Mapping[str, float]
    result: Result


@dataclass(frozen=True, slots=True, eq=False)
class AnalysedBorn(Generic[Result]):
    """Like `ShoweredBorn`, with results in place of particles."""

    number: int
    subevents: tuple[AnalysedSubevent[Result], ...]
