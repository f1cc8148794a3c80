"""Kernels between numbers and their decimal text.

Readers return the index after the number, or -1. They stop at any byte that is not part of a
number, so the "<" of a closing tag keeps them inside their event. Powers of ten are held as sums
of two floats, which makes 17 digits read back exactly.
"""

import math

import numpy as np

from dipolegraphs_jit.arrays import Bytes
from dipolegraphs_jit.compiled import inlined_kernel, inner_kernel
from lhe_io.primitives import as_variable, byte, power_of_two, product_error, put, put_word

TAB, NEWLINE, SPACE, QUOTE, APOSTROPHE, LESS = b"\t\n \"'<"
PLUS, MINUS, POINT, ZERO, LOWER_D, LOWER_E = b"+-.0de"
LOWER_CASE = 0x20
LONGEST_NUMBER = 25
EXACT_DIGITS = 17
BRIEF_DIGITS = 12

_LOWEST, _HIGHEST = -300, 308


def _power_of_ten(exponent: int) -> tuple[float, float]:
    top, bottom = (10**exponent, 1) if exponent >= 0 else (1, 10**-exponent)
    numerator, denominator = (top / bottom).as_integer_ratio()
    return top / bottom, (top * denominator - numerator * bottom) / (bottom * denominator)


_POWERS = np.array([_power_of_ten(exponent) for exponent in range(_LOWEST, _HIGHEST + 1)])
_WHOLE_POWERS = 10 ** np.arange(19, dtype=np.int64)
_DIGITS = (ZERO + np.arange(10**4)[:, None] // [1000, 100, 10, 1] % 10).astype(np.uint8)
_QUARTETS = _DIGITS.view("<i4").ravel().astype(np.int32)


@inner_kernel
def skip_blanks(data: Bytes, at: int) -> int:
    """The index of the first byte that is neither a space nor a tab."""
    while byte(data, at) == SPACE or byte(data, at) == TAB:
        at += 1
    return at


@inner_kernel
def read_integer(data: Bytes, at: int) -> tuple[int, int]:
    """A 32-bit integer after blanks, which a blank must follow."""
    at = skip_blanks(data, at)
    sign = byte(data, at)
    at += (sign == MINUS) | (sign == PLUS)
    start = at
    value = 0
    digit = byte(data, at) - ZERO
    while 0 <= digit <= 9 and at - start < 10:
        value = 10 * value + digit
        at += 1
        digit = byte(data, at) - ZERO
    if at == start or value >= 2**31 or digit > SPACE - ZERO:
        at = -1
    return -value if sign == MINUS else value, at


@inner_kernel
def _to_float(mantissa: int, exponent: int) -> float:
    if mantissa < 2**53 and -22 <= exponent <= 0:
        return float(mantissa / _POWERS[-exponent - _LOWEST, 0])
    if mantissa == 0 or exponent < _LOWEST - 50:
        return 0.0
    if exponent > _HIGHEST:
        return math.inf
    rest = 1.0
    if exponent < _LOWEST:
        exponent += 100
        rest = 1e-100
    high = float(mantissa)
    power = float(_POWERS[exponent - _LOWEST, 0])
    small = high * float(_POWERS[exponent - _LOWEST, 1]) + (mantissa - int(high)) * power
    return (high * power + (product_error(high, power) + small)) * rest


@inner_kernel
def read_real(data: Bytes, at: int) -> tuple[float, int]:
    """A finite number after blanks. Fortran's exponent letter D is changed to E in place."""
    at = skip_blanks(data, at)
    sign = byte(data, at)
    at += (sign == MINUS) | (sign == PLUS)
    start = at
    mantissa = 0
    exponent = 0
    digit = byte(data, at) - ZERO
    while 0 <= digit <= 9:
        if mantissa < 10**17:
            mantissa = 10 * mantissa + digit
        else:
            exponent += 1
        at += 1
        digit = byte(data, at) - ZERO
    if digit == POINT - ZERO:
        at += 1
        start += 1
        digit = byte(data, at) - ZERO
        while 0 <= digit <= 9:
            if mantissa < 10**17:
                mantissa = 10 * mantissa + digit
                exponent -= 1
            at += 1
            digit = byte(data, at) - ZERO
    if at == start:
        return 0.0, -1
    letter = byte(data, at)
    if LOWER_D <= letter | LOWER_CASE <= LOWER_E:
        letter_at = at
        exponent_sign = byte(data, at + 1)
        at += 1 + ((exponent_sign == MINUS) | (exponent_sign == PLUS))
        start = at
        power = 0
        digit = byte(data, at) - ZERO
        while 0 <= digit <= 9 and power < 10**6:
            power = 10 * power + digit
            at += 1
            digit = byte(data, at) - ZERO
        if at == start:
            return 0.0, -1
        put(data, letter_at, letter | 1)
        exponent += -power if exponent_sign == MINUS else power
    value = _to_float(mantissa, exponent)
    after = byte(data, at)
    ended = (after <= SPACE) | (after == LESS) | (after == QUOTE) | (after == APOSTROPHE)
    return -value if sign == MINUS else value, at if ended and value < math.inf else -1


@inner_kernel
def _write_digits(out: Bytes, at: int, value: int, count: int) -> int:
    """The last `count` digits of a number that is not negative."""
    rest = np.uint64(value)
    for index in range(at + count - 1, at - 1, -1):
        tens = rest // np.uint64(10)
        put(out, index, ZERO + int(rest - tens * np.uint64(10)))
        rest = tens
    return at + count


@inner_kernel
def write_integer(out: Bytes, at: int, value: int, width: int) -> int:
    """An integer, with spaces before it to fill `width`."""
    size = abs(value)
    count = 1
    while count < 19 and size >= _WHOLE_POWERS[count]:
        count += 1
    for _ in range(width - count - (value < 0)):
        at = put(out, at, SPACE)
    if value < 0:
        at = put(out, at, MINUS)
    return _write_digits(out, at, size, count)


@inner_kernel
def _to_decimal(size: float, digits: int) -> tuple[int, int]:
    """The leading digits of a finite size, rounded, and the power of ten of the first."""
    if size == 0.0:
        return 0, 0
    shift = 0
    if size < 1e-280:
        size *= 1e100
        shift = 100
    exponent = math.floor(math.log10(size))
    while True:
        row = digits - 1 - exponent - _LOWEST
        power = float(_POWERS[row, 0])
        mantissa = int(size * power)
        small = product_error(size, power) + size * float(_POWERS[row, 1])
        mantissa += math.floor(size * power - mantissa + small + 0.5)
        if mantissa >= _WHOLE_POWERS[digits]:
            return (mantissa + 5) // 10, exponent + 1 - shift
        if mantissa >= _WHOLE_POWERS[digits - 1]:
            return mantissa, exponent - shift
        exponent -= 1


@inner_kernel
def write_real(out: Bytes, at: int, value: float, digits: int) -> int:
    """A finite number as -1.250e-01; with `EXACT_DIGITS`, without needless zeros and exponent."""
    short = digits == EXACT_DIGITS
    if value < 0.0:
        at = put(out, at, MINUS)
    mantissa, exponent = _to_decimal(abs(value), digits)
    while short and digits > 1 and mantissa % 10 == 0:
        mantissa //= 10
        digits -= 1
    plain = short and -5 < exponent < digits
    if plain and exponent < 0:
        at = put(out, put(out, at, ZERO), POINT)
        return _write_digits(out, at, mantissa, digits - exponent - 1)
    # The digits go one place to the right, and those before the point move back.
    whole = exponent + 1 if plain else 1
    end = _write_digits(out, at + 1, mantissa, digits)
    for _ in range(whole):
        at = put(out, at, byte(out, at + 1))
    if digits > whole:
        put(out, at, POINT)
        at = end
    if plain:
        return at
    at = put(out, put(out, at, LOWER_E), MINUS if exponent < 0 else PLUS)
    return _write_digits(out, at, abs(exponent), 2 + (abs(exponent) > 99))


@inlined_kernel
def _four_digits(value: int) -> int:
    """The digits of a number below 10,000 as four bytes of text, the first lowest."""
    return as_variable(_QUARTETS[np.uint64(value)])


@inlined_kernel
def write_briefly(out: Bytes, at: int, value: float) -> int:
    """Like `write_real` with `BRIEF_DIGITS`, but faster, and -1 for sizes that are far from 1.

    One product of floats is exact enough for so few digits. `out` needs room for 18 bytes.
    """
    size = abs(value)
    if not 1e-90 < size < 1e90:
        return -1
    exponent = power_of_two(size) * 1233 >> 12  # 1233/4096 is log10(2)
    exponent += size >= _POWERS[exponent + 1 - _LOWEST, 0]
    mantissa = int(size * _POWERS[BRIEF_DIGITS - 1 - exponent - _LOWEST, 0] + 0.5)
    if not 10**11 <= mantissa < 10**12:
        return -1
    put(out, at, MINUS)
    at += value < 0.0
    high = mantissa // 10**8
    low = mantissa - high * 10**8
    middle = low // 10**4
    first = _four_digits(high)
    put_word(out, at + 1, first | _four_digits(middle) << 32)
    put(out, put(out, at, first & 0xFF), POINT)
    suffix = (
        LOWER_E | (MINUS if exponent < 0 else PLUS) << 8 | _four_digits(abs(exponent)) >> 16 << 16
    )
    return put_word(out, at + 9, _four_digits(low - middle * 10**4) | suffix << 32)
