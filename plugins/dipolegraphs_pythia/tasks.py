"""What a worker is given: the subevents of a Born event, ready for Pythia."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dipolegraphs import Split, soft_pattern
from dipolegraphs_pythia.colours import Flow
from lhe_io import Event

Floats = NDArray[np.float64]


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
class ColourCorrection:
    """A Born event's full-colour soft pattern, and the shower's averaged over leading colour."""

    momenta: Floats
    b: Floats  # for each pair of partons
    dipoles: Floats  # for each pair, the mean number of dipoles at leading colour
    charges: Floats  # for each parton, the colour factor of one dipole end

    @classmethod
    def of(cls, split: Split) -> "ColourCorrection":
        dipoles = np.zeros_like(split.b)
        for graph in split.leading_colour:
            for k, l in graph.dipoles:
                dipoles[[k, l], [l, k]] += graph.fraction
        partons = list(split.partons)
        b, dipoles = split.b[np.ix_(partons, partons)], dipoles[np.ix_(partons, partons)]
        pairs = np.triu_indices(len(partons), 1)
        charges = (b.sum(axis=1) - b.diagonal()) / dipoles.sum(axis=1)
        return cls(split.momenta[partons], b[pairs], dipoles[pairs], charges)

    def ratio(self, px: float, py: float, pz: float) -> float:
        """R: full colour over the shower's pattern, for a gluon in this direction."""
        size = math.hypot(px, py, pz)
        direction = np.array([[px / size, py / size, pz / size]])
        exact = float(soft_pattern(self.momenta, self.b, direction)[0])
        shower = float(soft_pattern(self.momenta, self.dipoles, direction, self.charges)[0])
        # Both are squares, and fall to zero or below only by rounding, along a parton.
        return exact / shower if 0 < exact < math.inf and 0 < shower < math.inf else 1.0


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
