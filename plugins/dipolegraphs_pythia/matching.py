"""Pythia's settings for each matching scheme, from what a sample's header says."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from dipolegraphs import Matching, SettingsError
from dipolegraphs_pythia.errors import ShowerError

NAMES = {
    "none": "no matching",
    "mlm": "MLM matching",
    "ckkwl": "CKKW-L merging",
    "powheg": "POWHEG matching",
    "mcatnlo": "MC@NLO matching",
    "fxfx": "FxFx merging",
}
SUBTRACTED = ("mcatnlo", "fxfx")  # whose events subtract what one particular shower adds
# The setting that holds the matching scale, and its default over the sample's cut.
SCALES = {
    "mlm": ("JetMatching:qCut", 1.5),
    "fxfx": ("JetMatching:qCut", 2.0),
    "ckkwl": ("Merging:TMS", 1.0),
}
JET_LIMITS = {
    "mlm": "JetMatching:nJetMax",
    "fxfx": "JetMatching:nJetMax",
    "ckkwl": "Merging:nJetMax",
}

# The shower that MadGraph5_aMC@NLO subtracts: see "aMC@NLO Matching" in Pythia's manual.
_MC_AT_NLO = (
    "SpaceShower:dipoleRecoil = off",
    "SpaceShower:pTmaxMatch = 1",
    "SpaceShower:pTmaxFudge = 1",
    "SpaceShower:MEcorrections = off",
    "TimeShower:pTmaxMatch = 1",
    "TimeShower:pTmaxFudge = 1",
    "TimeShower:MEcorrections = off",
    "TimeShower:globalRecoil = on",
    "TimeShower:limitPTmaxGlobal = on",
    "TimeShower:nMaxGlobalRecoil = 1",
    "TimeShower:globalRecoilMode = 2",
    "TimeShower:nMaxGlobalBranch = 1",
    "TimeShower:weightGluonToQuark = 1",
)
_LEPTON = re.compile(r"(e|mu|ta|l)[+-]|v[emtl]~?")
# MadGraph's names that Merging:Process knows, with Pythia's spelling.
_MERGED = {name: name for name in ("j", "a", "z", "w+", "w-", "h", "t", "t~", "b", "b~")}
_MERGED |= {"p": "j", "w": "W", "g": "j"}
_MERGED_BEAMS = ("p", "p~", "e+", "e-", "mu+", "mu-")


@dataclass(frozen=True, slots=True)
class Plan:
    """How a run matches. `missing` names the settings that the header could not supply."""

    scheme: str = "none"
    scale: float | None = None
    jets: int | None = None
    lines: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()

    @property
    def fixes_shower(self) -> bool:
        """Whether the shower must be the one that the events subtract, and no other."""
        return _MC_AT_NLO[0] in self.lines

    def with_any_shower(self) -> Self:
        return replace(self, lines=tuple(line for line in self.lines if line not in _MC_AT_NLO))

    @property
    def vetoes(self) -> bool:
        """Whether events are rejected or reweighted, so that the cross section changes."""
        return self.scheme in SCALES

    def __str__(self) -> str:
        if self.scheme == "none":
            return ""
        scale = f" at {SCALES[self.scheme][0]} = {self.scale:g} GeV" if self.scale else ""
        jets = f", with {JET_LIMITS[self.scheme]} = {self.jets}" if self.jets is not None else ""
        return f"{NAMES[self.scheme]}{scale}{jets}"


def plan_matching(
    sample: Matching,
    model: str,
    *,
    stock: bool = False,
    scale: float | None = None,
    jets: int | None = None,
) -> Plan:
    """Raises an error with the reason if Pythia's shower `model` cannot take the sample."""
    _check_shower(sample, model)
    if sample.scheme == "powheg":
        return Plan("powheg", lines=_powheg(model, by_dipole=model == "vincia" or not stock))
    lines = list(_MC_AT_NLO if sample.scheme in SUBTRACTED else ())
    if sample.scheme in SUBTRACTED and sample.dipole_scales:
        lines.append("Beams:setDipoleShowerStartingScalesFromLHEF = on")
    if sample.scheme not in SCALES:
        return Plan(sample.scheme, lines=tuple(lines))

    scale_setting, factor = SCALES[sample.scheme]
    if sample.cut:
        scale = factor * sample.cut if scale is None else scale
        if scale < sample.cut:
            raise SettingsError(
                f"the matching scale of {scale:g} GeV is below the sample's own cut of "
                f"{sample.cut:g} GeV, so nothing would make the jets in between"
            )
    if jets is None and sample.jets:
        jets = sample.jets[1] - (sample.jets[0] if sample.scheme == "ckkwl" else 0)
    values = {scale_setting: scale, JET_LIMITS[sample.scheme]: jets}
    wanted = _SETTINGS[sample.scheme](sample) | values
    lines += [f"{name} = {value}" for name, value in wanted.items() if value is not None]
    missing = tuple(name for name, value in wanted.items() if value is None)
    return Plan(sample.scheme, scale, jets, tuple(lines), missing)


