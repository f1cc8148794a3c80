"""What `dipolegraphs` finds through the entry point `pythia`."""

import dataclasses
import zlib

from dipolegraphs import SampleHeader, Settings, SettingsError, ShowerPlugin, read_matching
from dipolegraphs_pythia.cards import MODELS, run_card, with_hadron_beams
from dipolegraphs_pythia.comparison.runs import compare
from dipolegraphs_pythia.matching import check_subevents, plan_matching
from dipolegraphs_pythia.r_hadrons import SPARTICLES, r_hadron_lines
from dipolegraphs_pythia.runs import shower_files
from lhe_io import Prologue


class PythiaPlugin(ShowerPlugin):
    """Prepares files for stock Pythia 8.3, and showers them with `pythia8mc`."""

    models = tuple(MODELS)
    _settings: Settings | None = None

    def validate(self, settings: Settings) -> None:
        self._settings = settings
        if settings.scheme != "matched" and settings.shower_model == "vincia":
            raise SettingsError(
                f"Vincia cannot shower the scheme '{settings.scheme}': use --scheme matched"
            )

    def validate_input(self, prologue: Prologue) -> None:
        settings = self._settings or Settings()
        plan = plan_matching(read_matching(prologue), settings.shower_model or self.models[0])
        ordinary = not settings.rings and settings.like_sign in (None, "off")
        check_subevents(plan, settings.scheme, ordinary=ordinary)

    def tailor_prologue(self, prologue: Prologue) -> Prologue:
        return dataclasses.replace(prologue, init=with_hadron_beams(prologue.init))

    def run_cards(self, name: str, prologue: Prologue, model: str) -> dict[str, str]:
        header = SampleHeader.read(prologue)
        matching = read_matching(prologue)
        # Each file has a seed of its own, also among the files of one sample.
        seed = zlib.crc32(repr((name, header)).encode())
        events = header.events if header else None
        outgoing = (SPARTICLES.get(each.rstrip("~"), 0) for each in matching.outgoing)
        r_hadrons = r_hadron_lines(outgoing, prologue.header)
        card = run_card(name, model, events, seed, plan_matching(matching, model), r_hadrons)
        if matching.overlapping and matching.scheme == "none":
            card += (
                "\n! This sample has several jet multiplicities, and its cards name no merging."
                "\n! Add your merging settings here, or the shower counts jets twice.\n"
            )
        if header and header.scheme != "matched":
            card = (
                f"! Stock Pythia cannot shower the scheme '{header.scheme}'. These are the settings"
                f" that\n! `dipolegraphs shower` uses, together with its own hooks.\n{card}"
            )
        return {".cmnd": card}

    #: The job of `dipolegraphs shower`.
    shower_files = staticmethod(shower_files)
    #: The job of `dipolegraphs compare`.
    compare = staticmethod(compare)
