"""The squared amplitude of a channel, with the running coupling and the spins of decay chains.

A particle that decays joins its production and its decay by their spin density matrices:
|M|^2 = sum_{s,s'} rho_{ss'} D_{ss'} / ((p^2 - m^2)^2 + m^2 Gamma^2), and so on down the chain.
"""

from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np

from dipolegraphs.amplitudes import Correlations, Process, UnsupportedProcess, find_process
from dipolegraphs.colour.correlations import colour_matrices
from dipolegraphs.errors import SettingsError
from dipolegraphs.generate.channels import Channel, Stage
from dipolegraphs.generate.particles import Spectrum
from dipolegraphs_jit.arrays import Complexes, Floats, Indices

# Amplitudes of mixed orders are computed at couplings in this range, and interpolated.
_COUPLINGS = (0.07, 0.25)
_SPIN_BATCH = 256


class MatrixElement:
    """With `running`, the collision takes a coupling for each point. Decays keep the model's."""

    def __init__(self, channel: Channel, spectrum: Spectrum, *, running: bool) -> None:
        self._channel = channel
        self._poles = {
            line: (channel.masses[line], spectrum.width(channel.ids[line]))
            for line in channel.decaying
        }
        collision = channel.stages[0]
        alike = defaultdict(list)
        for line in collision.outgoing:
            alike[abs(channel.ids[line])].append(line)
        self._twins = [
            lines for lines in alike.values() if len(lines) > 1 and self._poles.keys() & lines
        ]
        self._processes, self._exponents = [collision.process], np.zeros(1)
        couplings = np.array([spectrum.model.alpha_s])
        if running:
            powers = collision.process.strong_powers
            if not powers:
                raise SettingsError(
                    f"the amplitudes of '{collision.process.provider}' do not state their power of "
                    "alpha_s, so it cannot run; fix it with --alpha-s"
                )
            self._exponents = np.array(sorted({(a + b) / 2 for a in powers for b in powers}))
        if len(self._exponents) > 1:
            couplings = np.linspace(*_COUPLINGS, len(self._exponents))
            self._processes = [_at_coupling(channel, spectrum, float(each)) for each in couplings]
        self._interpolation = np.linalg.inv(couplings[:, None] ** self._exponents)

    def __call__(
        self, momenta: Floats, masses: Floats, alpha_s: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Indices]:
        """|M|^2 summed over spins and colours, and a colour flow (points, stages) for each stage.

        `momenta` (points, lines, 4) are physical, in the rest frame of the collision.
        """
        collision, *decays = self._channel.stages
        flows = np.empty((len(momenta), 1 + len(decays)), np.intp)
        matrices: dict[int, Complexes] = {}
        rate = np.ones(len(momenta))
        for index, stage in reversed(list(enumerate(decays, 1))):
            (line,) = stage.incoming
            legs = _legs(stage, momenta, masses)
            squared = stage.process.correlate(*legs)
            flows[:, index] = _draw(_flow_odds(squared), rng)
            matrices[line] = _spin_matrix(stage, stage.process, legs, matrices, [line])
            mass, width = self._poles[line]
            rate *= squared.born / ((masses[:, line] ** 2 - mass**2) ** 2 + (mass * width) ** 2)

        legs = _legs(collision, *self._with_equal_twins(momenta, masses))
        powers = [alpha_s**exponent for exponent in self._exponents]
        born, odds = np.zeros(len(momenta)), np.zeros(1)
        for factors, process in zip(self._interpolation.T, self._processes, strict=True):
            share = sum(map(np.multiply, factors, powers))
            squared = process.correlate(*legs)
            spins = (
                _spin_matrix(collision, process, legs, matrices, []).real.ravel() if decays else 1
            )
            born += share * squared.born * spins
            odds = odds + share * _flow_odds(squared)
        flows[:, 0] = _draw(np.maximum(odds, 0), rng)
        return born * rate, flows

    def _with_equal_twins(self, momenta: Floats, masses: Floats) -> tuple[Floats, Floats]:
        """Gauge invariance needs one mass for a particle and its antiparticle: take their mean.

        The three-momenta stay, and with them the bases of the spins.
        """
        if not self._twins:
            return momenta, masses
        momenta, masses = momenta.copy(), masses.copy()
        for lines in self._twins:
            masses[:, lines] = masses[:, lines].mean(axis=1, keepdims=True)
            squared_momenta = (momenta[:, lines, 1:] ** 2).sum(axis=2)
            momenta[:, lines, 0] = np.sqrt(squared_momenta + masses[:, lines] ** 2)
        half = momenta[:, self._channel.stages[0].outgoing, 0].sum(axis=1) / 2
        momenta[:, 0, 0] = momenta[:, 0, 3] = momenta[:, 1, 0] = half
        momenta[:, 1, 3] = -half
        return momenta, masses


