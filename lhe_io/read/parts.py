"""The parts of a file made with `cat`: what each says of its weights, and whether they match."""

import math
import re

from lhe_io.batch import Part
from lhe_io.prologue import EVENT_NORM, Prologue
from lhe_io.read.fortran import PLAIN
from lhe_io.weights import weight_names

_TOTAL = re.compile(
    rf"""(?:<xsecinfo\b[^<>]*\btotxsec=["']|Integrated weight \(pb\)\s*:)\s*({PLAIN.pattern})""",
    re.ASCII,
)
_PROCESS_COMMAND = re.compile(
    r"^[ \t]*(?:generate|add process)[ \t]+([^#\n]*>[^#\n]*)", re.MULTILINE
)


def describe_part(prologue: Prologue, index: int, source: str) -> Part:
    """What the normalisation needs of a prologue."""
    norm = EVENT_NORM.search(prologue.header)
    total = _TOTAL.search(prologue.init.extra) or _TOTAL.search(prologue.header)
    stated = float(total[1]) if total else 0.0
    return Part(
        index=index,
        init=prologue.init,
        event_norm=norm[1].lower() if norm else None,
        total=stated if stated and math.isfinite(stated) else None,
        source=source,
    )


def difference(first: Prologue, later: Prologue) -> str | None:
    """Why a later part is not more of the same sample, if it is not."""
    one, other = first.init, later.init
    if one.beams != other.beams or not all(
        math.isclose(a, b, rel_tol=1e-5) for a, b in zip(one.energies, other.energies, strict=True)
    ):
        return f"beams differ: {_beams(later)} after {_beams(first)}"
    ids = [sorted({process.id for process in init.processes}) for init in (one, other)]
    if ids[0] != ids[1]:
        return f"processes differ: ids {ids[1]} after {ids[0]}"
    commands = [_commands(prologue) for prologue in (first, later)]
    if all(commands) and commands[0] != commands[1]:
        return f"processes differ: {'; '.join(commands[1])} after {'; '.join(commands[0])}"
    if weight_names(first) != weight_names(later):
        return "extra weights differ"
    return None


def _beams(prologue: Prologue) -> str:
    pairs = zip(prologue.init.beams, prologue.init.energies, strict=True)
    return " on ".join(f"{beam} at {energy:g} GeV" for beam, energy in pairs)


def _commands(prologue: Prologue) -> list[str]:
    """The processes of MadGraph's process card, whose ids are 1, 2, ... in any file."""
    return sorted({" ".join(line.split()) for line in _PROCESS_COMMAND.findall(prologue.header)})
