"""The one kernel behind all built-in amplitudes: it runs a process's tables over many events."""

from typing import Any

from numpy.typing import NDArray

from dipolegraphs.amplitudes import operations as op
from dipolegraphs.amplitudes.kinematics import load_leg, load_poles
from dipolegraphs.amplitudes.lanes import (
    LANES,
    Floats,
    accumulate,
    accumulate_real,
    conjugate,
    load_scalar,
    load_vector,
)
from dipolegraphs.amplitudes.lorentz import run_steps
from lhe_io.compiled import kernel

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
    amplitudes: Floats,
) -> None:
    """Fill `squares` (events, rows) and `amplitudes` (events, slots, 2); either may be empty.

    The tables are those of `Program` and `Contraction`; `work` and `totals` are scratch space.
    """
    events = len(momenta)
    work[op.ONE_SLOT, 0, :] = 1.0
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

        for k in range(len(totals)):
            for lane in range(LANES):
                totals[k, lane] = 0.0
        for product in products:
            left = first_amplitude + product.left * helicities
            right = first_amplitude + product.right * helicities
            total = load_scalar(work, op.ZERO_SLOT)
            for h in range(helicities):
                total = total + conjugate(load_scalar(work, left + h)) * load_scalar(
                    work, right + h
                )
            for entry in weights[product.start : product.stop]:
                accumulate_real(totals, entry.row, entry.weight, total)

        for lane in range(min(LANES, events - start)):
            for k in range(squares.shape[1]):
                squares[start + lane, k] = totals[k, lane]
            for k in range(amplitudes.shape[1]):
                amplitudes[start + lane, k, 0] = work[first_amplitude + k, 0, lane]
                amplitudes[start + lane, k, 1] = work[first_amplitude + k, 1, lane]
