"""Boosts, and the decay of one momentum into two."""

import numpy as np

from dipolegraphs_jit.arrays import Floats

METRIC = np.array([1.0, -1.0, -1.0, -1.0])


def square(p: Floats) -> Floats:
    squared: Floats = p[..., 0] ** 2 - p[..., 1] ** 2 - p[..., 2] ** 2 - p[..., 3] ** 2
    return squared


def along_beam(p: Floats, rapidity: Floats) -> Floats:
    """`p` (points, particles, 4) with the rapidity of each point raised."""
    cosh, sinh = np.cosh(rapidity)[:, None], np.sinh(rapidity)[:, None]
    boosted = p.copy()
    boosted[..., 0] = cosh * p[..., 0] + sinh * p[..., 3]
    boosted[..., 3] = sinh * p[..., 0] + cosh * p[..., 3]
    return boosted


def two_body(s: Floats, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Energy and momentum of the first product in the rest frame, from the squared masses."""
    kallen = np.abs((s - first - second) ** 2 - 4 * first * second)
    return (s + first - second) / (2 * np.sqrt(s)), np.sqrt(kallen / (4 * s))


def boost(q: Floats, frame: Floats, mass: Floats) -> Floats:
    """Take `q` from the rest frame of `frame` to where that has the momentum given."""
    energy = np.einsum("ij,ij->i", q, frame) / mass
    shift = (q[:, 0] + energy) / (frame[:, 0] + mass)
    return np.column_stack([energy, q[:, 1:] + shift[:, None] * frame[:, 1:]])


def first_product(
    parent: Floats,
    s: Floats,
    first: Floats,
    second: Floats,
    axis: Floats,
    u: Floats,
    rng: np.random.Generator,
) -> Floats:
    """The momentum of the first product, at (1 - cos theta)/2 = u from `axis` and any azimuth."""
    mass = np.sqrt(s)
    pole = boost(axis, parent * METRIC, mass)[:, 1:]
    pole /= np.linalg.norm(pole, axis=1, keepdims=True)
    side = rng.standard_normal(pole.shape)
    side -= pole * np.einsum("ij,ij->i", side, pole)[:, None]
    side /= np.linalg.norm(side, axis=1, keepdims=True)
    direction = (1 - 2 * u)[:, None] * pole + 2 * np.sqrt(u * (1 - u))[:, None] * side
    energy, length = two_body(s, first, second)
    return boost(np.column_stack([energy, length[:, None] * direction]), parent, mass)
