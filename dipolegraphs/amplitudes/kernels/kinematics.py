"""The kernels that fill the lanes with momenta, wave functions and denominators.

`firsts` holds, for each lane, the place of its event's first leg in `momenta` and `masses`.
"""

import math
from typing import Any

from numpy.typing import NDArray

from dipolegraphs.amplitudes.kernels.lanes import (
    conjugate,
    from_parts,
    gather,
    if_positive,
    load_row,
    root,
    store,
    store_row,
    with_sign,
)
from dipolegraphs.models import operations as op
from dipolegraphs_jit.arrays import Floats, Indices
from dipolegraphs_jit.compiled import inner_kernel

_ROOT_2 = math.sqrt(2)


@inner_kernel
def load_legs(
    work: Floats, legs: NDArray[Any], momenta: Floats, masses: Floats, firsts: Indices
) -> None:
    """Each momentum with its square, and an orthonormal basis of spin states.

    The phases of the states drop out of every helicity sum. Polarisation vectors are normal to the
    direction of flight, so they are of order one wherever it points.
    """
    for k in range(len(legs)):
        kind, wave, momentum = legs[k].kind, legs[k].wave, legs[k].momentum
        energy = gather(momenta, firsts, 4, 4 * k)
        sign = with_sign(1.0, energy)
        energy = sign * energy
        x = sign * gather(momenta, firsts, 4, 4 * k + 1)
        y = sign * gather(momenta, firsts, 4, 4 * k + 2)
        z = sign * gather(momenta, firsts, 4, 4 * k + 3)
        across, along = x * x + y * y, with_sign(z, 1.0)
        mass, length = load_row(work, 2 * op.ZERO_SLOT), energy
        if (kind != op.WEYL_LEG) & (kind != op.MASSLESS_VECTOR_LEG):
            mass = gather(masses, firsts, 1, k)
            length = if_positive(mass * mass, root(across + z * z), energy)

        # E - |p_z| from the mass shell, since the difference loses all digits near the beams.
        large = sign * (energy + along)
        small = (across + mass * mass) / large
        plus = from_parts(if_positive(-z, small, large), 0.0)
        minus = from_parts(if_positive(-z, large, small), 0.0)
        side, square = sign * from_parts(x, y), from_parts(mass * mass, 0.0)
        store(work, momentum, (plus, conjugate(side), side, minus, square))

        # The unit spinors u along the direction of flight and d against it, and their conjugates.
        norm = if_positive(length, 1.0 / root(2.0 * length * (length + along)), 0.0)
        x, y, along = norm * x, norm * y, if_positive(length, norm * (length + along), 1.0)
        u0 = from_parts(if_positive(-z, x, along), if_positive(-z, -y, 0.0))
        u1 = from_parts(if_positive(-z, along, x), if_positive(-z, 0.0, y))
        cu0, cu1 = conjugate(u0), conjugate(u1)
        d0, d1, cd0, cd1 = -cu1, cu0, -u1, u0

        if kind == op.SCALAR_LEG:
            store_row(work, 2 * wave, 1.0)
        elif kind == op.WEYL_LEG:
            size = root(2.0 * energy)
            store(work, wave, (size * u0, size * u1))
            store(work, wave + 4, (size * cu0, size * cu1))
        elif kind == op.DIRAC_LEG:  # Two solutions of (p-slash + m) psi = 0, undotted parts first.
            size = root(energy + length)
            other = mass / size
            store(work, wave, (size * u0, size * u1, other * d0, other * d1))
            size, other = sign * size, -sign * other
            store(work, wave + 4, (other * cd0, other * cd1, size * cu0, size * cu1))
        else:
            size = _ROOT_2 * load_row(work, 2 * op.ONE_SLOT)
            r0, r1 = size * u0, size * u1
            e0, e1, e2, e3 = r0 * cd0, r0 * cd1, r1 * cd0, r1 * cd1
            store(work, wave, (e0, e1, e2, e3))
            store(work, wave + 4, (conjugate(e0), conjugate(e2), conjugate(e1), conjugate(e3)))
            if kind == op.MASSIVE_VECTOR_LEG:
                size, other = (energy + length) / mass, mass / (energy + length)
                r0, r1, s0, s1 = size * u0, size * u1, other * d0, other * d1
                store(work, wave + 8, (r0 * cu0 - s0 * cd0, r0 * cu1 - s0 * cd1))
                store(work, wave + 10, (r1 * cu0 - s1 * cd0, r1 * cu1 - s1 * cd1))


@inner_kernel
def load_poles(work: Floats, poles: NDArray[Any], masses: Floats, firsts: Indices) -> None:
    """1/(p^2 - m^2 + i m Gamma), and m in the slot after it."""
    for index in range(len(poles)):
        pole = poles[index]
        mass = pole.mass * load_row(work, 2 * op.ONE_SLOT)
        if pole.mass_leg >= 0:
            mass = gather(masses, firsts, 1, pole.mass_leg)
        square = load_row(work, 2 * (pole.momentum + op.VECTOR))
        energy = load_row(work, 2 * pole.momentum) + load_row(work, 2 * (pole.momentum + 3))
        width = if_positive(energy, pole.future_width, pole.past_width)
        real, imag = square - mass * mass, mass * if_positive(square, width, pole.spacelike_width)
        norm = 1.0 / (real * real + imag * imag)
        if pole.window:
            below, above = mass - pole.window, mass + pole.window
            below = if_positive(below, below, 0.0)
            inside = if_positive(square - below * below, above * above - square, 0.0)
            norm = if_positive(inside, 0.0, norm)
        store(work, pole.out, (norm * from_parts(real, -imag), from_parts(mass, 0.0)))
