"""Kernels that draw one event's soft patterns, as `patterns.py` defines them, for the fit.

The sky is a lattice that turns with the event, so no direction of the file's frame is special. It
is held in single precision, which is finer than the lattice and twice as fast.
"""

import math
from functools import cache

import numpy as np

from dipolegraphs.soft.patterns import CONE, even_sky
from dipolegraphs.soft.singles import dot, larger
from dipolegraphs_jit.arrays import Floats, Singles
from dipolegraphs_jit.compiled import inner_kernel
from dipolegraphs_jit.forms import across

_DIRECTIONS = 256
_EDGE = 0.06  # The cones fade out over this range of cos(angle), which smooths the lattice's error.
_COS_CONE = math.cos(CONE)


@cache
def lattice(*, planar: bool) -> Singles:
    """(3, directions). A 2 > 2 event is its own mirror image, so half the sky will do."""
    directions = even_sky(_DIRECTIONS // 2, half=True) if planar else even_sky(_DIRECTIONS)
    return np.ascontiguousarray(directions.T, np.float32)


@inner_kernel
def find_velocities(p: Floats, velocities: Floats) -> None:
    """Each parton's velocity where the final state is at rest, then its speed and its energy."""
    energy = qx = qy = qz = 0.0
    for leg in range(len(p)):
        if p[leg, 0] > 0.0:
            energy, qx, qy, qz = energy + p[leg, 0], qx + p[leg, 1], qy + p[leg, 2], qz + p[leg, 3]
    mass = math.sqrt((energy - qz) * (energy + qz) - qx * qx - qy * qy)
    for k in range(len(velocities)):
        time = (p[k, 0] * energy - p[k, 1] * qx - p[k, 2] * qy - p[k, 3] * qz) / mass
        shift = (p[k, 0] + time) / (energy + mass)
        x, y, z = p[k, 1] - shift * qx, p[k, 2] - shift * qy, p[k, 3] - shift * qz
        velocities[k, 0], velocities[k, 1], velocities[k, 2] = x / time, y / time, z / time
        velocities[k, 3] = math.sqrt(x * x + y * y + z * z) / abs(time)
        velocities[k, 4] = abs(time)


@inner_kernel
def turn_to_event(velocities: Floats, axes: Floats) -> None:
    """To axes z, x, y, each along what is left of the parton that has most left (Gram-Schmidt)."""
    partons = len(velocities)
    for axis in range(3):
        longest = 1e-12  # squared; a later parton must clearly exceed it, for many are equal
        axes[axis, 0] = axes[axis, 1] = axes[axis, 2] = 0.0
        for k in range(partons):
            x, y, z = velocities[k, 0], velocities[k, 1], velocities[k, 2]
            for other in range(axis):
                along = x * axes[other, 0] + y * axes[other, 1] + z * axes[other, 2]
                x, y = x - along * axes[other, 0], y - along * axes[other, 1]
                z -= along * axes[other, 2]
            if x * x + y * y + z * z > 1.01 * longest:
                longest = x * x + y * y + z * z
                size = math.sqrt(longest)
                axes[axis, 0], axes[axis, 1], axes[axis, 2] = x / size, y / size, z / size
    for k in range(partons):
        x, y, z = velocities[k, 0], velocities[k, 1], velocities[k, 2]
        for axis in range(3):
            velocities[k, (axis + 2) % 3] = (
                x * axes[axis, 0] + y * axes[axis, 1] + z * axes[axis, 2]
            )


@inner_kernel
def draw_partons(v: Floats, sky: Singles, inverse: Singles, dead: Singles, weight: Singles) -> None:
    """E_k/(p_k.k) and [k,k]/2 in each direction, and the weight that the cones leave it."""
    zero, one = np.float32(0.0), np.float32(1.0)
    for n in across(len(weight)):
        weight[n] = one
    for k in range(len(v)):
        x, y, z = np.float32(v[k, 0]), np.float32(v[k, 1]), np.float32(v[k, 2])
        half_mass = np.float32(0.5 * (1.0 - v[k, 3] * v[k, 3]))
        slope = np.float32(1.0 / (_EDGE * v[k, 3]) if v[k, 3] > 1e-9 else 0.0)
        height = np.float32(0.5 + _COS_CONE / _EDGE)
        for n in across(len(weight)):
            along = x * sky[0, n] + y * sky[1, n] + z * sky[2, n]
            gap, outside = one - along, height - slope * along
            u = one / larger(gap, np.float32(0.01))
            inverse[k, n], dead[k, n] = u, half_mass * u * u
            weight[n] *= larger(-larger(-outside, -one), zero)


@inner_kernel
def draw_dipoles(
    v: Floats,
    b: Floats,
    leading: Floats,
    charges: Floats,
    moves: Floats,
    inverse: Singles,
    dead: Singles,
    patterns: Singles,
    work: Singles,
) -> float:
    """The shower's pattern of each move, and in `work[1]` exact minus leading colour.

    Returns the integral of the exact pattern, with the weights in `work[0]`.
    """
    missing, shower, whole = work[1], work[2], work[3]
    for n in across(len(missing)):
        missing[n] = whole[n] = 0.0
    for j in range(len(moves)):
        for n in across(len(missing)):
            patterns[j, n] = 0.0
    pair = 0
    for k in range(len(v)):
        for l in range(k + 1, len(v)):
            product = np.float32(1.0 - v[k, 0] * v[l, 0] - v[k, 1] * v[l, 1] - v[k, 2] * v[l, 2])
            c_k, c_l = np.float32(charges[k]), np.float32(charges[l])
            ratio = np.float32(v[k, 4] / v[l, 4])
            exact, x = np.float32(b[pair]), np.float32(leading[pair])
            for n in across(len(missing)):
                near, far = inverse[k, n], inverse[l, n]
                dipole = product * near * far - dead[k, n] - dead[l, n]
                radiated = dipole * (c_k * near + c_l * ratio * far) / (near + ratio * far)
                shower[n] = radiated
                whole[n] += exact * dipole
                missing[n] -= x * radiated
            for j in range(len(moves)):
                if moves[j, pair] != 0.0:
                    share = np.float32(moves[j, pair])
                    for n in across(len(missing)):
                        patterns[j, n] += share * shower[n]
            pair += 1
    for n in across(len(missing)):
        missing[n] += whole[n]
    return dot(work[0], whole)
