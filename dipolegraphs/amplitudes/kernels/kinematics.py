"""The kernel that fills one lane with an event's momenta, wave functions and denominators."""

import math
from typing import Any

from numpy.typing import NDArray

from dipolegraphs.models import operations as op
from dipolegraphs_jit.arrays import Floats
from dipolegraphs_jit.compiled import kernel


@kernel(_nrt=False)
def _put(work: Floats, lane: int, slot: int, first: complex, second: complex) -> None:
    work[slot, 0, lane], work[slot, 1, lane] = first.real, first.imag
    work[slot + 1, 0, lane], work[slot + 1, 1, lane] = second.real, second.imag


@kernel(_nrt=False)
def load_leg(work: Floats, lane: int, leg: Any, momentum: Floats, mass: float) -> None:
    """The momentum with its square, and an orthonormal basis of spin states.

    The phases of the states drop out of every helicity sum. Polarisation vectors are normal to the
    direction of flight, so they are of order one wherever it points.
    """
    mass = 0.0 if leg.kind in (op.WEYL_LEG, op.MASSLESS_VECTOR_LEG) else mass
    sign = math.copysign(1.0, momentum[0])
    energy, x, y, z = sign * momentum[0], sign * momentum[1], sign * momentum[2], sign * momentum[3]

    # E - |p_z| from the mass shell, since the difference loses all digits near the beams.
    large = energy + abs(z)
    small = (x * x + y * y + mass * mass) / large
    plus, minus = (large, small) if z >= 0 else (small, large)
    _put(work, lane, leg.momentum, complex(sign * plus), complex(sign * x, -sign * y))
    _put(work, lane, leg.momentum + 2, complex(sign * x, sign * y), complex(sign * minus))
    work[leg.momentum + op.VECTOR, 0, lane] = mass * mass

    # The unit spinors u along the direction of flight and d against it, and their conjugates.
    length = math.sqrt(x * x + y * y + z * z) if mass else energy
    u0, u1 = complex(1.0), complex(0.0)
    if length > 0:
        norm = 1 / math.sqrt(2 * length * (length + abs(z)))
        along = complex(norm * (length + abs(z)))
        u0, u1 = along, complex(norm * x, norm * y)
        if z < 0:
            u0, u1 = u1.conjugate(), along
    cu0, cu1 = u0.conjugate(), u1.conjugate()
    d0, d1, cd0, cd1 = -cu1, cu0, -u1, u0

    wave = leg.wave
    if leg.kind == op.SCALAR_LEG:
        work[wave, 0, lane] = 1.0
    elif leg.kind == op.WEYL_LEG:
        root = math.sqrt(2 * energy)
        _put(work, lane, wave, root * u0, root * u1)
        _put(work, lane, wave + 4, root * cu0, root * cu1)
    elif leg.kind == op.DIRAC_LEG:  # Two solutions of (p-slash + m) psi = 0, undotted parts first.
        root = math.sqrt(energy + length)
        other = mass / root
        _put(work, lane, wave, root * u0, root * u1)
        _put(work, lane, wave + 2, other * d0, other * d1)
        _put(work, lane, wave + 4, -sign * other * cd0, -sign * other * cd1)
        _put(work, lane, wave + 6, sign * root * cu0, sign * root * cu1)
    else:
        r0, r1 = math.sqrt(2) * u0, math.sqrt(2) * u1
        e0, e1, e2, e3 = r0 * cd0, r0 * cd1, r1 * cd0, r1 * cd1
        _put(work, lane, wave, e0, e1)
        _put(work, lane, wave + 2, e2, e3)
        _put(work, lane, wave + 4, e0.conjugate(), e2.conjugate())
        _put(work, lane, wave + 6, e1.conjugate(), e3.conjugate())
        if leg.kind == op.MASSIVE_VECTOR_LEG:
            boost = (energy + length) / mass
            r0, r1, s0, s1 = boost * u0, boost * u1, d0 * (1 / boost), d1 * (1 / boost)
            _put(work, lane, wave + 8, r0 * cu0 - s0 * cd0, r0 * cu1 - s0 * cd1)
            _put(work, lane, wave + 10, r1 * cu0 - s1 * cd0, r1 * cu1 - s1 * cd1)


@kernel(_nrt=False)
def load_poles(work: Floats, lane: int, poles: NDArray[Any], masses: Floats) -> None:
    """1/(p^2 - m^2 + i m Gamma), and m in the slot after it."""
    for pole in poles:
        mass = pole.mass if pole.mass_leg < 0 else masses[pole.mass_leg]
        square = work[pole.momentum + op.VECTOR, 0, lane]
        width = pole.spacelike_width
        if square > 0:
            future = work[pole.momentum, 0, lane] + work[pole.momentum + 3, 0, lane] > 0
            width = pole.future_width if future else pole.past_width
        real, imag = square - mass * mass, mass * width
        norm = 1 / (real * real + imag * imag)
        below, above = max(mass - pole.window, 0.0), mass + pole.window
        if below * below < square < above * above:
            norm = 0.0
        _put(work, lane, pole.out, complex(norm * real, -norm * imag), complex(mass))
