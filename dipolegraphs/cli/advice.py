"""What to do after a split, and when another route would serve the sample better."""

import shlex
from collections.abc import Sequence

import click

from dipolegraphs.models.fields import is_quark
from dipolegraphs.models.particles import NAMES
from dipolegraphs.pipeline.summary import ProcessSummary, Summary, combined

_LARGE_RESIDUAL, _VISIBLE = 0.02, 5e-4
_LARGE_SHARE = 0.1  # of the events
_QUARK_NAMES = {name for pdg, name in NAMES.items() if is_quark(pdg)}


def next_step(summary: Summary) -> str:
    first, total = summary.inputs[0], summary.total
    if total.residual_after is None:
        return "Next: no event was split, so showering the output gains nothing over the input."
    files = [file.name for file in first.outputs]
    command = _command("shower", files, "-o events.hepmc")
    if first.scheme != "matched":
        return f"Next: stock showers cannot take the scheme '{first.scheme}', so use\n{command}"
    how = (
        f"run your shower with {', '.join(first.run_cards)}"
        if first.run_cards
        else "give the output to Pythia or Herwig (--shower writes a run card for either)"
    )
    signs = " Weight every histogram: some weights are negative." * (total.negative_weight > 0)
    together = f" The {len(files)} files are one sample: add up their results." * (len(files) > 1)
    return f"Next: {how}.{signs}{together} Or let this package run Pythia:\n{command}"


def better_route(processes: Sequence[ProcessSummary], source: str) -> str | None:
    """Subevents mend the first soft gluon, as far as a choice of graphs can."""
    total = combined("total", processes)
    if total.residual_after is None:
        return None
    command = _command("shower", [source], f"{_input_flags()}--full-colour -o events.hepmc")
    better = "The full-colour shower serves this sample better"
    two, three = (combined("", [each for each in processes if each.partons == n]) for n in (2, 3))
    if (share := (two.split + three.split) / total.borns) >= _LARGE_SHARE:
        left = (
            f"With three partons a stock shower still leaves a residual of {residual:.1%}."
            if (residual := three.residual_after or 0.0) >= _VISIBLE
            else "A stock shower gets their first gluon right, but not the later ones."
        )
        return (
            f"{better}. {share:.0%} of the events have at most three partons, and so a single "
            f"colour graph, which no split can improve. {left} To correct every emission, "
            f"shower the unsplit file:\n{command}"
        )
    if total.residual_after > _LARGE_RESIDUAL:
        return (
            f"{better}: the subevents leave a residual of {total.residual_after:.1%}. "
            f"To correct every emission, shower the unsplit file:\n{command}"
        )
    return (
        "Subevents correct the first soft gluon only, and mislead under a jet veto or in a "
        f"rapidity gap. For those, correct every emission of the unsplit file:\n{command}"
    )


def like_sign_hint(processes: Sequence[ProcessSummary], scheme: str, like_sign: str) -> str | None:
    if (scheme, like_sign) == ("matched", "final") and any(map(_lacks_like_sign, processes)):
        return "Processes with four quarks keep some residual; --like-sign all removes more."
    return None


def _lacks_like_sign(process: ProcessSummary) -> bool:
    quarks = sum(name in _QUARK_NAMES for name in process.name.split())
    return quarks >= 4 and (process.residual_after or 0) > _LARGE_RESIDUAL


def _input_flags() -> str:
    """Those of the running command, without which the shower would read its input otherwise."""
    context = click.get_current_context(silent=True)
    given = context.params if context else {}
    words = []
    for name in ("config", "ufo", "param_card", "orders", "cross_section", "salvage", "force_nlo"):
        if value := given.get(name):
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    return "".join(f"{shlex.quote(word)} " for word in words)


def _command(name: str, files: Sequence[str], options: str) -> str:
    named = ("FILE" if file in ("-", "standard input") else shlex.quote(file) for file in files)
    return f"  dipolegraphs {name} {' '.join(named)} {options}"
