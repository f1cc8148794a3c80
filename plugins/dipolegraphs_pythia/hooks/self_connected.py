"""Self-connected gluons, which must not radiate and yet must hadronise."""

import math
from typing import Any

import pythia8mc

from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.feed import STAND_IN

_SILENT_SCALE = 0.01  # GeV: a starting scale below the shower's cut-off


class SelfConnectedGluons(pythia8mc.UserHooks):  # type: ignore[misc]
    """Silences the incoming ones. The outgoing ones arrive as stand-ins, and leave as gluons."""

    def __init__(self, pythia: Any) -> None:
        super().__init__()
        pythia.readString(f"{STAND_IN}:new = gluonStandIn void 3 0 0 0")
        self._stand_ins = False

    def canVetoProcessLevel(self) -> bool:
        return True

    def doVetoProcessLevel(self, process: Any) -> bool:
        for parton in (process[3], process[4]):
            if parton.id() == GLUON and parton.col() == parton.acol():
                parton.scale(_SILENT_SCALE)
        self._stand_ins = any(process[k].id() == STAND_IN for k in range(process.size()))
        return False

    def canVetoPartonLevel(self) -> bool:
        return True

    def doVetoPartonLevel(self, event: Any) -> bool:
        if self._stand_ins:
            _restore_gluons(event)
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
    span = start.p() * end.p()
    return (start.p() * gluon.p()) * (gluon.p() * end.p()) / span if span > 0 else math.inf
