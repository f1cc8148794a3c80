"""Exact on-shell momenta from the rounded, off-shell ones that event files hold."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_jit.compiled import entry_kernel

_ENERGY_TOLERANCE = 2e-15
_NEWTON_STEPS = 60


def map_on_shell(momenta: ArrayLike, masses: ArrayLike) -> tuple[Floats, NDArray[np.bool_]]:
    """Move each event to the nearby point at which it has `masses` and conserves momentum.

    `momenta` (events, legs, 4) are all outgoing: the two incoming legs, at any place, have negative
    energy. `masses` is (events, legs). The result is in the rest frame of the final state, with
    the beams along z. There the collision energy and all directions are kept, and the final
    three-momenta are scaled by one factor. A single final particle sets the energy to its mass.

    Returns the momenta and a flag for each event. It is false, and the momenta are NaN, if the
    energy is below threshold, a number is not finite, or there are not two incoming legs.
    """
    # One array type, so that read-only input does not compile a second kernel.
    points = np.require(momenta, np.float64, ["C", "W"])
    targets = np.require(masses, np.float64, ["C", "W"])
    if points.ndim != 3 or points.shape != (*targets.shape, 4):
        raise ValueError(f"momenta of shape {points.shape} do not go with masses {targets.shape}")
    mapped = np.empty_like(points)
    ok = np.zeros(len(points), np.bool_)
    _map_events(points, targets, mapped, ok)
    mapped[~ok] = np.nan
    return mapped, ok


@entry_kernel
def _map_events(p: Floats, masses: Floats, out: Floats, ok: NDArray[np.bool_]) -> None:
    events, legs = masses.shape
    for e in range(events):
        a = b = incoming = 0
        total = qx = qy = qz = threshold = 0.0
        for j in range(legs):
            if p[e, j, 0] < 0:
                a, b = b, j
                incoming += 1
            else:
                total += p[e, j, 0]
                qx += p[e, j, 1]
                qy += p[e, j, 2]
                qz += p[e, j, 3]
                threshold += masses[e, j]
        energy = math.sqrt((total - qz) * (total + qz) - qx * qx - qy * qy)

        # Boost to the rest frame of the final state, and note what rounding leaves over.
        rest = rx = ry = rz = 0.0
        for j in range(legs):
            time, x, y, z = p[e, j, 0], p[e, j, 1], p[e, j, 2], p[e, j, 3]
            boosted = (time * total - x * qx - y * qy - z * qz) / energy
            shift = (time + boosted) / (total + energy)
            x, y, z = x - shift * qx, y - shift * qy, z - shift * qz
            out[e, j, 0], out[e, j, 1], out[e, j, 2], out[e, j, 3] = boosted, x, y, z
            if j != a and j != b:
                rest, rx, ry, rz = rest + boosted, rx + x, ry + y, rz + z
        if legs == 3:
            energy = threshold
        if incoming != 2 or not threshold <= energy or not masses[e, a] + masses[e, b] < energy:
            continue

        # n is the direction of beam a, which is the one nearer to +z whatever the order of legs.
        nx, ny = out[e, b, 1] - out[e, a, 1], out[e, b, 2] - out[e, a, 2]
        nz = out[e, b, 3] - out[e, a, 3]
        norm = 1 / math.sqrt(nx * nx + ny * ny + nz * nz)
        if nz + 1e-6 * nx + 1e-9 * ny < 0:
            a, b, norm = b, a, -norm
        nx, ny, nz = nx * norm, ny * norm, nz * norm
        for j in range(legs):
            share = out[e, j, 0] / rest
            x, y = out[e, j, 1] - share * rx, out[e, j, 2] - share * ry
            z = out[e, j, 3] - share * rz
            along = x * nx + y * ny + z * nz
            turn = (along + z) / (1 + nz)
            out[e, j, 1], out[e, j, 2], out[e, j, 3] = x - turn * nx, y - turn * ny, along

        # The sum of energies is convex in the common factor, so Newton's method converges.
        factor = 1.0
        for _ in range(_NEWTON_STEPS):
            excess, slope = -energy, 0.0
            for j in range(legs):
                if j != a and j != b:
                    x, y, z = factor * out[e, j, 1], factor * out[e, j, 2], factor * out[e, j, 3]
                    squared = x * x + y * y + z * z
                    time = math.sqrt(squared + masses[e, j] * masses[e, j])
                    out[e, j, 0], out[e, j, 1], out[e, j, 2], out[e, j, 3] = time, x, y, z
                    excess += time
                    if time > 0:
                        slope += squared / time
            if math.fabs(excess) <= _ENERGY_TOLERANCE * energy:
                ok[e] = math.isfinite(nz)
                break
            factor = 1 - excess / slope

        mass_a, mass_b = masses[e, a], masses[e, b]
        time = 0.5 * (energy + (mass_a - mass_b) * (mass_a + mass_b) / energy)
        z = math.sqrt((time - mass_a) * (time + mass_a))
        out[e, a, 0], out[e, a, 1], out[e, a, 2], out[e, a, 3] = -time, 0.0, 0.0, -z
        out[e, b, 0], out[e, b, 1], out[e, b, 2], out[e, b, 3] = time - energy, 0.0, 0.0, z
