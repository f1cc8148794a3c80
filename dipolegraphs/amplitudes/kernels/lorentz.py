"""The kernel that executes the bilinear `operations` of a table, for all lanes at once."""

from typing import Any

from numpy.typing import NDArray

from dipolegraphs.amplitudes.kernels.lanes import (
    accumulate,
    entry,
    from_parts,
    load_scalar,
    load_spinor,
    load_tensor,
    load_vector,
    plus,
)
from dipolegraphs.models import operations as op
from dipolegraphs_jit.arrays import Codes, Floats
from dipolegraphs_jit.compiled import entry_kernel


@entry_kernel
def run_steps(work: Floats, steps: NDArray[Any], places: Codes) -> None:
    """For each step, out[i, j] += c operation(a[i], b[j]) over the spin states i of a, j of b.

    State (i, j) of the result lies at out + places[a_places + i] + places[b_places + j]. The
    places of b end with -1: given their number, LLVM would unroll loops of two or four turns.
    """
    for step in steps:
        operation, keep, base = step.operation, step.keep, step.out
        a, first_b, first_j = step.a, step.b, step.b_places
        coefficient = from_parts(step.coefficient.real, step.coefficient.imag)
        c = coefficient * load_scalar(work, step.factor)
        states = range(step.a_places, step.a_places + step.a_states)
        if (operation == op.SLASH_DOTTED) | (operation == op.SLASH_UNDOTTED):
            upper = 1 if operation == op.SLASH_DOTTED else 2  # The other one transposes b.
            for i in states:
                a0, a1 = load_spinor(work, a)
                a0, a1 = c * a0, c * a1
                a, out, b, j = a + 2, base + entry(places, i), first_b, first_j
                while entry(places, j) >= 0:
                    b0, b1 = load_scalar(work, b), load_scalar(work, b + upper)
                    b2, b3 = load_scalar(work, b + 3 - upper), load_scalar(work, b + 3)
                    accumulate(
                        work,
                        out + entry(places, j),
                        keep,
                        (plus(b0 * a1, -b1, a0), plus(b2 * a1, -b3, a0)),
                    )
                    b, j = b + 4, j + 1
        elif operation == op.SCALE:
            size = step.size
            for i in states:
                a0 = c * load_scalar(work, a)
                a, out, b, j = a + 1, base + entry(places, i), first_b, first_j
                k = 0
                while size == op.VECTOR and entry(places, j) >= 0:
                    b0, b1, b2, b3 = load_vector(work, b)
                    vector = a0 * b0, a0 * b1, a0 * b2, a0 * b3
                    accumulate(work, out + entry(places, j), keep, vector)
                    b, j = b + 4, j + 1
                while entry(places, j) >= 0:
                    accumulate(work, out + entry(places, j) + k, keep, (a0 * load_scalar(work, b),))
                    last = k + 1 == size
                    b, j, k = b + 1, j + last, 0 if last else k + 1
        elif operation == op.BRACKET:
            for i in states:
                a0, a1 = load_spinor(work, a)
                a0, a1 = c * a0, c * a1
                a, out, b, j = a + 2, base + entry(places, i), first_b, first_j
                while entry(places, j) >= 0:
                    b0, b1 = load_spinor(work, b)
                    accumulate(work, out + entry(places, j), keep, (plus(a0 * b1, -a1, b0),))
                    b, j = b + 2, j + 1
        elif operation == op.OUTER:
            for i in states:
                a0, a1 = load_spinor(work, a)
                a0, a1 = c * a0, c * a1
                a, out, b, j = a + 2, base + entry(places, i), first_b, first_j
                while entry(places, j) >= 0:
                    b0, b1 = load_spinor(work, b)
                    accumulate(
                        work, out + entry(places, j), keep, (a0 * b0, a0 * b1, a1 * b0, a1 * b1)
                    )
                    b, j = b + 2, j + 1
        elif operation == op.TENSOR_DOT:
            for i in states:
                a01, a02, a03, a12, a13, a23 = load_tensor(work, a)
                a, out, b, j = a + 6, base + entry(places, i), first_b, first_j
                while entry(places, j) >= 0:
                    b01, b02, b03, b12, b13, b23 = load_tensor(work, b)
                    dot = plus(a01 * b23, a23, b01) + plus(a02 * b13, a13, b02)
                    dot = dot - plus(a03 * b03, a12, b12)
                    accumulate(work, out + entry(places, j), keep, (c * dot,))
                    b, j = b + 6, j + 1
        else:
            for i in states:
                a0, a1, a2, a3 = load_vector(work, a)
                a0, a1, a2, a3 = c * a0, c * a1, c * a2, c * a3
                a, out, b, j = a + 4, base + entry(places, i), first_b, first_j
                if operation == op.DOT:
                    while entry(places, j) >= 0:
                        b0, b1, b2, b3 = load_vector(work, b)
                        dot = plus(a0 * b3, a3, b0) - plus(a1 * b2, a2, b1)
                        accumulate(work, out + entry(places, j), keep, (dot,))
                        b, j = b + 4, j + 1
                elif operation == op.WEDGE:
                    while entry(places, j) >= 0:
                        b0, b1, b2, b3 = load_vector(work, b)
                        tensor = (
                            plus(a0 * b1, -a1, b0),
                            plus(a0 * b2, -a2, b0),
                            plus(a0 * b3, -a3, b0),
                            plus(a1 * b2, -a2, b1),
                            plus(a1 * b3, -a3, b1),
                            plus(a2 * b3, -a3, b2),
                        )
                        accumulate(work, out + entry(places, j), keep, tensor)
                        b, j = b + 4, j + 1
                elif operation == op.TENSOR_VECTOR:
                    while entry(places, j) >= 0:
                        b01, b02, b03, b12, b13, b23 = load_tensor(work, b)
                        vector = (
                            plus(plus(a2 * b01, a1, b02), -a0, b03),
                            plus(plus(a3 * b01, a1, b12), -a0, b13),
                            plus(plus(a3 * b02, -a2, b12), -a0, b23),
                            plus(plus(a3 * b03, -a2, b13), -a1, b23),
                        )
                        accumulate(work, out + entry(places, j), keep, vector)
                        b, j = b + 6, j + 1
                else:  # op.CUBIC
                    p0, p1, p2, p3 = load_vector(work, step.a_momentum)
                    q0, q1, q2, q3 = load_vector(work, step.b_momentum)
                    d0, d1, d2, d3 = p0 - q0, p1 - q1, p2 - q2, p3 - q3
                    s0, s1, s2, s3 = p0 + q0, p1 + q1, p2 + q2, p3 + q3
                    p0, p1, p2, p3 = s0 + p0, s1 + p1, s2 + p2, s3 + p3
                    q0, q1, q2, q3 = s0 + q0, s1 + q1, s2 + q2, s3 + q3
                    aq = (a0 * q3 + a3 * q0) - (a1 * q2 + a2 * q1)
                    while entry(places, j) >= 0:
                        b0, b1, b2, b3 = load_vector(work, b)
                        ab = plus(a0 * b3, a3, b0) - plus(a1 * b2, a2, b1)
                        bp = plus(p0 * b3, p3, b0) - plus(p1 * b2, p2, b1)
                        vector = (
                            plus(plus(ab * d0, aq, b0), -bp, a0),
                            plus(plus(ab * d1, aq, b1), -bp, a1),
                            plus(plus(ab * d2, aq, b2), -bp, a2),
                            plus(plus(ab * d3, aq, b3), -bp, a3),
                        )
                        accumulate(work, out + entry(places, j), keep, vector)
                        b, j = b + 4, j + 1
