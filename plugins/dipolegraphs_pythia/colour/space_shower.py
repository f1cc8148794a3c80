"""The default initial-state shower, at a raised coupling and with both dipoles of each gluon.

Pythia's own enhancement rejects most initial-state trials only after the hooks have seen them,
which is slow and spreads the weights. A fixed coupling above the running one does the same job.
"""

import math
import weakref
from typing import Any

import pythia8mc

from dipolegraphs_pythia.colour.coupling import Coupling
from dipolegraphs_pythia.colour.final_coupling import FinalCoupling

# An incoming gluon draws its partner anew after each such step in ln(pT), down to the lowest scale.
_STEP = 0.075
_LOWEST = 2.5  # GeV, above the forced branchings of charm quarks

_Base: Any = pythia8mc.SimpleSpaceShower


class SpaceShower(pythia8mc.SimpleSpaceShower):  # type: ignore[misc]
    def __init__(self, pythia: Any, coupling: Coupling, final: FinalCoupling | None) -> None:
        super().__init__()
        self._pythia, self._coupling, self._final = weakref.proxy(pythia), coupling, final
        # Just above its mass a bottom quark can no longer branch, so no step may end there.
        self._origin = math.log(1.06 * coupling.bottom_mass)

    def init(self, beam_a: Any, beam_b: Any) -> None:
        """Only this shower sees the raised coupling: merging reads the same settings."""
        settings = self._pythia.settings
        with self._coupling.raised(settings):
            _Base.init(self, beam_a, beam_b)
        # Pythia has just initialised the final-state shower. A subclass of that would be slow.
        if self._final:
            shower = self._pythia.getShowerModelPtr().getTimeShower()
            self._final.raise_in(shower, settings, (beam_a, beam_b))

    def prepare(self, system: int, event: Any, limited: bool) -> None:
        self.__class__ = _Redrawing
        _Base.prepare(self, system, event, limited)


class _Redrawing(SpaceShower):
    """What the shower is above the lowest scale. Most trials lie below, and so stay in C++."""

    def pTnext(self, event: Any, begin: float, end: float, emissions: int, trial: bool) -> float:
        """Pythia lets an incoming gluon radiate with one partner, twice, until the next branching.

        That gives the right mean rate but too many gaps. Changing partners at scales that do not
        depend on the event leaves the mean alone, and averages the Sudakov exponent.
        """
        while begin > _LOWEST:
            steps = math.ceil((math.log(begin) - self._origin) / _STEP - 1e-9) - 1
            stop = math.exp(self._origin + steps * _STEP)
            if stop <= end:
                break
            if found := _Base.pTnext(self, event, begin, stop, emissions, trial):
                return float(found)
            self.update(0, event)
            begin = stop
        if begin <= _LOWEST:
            self.__class__ = SpaceShower
        return float(_Base.pTnext(self, event, begin, end, emissions, trial))


class ShowerModel(pythia8mc.SimpleShowerModel):  # type: ignore[misc]
    """The default showers with that one in its place. `weights` are those of Pythia's showers."""

    def __init__(self, space: SpaceShower) -> None:
        super().__init__()
        self._space = space
        self.weights: Any = None

    def init(self, merging: Any, merging_hooks: Any, vertex: Any, weights: Any) -> bool:
        ready = pythia8mc.SimpleShowerModel.init(self, merging, merging_hooks, vertex, weights)
        self._replaced: Any = self.getSpaceShower()  # Pythia keeps a bare pointer to it.
        self.spacePtr = self._space
        self.registerSubObject(self._space)
        self.weights = weights.weightsSimpleShower
        return bool(ready)
