"""Pythia's default shower with dipole recoil, which radiates C_F or C_A/2 from each dipole end."""

from typing import Any, ClassVar

from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.colour import masses
from dipolegraphs_pythia.colour.coupling import Coupling
from dipolegraphs_pythia.colour.decays import Uncorrected, all_coloured
from dipolegraphs_pythia.colour.final_coupling import FinalCoupling
from dipolegraphs_pythia.colour.showers import Setting, Shower, Trial
from dipolegraphs_pythia.colour.space_shower import ShowerModel, SpaceShower
from dipolegraphs_pythia.colour.systems import HEAVY, System
from dipolegraphs_pythia.memory import MASS, Parton

_EXCESS = 0.3  # of the enhanced final-state rate over the shower's own
_LEAST_EXCESS = 0.15  # Once the raised coupling alone gives this much, the enhancement stops.
_SLACK = 0.98  # Until then it is lowered in such steps, as the raised coupling gives more.
_MOST = 1.25  # that masses may raise a rate by; more would take weights, even at leading colour
_ENHANCED = ("fsr:Q2QG", "fsr:G2GG")
# With these Pythia computes weights of its own from the rate of trials, which must then stay.
OWN_WEIGHTS = (
    "Enhancements:doEnhance",
    "Enhancements:doEnhanceTrial",
    "UncertaintyBands:doVariations",
)
_LAST_QUARK, _PHOTON = 8, 22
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
        self._enhancement = 0.0  # of the final-state rate, if there is any
        self._final_rate = 1.0
        self._uncorrected = Uncorrected()

    def enhance(self, pythia: Any, headroom: float) -> None:
        settings = pythia.settings
        if self._enhancement:  # from an earlier init()
            settings.flag("Enhancements:doEnhance", False)
        on = headroom > 0 and not any(map(settings.flag, OWN_WEIGHTS))
        self._final_coupling = FinalCoupling(pythia)
        self._enough = 1 / (1 + headroom * _LEAST_EXCESS)
        self._enhancement = 1 + headroom * _EXCESS if on else 0.0
        if on:
            settings.flag("Enhancements:doEnhance", True)
            settings.parm("Enhancements:overSampleFSR", 1.0)
            settings.wvec("EnhancedSplittings:List", [f"{name}=1" for name in _ENHANCED])
        self._corrects_decays: bool = settings.flag("TimeShower:MEcorrections")
        self._coupling = Coupling(pythia, on)
        final = self._final_coupling if on else None
        self._model = ShowerModel(SpaceShower(pythia, self._coupling, final))
        pythia.setShowerModelPtr(self._model)

    def enter(self, process: Any, event: Any) -> None:
        if self._corrects_decays:
            self._uncorrected.mark(process)
        self._enhance_by(self._enhancement)

    def start_decays(self) -> None:
        self._enhance_by(self._enhancement)

    def leave(self, process: Any, event: Any) -> None:
        self._uncorrected.restore(process, event)
        if self._enhancement:
            # Pythia offsets its enhancement by a weight, but the veto has done that already.
            self._model.weights.setValueByIndex(0, 1.0)
            self._enhance_by(1.0)

    def _enhance_by(self, factor: float) -> None:
        """Pythia draws all trials anew after each, so this holds from the next one."""
        if self._enhancement:
            self._model.getTimeShower().enhanceFSR = dict.fromkeys(_ENHANCED * (factor > 1), factor)
            self._final_rate = 1 / factor

    def final_trial(self, size: int, system: System) -> Trial:
        record = system.record
        emits = record.ids[size + 1] == GLUON
        if not emits and record.ids[record.mothers[size]] != GLUON:  # no strong branching
            return size + 1, False, 1.0
        share = self._final_coupling.share(record.scales[size + 1])
        rate = share * self._final_rate
        # Decays shower one after another, and each starts high, so they keep the enhancement.
        if rate < share and not system.resonance:
            if share < self._enough:
                self._enhance_by(1.0)
            elif rate * self._enhancement < _SLACK:
                self._enhance_by(share * self._enhancement)
        massive = record.masses[size] > HEAVY
        if not emits or (massive and _is_onium(record.event.at(size))):
            return size + 1, False, share
        system.local = size * system.closed
        if massive or (system.heavy and (system.resonance or record.masses[size + 2] > HEAVY)):
            return size + 1, True, rate * self._massive(size, system)
        return size + 1, True, rate

    def _massive(self, size: int, system: System) -> float:
        # Without a resonance, its entry is the colourless one at 0.
        entries = size, size + 1, size + 2, system.resonance
        radiator, gluon, recoiler, resonance = map(system.record.parton, entries)
        if self._has_correction(size, gluon, system):
            return masses.charge(radiator) / masses.own_charge(radiator)
        if gluon.colour == resonance.colour or gluon.anticolour == resonance.anticolour:
            return min(masses.towards_resonance(radiator, gluon, recoiler, resonance), _MOST)
        return min(masses.dead_cones(radiator, gluon, recoiler), _MOST)

    def _has_correction(self, radiator: int, gluon: Parton, system: System) -> bool:
        """A dipole of a decay has the matrix element's pattern, until it has radiated."""
        if not (system.resonance and self._corrects_decays) or all_coloured(
            system.born_count, len(system.legs)
        ):
            return False
        record = system.record
        before = record.mothers[radiator]
        place = system.entries.index(before)
        partner = system.neighbours(place)[gluon.colour != record.colours[before]]
        gluons = record.ids[radiator] == system.id(partner) == GLUON
        return max(place, partner) < system.born_count and not gluons

    def initial_trial(self, size: int, system: System) -> Trial:
        record, entry = system.record, size + system.count
        pdg_id, pt = record.ids[entry], record.scales[entry]
        if pdg_id == GLUON and not system.heavy:
            return entry, True, self._coupling.share(pt)
        side = int(record.status[size] != _RADIATOR)
        if pdg_id == GLUON:
            rate = self._coupling.share(pt)
            partner = _partner(size, system, system.neighbours(side))
            if partner >= system.incoming:
                partons = map(record.parton, (size + side, entry, size + partner))
                rate *= masses.from_the_beam(*partons)
            return entry, True, rate
        mother, daughter = record.ids[size + side], system.id(side)
        strong = abs(pdg_id) <= _LAST_QUARK and _PHOTON not in (mother, daughter)
        if not strong or self._coupling.is_forced(abs(daughter), pt):
            return entry, False, 1.0
        return entry, False, self._coupling.share(pt)

    def connect(self, size: int, system: System) -> None:
        """Put the gluon on the dipole that emitted it. Pythia picks a side of a gluon at random."""
        record = system.record
        side = int(record.status[size] != _RADIATOR)
        if system.id(side) != GLUON:
            return
        neighbours = system.neighbours(side)
        partner = _partner(size, system, neighbours)
        if partner < 0 or neighbours[0] == neighbours[1]:
            return
        daughter, mother, gluon = system.entries[side], size + side, size + system.count
        colour, anticolour = record.colours[daughter], record.anticolours[daughter]
        keeps_colour = record.colours[mother] == colour
        if keeps_colour == (partner == neighbours[0]):
            return
        at = record.event.at
        if keeps_colour:
            new = record.anticolours[mother]
            at(mother).cols(new, anticolour)
            at(gluon).cols(new, colour)
        else:
            new = record.colours[mother]
            at(mother).cols(colour, new)
            at(gluon).cols(anticolour, new)


def _partner(size: int, system: System, neighbours: tuple[int, int]) -> int:
    """Which of the radiator's neighbours ends its dipole, told by the recoil; -1 at a junction.

    An outgoing partner takes all of the recoil, and an incoming one spreads it over the system.
    """
    record = system.record

    def moved(place: int) -> bool:
        return bool(record.px[size + place] != record.px[system.entries[place]])

    near, far = sorted(neighbours)
    if near in (-1, far):
        return far
    if near >= system.incoming:
        return near if moved(near) else far
    # With no other outgoing particle, only the rounding of the boost tells the two apart.
    others = [place for place in (2, 3) if place != far and place < system.count]
    if others:
        return near if moved(others[0]) else far
    old, copy = record.momenta[[system.entries[near], size + near], :MASS]
    return far if (old == copy).all() else near


def _is_onium(particle: Any) -> bool:
    """Onia have branchings of their own, which are not enhanced."""
    return bool(particle.isHadron() or particle.particleDataEntry().isOctetHadron())
