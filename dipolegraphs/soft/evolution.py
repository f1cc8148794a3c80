"""The exact probability that the partons of a Born emit no soft gluon into a region.

The amplitude evolves by exp(-xi Gamma), with xi = (2/pi) times the integral of alpha_s dk/k and

    Gamma = -(1/2) sum_{k<l} T_k.T_l (Omega_kl - i pi/v_kl).

Omega_kl is the integral of [k,l] over the region, and the Coulomb term i pi/v_kl is there for pairs
that are both incoming or both outgoing. See Kidonakis, Oderda and Sterman, Nucl. Phys. B531 (1998)
365, and Forshaw, Keates and Marzani, JHEP 07 (2009) 023.

Colour states are sums over all ways to join colours to anticolours, since the evolution leaves the
flows that a tree amplitude has. On those, T_k.T_l only swaps the ends of two lines.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from dipolegraphs.models.particles import C_A
from dipolegraphs.soft.patterns import soft_pattern
from dipolegraphs_jit.arrays import Complexes, Floats, Indices, pair_indices

N = C_A
_NODES, _AZIMUTHS = 48, 512  # for each unit of rapidity, and around the beam
_TAYLOR_TERMS = 18  # for steps of norm 1 or less


def gap_integrals(momenta: Floats, low: float, high: float) -> Floats:
    """Omega_kl = (1/2) times the integral of k_T^2 [k,l] dy dphi/(2 pi), for the pairs k < l."""
    pairs = math.comb(len(momenta), 2)
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    azimuths = 2 * np.pi * np.arange(_AZIMUTHS) / _AZIMUTHS
    integrals = np.zeros(pairs)
    for start, stop in itertools.pairwise(np.linspace(low, high, math.ceil(high - low) + 1)):
        half = (stop - start) / 2
        y, phi = (grid.ravel() for grid in np.meshgrid(start + half * (1 + nodes), azimuths))
        sky = np.column_stack([np.cos(phi), np.sin(phi), np.sinh(y)]) / np.cosh(y)[:, None]
        measure = np.tile(half * weights, _AZIMUTHS) / (2 * _AZIMUTHS * np.cosh(y) ** 2)
        integrals += soft_pattern(momenta, np.eye(pairs), sky) @ measure
    return integrals


def coulomb_phases(momenta: Floats, incoming: Sequence[bool]) -> Floats:
    """pi/v_kl for the pairs k < l on one side of the collision, with v their relative velocity."""
    k, l = pair_indices(len(momenta))
    products = (momenta * [1, -1, -1, -1]) @ momenta.T
    squares = np.maximum(products.diagonal(), 0.0)
    velocities = np.sqrt(1 - squares[k] * squares[l] / products[k, l] ** 2)
    phases: Floats = np.where(np.equal(*np.array(incoming)[[k, l]]), np.pi / velocities, 0.0)
    return phases


class ColourSpace:
    """Of partons in the order triplets, antitriplets, octets. A state is an array (joinings, n)."""

    def __init__(self, quarks: int, gluons: int) -> None:
        octets = range(2 * quarks, 2 * quarks + gluons)
        self._colours = [*range(quarks), *octets]
        self._anticolours = [*range(quarks, 2 * quarks), *octets]
        self._partons, self._octets = 2 * quarks + gluons, range(quarks, quarks + gluons)
        lines = range(quarks + gluons)
        # Row r joins colour i to anticolour _ends[r, i]. The rows are sorted, and so their codes.
        self._ends = np.array(list(itertools.permutations(lines)))
        self._digits = len(lines) ** np.arange(len(lines))[::-1]
        self._swaps = {}
        for i, j in itertools.combinations(lines, 2):
            swapped = self._ends.copy()
            swapped[:, [i, j]] = swapped[:, [j, i]]
            self._swaps[i, j] = self._swaps[j, i] = self._rows(swapped)

    def _rows(self, ends: Indices) -> Indices:
        return np.searchsorted(self._ends @ self._digits, ends @ self._digits)

    def state(self, flows: Sequence[Sequence[tuple[int, int]]], amplitudes: Complexes) -> Complexes:
        """From the coefficients (n, flows) of strings of generators, each flow given by its links.

        A generator t^a is a colour and an anticolour, less 1/N times the two joined to each other.
        """
        ends = np.array([[self._anticolours.index(l) for _, l in sorted(flow)] for flow in flows])
        state = np.zeros((len(self._ends), len(amplitudes)), complex)
        state[self._rows(ends)] = amplitudes.T
        for gluon in self._octets:
            joined = N * state * (self._ends[:, [gluon]] == gluon)
            for other in set(range(self._ends.shape[1])) - {gluon}:
                rows = np.flatnonzero(self._ends[:, other] == gluon)
                joined[self._swaps[gluon, other][rows]] += state[rows]
            state -= joined / N
        return state

    def product(self, left: Complexes, right: Complexes) -> float:
        """Re <left|right>. The matrix of N^loops is the product over j of N + sum_{i<j} (i j)."""
        for j in range(self._ends.shape[1]):
            right = N * right + sum(right[self._swaps[i, j]] for i in range(j))
        return float(np.vdot(left, right).real)

    def evolve(self, state: Complexes, strengths: Complexes) -> Complexes:
        """exp(sum_{k<l} strengths_kl T_k.T_l) on the state."""
        diagonal, swaps = self._operator(strengths)
        shift = diagonal.mean()
        diagonal = diagonal - shift
        size = abs(diagonal).max() + sum(abs(factor).max() for factor, _ in swaps)
        steps = max(math.ceil(size), 1)
        for _ in range(steps):
            term = state
            for order in range(1, _TAYLOR_TERMS):
                moved = sum((factor * term)[rows] for factor, rows in swaps)
                term = (diagonal * term + moved) / (order * steps)
                state = state + term
            state = state * np.exp(shift / steps)
        return state

    def _operator(self, strengths: Complexes) -> tuple[Complexes, list[tuple[Complexes, Indices]]]:
        """T.T is (swap - 1/N)/2 between like ends, and -(join - 1/N)/2 between unlike ones."""
        w = np.zeros((self._partons,) * 2, complex)
        w[pair_indices(self._partons)] = strengths
        w += w.T
        starts, ends = np.array(self._colours), np.array(self._anticolours)[self._ends]
        charges = np.bincount(starts, minlength=len(w)) - np.bincount(ends[0], minlength=len(w))
        diagonal = -N / 2 * w[starts, ends].sum(axis=1) - charges @ w @ charges / (4 * N)
        swaps = []
        for i, j in itertools.combinations(range(len(starts)), 2):
            like = w[starts[i], starts[j]] + w[ends[:, i], ends[:, j]]
            unlike = w[starts[i], ends[:, j]] + w[starts[j], ends[:, i]]
            swaps.append(((like - unlike)[:, None] / 2, self._swaps[i, j]))
        return diagonal[:, None], swaps
