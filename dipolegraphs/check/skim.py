"""The kernel that skims the text of large samples, so that few subevents need the strict reader.

It judges nothing. It cuts events into words and numbers, and notes the numbers and some hashes.
What it makes of a shape of text is believed only once the strict reader has agreed on that shape.
"""

import numpy as np

from dipolegraphs.check.columns import (
    BORN,
    COUNT,
    EXTRAS,
    FRACTION,
    INDEX,
    KEPT,
    LINES,
    PROCESS,
    SHAPE,
    SHARED,
    START,
    STOP,
    TAGS,
    WEIGHT,
)
from dipolegraphs_jit.arrays import Bytes, Floats, Indices
from dipolegraphs_jit.compiled import entry_kernel, inlined_kernel

_NEWLINE, _SPACE, _QUOTE, _LESS, _GREATER, _PLUS, _MINUS, _POINT, _ZERO, _E = b'\n "<>+-.0e'
_PARTS = np.array([code in b"\n \"'<>" for code in range(256)], np.uint8)
_BEGINS = np.array([code in b"+-0123456789" for code in range(256)], np.uint8)
_MOST_POWER, _MOST_DIGITS = 250, 40
_POWERS = 10.0 ** np.arange(-_MOST_POWER, _MOST_POWER + 1)
_MIXER = np.uint64(0x9F3D5B79A5C3E187)
_MASK = 2**55 - 1  # Signed integers must not overflow in compiled code.
_INCOMING, _BEAM = -1, -9


def _key(word: str) -> int:
    key = 0
    for code in word.encode():
        key = (key * 131 + code) & _MASK
    return key


_BORN, _INDEX, _COUNT = _key("born="), _key("subevent="), _key("subevents=")
_FRACTION, _EXCHANGED, _KEPT = _key("fraction="), _key("exchanged="), _key("kept=")
_WGT, _WEIGHT, _WEIGHTS, _END = _key("wgt"), _key("weight"), _key("weights"), _key("/event")
_POWHEG, _MATRIX_ELEMENT = _key("#new"), _key("sqme_prc")


@inlined_kernel
def _mixed(key: int, value: int) -> int:
    product = np.uint64((key + value) & _MASK) * _MIXER
    return int(np.int64(product >> np.uint64(9)))


@inlined_kernel
def _byte(text: Bytes, at: int) -> int:
    return int(text[np.uint64(at)])


@inlined_kernel
def _number(text: Bytes, at: int) -> tuple[int, int, int, bool]:
    """Its end or -1, its first 18 digits, their power of ten, and whether it is an integer."""
    sign = _byte(text, at)
    at += sign < _ZERO
    first, point, digits, dropped = at, -1, 0, 0
    while True:
        digit = _byte(text, at) - _ZERO
        if 0 <= digit <= 9:
            if digits < 10**17:
                digits = 10 * digits + digit
            else:
                dropped += 1
        elif digit == _POINT - _ZERO and point < 0 and at > first:
            point = at
        else:
            break
        at += 1
    sound = first < at < first + _MOST_DIGITS
    power = dropped + (point + 1 - at if point >= 0 else 0)
    integer = point < 0 and digits < 2**31
    if _byte(text, at) | 0x20 == _E:
        integer = False
        negative = _byte(text, at + 1) == _MINUS
        at += 1 + (negative or _byte(text, at + 1) == _PLUS)
        first, exponent = at, 0
        while 0 <= _byte(text, at) - _ZERO <= 9 and at < first + 3:
            exponent = 10 * exponent + _byte(text, at) - _ZERO
            at += 1
        sound &= at > first
        power += -exponent if negative else exponent
    sound &= abs(power) <= _MOST_POWER and _PARTS[_byte(text, at)] != 0
    return at if sound else -1, -digits if sign == _MINUS else digits, power, integer


