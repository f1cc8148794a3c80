"""Which phase-space points pass the cuts."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.generate.channels import Channel
from dipolegraphs.generate.phase_space.two_body import square
from dipolegraphs.models.fields import BOTTOM, GLUON, PHOTON
from dipolegraphs_jit.arrays import Floats


def kind_of(pdg: int, mass: float) -> str:
    """The letter that stands for a particle in the names of cuts, or "" if none apply to it."""
    if pdg == GLUON or abs(pdg) <= BOTTOM:
        return "b" if mass else "j"
    return "a" if pdg == PHOTON else "l" if abs(pdg) in (11, 13, 15) else ""


def cut_lines(channel: Channel, *, cut_decays: bool) -> list[int]:
    """The final particles that the cuts apply to."""
    produced = channel.stages[0].outgoing
    return [line for line in channel.final if cut_decays or line in produced]


class Cuts:
    """The cuts on some `lines` of a channel."""

    def __init__(self, values: Mapping[str, float], channel: Channel, lines: Sequence[int]) -> None:
        self._values, self._ids, self._masses = values, channel.ids, channel.masses
        kinds = {j: kind_of(channel.ids[j], channel.masses[j]) for j in lines}
        self._kinds = {j: kind for j, kind in kinds.items() if kind}
        self._pairs = {
            (i, j): "".join(sorted(kinds[i] + kinds[j])) for i, j in combinations(self._kinds, 2)
        }

    @property
    def names(self) -> set[str]:
        """Of the cuts that concern these particles, whether they are switched on or not."""
        names = {cut + kind for cut in ("pt", "eta") for kind in self._kinds.values()}
        names |= {cut + pair for cut in ("dr", "mm") for pair in self._pairs.values()}
        return names | {"ycut"} if "drjj" in names else names

    def least_pt(self, line: int) -> float:
        return max(self._values[f"pt{self._kinds[line]}"], 0) if line in self._kinds else 0.0

    def most_rapidity(self, line: int) -> float:
        value = self._values[f"eta{self._kinds[line]}"] if line in self._kinds else -1
        return value if value >= 0 else math.inf

    def floors(self) -> dict[tuple[int, int], float]:
        """The least squared mass of each pair, from 2 p.q >= 2 pT qT (1 - cos Delta R)."""
        floors = {}
        for (i, j), pair in self._pairs.items():
            distance = min(max(self._values[f"dr{pair}"], 0), math.pi)
            apart = 2 * self.least_pt(i) * self.least_pt(j) * (1 - math.cos(distance))
            floors[i, j] = max(apart, self._least_mass(i, j) ** 2)
        return floors

    def _least_mass(self, i: int, j: int) -> float:
        pair = self._pairs[i, j]
        applies = pair != "ll" or self._ids[i] == -self._ids[j]
        return max(self._values.get(f"mm{pair}", 0), 0) if applies else 0.0

    def passed(self, momenta: Floats, boost: Floats) -> NDArray[np.bool_]:
        """For `momenta` (points, lines, 4) in their rest frame, which has the rapidity `boost`."""
        energy, px, py, pz = momenta.T
        ok = np.ones(len(momenta), bool)
        rapidity = {}
        for j in self._kinds:
            squared_pt = px[j] ** 2 + py[j] ** 2
            ratio = (energy[j] + np.abs(pz[j])) ** 2 / (squared_pt + self._masses[j] ** 2)
            rapidity[j] = np.copysign(np.log(ratio) / 2, pz[j])
            ok &= squared_pt >= self.least_pt(j) ** 2
            ok &= np.abs(rapidity[j] + boost) <= self.most_rapidity(j)
        for (i, j), pair in self._pairs.items():
            gap, distance = rapidity[i] - rapidity[j], self._values[f"dr{pair}"]
            near = np.flatnonzero(np.abs(gap) < distance)
            first, second = (px[k, near] + 1j * py[k, near] for k in (i, j))
            ok[near] &= np.hypot(gap[near], np.angle(first * second.conj())) >= distance
            if least := self._least_mass(i, j):
                ok &= square(momenta[:, i] + momenta[:, j]) >= least**2
            if pair == "jj" and (ycut := self._values["ycut"]) > 0:
                softness = np.minimum(energy[i] / energy[j], energy[j] / energy[i])
                ok &= softness * square(momenta[:, i] + momenta[:, j]) >= ycut * 4 * energy[0] ** 2
        return ok


def concerned(
    values: Mapping[str, float], channels: Sequence[Channel], *, cut_decays: bool
) -> dict[str, float]:
    """The cuts that are switched on and concern some particle or pair of these channels."""
    names: set[str] = set()
    for channel in channels:
        names |= Cuts(values, channel, cut_lines(channel, cut_decays=cut_decays)).names
    return {name: value for name, value in values.items() if name in names and value > 0}
