"""How a sample must be matched to a shower, as far as its header says."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dipolegraphs.madgraph.cards import Cards, ProcessLine, read_cards

if TYPE_CHECKING:
    from lhe_io import Prologue

_POWHEG = re.compile(r"POWHEG[-_ ]?BOX|powheg\.input", re.IGNORECASE)
_NAME = re.compile(r"[^\s()]+")
_JETS = frozenset(("j", "p", "g", "u", "d", "s", "c", "u~", "d~", "s~", "c~"))
_NLO_SCHEMES = {3: ("fxfx", "ptj"), 4: ("unlops", ""), -1: ("nnll-veto", "")}  # by ickkw


@dataclass(frozen=True, kw_only=True)
class Matching:
    """What a header says about matching and merging. None stands for what it does not say."""

    scheme: str = "none"
    """none, mlm, ckkwl, powheg, mcatnlo, fxfx, unlops or nnll-veto."""
    shower: str | None = None
    """The shower that an MC@NLO sample was made for."""
    dipole_scales: bool = False
    """Whether each dipole has a starting scale of its own, as in MC@NLO-Delta."""
    cut: float | None = None
    """The cut in GeV that separates the jets: xqcut, ktdurham, ptlund, or for FxFx ptj."""
    lund_cut: bool = False
    """Whether that is a cut on Pythia's evolution variable, and not on k_T."""
    radius: float | None = None
    flavours: int | None = None
    """How many quarks count as jets."""
    alpha_s_factor: float | None = None
    processes: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...] = ()
    """The names of the incoming and the outgoing particles of each process, before decays."""
    decays: bool = False
    outgoing: frozenset[str] = frozenset()
    """The names of the particles that are left after all decay chains."""
    jets: tuple[int, int] | None = None
    """The fewest and the most jets of those processes."""
    overlapping: bool = False
    """Whether one process is another with more jets, so that a shower makes its events too."""


def read_matching(prologue: Prologue) -> Matching:
    """From MadGraph's cards, or POWHEG's note in the header."""
    cards = read_cards(prologue.header)
    scheme, cut = _scheme(cards)
    if scheme == "none" and _POWHEG.search(prologue.header):
        scheme = "powheg"
    lines = cards.process_lines
    flavours = _positive(cards, "maxjetflavor")
    radius = {"ckkwl": "dparameter", "fxfx": "jetradius"}.get(scheme, "")
    return Matching(
        scheme=scheme,
        shower=cards.nlo_shower,
        dipole_scales=cards.run_card.get("mcatnlo_delta", "").strip(".").lower().startswith("t"),
        cut=_positive(cards, cut),
        lund_cut=cut == "ptlund",
        radius=_positive(cards, radius),
        flavours=int(flavours) if flavours else None,
        alpha_s_factor=_positive(cards, "alpsfact"),
        processes=tuple((line.initial, line.final) for line in lines),
        decays=any(line.has_decays for line in lines),
        outgoing=frozenset(name for line in lines for name in _undecayed(line)),
        jets=_jet_range(lines),
        overlapping=any(itertools.starmap(_adds_jets, itertools.permutations(lines, 2))),
    )


def _scheme(cards: Cards) -> tuple[str, str]:
    """The scheme, and the name of its cut in the run card."""
    switch = _number(cards, "ickkw")
    if cards.matched_nlo:
        return _NLO_SCHEMES.get(int(switch), ("mcatnlo", ""))
    if switch > 0:
        return "mlm", "xqcut"
    cut = next((name for name in ("ktdurham", "ptlund") if _positive(cards, name)), "")
    return "ckkwl" if cut else "none", cut


def _number(cards: Cards, name: str) -> float:
    try:
        value = float(cards.run_card.get(name, "").lower().replace("d", "e"))
    except ValueError:
        return 0.0
    return value if math.isfinite(value) else 0.0


def _positive(cards: Cards, name: str) -> float | None:
    return max(_number(cards, name), 0.0) or None


def _jet_range(lines: tuple[ProcessLine, ...]) -> tuple[int, int] | None:
    """A label of the user's own for jets shows only in the number of legs."""
    if not lines:
        return None
    named = [sum(name in _JETS for name in line.final) for line in lines]
    if max(named) > min(named):
        return min(named), max(named)
    legs = [line.legs for line in lines]
    return named[0], named[0] + max(legs) - min(legs)


def _undecayed(line: ProcessLine) -> set[str]:
    decays = [re.split("[/$@]", decay)[0].split(">") for decay in line.text.split(",")[1:]]
    products = {name for decay in decays for name in _NAME.findall(decay[-1])}
    return {*line.final, *products} - {name for decay in decays for name in _NAME.findall(decay[0])}


def _adds_jets(core: ProcessLine, other: ProcessLine) -> bool:
    few, many = Counter(core.final), Counter(other.final)
    return core.initial == other.initial and few < many and (many - few).keys() <= _JETS
