"""What to do after a split, and when another route would serve the sample better."""

import shlex
from collections.abc import Sequence

from dipolegraphs.models.fields import is_quark
from dipolegraphs.models.particles import NAMES
from dipolegraphs.pipeline.summary import ProcessSummary, Summary, combined
from dipolegraphs.subevents.casimirs import MOST_PARTONS

_LARGE_RESIDUAL = 0.02
_LARGE_SHARE = 0.1  # of the events
_QUARK_NAMES = {name for pdg, name in NAMES.items() if is_quark(pdg)}


def next_step(summary: Summary) -> str:
    first = summary.inputs[0]
    if not any(process.split for process in summary.processes):
        return "Next: no event was split, so showering the output gains nothing over the input."
    files = [file.name for file in first.outputs]
    command = _command("shower", files, "-o events.hepmc")
    if first.scheme != "matched":
        return f"Next: stock showers cannot take the scheme '{first.scheme}', so use\n{command}"
    how = (
        f"run your shower with {' and with '.join(first.run_cards)}"
        if first.run_cards
        else "give the output to Pythia or Herwig (--shower writes a run card for either)"
    )
    together = f" The {len(files)} files are one sample: add up their results." * (len(files) > 1)
    return (
        f"Next: {how}, and weight every histogram, as some weights are negative.{together} "
        f"Or let this package run Pythia:\n{command}"
    )


def better_route(processes: Sequence[ProcessSummary], source: str) -> str | None:
    """Subevents mend the first soft gluon, as far as a choice of graphs can."""
    total = combined("total", processes)
    if not total.split:
        return None
    few = combined("few", [each for each in processes if 0 < (each.partons or 0) <= MOST_PARTONS])
    command = _command("shower", [source], "--full-colour -o events.hepmc")
    better = "The full-colour shower serves this sample better"
    if few.split >= _LARGE_SHARE * total.borns:
        left = few.residual_after or 0.0
        return (
            f"{better}. {few.split / total.borns:.0%} of the events have at most three partons, "
            "and so a single colour graph, which no split can improve. "
            + (
                f"A stock shower leaves their residual of {left:.1%}. "
                if left >= 5e-4
                else "A stock shower gets their first gluon right, but not the later ones. "
            )
            + f"To correct every emission, shower the unsplit file:\n{command}"
        )
    if (left := total.residual_after or 0.0) > _LARGE_RESIDUAL:
        return (
            f"{better}: the subevents leave a residual of {left:.1%}. "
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


def _command(name: str, files: Sequence[str], options: str) -> str:
    named = ("FILE" if file in ("-", "standard input") else shlex.quote(file) for file in files)
    return f"  dipolegraphs {name} {' '.join(named)} {options}"
