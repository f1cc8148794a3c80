"""The settings under which Pythia follows an event's colour tags, and the run card of them."""

import dataclasses
import re
from collections.abc import Sequence

from dipolegraphs_pythia.errors import warn
from dipolegraphs_pythia.matching import Plan
from lhe_io import Init

GLUON = 21
PROTON = 2212
# Pythia has no beams of partons, so each is taken from a hadron at this momentum fraction.
PARTON_BEAM_FRACTION = 0.1
LARGEST_SEED = 900_000_000
VINCIA = "PartonShowers:model = 2"

_SCALUP = "Start every evolution at the event's scale, SCALUP."
_MPI_FROM_SCALUP = "MultipartonInteractions:pTmaxMatch = 1"
# For each shower model: (reason, settings).
MODELS: dict[str, tuple[tuple[str, tuple[str, ...]], ...]] = {
    "default": (
        (
            "Without dipole recoil, initial-state radiation ignores the colour connections.",
            ("SpaceShower:dipoleRecoil = on",),
        ),
        (_SCALUP, ("SpaceShower:pTmaxMatch = 1", "TimeShower:pTmaxMatch = 1", _MPI_FROM_SCALUP)),
        (
            "Matrix-element corrections would differ from graph to graph. Decays keep theirs.",
            ("SpaceShower:MEcorrections = off", "TimeShower:MEextended = off"),
        ),
    ),
    "vincia": (
        ("The Vincia antenna shower.", (VINCIA,)),
        (_SCALUP, ("Vincia:pTmaxMatch = 1", _MPI_FROM_SCALUP)),
    ),
}
_MLM_HOOK = "Your program must add the hook JetMatchingMadgraph, as Pythia's example main164 does."
_DUTIES = {
    "mlm": _MLM_HOOK,
    "fxfx": _MLM_HOOK,
    "powheg": "Your program must add the hook PowhegHooks, as Pythia's example main164 does.",
    "ckkwl": "info.weight() includes the merging weight, which may be zero.",
    "mcatnlo": "This is the shower that the events subtract, so leave it as it is.",
}


def is_parton(pdg_id: int) -> bool:
    return pdg_id == GLUON or 1 <= abs(pdg_id) <= 5


def hadron_beams(beams: tuple[int, int]) -> tuple[int, int]:
    """Protons for a beam of quarks or gluons, antiprotons for one of antiquarks."""
    first, second = ((PROTON if k > 0 else -PROTON) if is_parton(k) else k for k in beams)
    return first, second


def with_hadron_beams(init: Init) -> Init:
    first, second = (
        energy / PARTON_BEAM_FRACTION if is_parton(beam) else energy
        for beam, energy in zip(init.beams, init.energies, strict=True)
    )
    return dataclasses.replace(init, beams=hadron_beams(init.beams), energies=(first, second))


def run_card(
    name: str,
    model: str,
    events: int | None,
    seed: int | None = None,
    plan: Plan | None = None,
    r_hadrons: Sequence[str] = (),
) -> str:
    """The command file with which stock Pythia 8.3 showers the file `name`."""
    lines = [
        "! Pythia 8.3 settings for a file of subevents from dipolegraphs.",
        "! Use each event's weight, info.weight(), which may be negative. Events with the same",
        '! info.getEventAttribute("born") are one entry in every histogram.',
        "",
        "Beams:frameType = 4",
        *_file_setting(name),
    ]
    if events is not None:
        lines.append(f"Main:numberOfEvents = {events}")
    if seed is not None:
        lines += ["", "! Runs that share a seed are not independent."]
        lines += ["Random:setSeed = on", f"Random:seed = {1 + seed % LARGEST_SEED}"]
    plan = plan or Plan()
    overruled = {line.split()[0] for line in plan.lines}
    for reason, settings in () if plan.fixes_shower else MODELS[model]:
        if left := [line for line in settings if line.split()[0] not in overruled]:
            lines += ["", f"! {reason}", *left]
    if r_hadrons:
        lines += ["", "! Gluinos and squarks without decays can hadronise only so.", *r_hadrons]
    if plan.lines:
        lines += ["", f"! {plan}.", f"! {_DUTIES[plan.scheme]}", *plan.lines]
    if plan.missing:
        advice = f"set {' and '.join(plan.missing)}, which the sample's cards do not give"
        warn(f"in the run card of {name}, {advice}")
        lines.append(f"! You must {advice}.")
    return "\n".join([*lines, ""])


def _file_setting(name: str) -> list[str]:
    """Name the file in such a way that no part of the name is read as a setting."""
    if name.isprintable() and not re.search(r"[ ={}]", name):
        return [f"Beams:LHEF = {name}"]
    advice = f"rename {name!a} and set Beams:LHEF"
    warn(
        f"Pythia cannot read a blank, '=', a brace or a control character in a file name: {advice}"
        " in its run card"
    )
    return [f"! Pythia cannot read this file's name from a card: {advice}."]
