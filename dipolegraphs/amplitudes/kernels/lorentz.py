"""The kernel that executes the bilinear `operations` of a table, for LANES events at once."""

from typing import Any

from numpy.typing import NDArray

from dipolegraphs.amplitudes.kernels.lanes import (
    accumulate,
    broadcast,
    load_scalar,
    load_spinor,
    load_tensor,
    load_vector,
)
from dipolegraphs.models import operations as op
from dipolegraphs_jit.arrays import Floats
from dipolegraphs_jit.compiled import kernel


@kernel(_nrt=False)
def run_steps(work: Floats, steps: NDArray[Any], places: NDArray[Any]) -> None:
    """For each step, out[i, j] += c operation(a[i], b[j]) over the spin states i of a, j of b.

    State (i, j) of the result lies at out + places[a_places + i] + places[b_places + j].
    """
    for step in steps:
        operation, keep, a, b = step.operation, step.keep, step.a, step.b
        c = broadcast(step.coefficient) * load_scalar(work, step.factor)
        states = range(step.b_states)
        offsets = places[step.b_places :]
        for i in range(step.a_states):
            out = step.out + places[step.a_places + i]
            if operation == op.DOT:
                a0, a1, a2, a3 = load_vector(work, a + 4 * i)
                a0, a1, a2, a3 = c * a0, c * a1, c * a2, c * a3
                for j in states:
                    b0, b1, b2, b3 = load_vector(work, b + 4 * j)
                    dot = (a0 * b3 + a3 * b0) - (a1 * b2 + a2 * b1)
                    accumulate(work, out + offsets[j], keep, (dot,))
            elif operation in (op.SLASH_DOTTED, op.SLASH_UNDOTTED):
                a0, a1 = load_spinor(work, a + 2 * i)
                a0, a1 = c * a0, c * a1
                upper = 1 if operation == op.SLASH_DOTTED else 2  # The other one transposes b.
                for j in states:
                    b0 = load_scalar(work, b + 4 * j)
                    b1 = load_scalar(work, b + 4 * j + upper)
                    b2 = load_scalar(work, b + 4 * j + 3 - upper)
                    b3 = load_scalar(work, b + 4 * j + 3)
                    accumulate(work, out + offsets[j], keep, (b0 * a1 - b1 * a0, b2 * a1 - b3 * a0))
            elif operation == op.BRACKET:
                a0, a1 = load_spinor(work, a + 2 * i)
                a0, a1 = c * a0, c * a1
                for j in states:
                    b0, b1 = load_spinor(work, b + 2 * j)
                    accumulate(work, out + offsets[j], keep, (a0 * b1 - a1 * b0,))
            elif operation == op.OUTER:
                a0, a1 = load_spinor(work, a + 2 * i)
                a0, a1 = c * a0, c * a1
                for j in states:
                    b0, b1 = load_spinor(work, b + 2 * j)
                    accumulate(work, out + offsets[j], keep, (a0 * b0, a0 * b1, a1 * b0, a1 * b1))
            elif operation == op.SCALE:
                a0 = c * load_scalar(work, a + i)
                for j in states:
                    for k in range(step.size):
                        b0 = load_scalar(work, b + step.size * j + k)
                        accumulate(work, out + offsets[j] + k, keep, (a0 * b0,))
            elif operation == op.TENSOR_DOT:
                a01, a02, a03, a12, a13, a23 = load_tensor(work, a + 6 * i)
                for j in states:
                    b01, b02, b03, b12, b13, b23 = load_tensor(work, b + 6 * j)
                    dot = (a01 * b23 + a23 * b01) + (a02 * b13 + a13 * b02)
                    dot = dot - (a03 * b03 + a12 * b12)
                    accumulate(work, out + offsets[j], keep, (c * dot,))
            else:
                a0, a1, a2, a3 = load_vector(work, a + 4 * i)
                a0, a1, a2, a3 = c * a0, c * a1, c * a2, c * a3
                if operation == op.WEDGE:
                    for j in states:
                        b0, b1, b2, b3 = load_vector(work, b + 4 * j)
                        tensor = (
                            a0 * b1 - a1 * b0,
                            a0 * b2 - a2 * b0,
                            a0 * b3 - a3 * b0,
                            a1 * b2 - a2 * b1,
                            a1 * b3 - a3 * b1,
                            a2 * b3 - a3 * b2,
                        )
                        accumulate(work, out + offsets[j], keep, tensor)
                elif operation == op.TENSOR_VECTOR:
                    for j in states:
                        b01, b02, b03, b12, b13, b23 = load_tensor(work, b + 6 * j)
                        vector = (
                            a2 * b01 + a1 * b02 - a0 * b03,
                            a3 * b01 + a1 * b12 - a0 * b13,
                            a3 * b02 - a2 * b12 - a0 * b23,
                            a3 * b03 - a2 * b13 - a1 * b23,
                        )
                        accumulate(work, out + offsets[j], keep, vector)
                else:  # op.CUBIC
                    p0, p1, p2, p3 = load_vector(work, step.a_momentum)
                    q0, q1, q2, q3 = load_vector(work, step.b_momentum)
                    d0, d1, d2, d3 = p0 - q0, p1 - q1, p2 - q2, p3 - q3
                    s0, s1, s2, s3 = p0 + q0, p1 + q1, p2 + q2, p3 + q3
                    p0, p1, p2, p3 = s0 + p0, s1 + p1, s2 + p2, s3 + p3
                    q0, q1, q2, q3 = s0 + q0, s1 + q1, s2 + q2, s3 + q3
                    aq = (a0 * q3 + a3 * q0) - (a1 * q2 + a2 * q1)
                    for j in states:
                        b0, b1, b2, b3 = load_vector(work, b + 4 * j)
                        ab = (a0 * b3 + a3 * b0) - (a1 * b2 + a2 * b1)
                        bp = (p0 * b3 + p3 * b0) - (p1 * b2 + p2 * b1)
                        vector = (
                            ab * d0 + aq * b0 - bp * a0,
                            ab * d1 + aq * b1 - bp * a1,
                            ab * d2 + aq * b2 - bp * a2,
                            ab * d3 + aq * b3 - bp * a3,
                        )
                        accumulate(work, out + offsets[j], keep, vector)
