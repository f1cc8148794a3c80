"""The entries of an SLHA parameter card, whatever its model."""

import contextlib
from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple

Address = tuple[str, tuple[int, ...]]  # A lower-case block, or "decay", and the indices in it.


class Entry(NamedTuple):
    value: float
    comment: str = ""

    @property
    def derived(self) -> bool:
        """MadGraph lists values that it derives as `# name : formula`, and ignores them."""
        return self.comment.split()[1:2] == [":"] or self.comment.startswith("mg5 will not use")


def read_entries(card: str) -> dict[Address, Entry]:
    """Lines that are not numbers are passed over."""
    entries = {}
    block = ""
    for line in card.lower().splitlines():
        text, _, comment = line.partition("#")
        words = text.split()
        if words[:1] == ["block"] and len(words) > 1:
            block = words[1]
            continue
        target = block
        if words[:1] == ["decay"]:  # Branching ratios may follow, which belong to no block.
            target, block, words = "decay", "", words[1:]
        with contextlib.suppress(ValueError, IndexError):
            indices, value = tuple(map(int, words[:-1])), float(words[-1].replace("d", "e"))
            entries[target, indices] = Entry(value, comment.strip())
    return entries


def write_entries(entries: Mapping[Address, Entry]) -> str:
    """A card from which `read_entries` gets the same numbers back."""
    lines = []
    for block, addresses in groupby(sorted(entries), key=lambda address: address[0]):
        if block != "decay":
            lines.append(f"Block {block}")
        for address in addresses:
            value, comment = entries[address]
            indices = " ".join(f"{index:4}" for index in address[1])
            lines.append(f"{'DECAY' * (block == 'decay')} {indices} {value!r} # {comment}")
    return "\n".join(lines)
