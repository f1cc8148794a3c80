"""The one kernel behind all built-in amplitudes: it runs a process's tables over many events."""

from typing import Any

from numpy.typing import NDArray

from dipolegraphs.amplitudes.kernels.kinematics import load_leg, load_poles
from dipolegraphs.amplitudes.kernels.lanes import (
    LANES,
    accumulate,
    accumulate_real,
    conjugate,
    load_scalar,
    load_vector,
)
from dipolegraphs.amplitudes.kernels.lorentz import run_steps
from dipolegraphs.models import operations as op
from dipolegraphs_jit.arrays import Floats
from dipolegraphs_jit.compiled import kernel

Table = NDArray[Any]


@kernel(_nrt=False)
def evaluate(
    momenta: Floats,
    masses: Floats,
    work: Floats,
    legs: Table,
    sums: Table,
    poles: Table,
    steps: Table,
    places: Table,
    first_amplitude: int,
    helicities: int,
    products: Table,
    weights: Table,
    totals: Floats,
    squares: Floats,
    basis_flows: Table,
    basis_signs: Table,
    amplitudes: Table,
) -> None:
    """Fill `squares` (events, rows), or if that is empty add to `amplitudes` (events, h, flows).

    The tables are those of `Program`, `Contraction` and `Basis`; `work` and `totals` are scratch.
    """
    events = len(momenta)
    for lane in range(LANES):
        work[op.ONE_SLOT, 0, lane] = 1.0
    for start in range(0, events, LANES):
        for lane in range(LANES):
            event = min(start + lane, events - 1)
            for k in range(len(legs)):
                load_leg(work, lane, legs[k], momenta[event, k], masses[event, k])
        for row in sums:
            # (p + q)^2 as p^2 + q^2 + 2 p.q, which stays accurate when one of them is soft.
            p0, p1, p2, p3 = load_vector(work, row.a)
            q0, q1, q2, q3 = load_vector(work, row.b)
            square = load_scalar(work, row.a + op.VECTOR) + load_scalar(work, row.b + op.VECTOR)
            square = square + ((p0 * q3 + p3 * q0) - (p1 * q2 + p2 * q1))
            accumulate(work, row.out, 0, (p0 + q0, p1 + q1, p2 + q2, p3 + q3, square))
        for lane in range(LANES):
            load_poles(work, lane, poles, masses[min(start + lane, events - 1)])

        run_steps(work, steps, places)

        filled = min(LANES, events - start)
        if squares.size:
            _contract(work, first_amplitude, helicities, products, weights, totals)
            for lane in range(filled):
                for k in range(len(totals)):
                    squares[start + lane, k] = totals[k, lane]
        else:
            for lane in range(filled):
                out = amplitudes[start + lane]
                _expand(work, lane, first_amplitude, helicities, basis_flows, basis_signs, out)


@kernel(_nrt=False)
def _contract(
    work: Floats, first: int, helicities: int, products: Table, weights: Table, totals: Floats
) -> None:
    for k in range(len(totals)):
        for lane in range(LANES):
            totals[k, lane] = 0.0
    for product in products:
        left, right = first + product.left * helicities, first + product.right * helicities
        total = load_scalar(work, op.ZERO_SLOT)
        for h in range(helicities):
            total = total + conjugate(load_scalar(work, left + h)) * load_scalar(work, right + h)
        for entry in weights[product.start : product.stop]:
            accumulate_real(totals, entry.row, entry.weight, total)


@kernel(_nrt=False)
def _expand(
    work: Floats, lane: int, first: int, helicities: int, flows: Table, signs: Table, out: Table
) -> None:
    for h in range(helicities):
        for i in range(len(flows)):
            slot = first + i * helicities + h
            value = complex(work[slot, 0, lane], work[slot, 1, lane])
            for k in range(flows.shape[1]):
                out[h, flows[i, k]] += signs[i, k] * value
