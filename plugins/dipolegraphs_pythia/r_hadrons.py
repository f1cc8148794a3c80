"""Gluinos and squarks without decays, which Pythia can hadronise only into R-hadrons.

MadGraph's parameter card gives widths but no branching ratios, so Pythia leaves them undecayed.
"""

import re
from collections.abc import Iterable

from dipolegraphs_pythia.errors import warn

GLUINO = 1000021
_LEFT, _RIGHT = ("dl", "ul", "sl", "cl", "b1", "t1"), ("dr", "ur", "sr", "cr", "b2", "t2")
# By MadGraph's names.
SPARTICLES = {
    "go": GLUINO,
    **{name: 1000000 + flavour for flavour, name in enumerate(_LEFT, 1)},
    **{name: 2000000 + flavour for flavour, name in enumerate(_RIGHT, 1)},
}
_WITH_TABLE = re.compile(r"^[ \t]*DECAY\s+(\d+).*\n(?:\s*#.*\n)*\s*[-+.\d]", re.I | re.MULTILINE)
_NEW = re.compile(r"^[ \t]*BLOCK\s+QNUMBERS\s+(\d+)", re.I | re.MULTILINE)


def has_gluino_decays(coloured: Iterable[int], decayed: Iterable[int], header: str) -> bool:
    """Whether the events hold one, or Pythia will make one from the header's tables."""
    return GLUINO in {*decayed, *_with_tables(header).intersection(coloured)}


def _with_tables(header: str) -> set[int]:
    return set(map(int, _WITH_TABLE.findall(header)))


def r_hadron_lines(coloured: Iterable[int], header: str) -> list[str]:
    """Pythia's settings for a file whose outgoing particles have the positive ids `coloured`."""
    stable = set(coloured) - _with_tables(header)
    left = sorted(stable & {*SPARTICLES.values(), *map(int, _NEW.findall(header))})
    slots = dict.fromkeys(("idGluino", "idStop", "idSbottom"), 0)
    for pdg_id in sorted(stable & set(SPARTICLES.values())):
        slot = "idGluino" if pdg_id == GLUINO else "idSbottom" if pdg_id % 2 else "idStop"
        if not slots[slot]:
            slots[slot] = pdg_id
            left.remove(pdg_id)
    if left:
        warn(
            f"the coloured particles {', '.join(map(str, left))} have no decay table, and Pythia "
            "cannot hadronise them: give their decays, or switch hadronisation off"
        )
    if not any(slots.values()):
        return []
    return ["RHadrons:allow = on", *(f"RHadrons:{slot} = {k}" for slot, k in slots.items())]
