"""The coupling of the default initial-state shower, and the fixed one that stands in for it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pythia8mc

_HEADROOM = 1.3  # of the fixed coupling over the largest value of the running one
_LANDAU_MARGIN = 1.21  # The shower keeps its scales above this times Lambda^2.
_PHOTON = 22


class Coupling:
    """alpha_s(pT^2 + pT0^2), with the flavours that are active at pT, as the shower runs it."""

    def __init__(self, pythia: Any, enhanced: bool) -> None:
        settings = pythia.settings
        self.charm_mass, self.bottom_mass = thresholds(pythia)
        self._value: float = settings.parm("SpaceShower:alphaSvalue")
        self._order: int = settings.mode("SpaceShower:alphaSorder")
        self._scale_factor: float = settings.parm("SpaceShower:renormMultFac")
        self._running = running = alpha_s(settings, "SpaceShower", self._value)
        self._lambdas2 = running.Lambda3() ** 2, running.Lambda4() ** 2, running.Lambda5() ** 2
        self._pt02 = _regulator(pythia) ** 2
        landau = _LANDAU_MARGIN * self._lambdas2[0] / self._scale_factor - self._pt02
        self._cut2: float = max(settings.parm("SpaceShower:pTmin") ** 2, landau)
        self._fixed = _HEADROOM * self._at(self._cut2) if enhanced else 0.0

    def share(self, pt: float) -> float:
        """The true rate at this scale, over that of the shower."""
        return self._at(pt * pt) / self._fixed if self._fixed else 1.0

    def is_forced(self, flavour: int, pt: float) -> bool:
        """Near its threshold a heavy quark must come from a gluon, whatever the coupling."""
        mass = {4: self.charm_mass, 5: self.bottom_mass}.get(flavour, 0.0)
        return pt * pt < 2 * mass * mass

    @contextmanager
    def raised(self, settings: Any) -> Iterator[None]:
        """The settings under which the shower takes the fixed coupling."""
        if not self._fixed:
            yield
            return
        cut, enhance = settings.parm("SpaceShower:pTmin"), settings.flag("Enhancements:doEnhance")
        _set(settings, self._fixed, 0, math.sqrt(self._cut2), False)
        try:
            yield
        finally:
            _set(settings, self._value, self._order, cut, enhance)

    def _at(self, pt2: float) -> float:
        if not self._order:
            return self._value
        heavy = (pt2 > self.charm_mass**2) + (pt2 > self.bottom_mass**2)
        scale2 = pt2 + self._pt02
        logarithm = math.log(self._scale_factor * scale2 / self._lambdas2[heavy])
        value = 12 * math.pi / ((27 - 2 * heavy) * logarithm)
        if self._order == 1:
            return value
        scale2 = self._scale_factor * max(scale2, _LANDAU_MARGIN * self._lambdas2[0])
        return value * min(float(self._running.alphaS2OrdCorr(scale2)), 1.0)


def alpha_s(settings: Any, shower: str, value: float) -> Any:
    """Pythia's coupling as that shower runs it, from this `value` at the Z mass."""
    order, cmw = settings.mode(f"{shower}:alphaSorder"), settings.flag(f"{shower}:alphaSuseCMW")
    running = pythia8mc.AlphaStrong()
    running.init(value, order, settings.mode("StandardModel:alphaSnfmax"), cmw)
    return running


def thresholds(pythia: Any) -> tuple[float, float]:
    """The masses at which the showers' couplings gain the charm and the bottom quark."""
    return max(pythia.particleData.m0(4), 1.2), max(pythia.particleData.m0(5), 4.0)


def _set(settings: Any, value: float, order: int, cut: float, enhance: bool) -> None:
    settings.forceParm("SpaceShower:alphaSvalue", value)
    settings.mode("SpaceShower:alphaSorder", order)
    settings.forceParm("SpaceShower:pTmin", cut)
    settings.flag("Enhancements:doEnhance", enhance)


def _regulator(pythia: Any) -> float:
    """pT0, from the collision energy."""
    settings, info = pythia.settings, pythia.infoPython()
    group = "SpaceShower"
    if settings.flag("SpaceShower:samePTasMPI"):
        photons = info.idA() == info.idB() == _PHOTON
        group = "PhotonPhoton" if photons else "MultipartonInteractions"
    reference, power = settings.parm(f"{group}:pT0Ref"), settings.parm(f"{group}:ecmPow")
    energy = info.eCM() / settings.parm(f"{group}:ecmRef")
    if settings.mode(f"{group}:pT0parametrization"):
        return float(reference + power * math.log(energy))
    return float(reference * energy**power)
