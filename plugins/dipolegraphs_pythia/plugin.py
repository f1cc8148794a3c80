"""What `dipolegraphs` finds through the entry point `pythia`."""

import dataclasses

from dipolegraphs import SampleHeader, Settings, SettingsError, ShowerPlugin
from dipolegraphs_pythia.cards import MODELS, run_card, with_hadron_beams
from dipolegraphs_pythia.runs import shower_files
from lhe_io import Prologue


class PythiaPlugin(ShowerPlugin):
    """Prepares files for stock Pythia 8.3, and showers them with `pythia8mc`."""

    models = tuple(MODELS)

    def validate(self, settings: Settings) -> None:
        if settings.scheme != "matched" and settings.shower_model == "vincia":
            raise SettingsError(
                f"Vincia cannot shower the scheme '{settings.scheme}': use --scheme matched"
            )

    def tailor_prologue(self, prologue: Prologue) -> Prologue:
        return dataclasses.replace(prologue, init=with_hadron_beams(prologue.init))

    def run_cards(self, name: str, prologue: Prologue, model: str) -> dict[str, str]:
        header = SampleHeader.read(prologue)
        card = run_card(name, model, header.events if header else None)
        if header and header.scheme != "matched":
            card = (
                f"! Stock Pythia cannot shower the scheme '{header.scheme}'. These are the settings"
                f" that\n! `dipolegraphs shower` uses, together with its own hooks.\n{card}"
            )
        return {".cmnd": card}

    #: The job of `dipolegraphs shower`.
    shower_files = staticmethod(shower_files)
