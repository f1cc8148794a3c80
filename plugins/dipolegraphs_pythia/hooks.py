"""Pythia's `UserHooks` for self-connected gluons, C_F on hard gluons and the weighted veto."""

import math
from typing import Any

import pythia8mc

from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.correction import ColourCorrection
from dipolegraphs_pythia.tasks import Task

STAND_IN = 9900021  # a colourless particle that crosses the shower in a gluon's place
_C_F, _HALF_C_A = 4 / 3, 3 / 2
_EXCESS = 1 - _C_F / _HALF_C_A  # the share of a gluon end's radiation that C_F leaves out

# Pythia's status codes.
_HARD_INCOMING, _HARD_OUTGOING, _ISR_MOTHER, _ISR_EMISSION, _FSR_PRODUCT = 21, 23, 41, 43, 51


class Hooks(pythia8mc.UserHooks):  # type: ignore[misc]
    """Acts on the production system of the task given to `start`, and on nothing else."""

    def __init__(self, pythia: Any) -> None:
        super().__init__()
        self._random = pythia.rndm.flat
        self._systems = pythia.partonSystems
        self.weight = 1.0

    def start(self, task: Task) -> None:
        self._task = task
        self.restart()

    def restart(self) -> None:
        self.weight = 1.0
        self._correction = self._task.correction

    def canVetoMPIStep(self) -> bool:
        return True

    def doVetoMPIStep(self, _interactions: int, _event: Any) -> bool:
        # Called as the evolution begins, and again whenever Pythia starts it afresh.
        self.restart()
        return False

    def canVetoISREmission(self) -> bool:
        return True

    def doVetoISREmission(self, size: int, event: Any, system: int) -> bool:
        if system or self._task.source:
            return False
        if self._correction:
            return self._weighted_veto(self._correction, event.back())
        if not self._task.quark_like_gluons:
            return False
        chance = self._random()
        return bool(chance < _EXCESS and chance < self._initial_excess(size, event))

    def canVetoFSREmission(self) -> bool:
        return True

    def doVetoFSREmission(self, size: int, event: Any, system: int, in_decay: bool) -> bool:
        if self._task.source:
            if not in_decay or event[self._systems.getInRes(system)].id() != self._task.source:
                return False
        elif system:
            return False
        if self._correction:
            return self._weighted_veto(self._correction, event[size + 1])
        return bool(
            self._task.quark_like_gluons
            and self._random() < _EXCESS
            and _is_hard_outgoing_gluon(event, event[size].mother1())
        )

    def canVetoPartonLevel(self) -> bool:
        return True

    def doVetoPartonLevel(self, event: Any) -> bool:
        if self._task.flow.self_connected:
            _restore_gluons(event)
        return False

    def _weighted_veto(self, correction: ColourCorrection, emission: Any) -> bool:
        """Make the first gluon that of p_SUM (`eq:sud_psum`), at R times the shower's own rate.

        With A = R + |1 - R|, accepting with probability R/A at the weight A gives R, and rejecting
        at the weight A sign(1 - R) gives 1 - R.
        """
        if emission.id() != GLUON:
            return False
        rapidity = self._task.beams.rapidity  # Pythia showers in the rest frame of the beams.
        pz = emission.pz() * math.cosh(rapidity) + emission.e() * math.sinh(rapidity)
        ratio = correction.ratio(emission.px(), emission.py(), pz)
        spread = ratio + abs(1 - ratio)
        self.weight *= spread
        if self._random() * spread < ratio:
            self._correction = None
            return False
        if ratio > 1:
            self.weight = -self.weight
        return True

    def _initial_excess(self, size: int, event: Any) -> float:
        """The share of an initial-state branching that C_F on the hard gluons' ends takes away.

        With dipole recoil, this shower makes all the radiation of a dipole [a,j] from an incoming
        to an outgoing parton, with the colour factor (c_a p_j.k + c_j p_a.k) / (p_j.k + p_a.k).
        """
        mother = event[size] if event[size].statusAbs() == _ISR_MOTHER else event[size + 1]
        radiator, emission = event[mother.daughter2()], event.back()
        hard = _is_hard_incoming_gluon(event, mother.daughter2())
        if emission.id() != GLUON:
            return _EXCESS if hard and emission.isQuark() else 0.0
        # An incoming partner spreads the recoil over all outgoing particles.
        recoilers = [
            copy.mother1()
            for copy in map(event.at, range(size + 2, event.size() - 1))
            if copy.px() != event[copy.mother1()].px()
        ]
        if len(recoilers) != 1 or not event[recoilers[0]].colType():
            return _EXCESS if hard else 0.0
        partner = event[recoilers[0]]
        own = _charge(radiator) * _dot(partner, emission)
        other = _charge(partner) * _dot(radiator, emission)
        excess = own * hard + other * _is_hard_outgoing_gluon(event, recoilers[0])
        return _EXCESS * excess / (own + other)


def _charge(parton: Any) -> float:
    return _HALF_C_A if parton.id() == GLUON else _C_F


def _dot(a: Any, b: Any) -> float:
    return float(a.e() * b.e() - a.px() * b.px() - a.py() * b.py() - a.pz() * b.pz())


def _is_hard_outgoing_gluon(event: Any, index: int) -> bool:
    """Whether this is a gluon of the hard process, carried on through recoils and emissions."""
    while (parton := event[index]).id() == GLUON:
        status, mother = parton.statusAbs(), parton.mother1()
        if status == _HARD_OUTGOING:
            return True
        if status == _ISR_EMISSION or (
            status == _FSR_PRODUCT and event[mother].daughter1() != index
        ):
            return False
        index = mother
    return False


def _is_hard_incoming_gluon(event: Any, index: int) -> bool:
    """Whether a line of gluons leads from this incoming parton to the hard process."""
    while (parton := event[index]).id() == GLUON:
        if parton.statusAbs() == _HARD_INCOMING:
            return True
        index = parton.daughter2() if parton.statusAbs() == _ISR_MOTHER else parton.daughter1()
    return False


def _restore_gluons(event: Any) -> None:
    """Turn each stand-in into a gluon on the dipole where it has the least transverse momentum."""
    particles = [event[index] for index in range(event.size())]
    partons = [p for p in particles if p.isFinal() and p.colType()]
    gluons = [p for p in particles if p.id() == STAND_IN]
    for gluon in gluons:
        gluon.id(GLUON)
        tag = event.nextColTag()
        gluon.cols(tag, tag)
        if not gluon.isFinal():
            continue
        ends = {parton.acol(): parton for parton in partons if parton.acol()}
        dipoles = [(parton, ends[parton.col()]) for parton in partons if parton.col() in ends]
        # Without any dipole, this gluon waits for the next one to close a ring with it.
        if dipoles:
            start, end = min(dipoles, key=lambda dipole: _transverse(gluon, *dipole))
            gluon.acol(start.col())
            end.acol(tag)
        partons.append(gluon)


def _transverse(gluon: Any, start: Any, end: Any) -> float:
    """Half the gluon's squared transverse momentum in the dipole's rest frame."""
    span = _dot(start, end)
    return _dot(start, gluon) * _dot(gluon, end) / span if span > 0 else math.inf