def check_subevents(plan: Plan, scheme: str, *, ordinary: bool) -> None:
    """Refuse subevents that the merging would misread. `ordinary` is without rings or exchanges."""
    if plan.vetoes and scheme != "matched":
        raise SettingsError(
            f"{NAMES[plan.scheme]} would miss the self-connected gluons of the scheme '{scheme}': "
            "split with --scheme matched"
        )
    if plan.scheme == "ckkwl" and not ordinary:
        raise SettingsError(
            "CKKW-L merging finds no history for a gluon ring or an exchanged quark: split with "
            "--no-rings --like-sign off"
        )


def _check_shower(sample: Matching, model: str) -> None:
    if sample.scheme not in NAMES:
        raise ShowerError(
            f"this sample is made for {sample.scheme.upper()} merging, which needs a program of "
            "your own around Pythia"
        )
    if sample.scheme in SUBTRACTED:
        if sample.shower and sample.shower.upper() != "PYTHIA8":
            raise ShowerError(
                f"this MC@NLO sample was made for the shower {sample.shower}, whose emissions it "
                "subtracts, so Pythia 8 would give wrong results: generate it for PYTHIA8"
            )
        if model != "default":
            raise SettingsError(
                "an MC@NLO sample subtracts the emissions of Pythia's default shower, so Vincia "
                "cannot take it"
            )
    if sample.scheme == "ckkwl" and model != "default":
        raise SettingsError(
            "Vincia's CKKW-L merging needs a library of matrix elements and samples cut in its own "
            "variable: use the default shower"
        )


def _powheg(model: str, *, by_dipole: bool) -> tuple[str, ...]:
    """Start at the kinematic limit, and veto what is harder than POWHEG's own emission.

    With `by_dipole`, the initial-state shower also makes the emissions along an outgoing parton,
    so hardness must be measured from the nearest parton, and not from the beam.
    """
    showers = ("Vincia",) if model == "vincia" else ("SpaceShower", "TimeShower")
    return (
        *(f"{name}:pTmaxMatch = 2" for name in (*showers, "MultipartonInteractions")),
        "POWHEG:veto = 1",
        "POWHEG:vetoCount = 100000",
        "POWHEG:pThard = 0",
        f"POWHEG:pTemt = {int(by_dipole)}",
        "POWHEG:pTdef = 1",
    )


def _jet_matching(sample: Matching) -> dict[str, object]:
    return {
        "JetMatching:merge": "on",
        "JetMatching:scheme": 1,
        "JetMatching:setMad": "off",
        "JetMatching:coneRadius": sample.radius or 1.0,
        "JetMatching:etaJetMax": 1000,
        "JetMatching:nQmatch": min(max(sample.flavours or 5, 3), 6),
    }


def _mlm(sample: Matching) -> dict[str, object]:
    # The partons' own scales tell the matching which of them do not come from QCD radiation.
    return _jet_matching(sample) | {
        "JetMatching:clFact": sample.alpha_s_factor or 1.0,
        "Beams:setProductionScalesFromLHEF": "on",
    }


def _fxfx(sample: Matching) -> dict[str, object]:
    return _jet_matching(sample) | {"JetMatching:doFxFx": "on", "JetMatching:qCutME": sample.cut}


def _ckkwl(sample: Matching) -> dict[str, object]:
    return {
        "Merging:doPTLundMerging" if sample.lund_cut else "Merging:doKTMerging": "on",
        "Merging:Dparameter": sample.radius or 0.4,
        "Merging:nQuarksMerge": min(max(sample.flavours or 5, 2), 5),
        "Merging:mayRemoveDecayProducts": "on" if sample.decays else "off",
        "Merging:Process": _core_process(sample),
    }


def _core_process(sample: Matching) -> str | None:
    """The process with the fewest jets in Pythia's words, if there is one that it knows."""
    fewest = min((len(final) for _, final in sample.processes), default=0)
    spelt = set()
    for initial, final in sample.processes:
        others = [name.lower() for name in final if not _LEPTON.fullmatch(name.lower())]
        if len(final) > fewest:
            continue
        if not (set(initial) <= set(_MERGED_BEAMS) and set(others) <= _MERGED.keys()):
            return None
        leptons = "LEPTONS,NEUTRINOS" if len(others) < len(final) else ""
        spelt.add(
            f"{''.join(initial)}>{''.join(sorted(map(_MERGED.__getitem__, others)))}{leptons}"
        )
    # One name stands for both charges of the W.
    if len(spelt) > 1:
        spelt = {re.sub("w[+-]", "W", each) for each in spelt}
    return spelt.pop() if len(spelt) == 1 else None


_SETTINGS: dict[str, Callable[[Matching], dict[str, object]]] = {
    "mlm": _mlm,
    "fxfx": _fxfx,
    "ckkwl": _ckkwl,
}
