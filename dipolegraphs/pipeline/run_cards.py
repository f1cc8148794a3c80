"""Where a shower's run cards go: never over one that the user has edited."""

import itertools
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.sample.names import beside
from dipolegraphs.sample.on_disk import sample_prologue
from dipolegraphs.sample.showers import ShowerPlugin
from lhe_io import Prologue


class RunCard(NamedTuple):
    path: Path
    text: bytes
    spared: Path | None  # the user's card, which has the name that this one would have had

    @property
    def warnings(self) -> list[str]:
        message = (
            f"{self.spared} has been edited, or is from another run, so it is kept as it is. "
            f"The card for this sample is {self.path}: carry your changes over to it"
        )
        return [message] if self.spared else []


def plan_run_cards(
    shower: ShowerPlugin, model: str, output: Path, prologue: Prologue
) -> list[RunCard]:
    """The cards for one file. If out.cmnd is the user's, the new one is out.new.cmnd."""
    cards = []
    for suffix, card in shower.run_cards(output.name, prologue, model).items():
        text, usual = _encoded(card), beside(output, suffix)
        ours = {text, *(_earlier_cards(shower, output, suffix) if usual.is_file() else ())}
        others = (beside(output, f".new{n if n > 1 else ''}{suffix}") for n in itertools.count(1))
        path = next(each for each in itertools.chain([usual], others) if _is_free(each, ours))
        cards.append(RunCard(path, text, None if path == usual else usual))
    return cards


def _is_free(path: Path, ours: set[bytes]) -> bool:
    if not path.is_file():
        return True
    return path.stat().st_size in map(len, ours) and path.read_bytes() in ours


def _earlier_cards(shower: ShowerPlugin, output: Path, suffix: str) -> list[bytes]:
    """What may have been written with the file that `output` is about to replace."""
    texts = []
    if prologue := sample_prologue(output):
        for model in shower.models:
            with suppress(DipoleGraphsError, KeyError), warnings.catch_warnings(action="ignore"):
                texts.append(_encoded(shower.run_cards(output.name, prologue, model)[suffix]))
    return texts


def _encoded(card: str) -> bytes:
    return card.encode(errors="surrogateescape")
