"""Pythia's default shower with dipole recoil, which radiates C_F or C_A/2 from each dipole end."""

import weakref
from typing import Any, ClassVar

from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.colour import masses
from dipolegraphs_pythia.colour.coupling import Coupling
from dipolegraphs_pythia.colour.decays import Uncorrected, all_coloured
from dipolegraphs_pythia.colour.showers import Setting, Shower, Trial
from dipolegraphs_pythia.colour.space_shower import ShowerModel, SpaceShower
from dipolegraphs_pythia.colour.systems import HEAVY, System

_EXCESS = 0.3  # of the enhanced final-state rate over the shower's own
_MOST = 1.25  # that masses may raise a rate by; more would take weights, even at leading colour
_ENHANCED = ("fsr:Q2QG", "fsr:G2GG")
# With these Pythia computes weights of its own from the rate of trials, which must then stay.
OWN_WEIGHTS = (
    "Enhancements:doEnhance",
    "Enhancements:doEnhanceTrial",
    "UncertaintyBands:doVariations",
)
_PHOTON = 22
_RADIATOR = -41  # status code
_KNOWN = "the hook must know the pattern that the shower radiates"


class DefaultShower(Shower):
    NEEDS: ClassVar[dict[str, tuple[Setting, str]]] = {
        "SpaceShower:dipoleRecoil": (True, "initial-state radiation must follow the colour tags"),
        "SpaceShower:rapidityOrder": (False, "it would remove soft wide-angle radiation"),
        "SpaceShower:rapidityOrderMPI": (False, "it would remove soft wide-angle radiation"),
        "TimeShower:MEextended": (False, _KNOWN),
        "TimeShower:MEafterFirst": (False, _KNOWN),
        "TimeShower:recoilDeadCone": (False, "the hook supplies the dead cones"),
        "TimeShower:recoilStrategyRF": (0, _KNOWN),
        "TimeShower:weightRF": (0.0, _KNOWN),
        "TimeShower:interleaveResDec": (False, "each decay must stay a colour system of its own"),
    }
    SAME_CHARGE = False
    LEADING_HEADROOM = 1.0

    def __init__(self) -> None:
        self._factors: dict[str, float] = {}
        self._final_rate = 1.0
        self._uncorrected = Uncorrected()

    def enhance(self, pythia: Any, headroom: float) -> None:
        settings = pythia.settings
        if self._factors:  # from an earlier init()
            settings.flag("Enhancements:doEnhance", False)
        on = headroom > 0 and not any(map(settings.flag, OWN_WEIGHTS))
        self._enhancement = 1 + headroom * _EXCESS
        self._factors = dict.fromkeys(_ENHANCED, self._enhancement) if on else {}
        if on:
            settings.flag("Enhancements:doEnhance", True)
            settings.parm("Enhancements:overSampleFSR", 1.0)
            settings.wvec("EnhancedSplittings:List", [f"{name}=1" for name in _ENHANCED])
        self._corrects_decays: bool = settings.flag("TimeShower:MEcorrections")
        self._coupling = Coupling(pythia, on)
        owner = weakref.proxy(pythia)
        self._model = ShowerModel(SpaceShower(lambda: owner.settings, self._coupling))
        pythia.setShowerModelPtr(self._model)

    def enter(self, process: Any, event: Any) -> None:
        if self._corrects_decays:
            self._uncorrected.mark(process)
        if self._factors:
            self._model.getTimeShower().enhanceFSR = self._factors
            self._final_rate = 1 / self._enhancement

    def leave(self, process: Any, event: Any) -> None:
        self._uncorrected.restore(process, event)
        if self._factors:
            # Pythia offsets its enhancement by a weight, but the veto has done that already.
            self._model.getTimeShower().enhanceFSR = {}
            self._model.weights.setValueByIndex(0, 1.0)
            self._final_rate = 1.0

    def final_trial(self, event: Any, size: int, system: System) -> Trial:
        radiator, gluon = event.at(size), event.at(size + 1)
        if gluon.id() != GLUON:
            return size + 1, False, 1.0
        massive = radiator.m() > HEAVY
        if massive and _is_onium(radiator):
            return size + 1, False, 1.0
        system.local = size * system.closed
        if not (massive or (system.heavy and (system.resonance or event.at(size + 2).m() > HEAVY))):
            return size + 1, True, self._final_rate
        return size + 1, True, self._final_rate * self._massive(event, size, system)

    def light_trial(self, event: Any, size: int) -> float | None:
        at = event.at
        light = at(size + 1).id() == GLUON and at(size).m() <= HEAVY >= at(size + 2).m()
        return self._final_rate if light else None

    def _massive(self, event: Any, size: int, system: System) -> float:
        radiator, gluon, recoiler = event.at(size), event.at(size + 1), event.at(size + 2)
        resonance = event.at(system.resonance)  # Without one, this is the colourless entry 0.
        if self._has_correction(radiator, gluon, system):
            return masses.charge(radiator) / masses.own_charge(radiator)
        if gluon.col() == resonance.col() or gluon.acol() == resonance.acol():
            return min(masses.towards_resonance(radiator, gluon, recoiler, resonance), _MOST)
        return min(masses.dead_cones(radiator, gluon, recoiler), _MOST)

    def _has_correction(self, radiator: Any, gluon: Any, system: System) -> bool:
        """A dipole of a decay has the matrix element's pattern, until it has radiated."""
        if not (system.resonance and self._corrects_decays) or all_coloured(
            system.born_count, len(system.legs)
        ):
            return False
        place = system.entries.index(radiator.mother1())
        partner = system.neighbours(place)[gluon.col() != system.colours[place]]
        gluons = radiator.id() == system.ids[partner] == GLUON
        return max(place, partner) < system.born_count and not gluons

    def initial_trial(self, event: Any, size: int, system: System) -> Trial:
        entry = size + system.count
        emission = event.at(entry)
        pdg_id, pt = emission.id(), emission.scale()
        if pdg_id == GLUON and not system.heavy:
            return entry, True, self._coupling.share(pt)
        side = int(event.at(size).status() != _RADIATOR)
        mother, daughter = event.at(size + side), system.ids[side]
        if pdg_id == GLUON:
            rate = self._coupling.share(pt)
            if (partner := _partner(event, size, system, side)) >= system.incoming:
                rate *= masses.from_the_beam(mother, emission, event.at(size + partner))
            return entry, True, rate
        strong = emission.isQuark() and _PHOTON not in (mother.id(), daughter)
        if not strong or self._coupling.is_forced(abs(daughter), pt):
            return entry, False, 1.0
        return entry, False, self._coupling.share(pt)

    def connect(self, event: Any, size: int, system: System) -> None:
        """Put the gluon on the dipole that emitted it. Pythia picks a side of a gluon at random."""
        side = int(event.at(size).status() != _RADIATOR)
        if system.ids[side] != GLUON:
            return
        neighbours = system.neighbours(side)
        partner = _partner(event, size, system, side)
        if partner < 0 or neighbours[0] == neighbours[1]:
            return
        mother, gluon = event.at(size + side), event.at(size + system.count)
        colour, anticolour = system.anticolours[side], system.colours[side]  # as in the record
        new = mother.col() if mother.col() != colour else mother.acol()
        if partner == neighbours[0]:
            mother.cols(colour, new)
            gluon.cols(anticolour, new)
        else:
            mother.cols(new, anticolour)
            gluon.cols(new, colour)


def _partner(event: Any, size: int, system: System, side: int) -> int:
    """The other end of the dipole that radiated, told by the recoil, or -1 at a junction.

    An outgoing partner takes all of the recoil, and an incoming one spreads it over the system.
    """

    def moved(place: int) -> bool:
        return bool(event.at(size + place).px() != system.px[place])

    near, far = sorted(system.neighbours(side))
    if near in (-1, far):
        return far
    if near >= system.incoming:
        return near if moved(near) else far
    # With no other outgoing particle, only the rounding of the boost tells the two apart.
    others = [place for place in (2, 3) if place != far and place < system.count]
    if others:
        return near if moved(others[0]) else far
    old, copy = event.at(system.entries[near]), event.at(size + near)
    same = (old.px(), old.py(), old.pz(), old.e()) == (copy.px(), copy.py(), copy.pz(), copy.e())
    return far if same else near


def _is_onium(particle: Any) -> bool:
    """Onia have branchings of their own, which are not enhanced."""
    return bool(particle.isHadron() or particle.particleDataEntry().isOctetHadron())
