"""The `UserHooks` that vetoes an enhanced shower down to the wanted soft pattern."""

import math
import warnings
import weakref
from collections import Counter
from typing import Any

import pythia8mc

from dipolegraphs import DipoleGraphsWarning, SampleSplitter
from dipolegraphs_pythia.colour.borns import Borns
from dipolegraphs_pythia.colour.hard_process import HardProcess, Production
from dipolegraphs_pythia.colour.patterns import C_F, HALF_C_A, Pattern, is_uniform, patterns
from dipolegraphs_pythia.colour.requirements import caveats, require, shower_of
from dipolegraphs_pythia.colour.showers import Setting, Trial
from dipolegraphs_pythia.colour.systems import System
from dipolegraphs_pythia.colour.veto import weighted_veto
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.memory import Record

# Pythia holds only the C++ side of a hook, so the Python side must be kept for as long as it lives.
_INSTALLED: "weakref.WeakKeyDictionary[Any, ColourHook]" = weakref.WeakKeyDictionary()


class ColourHook(pythia8mc.UserHooks):  # type: ignore[misc]
    """After each event: `weight`, `leading_weight`, and why it was `kept` at leading colour.

    For a subevent, set `pattern` and `source` before the event. `source` is the id of the resonance
    that makes the hard partons, or 0 for the collision. Before `init()`, `headroom` may be raised
    from 1: more trials then cost time, and narrow the spread of `leading_weight`.
    """

    def __init__(self, pythia: Any, pattern: Pattern, hard: HardProcess, announce: bool) -> None:
        super().__init__()
        self.pattern, self.source = pattern, 0
        self.started = self._counted = False
        self.weight = self.leading_weight = 1.0
        self.kept: str | None = None
        self.kept_events: Counter[str] = Counter()
        self._owner = weakref.ref(pythia)
        self._hard, self._announce = hard, announce
        self._shower = shower_of(pythia.settings)()
        self.headroom = self._shower.LEADING_HEADROOM if pattern is Pattern.LEADING else 1.0
        self._made: dict[str, Setting] = {}
        self._production: Production | None = None
        self._borns = Borns(pattern, None)
        self._known: dict[int, System] = {}
        # The record under evolution. Between events the hook holds nothing of Pythia's.
        self._event: Any = None
        self._record: Any = None
        self._systems: Any = None
        self._chance: Any = None
        self._require(pythia.settings, stack=6)

    @property
    def _pythia(self) -> Any:
        return self._owner()

    def _require(self, settings: Any, stack: int) -> None:
        shower = type(self._shower)
        with warnings.catch_warnings():
            if not self._announce:
                warnings.simplefilter("ignore", DipoleGraphsWarning)
            require(settings, shower, self._made, stack)
        self._made = {name: value for name, (value, _) in shower.NEEDS.items()}

    def initAfterBeams(self) -> bool:
        """Enhance only now: a hook that has been replaced must leave no enhancement behind."""
        pythia = self._pythia
        settings = pythia.settings
        if not isinstance(self._shower, shower := shower_of(settings)):
            self._shower = shower()
        if not self.started:
            self._require(settings, stack=4)
            for caveat in caveats(pythia, shower) if self._announce else ():
                warnings.warn(caveat, DipoleGraphsWarning, stacklevel=2)
        self._shower.enhance(pythia, self.headroom)
        self.started = True
        return True

    def onBeginEvent(self) -> None:
        self._production, self._counted = None, False
        self._restart()

    def canVetoProcessLevel(self) -> bool:
        return True

    def doVetoProcessLevel(self, process: Any) -> bool:
        self._leave()
        if self.pattern is Pattern.FULL:
            self._production = self._hard.draw(self._pythia, process, self._pythia.rndm.flat)
        elif self.pattern is not Pattern.LEADING:
            self._production = Production(self.source)
        self._restart()
        return False

    def canVetoMPIStep(self) -> bool:
        return True

    def doVetoMPIStep(self, interactions: int, event: Any) -> bool:
        # Called as the evolution begins, and again whenever Pythia starts it afresh. Merging makes
        # its trial showers on other records.
        if interactions == 1 and event is self._pythia.event:
            self._restart()
            self._event, self._record = event, Record(event)
            self._systems, self._chance = self._pythia.partonSystems, self._pythia.rndm.flat
            self._shower.enter(self._pythia.process, event)
        return False

    def _restart(self) -> None:
        self.weight = 1.0
        self.leading_weight = self._production.leading_weight if self._production else 1.0
        self._borns = Borns(self.pattern, self._production)
        self._known = {}

    def canVetoPartonLevelEarly(self) -> bool:
        return True

    def doVetoPartonLevelEarly(self, event: Any) -> bool:
        if event is self._event:
            self._shower.start_decays()
        return False

    def canVetoPartonLevel(self) -> bool:
        return True

    def doVetoPartonLevel(self, _event: Any) -> bool:
        self._leave()
        return False

    def _leave(self) -> None:
        self._event = self._record = self._systems = self._chance = None
        self._known = {}
        self._shower.leave(self._pythia.process, self._pythia.event)

    def onEndEvent(self, status: Any) -> None:
        self._leave()
        self.kept = self._borns.kept
        # Beside other hooks, Pythia calls this twice.
        if status != self.COMPLETE or self._counted:
            return
        self._counted = True
        if self._announce:
            messages = self._hard.news()
            if self.kept and self.kept not in self.kept_events:
                messages.append(
                    f"an event stays at leading colour, like others of its kind: {self.kept}"
                )
            for message in messages:
                warnings.warn(message, DipoleGraphsWarning, stacklevel=2)
        self.kept_events.update(filter(None, [self.kept, *self._borns.others]))

    def canVetoMPIEmission(self) -> bool:
        return self.pattern is not Pattern.LEADING

    def doVetoMPIEmission(self, size: int, event: Any) -> bool:
        if event is self._event and self.pattern is not Pattern.LEADING:
            self._record.refresh()
            number = self._systems.sizeSys()
            self.leading_weight *= self._borns.redraw(self._record, size, number, self._chance)
        return False

    def canVetoISREmission(self) -> bool:
        return True

    def doVetoISREmission(self, size: int, event: Any, number: int) -> bool:
        system, shower = self._system(event, number), self._shower
        trial = shower.initial_trial(size, system)
        if self._vetoes(size, system, trial):
            return True
        if trial[1]:
            shower.connect(size, system)
        return False

    def canVetoFSREmission(self) -> bool:
        return True

    def doVetoFSREmission(self, size: int, event: Any, number: int, _in_decay: bool) -> bool:
        system = self._system(event, number)
        return self._vetoes(size, system, self._shower.final_trial(size, system))

    def _system(self, event: Any, number: int) -> System:
        if event is not self._event:  # A trial shower or a hadron's decay stays at leading colour.
            return System(Record(event), self._pythia.partonSystems, number)
        self._record.refresh()
        systems, system = self._systems, self._known.get(number)
        # The number of a finished decay may be given to another.
        if system is None or (system.incoming < 2 and system.resonance != systems.getInRes(number)):
            system = self._known[number] = System(self._record, systems, number)
            system.born = self._borns.of(system)
            system.uniform = system.incoming == 2 and is_uniform(system.born)
        elif (count := systems.sizeAll(number)) > system.count:
            system.follow(systems, count)
        system.local = 0
        return system

    def _vetoes(self, size: int, system: System, trial: Trial) -> bool:
        entry, is_gluon, rate = trial
        chance = self._chance or self._pythia.rndm.flat
        if not is_gluon:
            system.emitted = 0
            if self.pattern is Pattern.QUARK_LIKE and self._splits(size, system, entry):
                rate *= C_F / HALF_C_A
            return bool(rate < 1 and chance() >= rate)
        system.emitted = entry
        wanted, leading = self._probabilities(system, entry, rate)
        if system.record is not self._record:
            return bool(chance() >= leading)
        if system.kept:
            self._borns.note(system)
        accepted, factor, leading_factor = weighted_veto(wanted, leading, chance())
        self.weight *= factor
        self.leading_weight *= leading_factor
        return not accepted

    def _probabilities(self, system: System, gluon: int, rate: float) -> tuple[float, float]:
        """R for the wanted pattern, and for leading colour."""
        same_charge, record, born = self._shower.SAME_CHARGE, system.record, system.born
        if not same_charge and (not born.size or (system.uniform and not system.pairs)):
            return rate, rate
        dipoles, leading, target = patterns(
            record.codes, record.momenta, system.rows, system.count, system.incoming, born, gluon
        )
        own = dipoles if same_charge else leading
        if not 0 < own < math.inf or leading < 0:  # along a parton, to rounding
            return rate, rate
        if self.pattern is not Pattern.FULL:
            leading = target
        return rate * target / own, rate * leading / own

    def _splits(self, size: int, system: System, entry: int) -> bool:
        """Whether a hard gluon makes quarks. With C_F on its ends it does so 8/9 as often."""
        at = system.record.event.at
        quark = at(entry)
        if not (quark.isQuark() and self._borns.is_production(system)):
            return False
        parent = quark.mother1()
        return system.is_born_gluon(parent if parent < size else at(parent).daughter2())


def install(
    pythia: Any,
    pattern: Pattern,
    *,
    splitter: SampleSplitter | None = None,
    announce: bool = True,
    **options: Any,
) -> ColourHook:
    """Add the hook to `pythia`, after its settings and before its `init()`.

    The amplitudes are `splitter`'s, or else chosen by `options`, which are settings of `split`.
    `announce` warns of overridden settings and of events that stay at leading colour.
    """
    if pythia in _INSTALLED:
        raise ShowerError("this Pythia has its colour hook already")
    if pythia.getShowerModelPtr() is not None:
        raise ShowerError(
            "the colour hook must be attached before init(), and cannot correct a shower model "
            "given by setShowerModelPtr"
        )
    hard = HardProcess(splitter, options)
    if pattern is Pattern.FULL:
        hard.for_input(pythia.settings)  # A bad option or file is reported here, not in an event.
    _INSTALLED[pythia] = hook = ColourHook(pythia, pattern, hard, announce)
    pythia.addUserHooksPtr(hook)
    return hook
