"""The default final-state shower, with a raised Lambda.

Pythia's own enhancement rejects a third of the trials only after the hooks have seen them, and each
restarts the whole evolution. Most trials lie near the cutoff, where a raised Lambda does its job.
"""

import math
from collections.abc import Callable
from typing import Any

import pythia8mc

from dipolegraphs_pythia.colour.coupling import thresholds

_RAISED = 1.2  # Lambda for five flavours, over its true value
_LANDAU_MARGIN = 1.15  # The shower would raise its cutoff to 1.1 times Lambda.
# With any of these the coupling is more than a factor in the rate of each branching.
_NONLINEAR = (
    "hEmitHard",
    "hEmitColl",
    "hEmitSoft",
    "hSplitHard",
    "hSplitColl",
    "alphaSrenormShift",
)
_LAST_PLAIN_SPLITTING = 4  # TimeShower:weightGluonToQuark
_VALUE = "TimeShower:alphaSvalue"

_Base: Any = pythia8mc.SimpleTimeShower


class FinalCoupling:
    """alpha_s = 1/(b0 ln(pT^2/Lambda^2)). Under unusual settings Lambda stays as it is."""

    def __init__(self, pythia: Any, enhanced: bool) -> None:
        settings = pythia.settings
        self._charm_mass, self._bottom_mass = thresholds(pythia)
        self.true: float = settings.parm(_VALUE)
        self.raised = self.true
        if enhanced and _is_plain(settings):
            raised = 1 / (1 / self.true - 23 / (6 * math.pi) * math.log(_RAISED))
            self._true, self._raised = (_lambdas(settings, each) for each in (self.true, raised))
            if settings.parm("TimeShower:pTmin") > _LANDAU_MARGIN * self._raised[0]:
                self.raised = raised

    def share(self, pt: float) -> float:
        """The true rate at this scale, over that of the shower."""
        if self.raised == self.true:
            return 1.0
        heavy = (pt > self._charm_mass) + (pt > self._bottom_mass)
        return math.log(pt / self._raised[heavy]) / math.log(pt / self._true[heavy])


class TimeShower(pythia8mc.SimpleTimeShower):  # type: ignore[misc]
    def __init__(self, settings: Callable[[], Any], coupling: FinalCoupling) -> None:
        super().__init__()
        self._settings, self._coupling = settings, coupling

    def init(self, beam_a: Any, beam_b: Any) -> None:
        """Only this shower sees the raised coupling: merging reads the same settings."""
        self._settings().forceParm(_VALUE, self._coupling.raised)
        try:
            _Base.init(self, beam_a, beam_b)
        finally:
            self._settings().forceParm(_VALUE, self._coupling.true)


def _is_plain(settings: Any) -> bool:
    onia = [*settings.getFlagMap("OniaShower:all").values()]
    onia += settings.getFlagMap("oniumShower:").values()
    return (
        settings.mode("TimeShower:alphaSorder") == 1
        and settings.mode("TimeShower:weightGluonToQuark") <= _LAST_PLAIN_SPLITTING
        and not any(settings.parm(f"TimeShower:{name}") for name in _NONLINEAR)
        and not any(flag.valNow for flag in onia)
        and not any(any(flags.valNow) for flags in settings.getFVecMap("oniumShower:").values())
    )


def _lambdas(settings: Any, value: float) -> list[float]:
    """For 3, 4 and 5 flavours, with the shower's factor on the scale."""
    running = pythia8mc.AlphaStrong()
    most, cmw = settings.mode("StandardModel:alphaSnfmax"), settings.flag("TimeShower:alphaSuseCMW")
    running.init(value, 1, most, cmw)
    factor = math.sqrt(settings.parm("TimeShower:renormMultFac"))
    return [each / factor for each in (running.Lambda3(), running.Lambda4(), running.Lambda5())]
