"""The parameters that a card omits, because the model was imported with a restriction.

A restriction is a card `restrict_NAME.dat` in the model's folder. MadGraph fixes the parameters
that it sets to 0 or 1, and merges those of one block that it gives the same size.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from dipolegraphs.models.blocks import Address, Entry, read_entries

UNRESTRICTED = "full"
# The values with which a restriction keeps a parameter of 0 or 1 free.
_FREE = {0.000001e-99: 0.0, 9.999999e-1: 1.0}

Values = dict[Address, float]


def complete(
    card: Mapping[Address, Entry],
    defaults: Values,
    names: Mapping[Address, str],
    folder: Path,
    named: str | None,
) -> tuple[Values, str | None]:
    """A value for each parameter in `defaults`, and a warning if some had to be guessed.

    `named` is the restriction that the process card gives, if there is such a card.
    """
    given = {
        address: entry.value
        for address, entry in card.items()
        if address in defaults and not entry.derived
    }
    omitted = [address for address in defaults if address not in given]
    restrictions = dict(_restrictions(folder, named, defaults))
    for name, restriction in restrictions.items():
        if not given and name != (named or "default"):
            continue
        partners = _partners(restriction)
        explained = all(restriction[a] in (0, 1) or partners.get(a) in given for a in omitted)
        if explained or name == named or not given:
            return _restricted(given, restriction, partners), None
    # Only MadGraph writes derived entries, and it omits nothing but what is restricted.
    if omitted and any(entry.derived for entry in card.values()):
        values = dict.fromkeys(omitted, 0.0) | _merged_by_comments(card, names) | given
        restricted = f"restrict_{named}.dat" if named else "the restriction that it was made with"
        return values, (
            f"the parameter card omits {len(omitted)} parameters of the model, which are taken as "
            f"zero unless it merges them; to be sure, put {restricted} in '{folder}'"
        )
    default = restrictions.get("default", defaults)
    return _restricted(given, default, {}), None


def _restrictions(
    folder: Path, named: str | None, defaults: Values
) -> Iterator[tuple[str, Values]]:
    """The named restriction; or all of them, the default first. No path comes from `named`."""
    paths = {path.stem.removeprefix("restrict_"): path for path in folder.glob("restrict_*.dat")}
    if named == UNRESTRICTED:
        return
    for name in [named] if named in paths else sorted(paths, key=lambda n: (n != "default", n)):
        entries = read_entries(paths[name].read_text(errors="replace"))
        yield name, {a: entries[a].value if a in entries else v for a, v in defaults.items()}


def _merged_by_comments(card: Mapping[Address, Entry], names: Mapping[Address, str]) -> Values:
    """The entry of a merged set has a comment such as `set of param :1*msd1, -1*msd2`."""
    addresses = {name.lower(): address for address, name in names.items()}
    return {
        addresses[name]: int(sign) * entry.value
        for entry in card.values()
        if entry.comment.startswith("set of param")
        for sign, name in re.findall(r"(-?1)\*(\w+)", entry.comment)
        if name in addresses
    }


def _partners(restriction: Values) -> dict[Address, Address]:
    """For each merged parameter, the first of its set."""
    first: dict[tuple[str, float], Address] = {}
    return {
        address: first.setdefault((address[0], abs(value)), address)
        for address, value in restriction.items()
        if address[0] != "decay" and value not in (0, 1, *_FREE)
    }


def _restricted(given: Values, restriction: Values, partners: dict[Address, Address]) -> Values:
    values = {address: _FREE.get(value, value) for address, value in restriction.items()} | given
    for address, partner in partners.items():
        if address not in given:
            values[address] = values[partner] * (restriction[address] / restriction[partner])
    return values
