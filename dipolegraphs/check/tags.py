"""What `check` demands of a subevent's colour tags and exchanged ids.

Each function returns the fault in words, or None.
"""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from dipolegraphs.check.strict_reader import Line

INCOMING, _FINAL, _RESONANCE = -1, 1, 2
_STRANGE, _TOP, _GLUON = 3, 6, 21
_COLOURLESS = frozenset((*range(11, 17), *range(22, 26)))


@lru_cache(maxsize=1 << 14)
def tag_fault(lines: tuple[Line, ...], ordinary: bool) -> str | None:
    """Every tag joins two partons; in an `ordinary` flow, a colour to another's anticolour."""
    colours: Counter[int] = Counter()
    anticolours: Counter[int] = Counter()
    for number, line in enumerate(lines, 1):
        if line.status not in (INCOMING, _FINAL, _RESONANCE):
            continue
        tags = (line.colour, line.anticolour)
        if not 0 <= line.first_mother <= len(lines) >= line.last_mother >= 0:
            return f"the mothers of particle {number} are not in the event"
        if _slots(line.pdg) not in (None, (line.colour != 0, line.anticolour != 0)):
            return f"particle {number} (id {line.pdg}) cannot have the tags {tags[0]} {tags[1]}"
        if ordinary and line.colour == line.anticolour != 0:
            return f"gluon {number} is self-connected, which the scheme matched forbids"
        if line.status == _RESONANCE:
            if junction := _junction(lines, number):
                side, legs = junction
                (anticolours, colours)[side].update(legs)
            elif lost := _not_handed_down(lines, number):
                return f"no decay product of particle {number} carries its tag {lost}"
        else:
            colours[tags[line.status == INCOMING]] += 1
            anticolours[tags[line.status != INCOMING]] += 1
    for tag in sorted((colours | anticolours).keys() - {0}):
        if (ends := colours[tag] + anticolours[tag]) != 2:
            return f"the tag {tag} has {ends} end{'s' * (ends != 1)}, but a dipole has 2"
        if ordinary and colours[tag] != 1:
            return f"the tag {tag} joins like signs, which the scheme matched forbids"
    return None


def _slots(pdg: int) -> tuple[bool, bool] | None:
    """Whether a particle has a colour and an anticolour; None outside the Standard Model."""
    if 0 < abs(pdg) <= _TOP:
        return pdg > 0, pdg < 0
    if pdg == _GLUON:
        return True, True
    return (False, False) if abs(pdg) in _COLOURLESS else None


def _products(lines: Sequence[Line], number: int) -> list[Line]:
    return [line for line in lines if number in (line.first_mother, line.last_mother)]


def _junction(lines: Sequence[Line], number: int) -> tuple[int, set[int]] | None:
    """Three colours (side 0) or anticolours (1) that meet in a decay that breaks baryon number.

    The junction is the other end of all three. The parent counts as crossed.
    """
    parent, products = lines[number - 1], _products(lines, number)
    colours = {parent.anticolour, *(line.colour for line in products)}
    anticolours = {parent.colour, *(line.anticolour for line in products)}
    loose = [colours - anticolours - {0}, anticolours - colours - {0}]
    if sorted(map(len, loose)) != [0, 3]:
        return None
    side = int(not loose[0])
    return side, loose[side]


def _not_handed_down(lines: Sequence[Line], number: int) -> int:
    parent, products = lines[number - 1], _products(lines, number)
    carried = {0, *(tag for line in products for tag in (line.colour, line.anticolour))}
    return max({parent.colour, parent.anticolour} - carried, default=0) if products else 0


def exchange_fault(lines: Sequence[Line], exchanged: Sequence[int], like_sign: str) -> str | None:
    """The exchanged lines are a quark and an antiquark that the mode `like_sign` lets trade ids."""
    if like_sign == "off":
        return "partons are exchanged, which the sample's settings forbid"
    if len(set(exchanged)) != 2 or len(exchanged) != 2 or not min(exchanged) > 0:
        return "exchanged does not name two particles"
    if max(exchanged) > len(lines):
        return "exchanged names a particle that the event does not have"
    pair = [lines[number - 1] for number in exchanged]
    low, high = sorted(_outgoing_id(line) for line in pair)
    if not -_TOP < low < 0 < high < _TOP:
        return "the exchanged particles are not a quark and an antiquark lighter than the top"
    incoming = any(line.status == INCOMING for line in pair)
    if incoming and like_sign != "all":
        return f"an incoming parton is exchanged, which like_sign {like_sign} forbids"
    if low != -high and (incoming or max(-low, high) > _STRANGE):
        return "the exchanged partons have flavours that may not be exchanged"
    return None


def born_ids(lines: Sequence[Line], exchanged: Sequence[int]) -> list[int]:
    """The ids before the exchange, with incoming ones negated."""
    ids = [_outgoing_id(line) for line in lines]
    if exchanged:
        one, other = (number - 1 for number in exchanged)
        ids[one], ids[other] = ids[other], ids[one]
    return ids


def _outgoing_id(line: Line) -> int:
    return -line.pdg if line.status == INCOMING else line.pdg
