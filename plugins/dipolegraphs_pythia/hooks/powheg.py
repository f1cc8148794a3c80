"""The vetoed shower of POWHEG: Nason, JHEP 11 (2004) 040. `pythia8mc` has no hook for it."""

import math
from typing import Any

import pythia8mc

from dipolegraphs import SettingsError

_ISR_EMISSION = 43
# The options of Pythia's own PowhegHooks that this one shares, with the values that it covers.
_COVERED = {
    "veto": (1,),
    "pThard": (0,),
    "pTemt": (0, 1),
    "pTdef": (1,),
    "emitted": (0,),
    "MPIveto": (0,),
    "QEDveto": (0,),
}


class PowhegVeto(pythia8mc.UserHooks):  # type: ignore[misc]
    """Vetoes each emission of the hard process that is harder than SCALUP.

    Hardness is POWHEG's: p_T from the beams, and sqrt((p_i + p_j)^2 E_i E_j) / (E_i + E_j) from
    an outgoing parton i, in the rest frame of the collision. Under `POWHEG:pTemt = 0` it is taken
    from the radiator, and under 1 from whichever parton gives the least, for partons only.
    """

    def __init__(self, pythia: Any) -> None:
        super().__init__()
        for name, values in _COVERED.items():
            if pythia.mode(f"POWHEG:{name}") not in values:
                allowed = " or ".join(map(str, values))
                raise SettingsError(
                    f"POWHEG:{name} must be {allowed}; other values need stock Pythia"
                )
        self._nearest = pythia.mode("POWHEG:pTemt") == 1
        self._checked = pythia.mode("POWHEG:vetoCount")
        self._systems = pythia.partonSystems
        self._info = pythia.infoPython
        self._limit = 0.0
        self._in_a_row = 0

    def canVetoMPIStep(self) -> bool:
        return True

    def doVetoMPIStep(self, interactions: int, _event: Any) -> bool:
        if interactions == 1:  # The evolution begins.
            self._limit, self._in_a_row = self._info().scalup(), 0
        return False

    def canVetoISREmission(self) -> bool:
        return True

    def doVetoISREmission(self, size: int, event: Any, system: int) -> bool:
        if system or self._in_a_row >= self._checked:
            return False
        new = range(event.size() - 1, size - 1, -1)
        emission = event[next(k for k in new if event[k].status() == _ISR_EMISSION)]
        if self._nearest:
            return self._count(self._far_from_all(emission, event))
        return self._count(emission.pT() > self._limit)

    def canVetoFSREmission(self) -> bool:
        return True

    def doVetoFSREmission(self, _size: int, event: Any, system: int, _in_decay: bool) -> bool:
        if system or self._in_a_row >= self._checked:
            return False
        emission = event[event.size() - 2]
        if self._nearest:
            return self._count(self._far_from_all(emission, event))
        return self._count(self._far(emission, [event[emission.mother1()]], event))

    def _count(self, vetoed: bool) -> bool:
        self._in_a_row = 0 if vetoed else self._in_a_row + 1
        return vetoed

    def _far_from_all(self, emission: Any, event: Any) -> bool:
        if emission.pT() <= self._limit or not emission.colType():
            return False
        outgoing = (event[self._systems.getOut(0, k)] for k in range(self._systems.sizeOut(0)))
        return self._far(emission, [parton for parton in outgoing if parton.colType()], event)

    def _far(self, emission: Any, partons: list[Any], event: Any) -> bool:
        first, second = event[self._systems.getInA(0)], event[self._systems.getInB(0)]
        speed = (first.pz() + second.pz()) / (first.e() + second.e())
        # The boost's factor gamma cancels in the ratio of energies.
        own = emission.e() - speed * emission.pz()
        for parton in partons:
            other = parton.e() - speed * parton.pz()
            square = pythia8mc.m2(emission.p(), parton.p()) * own * other
            if math.sqrt(max(square, 0.0)) <= self._limit * (own + other):
                return False
        return True
