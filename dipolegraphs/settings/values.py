"""Reading a setting's value as it was meant, from Python, YAML text or a flag.

Each reader returns the clean value, or raises ValueError with what it expected.
"""

import difflib
import math
import os
import re
from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from typing import Any

Reader = Callable[[Any], Any]

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


def key_of(name: object) -> str:
    """`Like-Sign`, `--like-sign` and `like sign` all mean `like_sign`."""
    return re.sub(r"[-\s]+", "_", str(name).strip().lstrip("-").lower())


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or lists them if none is near."""
    known = list(known)
    near = difflib.get_close_matches(word, known, n=1, cutoff=0.6)
    return f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(known)}."


def choice(*options: str) -> Reader:
    def read(value: Any) -> str:
        word = "off" if value is False else str(value).strip().lower()  # YAML reads `off` as false
        if word not in options:
            raise ValueError(f"{value!r} is not a choice. {suggestion(word, options)}")
        return word

    return read


def truth(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in _TRUTH:
        raise ValueError(f"expected true or false, not {value!r}")
    return _TRUTH[word]


def _decimal(value: Any) -> Decimal:
    """Fortran's 1d3 is read too. Anything else that is not a finite number gives nan."""
    try:
        exact = Decimal(str(value).strip().lower().replace("d", "e").replace("\N{MINUS SIGN}", "-"))
    except InvalidOperation:
        return Decimal("nan")
    return exact if exact.is_finite() and math.isfinite(float(exact)) else Decimal("nan")


def number(value: Any) -> float:
    exact = _decimal(value)
    if exact.is_nan():
        raise ValueError(f"expected a number such as 91.2 or 1e3, not {value!r}")
    return float(exact)


def whole(lowest: int, highest: int) -> Reader:
    def read(value: Any) -> int:
        exact = _decimal(value)
        if exact.is_nan() or not lowest <= exact <= highest or exact != int(exact):
            raise ValueError(f"expected a whole number from {lowest} to {highest}, not {value!r}")
        return int(exact)

    return read


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or re.search(r"[\0\ud800-\udfff]", value):
        raise ValueError(f"expected some text, not {value!r}")
    return value.strip()


def file_name(value: Any) -> str:
    name = text(value)
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        raise ValueError(f"this system's locale cannot spell the file name {name!a}") from None
    return name


def word(value: Any) -> str:
    return text(value).lower()
