"""The settings under which Pythia follows an event's colour tags, and the run card of them."""

import dataclasses
import re
import warnings

from dipolegraphs import DipoleGraphsWarning
from lhe_io import Init

GLUON = 21
PROTON = 2212
# Pythia has no beams of partons, so each is taken from a hadron at this momentum fraction.
PARTON_BEAM_FRACTION = 0.1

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
        ("The Vincia antenna shower.", ("PartonShowers:model = 2",)),
        (_SCALUP, ("Vincia:pTmaxMatch = 1", _MPI_FROM_SCALUP)),
    ),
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


def run_card(name: str, model: str, events: int | None) -> str:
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
    for reason, settings in MODELS[model]:
        lines += ["", f"! {reason}", *settings]
    return "\n".join([*lines, ""])


def _file_setting(name: str) -> list[str]:
    """Name the file in such a way that no part of the name is read as a setting."""
    if name.isprintable() and not re.search(r"[ ={}]", name):
        return [f"Beams:LHEF = {name}"]
    advice = f"rename {name!a} and set Beams:LHEF"
    warnings.warn(
        f"Pythia cannot read a blank, '=', a brace or a control character in a file name: {advice}"
        " in its run card",
        DipoleGraphsWarning,
        stacklevel=2,
    )
    return [f"! Pythia cannot read this file's name from a card: {advice}."]
