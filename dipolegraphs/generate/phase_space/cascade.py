"""Phase space as a sum over all cascades of two-body splittings.

A set R of final particles splits into A and B, with the measure
dPhi(R) = ds_A/2pi ds_B/2pi sqrt(lambda)/(8 pi s_R) du dphi/2pi dPhi(A) dPhi(B).
Here u = (1 - cos theta)/2 is the angle of A to an axis in the rest frame of R. About a beam it is
linear in a t-channel invariant, and about the flight direction it is the energy sharing. Every
tree diagram is thus one cascade. Their densities are summed by recursion over subsets, and the
choice of splitting, the masses and the angles are all drawn from adaptive histograms.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.generate.phase_space import shapes
from dipolegraphs.generate.phase_space.density import Density, Draws
from dipolegraphs.generate.phase_space.two_body import METRIC, first_product, square, two_body
from dipolegraphs_jit.arrays import Floats

# At the start, a subset that can resonate is this much more likely to be split off.
_RESONANT_ODDS = 5.0
# The two beams, and the total momentum, which gives the direction of flight.
_AXES = np.array([[1.0, 0, 0, 1], [1.0, 0, 0, -1], [1.0, 0, 0, 0]])


@dataclass(frozen=True)
class Particle:
    """Particles with the same `label` are identical. One that decays has a `window` of masses."""

    label: int
    mass: float = 0.0
    width: float = 0.0
    window: tuple[float, float] | None = None
    least_pt: float = 0.0
    most_rapidity: float = math.inf

    @property
    def lightest(self) -> float:
        return self.window[0] if self.window else self.mass


@dataclass(frozen=True)
class FinalState:
    """`peaks(subset)` lists the resonances of some particles, and `floors` has the least squared
    mass that the cuts leave to a pair. A particle that decays adds ds/2pi to the measure.
    """

    particles: Sequence[Particle]
    peaks: Callable[[Sequence[int]], shapes.Peaks] = lambda _: []
    floors: Mapping[tuple[int, int], float] = field(default_factory=dict)

    def lowest(self, subset: Sequence[int]) -> float:
        """The least squared mass of some particles; that of a set is a sum over its pairs."""
        mass = [particle.lightest for particle in self.particles]
        gaps = (
            max(self.floors.get((i, j), 0) - (mass[i] + mass[j]) ** 2, 0)
            for i, j in combinations(subset, 2)
        )
        return math.fsum(mass[j] for j in subset) ** 2 + math.fsum(gaps)


@dataclass(frozen=True)
class _Splitting:
    """Two subsets as bit masks, and the density of their angle about each axis."""

    first: int
    second: int
    angles: tuple[Density, ...]


@dataclass(frozen=True)
class Subsets:
    """By subset and point: the momentum, its square, and whether the cascade passes through."""

    p: Floats
    s: Floats
    reached: NDArray[np.bool_]


class Cascade:
    """Momenta in the rest frame of the final state, whose mass is at most `energy`.

    Subsets are bit masks. Those of equal particles share their densities, and so learn together.
    `typical` is for hadron collisions: the squared mass beyond which spectra fall.
    """

    def __init__(
        self,
        final: FinalState,
        energy: float,
        *,
        typical: float | None = None,
        isotropic: bool = False,
    ) -> None:
        particles = final.particles
        self.count, self.all = len(particles), 2 ** len(particles) - 1
        members = [[j for j in range(self.count) if m >> j & 1] for m in range(self.all + 1)]
        self.content = [tuple(sorted(particles[j].label for j in subset)) for subset in members]
        self.lowest = np.array([final.lowest(subset) for subset in members])
        if typical is not None:  # The transverse momenta of the whole must balance.
            least = math.fsum(math.hypot(each.lightest, each.least_pt) for each in particles)
            self.lowest[self.all] = max(self.lowest[self.all], least**2)
        self.mass: dict[int, Density] = {}
        self.odds = [1.0] * (self.all + 1)
        self._choice: dict[int, Density] = {}
        self._splittings: dict[int, list[_Splitting]] = {}
        self._shared: dict[Hashable, Density] = {}
        for mask, subset in enumerate(members[1:], 1):
            low = self.lowest[mask]
            high = max((energy - math.sqrt(self.lowest[self.all ^ mask])) ** 2, 1.0001 * low)
            if len(subset) > 1:
                self._add_splittings(mask, isotropic=isotropic and mask == self.all)
                peaks = [(m, width) for m, width in final.peaks(subset) if low < m * m < high]
                self.odds[mask] = _RESONANT_ODDS if peaks else 1.0
                mass = shapes.squared_mass(low, high, peaks, typical and max(typical, low))
            elif window := (particle := particles[subset[0]]).window:
                mass = shapes.breit_wigner(low, window[1] ** 2, particle.mass, particle.width)
            else:
                continue
            self.mass[mask] = self._shared.setdefault(("mass", self.content[mask]), mass)

    def _add_splittings(self, mask: int, *, isotropic: bool) -> None:
        content, shared = self.content, self._shared.setdefault
        axes = range(1 if mask == self.all else len(_AXES))
        parts = sorted(
            (content[part], content[mask ^ part], part)
            for part in range(1, mask)
            if part & mask == part and (content[part], part) < (content[mask ^ part], mask ^ part)
        )
        self._splittings[mask] = [
            _Splitting(
                part,
                mask ^ part,
                tuple(
                    shared((a, b, n), shapes.flat(1) if isotropic else shapes.angle()) for n in axes
                ),
            )
            for a, b, part in parts
        ]
        odds = [self.odds[part] * self.odds[mask ^ part] for *_, part in parts]
        choice = shapes.choice(np.repeat(odds, len(axes)))
        self._choice[mask] = shared(("choice", content[mask]), choice)

    def start(self, points: int) -> Subsets:
        """No subset is reached yet, and each has its least mass."""
        s = self.lowest[:, None].repeat(points, axis=1)
        return Subsets(np.zeros((*s.shape, 4)), s, np.zeros(s.shape, bool))

    def at_rest(self, squared_mass: Floats) -> Subsets:
        """The start of the cascade of the whole final state."""
        subsets = self.start(len(squared_mass))
        subsets.s[self.all], subsets.reached[self.all] = squared_mass, True
        subsets.p[self.all, :, 0] = np.sqrt(squared_mass)
        return subsets

    def split(self, subsets: Subsets, rng: np.random.Generator, draws: Draws) -> Floats:
        """Split what is reached, down to momenta (points, particles, 4); NaN without room."""
        p, s, reached = subsets.p, subsets.s, subsets.reached
        for mask in sorted(self._splittings, reverse=True):
            here = np.flatnonzero(reached[mask])
            choices = self._choice[mask].quantile(rng.random(len(here)))
            draws.append((self._choice[mask], here, choices))
            axis_count = len(self._splittings[mask][0].angles)
            chosen, axes = np.divmod(self._choice[mask].bins(choices), axis_count)
            for index in np.unique(chosen):
                splitting = self._splittings[mask][index]
                rows, axis = here[chosen == index], axes[chosen == index]
                a, b = splitting.first, splitting.second
                for part, other in ((a, b), (b, a)):  # B is still at its lowest when A is drawn.
                    reached[part, rows] = True
                    if density := self.mass.get(part):
                        room = density.below(_room(s[mask, rows], s[other, rows]))
                        drawn = density.quantile(room * rng.random(len(rows)))
                        draws.append((density, rows, drawn))
                        s[part, rows] = np.where(room > 0, drawn, np.nan)
                u = rng.random(len(rows))
                for n, density in enumerate(splitting.angles):
                    u[axis == n] = density.quantile(u[axis == n])
                    draws.append((density, rows[axis == n], u[axis == n]))
                squares = s[mask, rows], s[a, rows], s[b, rows]
                p[a, rows] = first_product(p[mask, rows], *squares, _AXES[axis], u, rng)
                p[b, rows] = p[mask, rows] - p[a, rows]
        return p[[1 << j for j in range(self.count)]].transpose(1, 0, 2)

    def densities(self, momenta: Floats) -> tuple[Floats, Floats, Floats]:
        """By subset and point: the momentum, its square, and the density of its cascades.

        That is per Lorentz-invariant phase space, and for all but the whole it includes the
        density of the subset's own mass, as if there were no limit to it.
        """
        p = np.zeros((self.all + 1, 4, len(momenta))).transpose(0, 2, 1)  # by component, for speed
        s = self.lowest[:, None].repeat(len(momenta), axis=1)
        inner = np.ones(s.shape)
        for mask in range(1, self.all + 1):
            np.add(p[mask & (mask - 1)], momenta[:, (mask & -mask).bit_length() - 1], out=p[mask])
        rounding = 1e-15 * p[-1, :, 0] ** 2
        along = np.empty((len(_AXES) if self.count > 2 else 1, *s.shape))
        for products, (_, _, _, z) in zip(along, _AXES, strict=False):
            np.subtract(p[..., 0], z * p[..., 3], out=products)
        for mask, mass in self.mass.items():
            s[mask] = np.maximum(square(p[mask]), self.lowest[mask] + rounding)
            if mask in self._splittings:
                inner[mask] = self._splitting_density(mask, s, along, inner)
            if mask != self.all:
                inner[mask] *= 2 * np.pi * mass.at(s[mask])
        return p, s, inner

    def _splitting_density(self, mask: int, s: Floats, along: Floats, inner: Floats) -> Floats:
        axis_count = len(self._splittings[mask][0].angles)
        axis_energy = along[:axis_count, mask] / np.sqrt(s[mask])
        axis_length = np.sqrt(np.abs(axis_energy**2 - (_AXES**2 @ METRIC)[:axis_count, None]))
        shares = self._choice[mask].heights.reshape(-1, axis_count)
        total = np.zeros(s.shape[1])
        for splitting, share in zip(self._splittings[mask], shares, strict=True):
            a, b = splitting.first, splitting.second
            energy, length = two_body(s[mask], s[a], s[b])
            cosines = (axis_energy * energy - along[:axis_count, a]) / (axis_length * length)
            angles = zip(share, splitting.angles, cosines, strict=True)
            term = sum(weight * angle.at((1 - cos) / 2) for weight, angle, cos in angles)
            term = term * 4 * np.pi * np.sqrt(s[mask]) / length * inner[a] * inner[b]
            for part, other in ((a, self.lowest[b]), (b, s[a])):
                if part in self.mass:
                    term /= self.mass[part].below(_room(s[mask], other))
            total += term
        return total


def _room(s: Floats, other: Floats) -> Floats:
    """The largest squared mass of one product of `s`, beside another of squared mass `other`."""
    room: Floats = np.maximum(np.sqrt(s) - np.sqrt(other), 0) ** 2
    return room
