from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dipolegraphs.colour import CF, N, Pattern, Polynomial

polynomials = st.dictionaries(st.integers(-4, 4), st.integers(-9, 9), max_size=4).map(Polynomial)


@settings(derandomize=True, database=None, deadline=None)
@given(polynomials, polynomials, st.integers(2, 9))
def test_arithmetic_agrees_with_the_values(a, b, colours):
    x, y = a(colours), b(colours)
    assert (a + b)(colours) == x + y
    assert (2 - a * b)(colours) == 2 - x * y
    assert (a**3 / 7)(colours) == x**3 / 7
    if b:
        assert a * b / b == a


def test_a_quotient_must_be_a_polynomial():
    with pytest.raises(ValueError, match="not divisible"):
        N / (N + 1)
    with pytest.raises(ZeroDivisionError):
        N / (N - N)


def test_a_constant_equals_its_number():
    assert {N / N, 1, N - N, 0} == {0, 1}


def test_floats_stay_floats():
    assert CF(2.5) == pytest.approx(1.05)
    assert (0.1 * CF * 0.7 / CF)(3) == pytest.approx(0.07)
    assert np.float64(0.5) * Pattern({(1, 2): 3}) == Pattern({(1, 2): 1.5})


def test_numpy_integers_stay_exact():
    assert (N**50)(np.int64(3)) == 3**50
    assert Pattern({(1, 2): CF}) * np.int64(2) == Pattern({(1, 2): N - 1 / N})


def test_truncation_drops_low_powers():
    assert (N**2 - 2 + N**-2).truncated(0) == N**2 - 2


def test_text_and_latex():
    assert repr(-(N**3) + 2 * N - 1 + N**-2 / 3) == "-N^3 + 2 N - 1 + 1/3 N^-2"
    assert CF._repr_latex_() == r"$\frac{1}{2} N - \frac{1}{2} N^{-1}$"
    pattern = Pattern({(1, -1): 1 - N, (1, 2): -1 / N})
    assert repr(pattern) == "(-N + 1) [-1,1] - N^-1 [1,2]"
    assert pattern.latex() == "(-N + 1) [-1,1] - N^{-1} [1,2]"
    assert repr(Pattern()) == "0"


def test_a_pattern_collects_like_terms():
    pattern = Pattern([((1, 2), 1), ((2, 1), N), ((3, 3), 5), ((1, 3), 1), ((3, 1), -1)])
    assert dict(pattern) == {(1, 2): N + 1}
    assert (2, 1) in pattern
    assert (1, 3) not in pattern
    assert pattern[1, 3] == 0
    assert (sum([pattern, pattern]) / 3).at(3) == {(1, 2): Fraction(8, 3)}


def test_small_floats_are_typeset_with_a_power_of_ten():
    assert (0.5 * N - 2.5e-7).latex() == r"0.5 N - 2.5 \cdot 10^{-7}"
