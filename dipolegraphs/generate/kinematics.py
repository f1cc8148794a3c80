"""The momenta of a group of channels: the collision, its decays, and the cuts on both."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dipolegraphs.amplitudes.on_shell import map_on_shell
from dipolegraphs.generate.beams import Beams
from dipolegraphs.generate.channels import Channel
from dipolegraphs.generate.cuts import Cuts, cut_lines
from dipolegraphs.generate.particles import Spectrum
from dipolegraphs.generate.phase_space.cascade import Cascade, FinalState, Particle
from dipolegraphs.generate.phase_space.collision import FixedEnergy, OneHadron, TwoHadrons
from dipolegraphs.generate.phase_space.density import Draws
from dipolegraphs.generate.phase_space.two_body import boost, square
from dipolegraphs.generate.request import Request
from dipolegraphs_jit.arrays import Floats, Indices

_ROUNDING = 1e-14


class Momenta(NamedTuple):
    """The points `rows` of a batch that pass the cuts, and the `density` with which they came.

    `momenta` (points, lines, 4) are physical, and in the rest frame of the collision. That has
    the `rapidity` in the centre-of-mass frame of the beams.
    """

    rows: Indices
    momenta: Floats
    masses: Floats
    rapidity: Floats
    density: Floats


def mass_windows(
    channel: Channel, spectrum: Spectrum, bwcutoff: float
) -> dict[int, tuple[float, float]]:
    """The least and the largest mass of each line that decays. The first may exceed the second."""
    windows: dict[int, tuple[float, float]] = {}
    for stage in channel.stages[:0:-1]:
        (line,) = stage.incoming
        mass, reach = channel.masses[line], bwcutoff * spectrum.width(channel.ids[line])
        products = sum(windows[j][0] if j in windows else channel.masses[j] for j in stage.outgoing)
        windows[line] = max(mass - reach, products), mass + reach
    return windows


class Kinematics:
    def __init__(
        self, channels: Sequence[Channel], beams: Beams, spectrum: Spectrum, request: Request
    ) -> None:
        self._channels, self._beams, self._spectrum = channels, beams, spectrum
        self._channel = channel = channels[0]
        self._windows = mass_windows(channel, spectrum, request.bwcutoff)
        self._cuts = Cuts(request.cuts, channel, cut_lines(channel, cut_decays=False))
        self._decay_cuts = None
        if request.cut_decays and channel.decaying:
            self._decay_cuts = Cuts(request.cuts, channel, channel.final)
        final = self._final_state(0)
        first, second = (beam.is_hadron for beam in beams.pair)
        if first and second:
            self._space: FixedEnergy = TwoHadrons(final, beams.energy)
        elif first or second:
            self._space = OneHadron(final, beams.energy, -1 if first else 1)
        else:
            self._space = FixedEnergy(final, beams.energy)
        self._decays = [
            Cascade(self._final_state(index), self._windows[line][1], isotropic=True)
            for index, line in enumerate(channel.decaying, 1)
        ]

    def _final_state(self, index: int) -> FinalState:
        channel, spectrum = self._channel, self._spectrum
        lines = channel.stages[index].outgoing
        flavours = {j: [each.ids[j] for each in self._channels] for j in lines}
        particles = [
            Particle(
                label=next(k for k in lines if flavours[k] == flavours[j]),
                mass=channel.masses[j],
                width=spectrum.width(channel.ids[j]),
                window=self._windows.get(j),
                least_pt=self._cuts.least_pt(j),
                most_rapidity=self._cuts.most_rapidity(j) + abs(self._beams.rapidity),
            )
            for j in lines
        ]

        def peaks(subset: Sequence[int]) -> list[tuple[float, float]]:
            cases = {
                (tuple(each.ids[lines[k]] for k in subset), frozenset(resonances))
                for each in self._channels
                if (resonances := each.stages[index].process.resonances)
            }
            return sorted({peak for case in cases for peak in spectrum.peaks(*case)})

        floors = {} if index else self._cuts.floors()
        return FinalState(particles, peaks, {(i - 2, j - 2): s for (i, j), s in floors.items()})

    def draw(self, count: int, rng: np.random.Generator, draws: Draws) -> Momenta:
        channel = self._channel
        legs = len(channel.stages[0].lines)
        produced, rapidity = self._space.draw(count, rng, draws)
        momenta = np.zeros((count, legs, 4))
        momenta[:, 2:] = produced
        half = sum(produced[:, j, 0] for j in range(legs - 2)) / 2
        momenta[:, 0, 0] = momenta[:, 0, 3] = momenta[:, 1, 0] = half
        momenta[:, 1, 3] = -half
        passed = self._cuts.passed(momenta, rapidity + self._beams.rapidity)
        rows = np.flatnonzero(passed & np.isfinite(half + rapidity))
        momenta, rapidity = momenta.take(rows, axis=0), rapidity[rows]
        masses = np.tile(channel.masses, (len(rows), 1))
        self._note_masses(masses, momenta[:, 2:], range(2, legs))
        if legs > 4:
            _restore_digits(momenta, masses[:, :legs])
        points = Momenta(
            rows, momenta, masses, rapidity, self._space.density(momenta[:, 2:], rapidity)
        )
        return self._decayed(points, rng, draws) if self._decays else points

    def _decayed(self, points: Momenta, rng: np.random.Generator, draws: Draws) -> Momenta:
        rows, momenta, masses, rapidity, density = points
        for stage, cascade in zip(self._channel.stages[1:], self._decays, strict=True):
            (line,) = stage.incoming
            mass = masses[:, line]
            own: Draws = []
            at_rest = cascade.split(cascade.at_rest(mass**2), rng, own)
            draws += [(each, rows[places], values) for each, places, values in own]
            density = density * cascade.densities(at_rest)[2][-1]
            self._note_masses(masses, at_rest, stage.outgoing)
            products = [boost(p, momenta[:, line], mass) for p in at_rest.transpose(1, 0, 2)]
            momenta = np.concatenate([momenta, np.stack(products, axis=1)], axis=1)
        passed = np.isfinite(density)
        if self._decay_cuts:
            passed &= self._decay_cuts.passed(momenta, rapidity + self._beams.rapidity)
        return Momenta(
            rows[passed], *(each[passed] for each in (momenta, masses, rapidity, density))
        )

    def _note_masses(self, masses: Floats, momenta: Floats, lines: Sequence[int]) -> None:
        for k, line in enumerate(lines):
            if line in self._windows:
                masses[:, line] = np.sqrt(square(momenta[:, k]))


def _restore_digits(momenta: Floats, masses: Floats) -> None:
    """The boosts of a cascade leave a few points off their shells, or out of balance."""
    final = momenta[:, 2:]
    off_shell = abs(square(final) - masses[:, 2:] ** 2) > _ROUNDING * final[..., 0] ** 2
    unbalanced = abs(final[..., 1:].sum(axis=1)) > _ROUNDING * momenta[:, 0, :1]
    rough = np.flatnonzero(off_shell.any(axis=1) | unbalanced.any(axis=1))
    signs = np.where(np.arange(momenta.shape[1]) < 2, -1.0, 1.0)[:, None]
    momenta[rough] = signs * map_on_shell(signs * momenta[rough], masses[rough])[0]


def threshold(channel: Channel, spectrum: Spectrum, bwcutoff: float) -> float:
    """The least energy of the collision."""
    windows = mass_windows(channel, spectrum, bwcutoff)
    return math.fsum(
        windows[j][0] if j in windows else channel.masses[j] for j in channel.stages[0].outgoing
    )
