"""A process with its decay chains, in MadGraph's syntax."""

import re
from dataclasses import dataclass, replace

from dipolegraphs.amplitudes.limits import MAX_LEGS
from dipolegraphs.errors import SettingsError
from dipolegraphs.madgraph.process_syntax import ProcessLine, parse_process

_NUMBER = re.compile(r"@\s*(\d{1,9})\s*$")
_DEEPEST = 8


@dataclass(frozen=True)
class Chain:
    """A collision or a decay, and the decays of its outgoing particles.

    `text` is that of the whole chain, and `line` has the process number of its events.
    """

    text: str
    line: ProcessLine
    decays: tuple["Chain", ...] = ()


def read_chain(text: str, orders: str | None = None) -> Chain:
    """Parse a process, and refuse the parts of the syntax that cannot be generated here.

    `orders` are for a collision that has none of its own.

    >>> chain = read_chain("p p > t t~, (t > b w+, w+ > j j), t~ > b~ w-")
    >>> chain.decays[0].decays[0].line.final
    ('j', 'j')
    """
    text = " ".join(text.split())
    number = _NUMBER.search(text)
    try:
        chain = _parse(text[: number.start()] if number else text, 0, orders)
    except ValueError as error:
        raise SettingsError(f"cannot generate '{text}': {error}") from None
    if not number:
        return chain
    return Chain(f"{chain.text} @{number[1]}", replace(chain.line, id=int(number[1])), chain.decays)


def _parse(text: str, depth: int, orders: str | None = None) -> Chain:
    if depth > _DEEPEST:
        raise ValueError(f"its decays are nested more than {_DEEPEST} deep")
    head, *rest = _at_commas(text)
    while head.startswith("(") and head.endswith(")"):
        head, *inner = _at_commas(head[1:-1])
        rest = inner + rest
    if re.search("[()]", head):
        raise ValueError(f"a comma is missing beside a bracket in '{head}'")
    if "@" in head and (rest or depth):
        raise ValueError("'@' and its number come last; orders go with the collision or one decay")
    line = parse_process(head)
    if orders and not line.constraints:
        line = parse_process(f"{head} {orders}")
    _check(line, is_decay=depth > 0)
    decays = tuple(_parse(part, depth + 1) for part in rest)
    texts = (f"({decay.text})" if decay.decays else decay.text for decay in decays)
    return Chain(", ".join([line.text, *texts]), line, decays)


def _at_commas(text: str) -> list[str]:
    """The parts between the commas that no bracket encloses."""
    parts, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if depth < 0:
            break
        if character == "," and not depth:
            parts.append("")
        else:
            parts[-1] += character
    if depth:
        raise ValueError("its brackets do not pair up")
    return [part.strip() for part in parts]


def _check(line: ProcessLine, *, is_decay: bool) -> None:
    incoming, fewest = (1, 2) if is_decay else (2, 1)
    subject = f"the decay '{line.text}'" if is_decay else "it"
    faults = {
        "only tree-level events are generated; leave out the [...]": "[" in line.text,
        "all helicities are summed, so '{...}' is not supported": "{" in line.text,
        "options go outside the quotes": " --" in line.text,
        "a coupling order cannot be negative": any(c.power < 0 for c in line.constraints),
        f"{subject} needs {'one incoming particle' if is_decay else 'two incoming particles'}": (
            len(line.initial) != incoming
        ),
        f"{subject} needs {fewest} to {MAX_LEGS - incoming} outgoing particles": (
            len(line.final) < fewest or line.legs > MAX_LEGS
        ),
    }
    for fault, found in faults.items():
        if found:
            raise ValueError(fault)
