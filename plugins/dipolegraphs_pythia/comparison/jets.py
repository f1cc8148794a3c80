"""Jets and thrust, from rows (E, px, py, pz)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dipolegraphs_jit.arrays import Floats, Indices
from dipolegraphs_jit.compiled import kernel

_LARGEST_RAPIDITY = 1e5  # stands for that of a particle along the beam


@dataclass(frozen=True, slots=True, eq=False)
class Jets:
    """Jets, hardest first. `labels` gives each particle's jet, or -1."""

    momenta: Floats
    labels: Indices

    def __len__(self) -> int:
        return len(self.momenta)

    @property
    def pt(self) -> Floats:
        return transverse_momentum(self.momenta)

    @property
    def rapidity(self) -> Floats:
        return rapidity(self.momenta)

    @property
    def phi(self) -> Floats:
        return azimuth(self.momenta)

    @property
    def mass(self) -> Floats:
        return mass(self.momenta)


def transverse_momentum(momenta: Floats) -> Floats:
    return np.hypot(momenta[:, 1], momenta[:, 2])


def rapidity(momenta: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.arctanh(np.clip(momenta[:, 3] / momenta[:, 0], -1, 1))


def azimuth(momenta: Floats) -> Floats:
    return np.arctan2(momenta[:, 2], momenta[:, 1])


def mass(momenta: Floats) -> Floats:
    masses: Floats = np.sqrt(np.maximum(momenta**2 @ [1, -1, -1, -1], 0))
    return masses


def anti_kt(momenta: ArrayLike, radius: float = 0.4, min_pt: float = 5.0) -> Jets:
    """The anti-kT jets above `min_pt` GeV, in the E scheme.

    d_ij = min(1/pT_i^2, 1/pT_j^2) (Delta y^2 + Delta phi^2) / R^2 and d_iB = 1/pT_i^2.
    """
    merged, owners = _clustered(momenta, False, radius**2, 0, math.inf)
    pt = transverse_momentum(merged)
    return _ordered(merged, owners, np.where(pt >= min_pt, pt, 0))


def durham(momenta: ArrayLike, *, jets: int = 1, y_cut: float = math.inf) -> Jets:
    """Merge until `jets` are left, or until every y_ij is above `y_cut`.

    y_ij = 2 min(E_i^2, E_j^2) (1 - cos theta_ij) / (sum of E)^2.
    """
    scale = float(np.asarray(momenta)[:, 0].sum()) ** 2
    merged, owners = _clustered(momenta, True, math.inf, jets, y_cut * scale)
    return _ordered(merged, owners, merged[:, 0])


def thrust(momenta: Floats) -> tuple[float, Floats]:
    """T = the largest sum of |p.n| over the sum of |p|, and that unit vector n."""
    vectors = np.array(momenta[:, 1:], order="C")
    best = vectors[0] - vectors[1:].sum(axis=0)
    _longest_signed_sum(vectors, best)
    length = float(np.linalg.norm(best))
    return length / float(np.linalg.norm(vectors, axis=1).sum()), best / length


def _clustered(
    momenta: ArrayLike, spherical: bool, reach: float, fewest: int, largest: float
) -> tuple[Floats, Indices]:
    merged = np.array(momenta, np.float64, order="C")
    if merged.ndim != 2 or merged.shape[1] != 4 or not np.isfinite(merged).all():
        raise ValueError("momenta must be finite rows (E, px, py, pz)")
    count = len(merged)
    owners = np.arange(count)
    work = np.empty((5, count)), np.arange(count), np.empty(count, np.int64)
    _cluster(merged, spherical, float(reach), fewest, largest, owners, *work)
    return merged, owners


def _ordered(merged: Floats, owners: Indices, hardness: Floats) -> Jets:
    jets = np.flatnonzero((owners == np.arange(len(owners))) & (hardness > 0))
    jets = jets[np.argsort(-hardness[jets])]
    places = np.full(len(owners), -1)
    places[jets] = np.arange(len(jets))
    return Jets(merged[jets], places[owners])


@kernel()
def _locate(momenta: Floats, i: int, spherical: bool, table: Floats) -> None:
    """Rows 0 to 2 of the table are coordinates, and row 3 is the factor of a squared distance."""
    energy, x, y, z = momenta[i, 0], momenta[i, 1], momenta[i, 2], momenta[i, 3]
    if spherical:
        size = math.sqrt(x * x + y * y + z * z) + 1e-300
        table[0, i], table[1, i], table[2, i] = x / size, y / size, z / size
        table[3, i] = energy * energy
    else:
        along = _LARGEST_RAPIDITY
        if energy > abs(z):
            along = 0.5 * math.log((energy + abs(z)) / (energy - abs(z)))
        table[0, i], table[1, i], table[2, i] = math.copysign(along, z), math.atan2(y, x), 0.0
        table[3, i] = 1 / (x * x + y * y + 1e-200)


@kernel()
def _find_neighbour(
    i: int, table: Floats, active: Indices, count: int, reach: float, neighbours: Indices
) -> None:
    """The nearest within `reach`, or i itself; row 4 is its distance. Also offers i to the rest."""
    neighbours[i], table[4, i] = i, reach
    for place in range(count):
        j = active[place]
        around = abs(table[1, i] - table[1, j])
        if around > math.pi:  # only an azimuth gets here
            around = 2 * math.pi - around
        first, third = table[0, i] - table[0, j], table[2, i] - table[2, j]
        distance = first * first + around * around + third * third
        if j != i and distance < table[4, i]:
            neighbours[i], table[4, i] = j, distance
        if j != i and distance < table[4, j]:
            neighbours[j], table[4, j] = i, distance


@kernel()
def _cluster(
    momenta: Floats,
    spherical: bool,
    reach: float,
    fewest: int,
    largest: float,
    owners: Indices,
    table: Floats,
    active: Indices,
    neighbours: Indices,
) -> None:
    """Sequential recombination, in place. The least d_ij is always to a nearest neighbour."""
    count = len(momenta)
    for i in range(count):
        _locate(momenta, i, spherical, table)
        _find_neighbour(i, table, active, i, reach, neighbours)
    while count > fewest:
        least, chosen = math.inf, 0
        for place in range(count):
            distance = table[3, active[place]] * table[4, active[place]]
            if distance < least:
                least, chosen = distance, place
        if least > largest:
            break
        gone = active[chosen]
        kept = neighbours[gone]
        count -= 1
        active[chosen] = active[count]
        if kept != gone:
            owners[gone] = kept
            for mu in range(4):
                momenta[kept, mu] += momenta[gone, mu]
            _locate(momenta, kept, spherical, table)
        for place in range(count):
            i = active[place]
            if i == kept or neighbours[i] == gone or neighbours[i] == kept:
                _find_neighbour(i, table, active, count, reach, neighbours)
    for i in range(len(owners)):
        while owners[owners[i]] != owners[i]:
            owners[i] = owners[owners[i]]


@kernel()
def _longest_signed_sum(p: Floats, best: Floats) -> None:
    """The plane that parts the two hemispheres can be turned until it holds two particles."""
    longest = best[0] * best[0] + best[1] * best[1] + best[2] * best[2]
    for i in range(len(p)):
        for j in range(i):
            a = p[i, 1] * p[j, 2] - p[i, 2] * p[j, 1]
            b = p[i, 2] * p[j, 0] - p[i, 0] * p[j, 2]
            c = p[i, 0] * p[j, 1] - p[i, 1] * p[j, 0]
            x = y = z = 0.0
            for k in range(len(p)):
                if k != i and k != j:
                    side = math.copysign(1.0, a * p[k, 0] + b * p[k, 1] + c * p[k, 2])
                    x, y, z = x + side * p[k, 0], y + side * p[k, 1], z + side * p[k, 2]
            for signs in range(4):
                s, t = 2 * (signs & 1) - 1, (signs & 2) - 1
                u = x + s * p[i, 0] + t * p[j, 0]
                v = y + s * p[i, 1] + t * p[j, 1]
                w = z + s * p[i, 2] + t * p[j, 2]
                if u * u + v * v + w * w > longest:
                    longest = u * u + v * v + w * w
                    best[0], best[1], best[2] = u, v, w
