"""Adaptive phase space as a sum over all cascades of two-body splittings.

A set R of final particles splits into A and B, with the measure
dPhi(R) = ds_A/2pi ds_B/2pi sqrt(lambda)/(8 pi s_R) du dphi/2pi dPhi(A) dPhi(B).
Here u = (1 - cos theta)/2 is the angle of A to an axis in the rest frame of R. About a beam it is
linear in a t-channel invariant, and about the flight direction it is the energy sharing. Every
tree diagram is thus one cascade. Their densities are summed by recursion over subsets, and the
choice of splitting, the masses and the angles are all drawn from adaptive histograms.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from dipolegraphs.generate.density import Density
from dipolegraphs_jit.arrays import Floats, Indices

METRIC = np.array([1.0, -1.0, -1.0, -1.0])

# Bins of the unit interval that shrink towards both ends, where the poles are.
_HALF = np.concatenate(
    [[0], np.geomspace(1e-11, 1e-3, 14), np.geomspace(2e-3, 0.1, 8), [0.17, 0.26]]
)
_UNIT_EDGES = np.concatenate([_HALF, [0.37, 0.5, 0.63], 1 - _HALF[::-1]])
# Bins about a resonance, in units of mass times width.
_PEAK_STEPS = np.concatenate([[0.35], 0.7 * 1.7 ** np.arange(22)])
# At the start, a subset that can resonate is this much more likely to be split off.
_RESONANT_ODDS = 5.0
# The effective number of points, at least, from which the densities learn.
_VOICES = 100

Resonances = Callable[[Sequence[int]], list[tuple[float, float]]]
Draws = list[tuple[Density, Indices, Floats]]


@dataclass(frozen=True)
class _Splitting:
    """Two subsets as bit masks, and the density of their angle about each axis."""

    first: int
    second: int
    angles: tuple[Density, ...]


class PhaseSpace:
    """Points for final particles with these `ids` and `masses`, in the centre-of-mass frame.

    `resonances(ids)` lists the masses and widths at which a set of particles may peak. Sets of
    equal particles share their densities, and so learn together.
    """

    def __init__(
        self, energy: float, ids: Sequence[int], masses: Sequence[float], resonances: Resonances
    ) -> None:
        self._energy, self._count = energy, len(ids)
        self._all = 2**self._count - 1
        # The two beams, and the total momentum, which gives the direction of flight.
        self._axes = np.array([[1.0, 0, 0, 1], [1.0, 0, 0, -1], [1.0, 0, 0, 0]])
        self._densities: dict[Hashable, Density] = {}
        members = [[j for j in range(len(ids)) if mask >> j & 1] for mask in range(self._all + 1)]
        self._threshold = [math.fsum(masses[j] for j in subset) for subset in members]
        content = [tuple(sorted(ids[j] for j in subset)) for subset in members]
        self._mass: dict[int, Density] = {}
        self._choice: dict[int, Density] = {}
        self._splittings: dict[int, list[_Splitting]] = {}
        shared = self._densities.setdefault
        boost: dict[int, float] = {}
        for mask in (mask for mask, subset in enumerate(members) if len(subset) > 1):
            axes = range(1 if mask == self._all else len(self._axes))
            parts = sorted(
                (content[part], content[mask ^ part], part)
                for part in range(1, mask)
                if part & mask == part
                and (content[part], part) < (content[mask ^ part], mask ^ part)
            )
            self._splittings[mask] = [
                _Splitting(part, mask ^ part, tuple(shared((a, b, n), _angle()) for n in axes))
                for a, b, part in parts
            ]
            odds = [boost.get(part, 1) * boost.get(mask ^ part, 1) for *_, part in parts]
            choice = Density(np.arange(len(parts) * len(axes) + 1.0), np.repeat(odds, len(axes)))
            self._choice[mask] = shared(("choice", content[mask]), choice)
            if mask != self._all:
                low, high = self._threshold[mask], energy - self._threshold[self._all ^ mask]
                peaks = [
                    (m, width) for m, width in resonances(content[mask]) if width and low < m < high
                ]
                boost[mask] = _RESONANT_ODDS if peaks else 1.0
                self._mass[mask] = shared(
                    ("mass", content[mask]), _squared_mass(low**2, high**2, peaks)
                )

    def draw(self, points: int, rng: np.random.Generator) -> tuple[Floats, Draws]:
        """Momenta (points, particles, 4), and the draws behind them, for `learn`."""
        p = np.zeros((self._all + 1, points, 4))
        s = np.square(self._threshold)[:, None].repeat(points, axis=1)
        reached = np.zeros(s.shape, bool)
        p[self._all, :, 0], s[self._all], reached[self._all] = self._energy, self._energy**2, True
        draws: Draws = []
        for mask in sorted(self._splittings, reverse=True):
            here = np.flatnonzero(reached[mask])
            choices = self._choice[mask].quantile(rng.random(len(here)))
            draws.append((self._choice[mask], here, choices))
            axis_count = len(self._splittings[mask][0].angles)
            chosen, axes = np.divmod(self._choice[mask].bins(choices), axis_count)
            for index, splitting in enumerate(self._splittings[mask]):
                rows, axis = here[chosen == index], axes[chosen == index]
                a, b = splitting.first, splitting.second
                for part, other in ((a, b), (b, a)):  # B is still at its threshold when A is drawn.
                    reached[part, rows] = True
                    if density := self._mass.get(part):
                        room = density.below(_room(s[mask, rows], s[other, rows]))
                        s[part, rows] = density.quantile(room * rng.random(len(rows)))
                        draws.append((density, rows, s[part, rows]))
                u = rng.random(len(rows))
                for n, density in enumerate(splitting.angles):
                    u[axis == n] = density.quantile(u[axis == n])
                    draws.append((density, rows[axis == n], u[axis == n]))
                squares = s[mask, rows], s[a, rows], s[b, rows]
                p[a, rows] = _first_product(p[mask, rows], *squares, self._axes[axis], u, rng)
                p[b, rows] = p[mask, rows] - p[a, rows]
        return p[[1 << j for j in range(self._count)]].transpose(1, 0, 2), draws

    def density(self, momenta: Floats) -> Floats:
        """The density of `draw` at these points, per Lorentz-invariant phase space."""
        masks = np.arange(self._all + 1)[:, None]
        p = np.tensordot(masks >> np.arange(self._count) & 1, momenta, (1, 1))
        along = np.tensordot(self._axes * METRIC, p, (1, 2))
        lowest = np.square(self._threshold)
        s = np.repeat(lowest[:, None], len(momenta), axis=1)
        # The density of a subset's own mass and of all below it, but for the range of that mass.
        inner = np.ones(s.shape)
        for mask, splittings in self._splittings.items():
            s[mask] = np.maximum(p[mask] ** 2 @ METRIC, lowest[mask] + 1e-15 * self._energy**2)
            axis_count = len(splittings[0].angles)
            axis_energy = along[:axis_count, mask] / np.sqrt(s[mask])
            axis_length = np.sqrt(
                np.abs(axis_energy**2 - (self._axes**2 @ METRIC)[:axis_count, None])
            )
            shares = self._choice[mask].heights.reshape(-1, axis_count)
            total = np.zeros(len(momenta))
            for splitting, share in zip(splittings, shares, strict=True):
                a, b = splitting.first, splitting.second
                energy, length = _two_body(s[mask], s[a], s[b])
                cosines = (axis_energy * energy - along[:axis_count, a]) / (axis_length * length)
                angles = zip(share, splitting.angles, cosines, strict=True)
                term = sum(weight * angle.at((1 - cos) / 2) for weight, angle, cos in angles)
                term = term * 4 * np.pi * np.sqrt(s[mask]) / length * inner[a] * inner[b]
                for part, other in ((a, lowest[b]), (b, s[a])):
                    if part in self._mass:
                        term /= self._mass[part].below(_room(s[mask], other))
                total += term
            own = 2 * np.pi * self._mass[mask].at(s[mask]) if mask in self._mass else 1.0
            inner[mask] = own * total
        density: Floats = inner[self._all]
        return density

    def learn(self, draws: Draws, weights: Floats) -> None:
        """Adapt all densities to the weights that the points of one `draw` turned out to have."""
        weights = _tempered(weights)
        for density, rows, values in draws:
            density.record(values, weights[rows])
        for density in self._densities.values():
            density.adapt()


def _tempered(weights: Floats) -> Floats:
    """A power of the weights that is low enough for more than a few points to have a say."""
    wanted = min(_VOICES, np.count_nonzero(weights) / 4)
    weights = weights / (weights.max() or 1)
    while (weights**2).sum() ** 2 < wanted * (weights**4).sum():
        weights = weights**0.85
    return weights


def _angle() -> Density:
    near_end = np.minimum(_UNIT_EDGES, 1 - _UNIT_EDGES)
    return Density(_UNIT_EDGES, np.abs(np.diff(near_end**0.55)))


def _squared_mass(low: float, high: float, resonances: list[tuple[float, float]]) -> Density:
    """A falling power, and a Breit-Wigner peak for each resonance."""
    peaks = [(mass**2, mass * width) for mass, width in resonances]
    steps = np.concatenate([-_PEAK_STEPS, [0], _PEAK_STEPS])
    near_peaks = [centre + size * steps[abs(size * steps) < centre / 2] for centre, size in peaks]
    smooth = low + (high - low) * _UNIT_EDGES[_UNIT_EDGES < 0.999]
    edges = np.unique(np.clip(np.concatenate([smooth, [high], *near_peaks]), low, high))
    prior = np.diff(np.sqrt((edges - low) / (high - low)))
    for centre, size in peaks:
        prior += 0.7 * np.diff(np.arctan((edges - centre) / size)) / np.pi
    return Density(edges, prior)


def _room(s: Floats, other: Floats) -> Floats:
    """The largest squared mass of one product of `s`, beside another of squared mass `other`."""
    room: Floats = (np.sqrt(s) - np.sqrt(other)) ** 2
    return room


def _two_body(s: Floats, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Energy and momentum of the first product in the rest frame, from the squared masses."""
    kallen = np.abs((s - first - second) ** 2 - 4 * first * second)
    return (s + first - second) / (2 * np.sqrt(s)), np.sqrt(kallen / (4 * s))


def _boost(q: Floats, frame: Floats, mass: Floats) -> Floats:
    """Take `q` from the rest frame of `frame` to where that has the momentum given."""
    energy = np.einsum("ij,ij->i", q, frame) / mass
    shift = (q[:, 0] + energy) / (frame[:, 0] + mass)
    return np.column_stack([energy, q[:, 1:] + shift[:, None] * frame[:, 1:]])


def _first_product(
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
    pole = _boost(axis, parent * METRIC, mass)[:, 1:]
    pole /= np.linalg.norm(pole, axis=1, keepdims=True)
    side = rng.standard_normal(pole.shape)
    side -= pole * np.einsum("ij,ij->i", side, pole)[:, None]
    side /= np.linalg.norm(side, axis=1, keepdims=True)
    direction = (1 - 2 * u)[:, None] * pole + 2 * np.sqrt(u * (1 - u))[:, None] * side
    energy, length = _two_body(s, first, second)
    return _boost(np.column_stack([energy, length[:, None] * direction]), parent, mass)
