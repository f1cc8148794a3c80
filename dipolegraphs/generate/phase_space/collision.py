"""The phase space of a collision, with the momentum fractions of its hadrons.

The measure is dPhi times dx for each hadron. Between two hadrons, the final particles are shared
out among k clusters, each with its mass, rapidity and cascade. All but the last have a transverse
momentum of their own, and the last one recoils:
dx_1 dx_2 dPhi_k = (2 pi / s) dy_k prod_{i<k} d^2pT_i dy_i / (2 (2 pi)^3).
Jets that are well apart are then flat in just the variables that the cuts and the poles use.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np

from dipolegraphs.generate.phase_space import shapes
from dipolegraphs.generate.phase_space.cascade import Cascade, FinalState
from dipolegraphs.generate.phase_space.density import Density, Draws
from dipolegraphs_jit.arrays import Floats, Indices

_FREE, _RECOILS = 1, 2
_RAPIDITY_BINS = 16
_ZONE_EDGES = np.exp(2 * np.array([-3.0, -1.8, -0.6, 0.6, 1.8, 3.0]))
# Where nothing sets a scale, spectra start to fall at this transverse momentum, in GeV.
_TYPICAL_PT = 10.0


class FixedEnergy:
    """Both beams collide whole.

    `draw` gives momenta (points, particles, 4) in the rest frame of the final state, and the
    rapidity of that in the beams' centre-of-mass frame. `density` is that of `draw`.
    """

    def __init__(self, final: FinalState, energy: float) -> None:
        self._cascade, self._energy = Cascade(final, energy), energy

    def draw(self, points: int, rng: np.random.Generator, draws: Draws) -> tuple[Floats, Floats]:
        whole = self._cascade.at_rest(np.full(points, self._energy**2))
        return self._cascade.split(whole, rng, draws), np.zeros(points)

    def density(self, momenta: Floats, rapidity: Floats) -> Floats:
        density: Floats = self._cascade.densities(momenta)[2][-1]
        return density


class OneHadron(FixedEnergy):
    """The beam that collides whole moves along +z if `direction` is 1, and along -z if it is -1."""

    def __init__(self, final: FinalState, energy: float, direction: int) -> None:
        self._cascade = Cascade(final, energy, typical=(2 * _typical_pt(final)) ** 2)
        self._energy, self._direction = energy, direction

    def draw(self, points: int, rng: np.random.Generator, draws: Draws) -> tuple[Floats, Floats]:
        s = np.full(points, self._cascade.lowest[-1])
        if mass := self._cascade.mass.get(self._cascade.all):
            s = mass.quantile(rng.random(points))
            draws.append((mass, np.arange(points), s))
        rapidity = self._direction * np.log(self._energy / np.sqrt(s))
        rapidity[s >= self._energy**2] = np.nan
        return self._cascade.split(self._cascade.at_rest(s), rng, draws), rapidity

    def density(self, momenta: Floats, rapidity: Floats) -> Floats:
        _, s, inner = self._cascade.densities(momenta)
        density: Floats = inner[-1] * _whole_mass(self._cascade, s) * self._energy**2 / (2 * np.pi)
        return density


class TwoHadrons(FixedEnergy):
    def __init__(self, final: FinalState, energy: float) -> None:
        typical = _typical_pt(final)
        self._cascade = cascade = Cascade(final, energy, typical=(2 * typical) ** 2)
        self._energy = energy
        single = {1 << j: particle for j, particle in enumerate(final.particles)}
        self._widest = {mask: particle.most_rapidity for mask, particle in single.items()}
        shared: dict[tuple[int, ...], tuple[Density, Density, Density]] = {}
        self._pt, self._rapidity, self._recoil = {}, {}, {}
        for mask in range(1, cascade.all + 1):
            least = single[mask].least_pt if mask in single else 0.0
            pt = shapes.log_squared_pt(least, energy / 2, max(least, typical))
            zones = 1 if mask == cascade.all else len(_ZONE_EDGES) + 1
            own = pt, shapes.flat(_RAPIDITY_BINS), shapes.flat(_RAPIDITY_BINS, zones)
            own = shared.setdefault(cascade.content[mask], own)
            self._pt[mask], self._rapidity[mask], self._recoil[mask] = own

        # Arrangements that differ only by identical particles are one option.
        options = defaultdict(list)
        for clusters in _partitions(cascade.all):
            for last in clusters:
                free = tuple(mask for mask in clusters if mask != last)
                contents = tuple(sorted(cascade.content[mask] for mask in free))
                options[contents, cascade.content[last]].append((*free, last))
        self._options = list(options.values())
        arrangements = [each for option in self._options for each in option]
        self._sizes = np.array([len(option) for option in self._options])
        self._roles = np.zeros((cascade.all + 1, len(arrangements)), np.int8)
        for index, arrangement in enumerate(arrangements):
            self._roles[list(arrangement[:-1]), index] = _FREE
            self._roles[arrangement[-1], index] = _RECOILS
        # Each number of clusters starts with the same share, but for resonances.
        counts = np.bincount([len(each) for each in arrangements])
        self._choice = shapes.choice(
            [
                len(option) / counts[len(option[0])] * math.prod(cascade.odds[m] for m in option[0])
                for option in self._options
            ]
        )

    def draw(self, points: int, rng: np.random.Generator, draws: Draws) -> tuple[Floats, Floats]:
        def drawn(density: Density, rows: Indices, given: Indices | None = None) -> Floats:
            values = density.quantile(rng.random(len(rows)), given)
            draws.append((density, rows, values))
            return values if given is None else values - given

        cascade = self._cascade
        option = self._choice.bins(drawn(self._choice, np.arange(points)))
        arrangement = np.cumsum(self._sizes)[option] - 1 - rng.integers(self._sizes[option])
        roles = self._roles.take(arrangement, axis=1)
        subsets = cascade.start(points)
        subsets.reached[:] = roles > 0
        total = np.zeros((4, points))  # E + pz, px, py, E - pz
        clusters = []
        for role, mask in product((_FREE, _RECOILS), range(1, cascade.all + 1)):
            rows, s = np.flatnonzero(roles[mask] == role), subsets.s[mask]
            if mask in cascade.mass:
                s[rows] = drawn(cascade.mass[mask], rows)
            if role == _FREE:
                pt = np.sqrt(np.exp(drawn(self._pt[mask], rows)) - shapes.TINY)
                azimuth = 2 * np.pi * rng.random(len(rows))
                px, py = pt * np.cos(azimuth), pt * np.sin(azimuth)
                place = drawn(self._rapidity[mask], rows)
            else:
                plus, px, py, minus = total.take(rows, axis=1) * [[1], [-1], [-1], [1]]
                place = drawn(self._recoil[mask], rows, self._zone(mask, plus, minus))
            mt = np.sqrt(s[rows] + px**2 + py**2)
            stretch = np.exp(self._reach(mask, mt) * (2 * place - 1))
            parts = mt * stretch, px, py, mt / stretch
            for sums, part in zip(total, parts, strict=True):
                sums[rows] += part
            clusters.append((mask, rows, parts))
        inside = np.maximum(total[0], total[3]) < self._energy
        stretch = np.where(inside, np.sqrt(total[0] / total[3]), np.nan)
        for mask, rows, (plus, px, py, minus) in clusters:
            plus, minus = plus / stretch[rows], minus * stretch[rows]
            pz = (plus - minus) / 2 * (mask != cascade.all)
            for axis, part in enumerate(((plus + minus) / 2, px, py, pz)):
                subsets.p[mask, :, axis][rows] = part
        return cascade.split(subsets, rng, draws), np.log(stretch)

    def density(self, momenta: Floats, rapidity: Floats) -> Floats:
        p, s, inner = self._cascade.densities(momenta)
        inner[-1] *= _whole_mass(self._cascade, s)
        stretch = np.exp(rapidity)
        squared_pt = p[..., 1] ** 2 + p[..., 2] ** 2
        # The smaller of E + pz and E - pz comes from their product, as it would lose its digits.
        large = p[..., 0] + np.abs(p[..., 3])
        plus = np.where(p[..., 3] >= 0, large, (s + squared_pt) / large) * stretch
        minus = (s + squared_pt) / plus
        free, last = np.zeros(s.shape), np.zeros(s.shape)
        whole = self._cascade.all
        for mask in range(1, whole + 1):
            mt = np.sqrt(s[mask] + squared_pt[mask])
            reach = self._reach(mask, mt)
            place = np.clip((np.log(plus[mask] / mt) / reach + 1) / 2, 0, 1 - 1e-12)
            zone = self._zone(mask, plus[whole ^ mask], minus[whole ^ mask])
            last[mask] = inner[mask] / (2 * reach) * self._recoil[mask].at(zone + place)
            if mask != whole:
                shifted = squared_pt[mask] + shapes.TINY
                free[mask] = inner[mask] / (2 * reach) * self._rapidity[mask].at(place)
                free[mask] *= self._pt[mask].at(np.log(shifted)) / shifted * 16 * np.pi**2
        total = np.zeros(len(momenta))
        for share, option in zip(self._choice.heights / self._sizes, self._options, strict=True):
            for *others, recoils in option:
                total += math.prod((free[mask] for mask in others), start=share * last[recoils])
        return total * self._energy**2 / (2 * np.pi)

    def _reach(self, mask: int, mt: Floats) -> Floats:
        """The largest rapidity of a cluster."""
        return np.minimum(np.log(self._energy / mt), self._widest.get(mask, math.inf))

    def _zone(self, mask: int, plus: Floats, minus: Floats) -> Indices:
        """A recoiling cluster's rapidity depends on that of the others, from their E +- pz."""
        if mask == self._cascade.all:
            return np.zeros(len(plus), np.intp)
        ratio = plus / minus
        return sum(((ratio > edge) for edge in _ZONE_EDGES), start=np.zeros(len(ratio), np.intp))


def _whole_mass(cascade: Cascade, s: Floats) -> Floats | float:
    mass = cascade.mass.get(cascade.all)
    return 2 * np.pi * mass.at(s[-1]) if mass else 1.0


def _typical_pt(final: FinalState) -> float:
    """From the cuts and the masses."""
    everything = range(len(final.particles))
    lowest = math.sqrt(final.lowest(everything)) / 4
    return max(lowest, *(particle.least_pt for particle in final.particles)) or _TYPICAL_PT


def _partitions(mask: int) -> Iterator[tuple[int, ...]]:
    if not mask:
        yield ()
    for part in range(1, mask + 1):
        if part & mask == part and part & mask & -mask:
            yield from ((part, *rest) for rest in _partitions(mask ^ part))
