"""The one kernel behind all built-in amplitudes: it runs a process's tables over many events."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.amplitudes.contraction import TILE
from dipolegraphs.amplitudes.kernels.kinematics import load_legs, load_poles
from dipolegraphs.amplitudes.kernels.lanes import (
    if_positive,
    load_row,
    load_scalar,
    load_vector,
    multiply_add,
    scatter,
    store,
    store_row,
    with_sign,
)
from dipolegraphs.amplitudes.kernels.lorentz import run_steps
from dipolegraphs.models import operations as op
from dipolegraphs_jit.arrays import Floats, Indices
from dipolegraphs_jit.compiled import inner_kernel, kernel

Table = NDArray[Any]

_MOST_LANES, _MOST_NUMBERS = 2048, 1 << 21


def _with_more_lanes(
    momenta: Floats, masses: Floats, work: Table, totals: Table, firsts: Table, *tables: Any
) -> tuple[Any, ...]:
    """Python needs hardly longer for an operation on a thousand lanes than on four."""
    lanes = min(len(momenta), _MOST_LANES, _MOST_NUMBERS // (2 * len(work)))
    if lanes > len(firsts):
        work, totals, firsts = (np.repeat(x[..., :1], lanes, -1) for x in (work, totals, firsts))
    return momenta, masses, work, totals, firsts, *tables


@kernel(defer=True, for_python=_with_more_lanes, _nrt=False)
def evaluate(
    momenta: Floats,
    masses: Floats,
    work: Floats,
    totals: Floats,
    firsts: Indices,
    legs: Table,
    sums: Table,
    poles: Table,
    steps: Table,
    places: Table,
    first_amplitude: int,
    helicities: int,
    tiles: Table,
    weights: Table,
    linked: Floats,
    full: Floats,
    leading: Floats,
    signed: bool,
    basis_flows: Table,
    basis_signs: Table,
    amplitudes: Table,
) -> None:
    """Fill `linked`, `full` and `leading`, or if they are empty `amplitudes` (events, h, flows).

    The tables are those of `Program`, `Contraction` and `Basis`. `work`, `totals` and `firsts` are
    scratch, with one entry for each lane in their last axis.
    """
    events, lanes = len(momenta), len(firsts)
    store_row(work, 2 * op.ONE_SLOT, 1.0)
    for start in range(0, events, lanes):
        filled = lanes if start + lanes < events else events - start
        for lane in range(lanes):
            firsts[lane] = (start + lane if lane < filled else start) * len(legs)
        load_legs(work, legs, momenta, masses, firsts)
        for row in sums:
            # (p + q)^2 as p^2 + q^2 + 2 p.q, which stays accurate when one of them is soft.
            p0, p1, p2, p3 = load_vector(work, row.a)
            q0, q1, q2, q3 = load_vector(work, row.b)
            square = load_scalar(work, row.a + op.VECTOR) + load_scalar(work, row.b + op.VECTOR)
            square = square + ((p0 * q3 + p3 * q0) - (p1 * q2 + p2 * q1))
            store(work, row.out, (p0 + q0, p1 + q1, p2 + q2, p3 + q3, square))
        load_poles(work, poles, masses, firsts)

        run_steps(work, steps, places)

        if linked.size:
            _contract(work, first_amplitude, helicities, tiles, weights, totals)
            _copy_out(totals, start, filled, linked, full, leading, signed)
        else:
            for lane in range(filled):
                out = amplitudes[start + lane]
                _expand(work, lane, first_amplitude, helicities, basis_flows, basis_signs, out)


@inner_kernel
def _contract(
    work: Floats, first: int, helicities: int, tiles: Table, weights: Table, totals: Floats
) -> None:
    """The first rows of `totals` hold a tile. Its nine sums and six factors fit the registers."""
    zero = load_row(work, 2 * op.ZERO_SLOT)
    for k in range(len(totals)):
        store_row(totals, k, zero)
    size = 2 * helicities
    for tile in tiles:
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = s8 = zero
        for part in range(2 * first, 2 * first + size):
            a0 = load_row(work, part + size * tile.left_0)
            a1 = load_row(work, part + size * tile.left_1)
            a2 = load_row(work, part + size * tile.left_2)
            b = load_row(work, part + size * tile.right_0)
            s0, s3, s6 = multiply_add(a0, b, s0), multiply_add(a1, b, s3), multiply_add(a2, b, s6)
            b = load_row(work, part + size * tile.right_1)
            s1, s4, s7 = multiply_add(a0, b, s1), multiply_add(a1, b, s4), multiply_add(a2, b, s7)
            b = load_row(work, part + size * tile.right_2)
            s2, s5, s8 = multiply_add(a0, b, s2), multiply_add(a1, b, s5), multiply_add(a2, b, s8)
        for k, value in enumerate((s0, s1, s2, s3, s4, s5, s6, s7, s8)):
            store_row(totals, k, value)
        for entry in weights[tile.start : tile.stop]:
            row, product = TILE * TILE + entry.row, load_row(totals, entry.product)
            store_row(totals, row, multiply_add(entry.weight, product, load_row(totals, row)))


@inner_kernel
def _copy_out(
    totals: Floats,
    start: int,
    lanes: int,
    linked: Floats,
    full: Floats,
    leading: Floats,
    signed: bool,
) -> None:
    """A square that is a sum of products can round to just below zero. An interference, which is
    `signed`, enters `leading` by its size."""
    matrices, flows = linked.shape[1], full.shape[1]
    for k in range(matrices):
        scatter(linked, start * matrices + k, matrices, lanes, load_row(totals, TILE * TILE + k))
    for k in range(flows):
        square = load_row(totals, TILE * TILE + matrices + k)
        scatter(full, start * flows + k, flows, lanes, if_positive(-square, 0.0, square))
        square = load_row(totals, len(totals) - flows + k)
        square = with_sign(square, 1.0) if signed else if_positive(-square, 0.0, square)
        scatter(leading, start * flows + k, flows, lanes, square)


@inner_kernel
def _expand(
    work: Floats, lane: int, first: int, helicities: int, flows: Table, signs: Table, out: Table
) -> None:
    for h in range(helicities):
        for i in range(len(flows)):
            slot = first + i * helicities + h
            real, imag = work[slot, 0, lane], work[slot, 1, lane]
            for k in range(flows.shape[1]):
                out[h, flows[i, k]] += complex(signs[i, k] * real, signs[i, k] * imag)
