"""What `dipolegraphs` finds through the entry point `herwig`."""

import dataclasses
import math
import re

from dipolegraphs import DipoleGraphsError, Settings, SettingsError, ShowerPlugin, read_matching
from dipolegraphs_herwig.cards import MODELS, input_file
from dipolegraphs_herwig.events import PROCESS_ID, tailor_events
from dipolegraphs_herwig.weights import ExtraWeights, without_declarations
from lhe_io import Init, InitProcess, Prologue


class HerwigPlugin(ShowerPlugin):
    """Writes what the `LesHouchesFileReader` of ThePEG reads whole, and Herwig's input file."""

    models = tuple(MODELS)

    def __init__(self) -> None:
        self._weights = ExtraWeights("", "")

    def validate(self, settings: Settings) -> None:
        if settings.scheme != "matched":
            raise SettingsError(
                f"Herwig cannot shower the scheme '{settings.scheme}': its self-connected gluons "
                "and like-sign dipoles are not colour flows, and Herwig drops such events or "
                "crashes. Use --scheme matched"
            )

    def validate_input(self, prologue: Prologue) -> None:
        matching = read_matching(prologue)
        subtracted = matching.shower if matching.scheme in ("mcatnlo", "fxfx") else None
        if subtracted and subtracted.upper() != "HERWIGPP":
            raise DipoleGraphsError(
                f"this MC@NLO sample was made for the shower {subtracted}, whose emissions it "
                "subtracts, so Herwig 7 would give wrong results: generate it for HERWIGPP"
            )

    def tailor_prologue(self, prologue: Prologue) -> Prologue:
        self._weights = ExtraWeights(prologue.header, prologue.init.extra)
        return dataclasses.replace(
            prologue,
            header=_harmless(prologue.header) + self._weights.declarations(),
            init=_one_process(prologue.init),
        )

    def tailor_events(self, text: bytes) -> bytes:
        return tailor_events(text, self._weights)

    def run_cards(self, name: str, prologue: Prologue, model: str) -> dict[str, str]:
        return {".in": input_file(name, prologue, model)}


def _harmless(text: str) -> str:
    """ThePEG takes any line with `<init` or `</init` in it, even in a comment, for that block."""
    return re.sub("<(/?)init", r"<\1_init", without_declarations(text))


def _one_process(init: Init) -> Init:
    """ThePEG adds the mean weights of the processes, but the cross section is the overall mean."""
    merged = InitProcess(
        cross_section=math.fsum(process.cross_section for process in init.processes),
        error=math.hypot(*(process.error for process in init.processes)),
        max_weight=max((abs(process.max_weight) for process in init.processes), default=0.0),
        id=PROCESS_ID,
    )
    return dataclasses.replace(init, processes=(merged,), extra=_harmless(init.extra))
