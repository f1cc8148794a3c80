"""Soft patterns and residuals, with none of the product's code."""

import numpy as np
from records import METRIC, boosted
from split_files import dipole_matrix


def _sky(rows=60):
    """Equal areas, turned away from the beam and from any lattice of the product's."""
    z, azimuth = np.meshgrid((np.arange(rows) + 0.5) / rows * 2 - 1, np.arange(2 * rows) / rows)
    azimuth = np.pi * azimuth + 7 * z
    ring = np.sqrt(1 - z**2)
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    return turn @ np.reshape([ring * np.cos(azimuth), ring * np.sin(azimuth), z], (3, -1))


SKY = _sky()


def patterns(split):
    """The exact pattern (directions,), and a shower's for each dipole (k, l, directions)."""
    lines = list(split.partons)
    p = boosted(split.momenta[lines], split.momenta[:2].sum(axis=0) * METRIC)
    c = np.where(split.pdg_ids[lines] == 21, 1.5, 4 / 3)
    along = p[:, 1:] @ SKY
    wide = (along < np.cos(0.4) * np.linalg.norm(p[:, 1:], axis=1, keepdims=True)).all(axis=0)
    pk = p[:, :1] - along[:, wide]
    eikonals = ((p * METRIC) @ p.T)[..., None] / (pk[:, None] * pk)
    own = np.einsum("kkn->kn", eikonals) / 2
    dipoles = eikonals - own - own[:, None]
    ends = (c[:, None, None] * pk + c[:, None] * pk[:, None]) / (pk[:, None] + pk)
    return np.einsum("kl,kln->n", split.b[np.ix_(lines, lines)], dipoles), dipoles * ends


def shower_pattern(split, subevent, dipoles):
    return np.einsum("kl,kln->n", dipole_matrix(subevent.colours[list(split.partons)]), dipoles)


def residuals(splits, kind):
    """In percent, of each split's `subevents` or `leading_colour`."""
    shares = []
    for split in splits:
        exact, dipoles = patterns(split)
        lines = list(split.partons)
        x = sum(each.fraction * dipole_matrix(each.colours[lines]) for each in getattr(split, kind))
        shares.append(abs(np.einsum("kl,kln->n", x, dipoles) - exact).sum() / exact.sum())
    return 100 * np.array(shares)
