"""The colour structure of further scatterings, from a table over the scattering angle.

An event has a dozen of them, each of two light partons into two, so their amplitudes are computed
once, for massless partons, in steps of the rapidity between the jets.
"""

import math
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from dipolegraphs import Split, split_points
from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.colour.flows import Mixture
from dipolegraphs_pythia.colour.masses import dot
from dipolegraphs_pythia.memory import Parton

_STEP = 0.1
_STEPS = 50  # each way; beyond them the pattern no longer changes
_RAPIDITIES = _STEP * np.arange(-_STEPS, _STEPS + 1)
_BOTTOM = 5


class Scattering:
    """One channel at one angle."""

    def __init__(self, split: Split) -> None:
        self._momenta = split.momenta
        self.leading = Mixture.of(split, (0, 1))

    @cached_property
    def widened(self) -> Mixture:
        """The same object as `leading` if there is no dead zone."""
        return self.leading.without_dead_zones(self._momenta)


def scattering(partons: Sequence[Parton]) -> Scattering | None:
    """For two incoming and two outgoing partons. None if it is not QCD's."""
    ids = [parton.id for parton in partons]
    if len(ids) != 4 or any(k != GLUON and abs(k) > _BOTTOM for k in ids):
        return None
    flavours = [*dict.fromkeys(abs(k) for k in ids if k != GLUON)]
    channel = tuple(k if k == GLUON else (flavours.index(abs(k)) + 1) * k // abs(k) for k in ids)
    t, u = dot(partons[0], partons[2]), dot(partons[0], partons[3])
    step = round(math.log(u / t) / (2 * _STEP)) if min(t, u) > 0 else 0
    return _at(channel, min(max(step, -_STEPS), _STEPS) + _STEPS)


def _points() -> Floats:
    energy, along = np.cosh(_RAPIDITIES), np.sinh(_RAPIDITIES)
    zero, one = np.zeros_like(energy), np.ones_like(energy)
    rows = [
        (energy, zero, zero, energy),
        (energy, zero, zero, -energy),
        (energy, one, zero, along),
        (energy, -one, zero, -along),
    ]
    return np.array(rows).transpose(2, 0, 1)


@cache
def _table(channel: tuple[int, ...]) -> list[Split]:
    return split_points(channel, _points(), orders="QED=0", scheme="exact", subevents=1)


@cache
def _at(channel: tuple[int, ...], step: int) -> Scattering | None:
    split = _table(channel)[step]
    return None if split.kept else Scattering(split)
