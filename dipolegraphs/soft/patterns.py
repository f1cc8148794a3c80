"""Soft-gluon patterns on the sky, and how far a shower's lies from the exact one."""

from functools import cache

import numpy as np

from dipolegraphs_jit.arrays import Floats, pair_indices

CONE = 0.4  # radians around each parton that the residual leaves out
_DIRECTIONS = 500


def rest_frame(momenta: Floats, total: Floats) -> Floats:
    """Boost (..., particles, 4) to the frame where `total` (..., 4) is at rest."""
    energy, flow = total[..., None, :1], total[..., None, 1:]
    mass = np.sqrt(energy**2 - (flow**2).sum(axis=-1, keepdims=True))
    boosted = (
        momenta[..., :1] * energy - (momenta[..., 1:] * flow).sum(axis=-1, keepdims=True)
    ) / mass
    shifted = momenta[..., 1:] - flow * (momenta[..., :1] + boosted) / (energy + mass)
    return np.concatenate([boosted, shifted], axis=-1)


def soft_pattern(
    momenta: Floats, strengths: Floats, directions: Floats, charges: Floats | None = None
) -> Floats:
    """The sum over k<l of strengths_kl [k,l] of eq. (6.2), for gluons of unit energy.

    `momenta` (..., partons, 4) are physical, `strengths` (..., pairs) runs over the pairs k<l, and
    `directions` (n, 3) are unit vectors. A massive dipole is [k,l] - [k,k]/2 - [l,l]/2. With b as
    the strengths this is the full-colour pattern. With x and the `charges` c of the dipole ends it
    is a dipole shower's: each term gains the factor (c_k p_l.k + c_l p_k.k) / (p_k.k + p_l.k).
    """
    dipoles = _dipoles(momenta, directions, charges)[-1]
    pattern: Floats = (strengths[..., None, :] @ dipoles)[..., 0, :]
    return pattern


def residuals(momenta: Floats, b: Floats, xs: Floats, charges: Floats) -> Floats:
    """The integral of |shower - exact| over that of exact, (events, showers).

    `momenta` (events, partons, 4) are in the Born's rest frame, and `xs` is (events, showers,
    pairs). The integrals run over the directions that are more than `CONE` from every parton.
    """
    sky = even_sky(_DIRECTIONS)
    sizes = np.linalg.norm(momenta[..., 1:], axis=-1, keepdims=True)
    wide = (momenta[..., 1:] @ sky.T <= np.cos(CONE) * sizes).all(axis=1, keepdims=True)
    with np.errstate(all="ignore"):  # A direction may fall on a parton, inside its cone.
        plain, charged = _dipoles(momenta, sky, charges)
        exact = b[:, None, :] @ plain
        missed = np.abs(xs @ charged - exact).sum(axis=-1, where=wide)
    shares: Floats = missed / exact.sum(axis=-1, where=wide)
    return shares


def _dipoles(momenta: Floats, directions: Floats, charges: Floats | None) -> list[Floats]:
    """Each pair's dipole (..., pairs, directions); then, with `charges`, a shower's."""
    k, l = pair_indices(momenta.shape[-2])
    products = (momenta * [1, -1, -1, -1]) @ np.swapaxes(momenta, -1, -2)
    inverse = 1 / (momenta[..., :1] - momenta[..., 1:] @ directions.T)
    dead_cone = 0.5 * np.einsum("...kk->...k", products)[..., None] * inverse**2
    near, far = inverse[..., k, :], inverse[..., l, :]
    plain = products[..., k, l, None] * near * far - dead_cone[..., k, :] - dead_cone[..., l, :]
    if charges is None:
        return [plain]
    return [plain, plain * (charges[k, None] * near + charges[l, None] * far) / (near + far)]


@cache
def even_sky(count: int, *, half: bool = False) -> Floats:
    """A Fibonacci lattice: directions that each stand for the same solid angle. `half` is y > 0."""
    steps = np.arange(count) + 0.5
    z = 1 - 2 * steps / count
    azimuth = (1 if half else 2) * np.pi * (steps * (1 + np.sqrt(5)) / 2 % 1)
    radius = np.sqrt(1 - z**2)
    return np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth), z])
