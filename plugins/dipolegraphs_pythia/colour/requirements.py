"""The settings that the correction needs, and those under which it cannot work."""

import warnings
from collections.abc import Mapping
from typing import Any

from dipolegraphs import DipoleGraphsWarning
from dipolegraphs_pythia.colour.default_shower import OWN_WEIGHTS, DefaultShower
from dipolegraphs_pythia.colour.showers import Setting, Shower
from dipolegraphs_pythia.colour.vincia import Vincia
from dipolegraphs_pythia.errors import ShowerError

_SHOWERS: dict[int, type[Shower]] = {1: DefaultShower, 2: Vincia}
_NUCLEI = 1_000_000_000  # and higher PDG ids
_FULL_ELECTROWEAK = 3
_ANGANTYR = 2
_VARIATIONS = "Merging:muRfactors"


def shower_of(settings: Any) -> type[Shower]:
    """The shower model that the settings choose, unless it cannot be corrected."""
    model = settings.mode("PartonShowers:model")
    if settings.readingFailed():
        raise _refusal("Pythia has rejected one of its settings; note that it no longer has Dire")
    if model not in _SHOWERS:
        raise _refusal(f"PartonShowers:model = {model} is neither the default shower nor Vincia")
    beams = settings.mode("Beams:idA"), settings.mode("Beams:idB")
    if max(map(abs, beams)) >= _NUCLEI or settings.mode("HeavyIon:mode") == _ANGANTYR:
        raise _refusal("heavy-ion collisions are showered by other Pythia objects")
    if settings.flag("PartonLevel:MPI") and settings.flag("MultipartonInteractions:allowRescatter"):
        raise _refusal("MultipartonInteractions:allowRescatter joins the colour systems")
    if model == 1 and settings.flag("TimeShower:globalRecoil"):
        raise _refusal(
            "TimeShower:globalRecoil, as for MC@NLO, makes radiation ignore the colour tags"
        )
    if model == 2 and settings.mode("Vincia:EWmode") == _FULL_ELECTROWEAK:
        raise _refusal("Vincia:EWmode = 3 decays resonances inside other colour systems")
    return _SHOWERS[model]


def require(settings: Any, shower: type[Shower], made: Mapping[str, Setting], stack: int) -> None:
    """Make the shower's settings, and warn where the user chose otherwise.

    `made` holds the values of those that were made before.
    """
    # Pythia's tune files are in the history too. Their values stand in a column.
    typed = {line.split()[0].lower() for line in settings.getReadHistory() if " " * 6 not in line}
    for name, (value, why) in shower.NEEDS.items():
        kind = "flag" if isinstance(value, bool) else "mode" if isinstance(value, int) else "parm"
        present, shipped = getattr(settings, kind)(name), getattr(settings, f"{kind}Default")(name)
        chosen = (
            present != made[name] if name in made else present != shipped or name.lower() in typed
        )
        if chosen and present != value:
            warnings.warn(
                f"{name} = {_spelled(present)} is overridden by {_spelled(value)}: {why}",
                DipoleGraphsWarning,
                stacklevel=stack,
            )
        getattr(settings, kind)(name, value)
    # By default merging asks for scale variations, which rule out the enhancement.
    if shower is DefaultShower and _VARIATIONS.lower() not in typed:
        settings.pvec(_VARIATIONS, [])


def caveats(pythia: Any, shower: type[Shower]) -> list[str]:
    """What the correction can do only in part under these settings."""
    if shower is not DefaultShower:
        return []
    settings, info = pythia.settings, pythia.infoPython()
    found = [
        f"with {name} the default shower cannot be enhanced, so the weights will spread widely"
        for name in OWN_WEIGHTS
        if settings.flag(name)
    ]
    leptons = all(10 < abs(beam) < 20 for beam in (info.idA(), info.idB()))
    if not (leptons or settings.flag("PartonLevel:ISR")):
        found.append(
            "with PartonLevel:ISR = off the default shower radiates nothing from dipoles that end "
            "on an incoming parton; Vincia does"
        )
    return found


def _spelled(value: Setting) -> str:
    return ("on" if value else "off") if isinstance(value, bool) else f"{value:g}"


def _refusal(reason: str) -> ShowerError:
    return ShowerError(f"cannot correct this shower's colour: {reason}")
