"""What the process, parameter and run cards in a MadGraph header say about a sample."""

import contextlib
import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from dipolegraphs.madgraph.process_syntax import (
    LABELS,
    UNBOUNDED,
    ProcessLine,
    parse_process,
    read_label,
)
from dipolegraphs.models.slha import read_parameters

__all__ = ["Cards", "ProcessLine", "read_cards"]

_STANDARD_MODELS = ("sm", "loop_sm", "loop_qcd_qed_sm", "loop_qcd_qed_sm_gmu", "heft")
_COUPLINGS = ("alpha_inverse", "fermi_constant", "ckm")
_MERGING_SWITCHES = ("ickkw", "ktdurham", "ptlund")
_MC_AT_NLO = re.compile(r'<matching scheme="MC@NLO" shower="(\w+)"')  # as lhe_io marks LHEH5 files


@dataclass(frozen=True)
class Cards:
    """The cards of a header; a header without any gives the defaults.

    `model_name` includes its restriction, as in `sm-no_b_mass`. `parameters` are keywords of
    `Model`. `matched_nlo` marks MC@NLO and FxFx samples, and `merged` those whose run card
    switches on MLM, CKKW-L, FxFx or UNLOPS merging. `nlo_shower` is the shower whose
    emissions an MC@NLO sample subtracts, and `run_card` holds that card's values by name.
    """

    generator: str | None = None
    model_name: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    process_lines: tuple[ProcessLine, ...] = ()
    matched_nlo: bool = False
    merged: bool = False
    slha: str = ""
    nlo_shower: str | None = None
    run_card: dict[str, str] = field(default_factory=dict)

    @property
    def standard_model(self) -> bool:
        """False if the process card imports a model that may have vertices beyond ours."""
        return _is_standard(self.model_name)

    @property
    def heft(self) -> bool:
        """Whether it imports the Standard Model with gluon fusion."""
        return (self.model_name or "").partition("-")[0].lower() == "heft"

    @property
    def restriction(self) -> str | None:
        """The name of the card that restricted the model, if a model is named."""
        return self.model_name and (self.model_name.partition("-")[2] or "default")


def read_cards(header: str) -> Cards:
    """Read the text inside `<header>`. Whatever cannot be understood is passed over."""
    process_card = _element(header, "MG5ProcCard")
    model_name, lines = _read_process_card(process_card)
    run_card = _read_run_card(_element(header, "MGRunCard"))
    nlo_run = "parton_shower" in run_card
    if run_card and not nlo_run:  # Without a Born, [QCD] gives a loop-induced leading-order run.
        lines = [replace(l, nlo=False, loop_induced=True) if l.nlo else l for l in lines]
    if _element(header, "madspin"):
        lines = [replace(line, has_decays=True) for line in lines]
    if _is_positive(window := run_card.get("bwcutoff", "")):
        lines = [line.with_window(float(window.lower().replace("d", "e"))) for line in lines]
    slha = _element(header, "slha")
    parameters = read_parameters(slha)
    if not _is_standard(model_name):  # Other models number their couplings in their own ways.
        parameters = {k: v for k, v in parameters.items() if k not in _COUPLINGS}
    declared = _MC_AT_NLO.search(header)
    matched_nlo = any(line.nlo for line in lines) if lines else nlo_run
    shower = run_card.get("parton_shower", "").strip("'\"") if matched_nlo else None
    return Cards(
        generator=_generator(header, process_card),
        model_name=model_name,
        parameters=parameters,
        slha=slha,
        process_lines=tuple(lines),
        matched_nlo=matched_nlo or bool(declared),
        merged=any(_is_positive(run_card.get(name, "")) for name in _MERGING_SWITCHES),
        nlo_shower=declared[1] if declared else shower or None,
        run_card=run_card,
    )


def _is_standard(model_name: str | None) -> bool:
    return (model_name or "sm").partition("-")[0].lower() in _STANDARD_MODELS


def _element(header: str, tag: str) -> str:
    match = re.search(rf"<{tag}(?:\s[^>]*)?>(.*?)</{tag}\s*>", header, re.DOTALL | re.IGNORECASE)
    return html.unescape(re.sub(r"<!\[CDATA\[|\]\]>", "", match[1])) if match else ""


def _generator(header: str, process_card: str) -> str | None:
    version = re.search(r"VERSION\s+(\d\S*)", process_card)
    version = version or re.search(r"(\d\S*)", _element(header, "MGVersion"))
    if version:
        return f"MadGraph5_aMC@NLO {version[1]}" if process_card else f"MadGraph {version[1]}"
    named = re.search(r"""<generator\s+name=(["'])(.+?)\1\s+version=(["'])(.+?)\3""", header)
    return f"{named[2]} {named[4]}" if named else None


def _commands(card: str) -> Iterator[list[str]]:
    # Long commands are cut after 70 characters, even within a word.
    for line in re.sub(r"\\[ \t\r]*\n", "", card).splitlines():
        for command in line.partition("#")[0].split(";"):
            yield command.split()


def _read_process_card(card: str) -> tuple[str | None, list[ProcessLine]]:
    model_name = None
    lines: list[ProcessLine] = []
    count, unset_power, labels = 0, UNBOUNDED, dict(LABELS)
    for command in _commands(card):
        match command:
            case ["import", "model" | "model_v4", *words]:
                model_name, lines, count = _model_name(words), [], 0
            case ["add", "model", *words]:
                base, dash, restriction = (model_name or "sm").partition("-")
                model_name = f"{base}__{_model_name(words)}{dash}{restriction}"
            case ["set", "default_unset_couplings", power] if re.fullmatch("[0-9]{1,9}", power):
                unset_power = int(power)
            case ["define", *words]:
                labels |= read_label(" ".join(words), labels)
            case ["generate", *words] | ["add", "process", *words]:
                if command[0] == "generate":
                    lines, count = [], 0
                count += 1
                with contextlib.suppress(ValueError):
                    lines.append(parse_process(" ".join(words), count, unset_power, labels))
    return model_name, lines


def _model_name(words: list[str]) -> str | None:
    paths = [word for word in words if not word.startswith("-")]
    return paths[0].rstrip("/").rpartition("/")[2] if paths else None


def _read_run_card(card: str) -> dict[str, str]:
    """Its lines are `value = name ! comment`."""
    lines = (re.split("[#!]", line)[0].rpartition("=") for line in card.splitlines())
    return {name.strip().lower(): value.strip() for value, equals, name in lines if equals}


def _is_positive(value: str) -> bool:
    try:
        return float(value.lower().replace("d", "e")) > 0
    except ValueError:
        return False
