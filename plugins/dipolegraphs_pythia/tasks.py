"""What a worker is given: the subevents of a Born event, ready for Pythia."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from dipolegraphs_pythia.colours import Flow
from dipolegraphs_pythia.correction import ColourCorrection
from lhe_io import Event


@dataclass(frozen=True, slots=True)
class Beams:
    """All that a Pythia instance is set up for."""

    ids: tuple[int, int]
    energies: tuple[float, float]
    slha: str = ""  # masses, widths and decay tables from the file's header

    @property
    def rapidity(self) -> float:
        return 0.5 * math.log(self.energies[0] / self.energies[1])


@dataclass(frozen=True, slots=True)
class Task:
    """One shower."""

    event: Event
    flow: Flow
    beams: Beams
    fraction: float
    weight: float  # the Born's in pb, times the fraction
    weights: Mapping[str, float]  # the extra ones, alike
    source: int = 0  # the id of the resonance that makes the hard partons, if one does
    quark_like_gluons: bool = False  # whether hard gluons radiate C_F from each end
    correction: ColourCorrection | None = None


@dataclass(frozen=True, slots=True)
class Born:
    number: int  # unique in the run
    tasks: tuple[Task, ...]
    kept: str | None = None  # why it stays at leading colour