@entry_kernel
def skim(text: Bytes, unscaled: int, table: Indices, reals: Floats, extras: Floats) -> int:
    """Fill a row for each event of `text`, which ends with one, and return their number."""
    at = rows = filled = 0
    while at < len(text) and rows < len(table):
        row = table[rows]
        row[START], row[KEPT], first_extra = at, 0, filled
        row[BORN] = row[INDEX] = row[COUNT] = -1
        reals[rows, FRACTION] = reals[rows, WEIGHT] = np.nan
        line = column = particles = pdg = status = one = other = 0
        shape = tags = shared = flavours = name = element = 0
        wanted = passed = 0  # how many of the next numbers are weights, after some that are not
        sound, ended, pz, rapidity = True, False, 0.0, 0.0
        while True:
            code = _byte(text, at)
            if _PARTS[code]:
                at += 1
                if code == _SPACE:
                    while _byte(text, at) == _SPACE:
                        at += 1
                    if 0 < line <= particles + 1:  # Columns of any width are one shape.
                        continue
                shape = (shape * 131 + code) & _MASK
                if code == _NEWLINE:
                    line, column = line + 1, 0
                    if ended or at == len(text):
                        break
                elif code == _LESS:
                    wanted = element = 0
                elif code == _GREATER:
                    weighty = (element == _WGT) | (element == _WEIGHT) | (element == _WEIGHTS)
                    wanted, passed = len(text) * weighty, unscaled * (element == _WEIGHTS)
                continue
            end, digits, power, exact = _number(text, at) if _BEGINS[code] else (-1, 0, 0, False)
            if end < 0:
                begin, word = at, 0
                while not _PARTS[_byte(text, at)]:
                    word = (word * 131 + _byte(text, at)) & _MASK
                    at += 1
                shape = _mixed(shape, word)
                if begin > 0 and _byte(text, begin - 1) == _LESS:
                    element = word
                    ended |= word == _END and _byte(text, at) == _GREATER
                elif line == 0:
                    name = word
                    row[KEPT] |= word == _KEPT
                    shared = shared if word == _EXCHANGED else _mixed(shared, word)
                elif word == _POWHEG:
                    wanted, passed = 1, 0
                elif word == _MATRIX_ELEMENT:
                    element = 0
                sound &= not 0 < line <= particles + 1
                continue
            at = end
            shape = _mixed(shape, 1)
            value = digits * _POWERS[power + _MOST_POWER]
            if line > particles + 1:
                passed -= 1
                if wanted > 0 and passed < 0:
                    extras[filled] = value
                    filled, wanted = filled + 1, wanted - 1
                continue
            same = True
            if line == 0:
                same = False
                if name in (_BORN, _INDEX, _COUNT):
                    row[BORN if name == _BORN else INDEX if name == _INDEX else COUNT] = digits
                elif name == _FRACTION:
                    reals[rows, FRACTION], exact = value, True
                elif name == _EXCHANGED:
                    one, other, tags = other, digits, _mixed(tags, digits)
                else:
                    exact = same = True
            elif line == 1:
                if column == 0:
                    particles, shape = max(digits, 0) & 0xFFFFFF, _mixed(shape, digits)
                elif column == 1:
                    row[PROCESS] = digits
                else:
                    same, exact = column != 2, True
                    reals[rows, WEIGHT] = reals[rows, WEIGHT] if same else value
            elif column < 6:
                tags, same = _mixed(tags, digits), 0 < column < 4
                pdg = digits if column == 0 else pdg
                if column == 1:
                    status, place = digits, line - 1
                    place = other if place == one else one if place == other else place
                    pdg = -pdg if status == _INCOMING else abs(pdg) if status == _BEAM else pdg
                    flavours = (flavours + _mixed(_mixed(_mixed(place, 1), pdg), 1)) & _MASK
            else:
                exact = True
                pz = value if column == 8 else pz
                if column == 9 and status < 0:  # Which beam it belongs to.
                    tags = _mixed(tags, (1 if pz > 0 else 0) + (2 if pz > rapidity * value else 0))
                    rapidity = pz / value if value > 0 else 0.0
            sound &= exact
            if same:
                shared = _mixed(_mixed(shared, digits), power + 1024 * (digits >> 55))
            column += 1
        row[STOP], row[LINES], row[EXTRAS] = at, line, filled - first_extra
        row[SHAPE] = shape + 1 if sound else 0
        row[TAGS], row[SHARED] = _mixed(tags, row[KEPT]), _mixed(shared, flavours)
        rows += 1
    return rows
