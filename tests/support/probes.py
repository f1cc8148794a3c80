"""Hooks that count the soft gluons of a shower, and compare them with the exact pattern.

A probe is added after the hook under test, so it sees what that one accepts. It vetoes the gluons
that it counts, which leaves all of them primary. Their density should be
(alpha_s/pi) (d omega/omega) (d Omega/2 pi) omega^2 sum_{k<l} b_kl [k,l].
"""

import math
from dataclasses import dataclass

import numpy as np
import pythia8mc
from fixed_borns import ALPHA_S, ENERGY, MASSES

SOFTEST, HARDEST = 10.0, 300.0  # GeV, of the gluons counted
HARD, COLLINEAR, MOST_BRANCHINGS = 1000.0, 0.03, 8  # of the branchings let through
CONE = 0.3  # radians around each massless parton that are left out
BANDS, SECTORS = 3, 4  # in cos(theta) and in azimuth
BINS = BANDS * SECTORS
TOLERANCE = 0.01
_SLICES = 4


class Probe(pythia8mc.UserHooks):
    """Calls `sees` for each trial with the emitted particle; a true result lets it happen."""

    def __init__(self):
        super().__init__()
        self.weight = lambda: 1.0  # of the hook under test, so far
        self.in_decays = False
        self.onBeginEvent()

    def onBeginEvent(self):
        self.gluons, self.branchings = [], 0

    def canVetoISREmission(self):
        return True

    def canVetoFSREmission(self):
        return True

    def canVetoStep(self):
        return True

    def numberVetoStep(self):
        return 1000

    def doVetoISREmission(self, size, event, _system):
        emission = event.back()
        if emission.status() != 43:  # Vincia lists the recoilers last.
            emission = event.at(size + 2)
        return not self.sees(emission, event, size)

    def doVetoFSREmission(self, size, event, _system, in_decay):
        if self.in_decays and not in_decay:
            return True
        emission = event.at(size + 1)
        if in_decay and event.at(size).id() == 21 and event.at(size).e() < emission.e():
            emission = event.at(size)  # as Vincia lists it
        return not self.sees(emission, event, size)

    def doVetoStep(self, _kind, _initial, _final, _event):
        self.branchings += 1
        return False

    def count(self, gluon):
        self.gluons.append((gluon.px(), gluon.py(), gluon.pz(), self.weight()))


class WideAngleProbe(Probe):
    """Lets hard collinear branchings happen, and counts the soft gluons that follow.

    Pythia may still reject a trial after the hooks. With `window`, the probe lets the gluons within
    these energies through instead, and stops the event when one of them has stayed.
    """

    def __init__(self, born):
        super().__init__()
        self.axes, self.unit = _axes(born), born.unit
        self.in_decays = any(mother is not None for mother in born.mothers)
        self.window = None

    def onBeginEvent(self):
        super().onBeginEvent()
        self.on_trial = self.stayed = False

    def sees(self, emission, event, size):
        self.on_trial = False
        softest, hardest = self.window or (SOFTEST, HARDEST)
        if softest < emission.e() / self.unit < hardest and emission.id() == 21:
            self.count(emission)
            self.on_trial = bool(self.window)
            return self.on_trial
        if emission.scale() < HARD * self.unit or self.branchings >= MOST_BRANCHINGS:
            return False
        changed = [emission, *(event.at(size + k) for k in range(3))]
        if any(self._jet(p) is None for p in changed if p.colType() and p.m() < HARD):
            return False
        # Vincia often splits a gluon into one quark for each of two jets, which is not collinear.
        twins = {self._jet(p) for p in changed if p.mother1() == emission.mother1()}
        return emission.id() == 21 or len(twins) == 1

    def _jet(self, parton):
        along = self.axes @ (parton.px(), parton.py(), parton.pz())
        return along.argmax() if (along > math.cos(COLLINEAR) * parton.pAbs()).any() else None

    def doVetoStep(self, *arguments):
        self.stayed = self.on_trial
        return self.stayed or super().doVetoStep(*arguments)


@dataclass(frozen=True)
class Closure:
    """The shower's rate over the exact one, in each bin and, last, in all."""

    ratios: np.ndarray
    errors: np.ndarray

    @property
    def chi_square(self):
        return float((((self.ratios - 1) / self.errors)[:-1] ** 2).sum())

    @property
    def excess(self):
        """The largest deviation beyond the tolerance, in standard errors."""
        return max(0.0, float(((abs(self.ratios - 1) - TOLERANCE) / self.errors).max()))


