"""One Born's soft radiation over the sky of its rest frame, exact and as showers give it."""

from collections.abc import Sequence

import numpy as np

from dipolegraphs.colour import CF
from dipolegraphs.colour.correlations import COLOURS
from dipolegraphs.events.batch import FINAL, INCOMING
from dipolegraphs.models.particles import name_of
from dipolegraphs.soft.patterns import residuals, rest_frame, soft_pattern
from dipolegraphs.subevents.results import Split, Subevent
from dipolegraphs_jit.arrays import Codes, Floats, pair_indices


class Sky:
    """The partons of a Born in its rest frame, and the three patterns that they radiate.

    The frame is turned so that the beam and the hardest parton lie on the equator, and the edge
    of the map falls in the widest gap between partons. Matrices run over `split.partons`.
    """

    def __init__(self, split: Split, status: Codes, scheme: str) -> None:
        self.split = split
        lines = list(split.partons)
        self.names = [name_of(pdg) for pdg in split.pdg_ids[lines].tolist()]
        self.incoming = status[lines] == INCOMING
        total = split.momenta[status == FINAL].sum(axis=0)
        self.momenta = _turned(rest_frame(split.momenta[lines], total))
        self.b = split.b[np.ix_(lines, lines)]
        self._pairs = pair_indices(len(lines))
        leading = self._mean_dipoles(split.leading_colour)
        quark = np.full(len(lines), float(CF(COLOURS)))
        stock = np.where(self.dipoles(split.leading_colour[0]).sum(axis=1) == 2, COLOURS / 2, quark)
        # The schemes other than `matched` are for a shower that radiates C_F from every end.
        own = stock if scheme == "matched" else quark
        self._showers = [(leading, stock), (self._mean_dipoles(split.subevents), own)]

    def dipoles(self, subevent: Subevent) -> Floats:
        """The number of dipoles between each two partons; 2 on the diagonal if self-connected."""
        counts = np.zeros((len(self.split.momenta),) * 2)
        for k, l in subevent.dipoles:
            counts[k, l] += 1
        return (counts + counts.T)[np.ix_(self.split.partons, self.split.partons)]

    def _mean_dipoles(self, subevents: Sequence[Subevent]) -> Floats:
        mean: Floats = np.sum([each.fraction * self.dipoles(each) for each in subevents], axis=0)
        return mean[self._pairs]

    def patterns(self, longitude: Floats, latitude: Floats) -> list[Floats]:
        """The pattern at full colour, at leading colour and of the subevents, at these angles."""
        across = np.cos(latitude)
        axes = [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
        directions = np.reshape(axes, (3, -1)).T
        return [
            soft_pattern(self.momenta, strengths, directions, charges).reshape(longitude.shape)
            for strengths, charges in [(self.b[self._pairs], None), *self._showers]
        ]

    def residuals(self) -> list[float]:
        """How far leading colour and the subevents are from full colour, as `split` reports it."""
        return [self._residual(*shower) for shower in self._showers]

    def leading_residual(self) -> float:
        return self._residual(*self._showers[0])

    def _residual(self, x: Floats, charges: Floats) -> float:
        b = self.b[self._pairs]
        return float(residuals(self.momenta[None], b[None], x[None, None], charges).item())

    def angles(self) -> tuple[Floats, Floats]:
        """The longitude and latitude of each parton."""
        _, x, y, z = self.momenta.T
        return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))


def _turned(momenta: Floats) -> Floats:
    transverse = momenta[:, 1] + 1j * momenta[:, 2]
    transverse = transverse * np.exp(-1j * np.angle(transverse[np.argmax(np.abs(transverse))]))
    equator = transverse.real + 1j * momenta[:, 3]
    around = np.sort(np.angle(equator))
    gaps = np.diff(around, append=around[0] + 2 * np.pi)
    widest = np.argmax(gaps.round(6))
    equator = -equator * np.exp(-1j * (around[widest] + gaps[widest] / 2))
    return np.column_stack([momenta[:, 0], equator.real, equator.imag, transverse.imag])
