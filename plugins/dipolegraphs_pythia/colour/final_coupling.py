"""The coupling of the default final-state shower, with a raised Lambda.

Pythia's own enhancement rejects a third of the trials only after the hooks have seen them, and each
restarts the whole evolution. Most trials lie near the cutoff, where a raised Lambda does its job.
"""

import math
from typing import Any

from dipolegraphs_pythia.colour.coupling import alpha_s, thresholds

_RAISED = 1.25  # Lambda for five flavours, over its true value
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


class FinalCoupling:
    """alpha_s = 1/(b0 ln(pT^2/Lambda^2)). Lambda is the true one until `raise_in` changes it."""

    def __init__(self, pythia: Any) -> None:
        self._charm_mass, self._bottom_mass = thresholds(pythia)
        self._true: list[float] = []
        self._raised: list[float] = []

    def raise_in(self, shower: Any, settings: Any, beams: tuple[Any, Any]) -> None:
        """Initialise the shower again. Only it sees the change: merging reads the same settings."""
        if not _is_plain(settings):
            return
        true = settings.parm(_VALUE)
        raised = 1 / (1 / true - 23 / (6 * math.pi) * math.log(_RAISED))
        lambdas = _lambdas(settings, raised)
        if settings.parm("TimeShower:pTmin") < _LANDAU_MARGIN * lambdas[0]:
            return
        self._true, self._raised = _lambdas(settings, true), lambdas
        settings.forceParm(_VALUE, raised)
        try:
            shower.init(*beams)
        finally:
            settings.forceParm(_VALUE, true)

    def share(self, pt: float) -> float:
        """The true rate at this scale, over that of the shower."""
        if not self._raised:
            return 1.0
        heavy = (pt > self._charm_mass) + (pt > self._bottom_mass)
        return math.log(pt / self._raised[heavy]) / math.log(pt / self._true[heavy])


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
    running = alpha_s(settings, "TimeShower", value)
    factor = math.sqrt(settings.parm("TimeShower:renormMultFac"))
    return [each / factor for each in (running.Lambda3(), running.Lambda4(), running.Lambda5())]
