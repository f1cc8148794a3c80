"""The colour structure of further scatterings, from a table over the scattering angle.

An event has a dozen of them, each of two light partons into two, so their amplitudes are computed
once, for massless partons, in steps of the rapidity between the jets.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from dipolegraphs import split_points
from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.colour.flows import Mixture

_STEP = 0.1
_STEPS = 50  # each way; beyond them the pattern no longer changes
_RAPIDITIES = _STEP * np.arange(-_STEPS, _STEPS + 1)
_BOTTOM = 5


class Scattering(NamedTuple):
    leading: Mixture
    leading_mean: Floats
    widened: Mixture  # the same object if there is no dead zone


def scattering(ids: Sequence[int], momenta: Sequence[Sequence[float]]) -> Scattering | None:
    """For two incoming and two outgoing partons, with rows (E, px, py, pz). None if not QCD's."""
    if len(ids) != 4 or any(k != GLUON and abs(k) > _BOTTOM for k in ids):
        return None
    flavours = [*dict.fromkeys(abs(k) for k in ids if k != GLUON)]
    channel = tuple(k if k == GLUON else (flavours.index(abs(k)) + 1) * k // abs(k) for k in ids)
    beam = momenta[0]
    t, u = (beam[0] * p[0] - beam[1] * p[1] - beam[2] * p[2] - beam[3] * p[3] for p in momenta[2:])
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
def _table(channel: tuple[int, ...]) -> list[Mixture | None]:
    splits = split_points(channel, _points(), orders="QED=0", scheme="exact", subevents=1)
    return [None if split.kept else Mixture.of(split, (0, 1)) for split in splits]


@cache
def _at(channel: tuple[int, ...], step: int) -> Scattering | None:
    if (mixture := _table(channel)[step]) is None:
        return None
    return Scattering(mixture, mixture.mean(), mixture.without_dead_zones(_points()[step]))
