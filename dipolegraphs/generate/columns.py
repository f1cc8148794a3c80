"""Many events as text at once. Each field has a fixed width, and so is a column of bytes."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from dipolegraphs_jit.arrays import Bytes, Floats

_DECIMALS, _GROUP = 16, 4
_LARGEST_EXPONENT = 99


def words(texts: Sequence[str]) -> Bytes:
    """A row for each text, filled up with zero bytes, which `joined` leaves out."""
    table = np.array([text.encode() for text in texts])
    return table.view(np.uint8).reshape(len(texts), -1)


@cache
def _four_bytes() -> tuple[np.ndarray, np.ndarray, np.ndarray, Floats]:
    exponents = range(-_LARGEST_EXPONENT, _LARGEST_EXPONENT + 1)
    heads, digits, tails = (
        words(texts).view(np.uint32).ravel()
        for texts in (
            [f" {sign}{digit}." for sign in "+-" for digit in range(10)],
            [f"{number:04}" for number in range(10**_GROUP)],
            [f"e{exponent:+03}" for exponent in exponents],
        )
    )
    return heads, digits, tails, np.array([float(f"1e{_DECIMALS - e}") for e in exponents])


def reals(values: Floats) -> Bytes:
    """A row for each number, which starts with a blank and is right to the last bit or two."""
    values = np.ascontiguousarray(values)
    if (values == values[0]).all():
        return words([f" {float(values[0]) + 0.0!r}"])
    heads, digits, tails, powers = _four_bytes()
    size = np.abs(values)
    exponent = np.floor(np.log10(np.where(size > 1e-99, size, 1)) + 1e-12).astype(np.intp)
    exponent += _LARGEST_EXPONENT
    rest = np.rint(size * powers.take(exponent)).astype(np.int64)
    text = np.empty((2 + _DECIMALS // _GROUP, len(values)), np.uint32)
    text[-1] = tails.take(exponent)
    for place in range(_DECIMALS // _GROUP, 0, -1):
        higher = rest // 10**_GROUP
        text[place], rest = digits.take(rest - higher * 10**_GROUP), higher
    text[0] = heads.take(rest + 10 * (values < 0))
    return np.ascontiguousarray(text.T).view(np.uint8)


def joined(columns: Sequence[Bytes], rows: int) -> bytes:
    """Row after row. A column with a single row is the same in all."""
    # As opaque fields, which are copied whole and not byte by byte.
    fields = [np.ascontiguousarray(c).view(f"V{c.shape[1]}").ravel() for c in columns]
    table = np.empty(rows, [(str(k), field.dtype) for k, field in enumerate(fields)])
    for k, field in enumerate(fields):
        table[str(k)] = field
    text = table.tobytes()
    return text.replace(b"\0", b"") if b"\0" in text else text
