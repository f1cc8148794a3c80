"""Fitting a shower's soft pattern to the exact one, event by event, on the sky.

The shower's pattern is linear in x = x_LC + y @ moves. The fit minimises the square of shower -
exact over the directions of the residual, plus a slight pull of x towards a prior, which decides
what no wide-angle gluon can see. Least squares need not lower the residual, which is an absolute
difference. So the step from leading colour is shortened, if need be to nothing, until it does.
"""

import math
from typing import NamedTuple

import numpy as np

from dipolegraphs.soft.singles import dot
from dipolegraphs.soft.sky import (
    draw_dipoles,
    draw_partons,
    find_velocities,
    lattice,
    turn_to_event,
)
from dipolegraphs_jit.arrays import Floats, Singles
from dipolegraphs_jit.compiled import entry_kernel, inner_kernel
from dipolegraphs_jit.forms import across

_PULL = 3e-3  # An x that is 1 from the prior costs this share of the squared exact pattern.
# A step must lower the residual by this share of the radiation that it moves, which is several
# times the lattice's error.
_MARGIN = 0.1
_LEAST_GAIN = 1e-4  # in the residual; less is not worth a subevent
_HALVINGS = 3


class Targets(NamedTuple):
    """Some events of one process."""

    momenta: Floats  # (events, legs, 4) all outgoing, with the partons first
    b: Floats  # (events, pairs)
    leading: Floats  # (events, pairs) x_LC
    charges: Floats  # (partons,) of the shower's dipole ends
    moves: Floats  # (d, pairs) the ways in which x may change


def fitted_steps(targets: Targets, prior: Floats) -> Floats:
    """The best y (events, d) that is no worse than y = 0. `prior` is a y too."""
    return _run(targets, prior, fit=True, shorten=True)[0]


def free_fit(targets: Targets, prior: Floats) -> tuple[Floats, Floats]:
    """The y0 of least squares, and L (events, d, d): another y is worse by |(y - y0) L|^2."""
    return _run(targets, prior, fit=True, shorten=False)


def shortened(targets: Targets, steps: Floats) -> Floats:
    """As much of each step y as lowers the residual."""
    return _run(targets, steps, fit=False, shorten=True)[0]


def _run(targets: Targets, start: Floats, *, fit: bool, shorten: bool) -> tuple[Floats, Floats]:
    events, d = start.shape
    partons, sky = len(targets.charges), lattice(planar=targets.momenta.shape[1] == 4)
    steps, factors = np.array(start, order="C"), np.empty((1 if shorten else events, d, d))
    momenta, b, leading, charges, moves = map(np.ascontiguousarray, targets)
    _fit_events(
        momenta, b, leading, charges, moves, moves @ moves.T, sky,
        fit, shorten, np.ascontiguousarray(start), steps, factors,
        np.empty((partons, 5)), np.empty((3, 3)),
        *(np.empty((rows, sky.shape[1]), np.float32) for rows in (partons, partons, d, 4)),
    )  # fmt: skip
    return steps, factors


@entry_kernel
def _fit_events(
    momenta: Floats,
    b: Floats,
    leading: Floats,
    charges: Floats,
    moves: Floats,
    metric: Floats,
    sky: Singles,
    fit: bool,
    shorten: bool,
    priors: Floats,
    steps: Floats,
    factors: Floats,
    partons: Floats,
    axes: Floats,
    inverse: Singles,
    dead: Singles,
    patterns: Singles,
    work: Singles,
) -> None:
    weight, missing, spare = work[0], work[1], work[2]
    for event in range(len(steps)):
        step, factor = steps[event], factors[0 if shorten else event]
        find_velocities(momenta[event], partons)
        turn_to_event(partons, axes)
        draw_partons(partons, sky, inverse, dead, weight)
        total = draw_dipoles(
            partons, b[event], leading[event], charges, moves, inverse, dead, patterns, work
        )
        if fit:
            _normal_equations(patterns, weight, missing, spare, factor, step)
            _solve(factor, step, metric, _PULL * total * total / len(weight), priors[event])
        if shorten:
            _superpose(patterns, step, spare)
            length = _best_length(weight, missing, spare, work[3], _LEAST_GAIN * total)
            for j in range(len(step)):
                step[j] = length * step[j] if length else 0.0


@inner_kernel
def _normal_equations(
    patterns: Singles,
    weight: Singles,
    missing: Singles,
    row: Singles,
    gram: Floats,
    overlap: Floats,
) -> None:
    """Fills the lower triangle of `gram`."""
    for i in range(len(patterns)):
        for n in across(len(weight)):
            row[n] = weight[n] * patterns[i, n]
        overlap[i] = dot(row, missing)
        for j in range(i + 1):
            gram[i, j] = dot(row, patterns[j])


@inner_kernel
def _solve(gram: Floats, overlap: Floats, metric: Floats, pull: float, prior: Floats) -> None:
    """Turns `overlap` into the fit, and `gram` into its Cholesky factor."""
    d = len(overlap)
    for i in range(d):
        for j in range(d):
            overlap[i] += pull * metric[i, j] * prior[j]
        for j in range(i + 1):
            total = gram[i, j] + pull * metric[i, j]
            for k in range(j):
                total -= gram[i, k] * gram[j, k]
            gram[j, i] = 0.0
            gram[i, j] = total / gram[j, j] if j < i else math.sqrt(total)
    for i in range(d):
        for j in range(i):
            overlap[i] -= gram[i, j] * overlap[j]
        overlap[i] /= gram[i, i]
    for i in range(d - 1, -1, -1):
        for j in range(i + 1, d):
            overlap[i] -= gram[j, i] * overlap[j]
        overlap[i] /= gram[i, i]


@inner_kernel
def _superpose(patterns: Singles, step: Floats, moved: Singles) -> None:
    for n in across(len(moved)):
        moved[n] = 0.0
    for j in range(len(step)):
        y = np.float32(step[j])
        for n in across(len(moved)):
            moved[n] += y * patterns[j, n]


@inner_kernel
def _best_length(
    weight: Singles, missing: Singles, moved: Singles, sizes: Singles, least_gain: float
) -> float:
    """Of the whole step, its halves and none, what lowers the residual most, less a margin."""
    for n in across(len(weight)):
        sizes[n] = abs(moved[n])
    size = dot(weight, sizes)
    best, least = 0.0, math.inf
    for trial in range(_HALVINGS + 1):
        length = 2 / (1 << trial) if trial else 0.0
        part = np.float32(length)
        for n in across(len(weight)):
            sizes[n] = abs(missing[n] - part * moved[n])
        cost = dot(weight, sizes) + (_MARGIN * length * size if trial else -least_gain)
        if cost < least:
            best, least = length, cost
    return best
