"""Splits a line into numbers, however a Fortran format or a script wrote them."""

import re

_REAL = r"[+-]?(?:\d++\.?\d*|\.\d+)"
PLAIN = re.compile(rf"{_REAL}(?:[eE][+-]?\d+)?", re.ASCII)
_PLAIN_LINE = re.compile(rf"(?:[ \t]*+(?>{PLAIN.pattern})(?![^ \t]))*+[ \t]*+", re.ASCII)
_WHOLE_WORD = re.compile(rf"{_REAL}(?:[eEdDqQ][+-]?\d+)?", re.ASCII)
_FIELD = re.compile(
    # Columns that fill their width touch: a two-digit exponent may run into the next number.
    rf"(?P<mantissa>{_REAL})[eEdDqQ](?P<exponent>[+-]\d\d(?=\d?\.)|[+-]?\d+(?![\d.]))"
    # Fortran drops the letter to make room for a third digit: 0.1234-100.
    r"|(?P<bare>[+-]?(?:\d+\.\d*|\.\d+))(?P<power>[+-]\d{3})(?![\d.eEdD])"
    rf"|(?>{_REAL})(?![\d.])|\*+|[+-]?(?i:nan(?:\(\w*\))?|inf(?:inity)?)",
    re.ASCII,
)
_REPEAT = re.compile(r"([1-9])\*([^*]+)", re.ASCII)
_TYPOGRAPHY = str.maketrans({"\N{MINUS SIGN}": "-", "\ufeff": " "})
_LONGEST_WORD = 1000


def split_numbers(line: str) -> list[str] | None:
    """The fields of a line, or None if it holds anything but numbers.

    Each is `PLAIN`, with the digits it had, or else NaN, infinity or the asterisks of an overflow.
    """
    if _PLAIN_LINE.fullmatch(line):
        return line.split()
    line = line.translate(_TYPOGRAPHY)
    if "." not in line and re.search(r"\d,\d+[eE][+-]\d+(\s|$)", line) and " " in line.strip():
        line = line.replace(",", ".")  # Written in a locale with a decimal comma.
    fields: list[str] = []
    for word in line.replace(",", " ").split():
        repeat = _REPEAT.fullmatch(word)
        found = _split_word(repeat[2] if repeat else word)
        if found is None:
            return None
        fields += found * (int(repeat[1]) if repeat else 1)
    return fields


def as_integer(field: str) -> int | None:
    """The value of a field that holds a 32-bit integer, even if written like 21.0."""
    if not PLAIN.fullmatch(field):
        return None
    value = float(field)
    return int(value) if value.is_integer() and abs(value) < 2**31 else None


def _split_word(word: str) -> list[str] | None:
    if len(word) > _LONGEST_WORD:
        return None
    if _WHOLE_WORD.fullmatch(word):
        return [re.sub("[dDqQ]", "E", word)]
    fields, position = [], 0
    while position < len(word):
        found = _FIELD.match(word, position)
        if not found:
            return None
        mantissa = found["mantissa"] or found["bare"]
        fields.append(f"{mantissa}E{found['exponent'] or found['power']}" if mantissa else found[0])
        position = found.end()
    return fields
