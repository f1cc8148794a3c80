"""The arithmetic of `registers` in numpy, to the last bit, for kernels that run as Python."""

from typing import Any

import numpy as np

from dipolegraphs.amplitudes.kernels.registers import FUSES
from dipolegraphs_jit.arrays import Floats

_SPLITTER = 2.0**27 + 1
_SIGNS = np.array([[-1.0], [1.0]])


class ComplexLanes:
    """`parts` is (2, lanes). numpy's own complex product rounds differently on each processor."""

    __slots__ = ("parts",)
    __array_ufunc__ = None  # An array times this is then left to `__rmul__`.

    def __init__(self, parts: Floats) -> None:
        self.parts = parts

    def __neg__(self) -> "ComplexLanes":
        return ComplexLanes(-self.parts)

    def __add__(self, other: "ComplexLanes") -> "ComplexLanes":
        return ComplexLanes(self.parts + other.parts)

    def __sub__(self, other: "ComplexLanes") -> "ComplexLanes":
        return ComplexLanes(self.parts - other.parts)

    def __mul__(self, other: "ComplexLanes") -> "ComplexLanes":
        real, imag = self.parts
        return ComplexLanes(fuse(real, other.parts, imag * other.parts[::-1] * _SIGNS))

    def __rmul__(self, real: Floats) -> "ComplexLanes":
        return ComplexLanes(real * self.parts)


def fuse(a: Any, b: Any, c: Any) -> Floats:
    """a b + c with the processor's rounding, for sizes from about 1e-290 to 1e290.

    Boldo and Melquiond, IEEE Trans. Comput. 57 (2008) 462: the errors of the product and of the
    sum are added with rounding to odd, after which the last addition rounds correctly.
    """
    product = a * b
    total: Floats = product + c
    if not FUSES:
        return total
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    first = (((a_high * b_high - product) + a_high * b_low) + a_low * b_high) + a_low * b_low
    second = _sum_error(product, c, total)
    error = first + second
    lost = _sum_error(first, second, error)
    if lost.any():
        inexact = lost != 0
        bits = error.view(np.int64)
        bits -= inexact & ((lost < 0) != (error < 0))  # towards zero
        bits |= inexact
    return np.where(np.abs(error) > 0, total + error, total)  # This keeps -0 and infinities.


def _halves(x: Any) -> tuple[Any, Any]:
    """Two floats of 26 bits that add up to x."""
    scaled = _SPLITTER * x
    high = scaled - (scaled - x)
    return high, x - high


def _sum_error(a: Any, b: Any, total: Any) -> Any:
    b_rounded = total - a
    return (a - (total - b_rounded)) + (b - b_rounded)