def _at_coupling(channel: Channel, spectrum: Spectrum, alpha_s: float) -> Process:
    lines = sorted(channel.stages[0].lines)
    ids = [spectrum.anti(channel.ids[j]) if j < 2 else channel.ids[j] for j in lines]
    massive = [bool(channel.masses[j]) for j in lines]
    return find_process(ids, massive, replace(spectrum.model, alpha_s=alpha_s), channel.orders)[0]


def _legs(stage: Stage, momenta: Floats, masses: Floats) -> tuple[Floats, Floats]:
    """All outgoing, in the order of the stage's process."""
    legs = momenta.take(stage.lines, axis=1)
    legs *= [[-1.0 if line in stage.incoming else 1.0] * 4 for line in stage.lines]
    return legs, masses.take(stage.lines, axis=1)


def _flow_odds(squared: Correlations) -> Floats:
    """As (flows, points). Where there is nothing at leading colour, the full flows stand in."""
    odds = squared.leading.T.copy()
    empty = np.flatnonzero(odds.sum(axis=0) == 0)
    odds[:, empty] = squared.full[empty].T
    return odds


def _draw(odds: Floats, rng: np.random.Generator) -> Indices:
    for row in range(1, len(odds)):
        odds[row] += odds[row - 1]
    flows: Indices = (odds[:-1] <= rng.random(odds.shape[1]) * odds[-1]).sum(axis=0)
    return flows


def _spin_matrix(
    stage: Stage,
    process: Process,
    legs: tuple[Floats, Floats],
    matrices: dict[int, Complexes],
    parent: list[int],
) -> Complexes:
    """The stage's density matrix in the spin of its `parent`, if any, after the decays below it.

    It is normalised so that without correlations it would be the unit matrix.
    """
    decaying = [line for line in stage.outgoing if line in matrices]
    open_legs = [stage.lines.index(line) for line in (*parent, *decaying)]
    momenta, masses = legs
    parts = []
    for start in range(0, len(momenta), _SPIN_BATCH):
        rows = slice(start, start + _SPIN_BATCH)
        try:
            amplitudes = process.spin_amplitudes(momenta[rows], masses[rows], open_legs)
        except UnsupportedProcess as error:
            raise SettingsError(f"decay chains need the spins of the amplitudes: {error}") from None
        points, *spins, others, flows = amplitudes.shape
        coloured = (amplitudes.reshape(-1, flows) @ _colour_metric(process)).conj()
        shape = points, -1, others * flows
        parts.append(amplitudes.reshape(shape) @ coloured.reshape(shape).transpose(0, 2, 1))
    rho = np.concatenate(parts)
    rho *= (spins[0] if parent else 1) / np.trace(rho, axis1=1, axis2=2).real[:, None, None]
    for line, states in zip(decaying[::-1], spins[::-1], strict=False):
        rest = rho.shape[1] // states
        rho = np.einsum(
            "easbt,est->eab", rho.reshape(-1, rest, states, rest, states), matrices[line]
        )
    return rho


@cache
def _colour_metric(process: Process) -> Complexes:
    """The products of its colour flows."""
    metric = colour_matrices(process.quarks, process.gluons)[0]
    if len(metric) < len(process.flows):  # Some have a detached ring.
        from dipolegraphs.amplitudes.general.colour import Structure
        from dipolegraphs.amplitudes.general.overlaps import overlap_matrices

        colours = [colour for colour in process.colours if colour != 1]
        metric = overlap_matrices(colours, list(map(Structure, process.flows)))[0]
    return np.asarray(metric, np.complex128)