def _axes(born):
    light = [line for line in born.partons if abs(born.ids[line]) not in MASSES]
    return born.momenta[light, 1:] / born.momenta[light, :1]


def _bins(vectors, born):
    """Each direction's bin. Those inside a cone get the number after the last."""
    directions = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    band = np.floor((directions[:, 2] + 1) / 2 * BANDS)
    sector = np.floor((np.arctan2(directions[:, 1], directions[:, 0]) / (2 * np.pi)) % 1 * SECTORS)
    inside = (directions @ _axes(born).T > math.cos(CONE)).any(axis=1)
    return np.where(inside, BINS, band * SECTORS + sector).astype(int)


def exact_rates(born, points=300):
    """The mean number of soft gluons in each bin and in all, by the midpoint rule."""
    steps = (np.arange(points) + 0.5) / points
    z, azimuth = (grid.ravel() for grid in np.meshgrid(2 * steps - 1, 2 * np.pi * steps))
    radius = np.sqrt(1 - z**2)
    sky = np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth), z])
    sums = np.bincount(_bins(sky, born), born.pattern(sky), BINS + 1)[:-1]
    rates = ALPHA_S / np.pi * math.log(HARDEST / SOFTEST) * sums * 2 / len(sky)
    return np.append(rates, rates.sum())


def counted(gluons, born):
    """The weights of one shower's gluons, summed in each bin and in all."""
    gluons = np.reshape(gluons, (-1, 4))
    sums = np.bincount(_bins(gluons[:, :3], born), gluons[:, 3], BINS + 1).astype(float)
    sums[-1] = sums[:-1].sum()
    return sums


def survival(pythia, probe, born, showers):
    """The share of the counted trials that Pythia itself would keep, and its error."""
    edges = np.geomspace(SOFTEST, HARDEST, _SLICES + 1)
    tried, stayed = np.zeros((2, BINS + 1))
    for shower in range(showers):
        # A narrow window, since the first gluon in a wide one is not a fair sample of it.
        probe.window = tuple(edges[shower % _SLICES :][:2])
        pythia.next()
        gluons = [(*gluon[:3], 1.0) for gluon in probe.gluons]
        tried += counted(gluons, born)
        stayed += counted(gluons[-1:] if probe.stayed else [], born)
    probe.window = None
    tried, stayed = (np.where(tried > 0, sums, sums[-1]) for sums in (tried, stayed))
    share = stayed / tried
    return share, np.sqrt(share * (1 - share) / tried)


class PairProbe(Probe):
    """Waits for a hard, wide g > q q~, and counts soft gluons close to either quark.

    There each quark radiates (2 alpha_s/pi) C_F (d omega/omega) (d theta/theta).
    """

    ANGLES, ENERGIES = (3e-3, 3e-2), (200.0, 3000.0)
    OPENING = 0.3
    LOWEST_SCALE = 0.02 * ENERGY
    RATE = 4 * ALPHA_S / math.pi * 4 / 3 * math.log(10) * math.log(15)

    def sees(self, emission, event, size):
        if not self.branchings:
            self.quarks = [pythia8mc.Vec4(event.at(size + k).p()) for k in range(2)]
            hard = min(quark.e() for quark in self.quarks) > 0.1 * ENERGY
            return (
                emission.isQuark()
                and hard
                and emission.scale() > self.LOWEST_SCALE
                and pythia8mc.theta(*self.quarks) > self.OPENING
            )
        if emission.id() == 21 and self.ENERGIES[0] < emission.e() < self.ENERGIES[1]:
            angle = min(pythia8mc.theta(emission.p(), quark) for quark in self.quarks)
            if self.ANGLES[0] < angle < self.ANGLES[1]:
                self.count(emission)
        return False

    def canVetoPT(self):
        return True

    def scaleVetoPT(self):
        return self.LOWEST_SCALE

    def doVetoPT(self, _kind, _event):
        return not self.branchings


class GapProbe(Probe):
    """Vetoes everything, and notes the transverse momenta of the gluons within a rapidity."""

    def __init__(self, edge):
        super().__init__()
        self.edge = edge

    def sees(self, emission, _event, _size):
        if abs(emission.eta()) < self.edge and emission.id() == 21:
            self.gluons.append(emission.pT())
        return False
