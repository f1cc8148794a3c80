"""Section 5.3 and appendix A of the paper."""

from collections import Counter
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np
import pytest

from dipolegraphs import SettingsError
from dipolegraphs.colour import (
    CF,
    ClosedFlow,
    Flow,
    N,
    Pattern,
    block_distance,
    closed_flows,
    colour_flows,
    diagonal_colour_factor,
    embed_in_quarks,
    hultman_number,
    interference,
    loop_cycles,
    matrix_element,
    mean_loops,
    secondary_amplitudes,
)


def first_row(n):
    return [ClosedFlow(flow, colour_flows(0, n)[0]) for flow in colour_flows(0, n)]


def test_embedding_keeps_loops_factor_and_pattern():
    for closed in closed_flows(0, 5, u1=True):
        embedded = embed_in_quarks(closed)
        assert embedded.left.rho == embedded.right.rho == 0
        assert embedded.colour_factor == closed.colour_factor
        gluons = [sorted(k for k in loop if k > 0) for loop in embedded.loops]
        assert sorted(gluons) == sorted(map(sorted, closed.loops))
        assert Pattern({p: c for p, c in embedded.pattern.items() if p[0] > 0}) == closed.pattern


def test_cycles_are_the_colours_of_the_loops():
    for closed in closed_flows(0, 5):
        (right,) = closed.right.lines
        cycles = [tuple(right[place - 1] for place in cycle) for cycle in loop_cycles(closed)]
        assert cycles == [loop[::2] for loop in closed.loops]


@pytest.mark.parametrize("n", range(1, 8))
def test_hultman_numbers_and_the_mean_count_loops(n):
    loops = [len(closed.loops) for closed in first_row(n)]
    assert Counter({k: hultman_number(n - 1, k) for k in range(n + 3)}) == Counter(loops)
    assert mean_loops(n) == Fraction(sum(loops), len(loops))


def test_block_distance_against_a_search():
    distance = {(2, 3, 4, 5, 6): 0}
    queue = list(distance)
    for order in queue:
        for a, b, c, d in combinations_with_replacement(range(6), 4):
            swapped = order[:a] + order[c:d] + order[b:c] + order[a:b] + order[d:]
            if swapped not in distance:
                distance[swapped] = distance[order] + 1
                queue.append(swapped)
    assert {c.left.lines[0][1:]: block_distance(c) for c in first_row(6)} == distance


@pytest.mark.parametrize("n", range(1, 9))
def test_diagonal_colour_factor(n):
    flow = Flow([range(1, n + 1)])
    factor = diagonal_colour_factor(n)
    assert factor == interference(flow, flow).born
    assert (abs(factor(2**0.5)) < 1e-12) == (n % 2 == 1)  # eq. (A.32)


def test_every_colour_factor_has_n_squared_minus_one():
    assert {interference(c.left, c.right).born(1) for c in first_row(5)} == {0}


def test_u1_gluons_decouple_from_parke_taylor_amplitudes():
    z = dict(enumerate([0, 1, 3, 7, 12], start=1))
    amplitudes = dict.fromkeys(colour_flows(0, 5), Fraction(1))
    for flow in amplitudes:
        for k, l in flow.links:
            amplitudes[flow] /= z[k] - z[l]
    assert set(secondary_amplitudes(amplitudes, [2]).values()) == {(0,)}
    weights = {
        c: c.colour_factor * amplitudes[c.left] * amplitudes[c.right] * (1 + (c.left != c.right))
        for c in closed_flows(0, 5)
    }
    element = matrix_element(amplitudes) * 2**5
    assert element.born == sum(weights.values())  # eq. (5.66)
    assert element.soft == CF * sum(w * c.pattern for c, w in weights.items())  # eq. (6.16)
    assert element.born == N**3 * (N**2 - 1) * sum(a**2 for a in amplitudes.values())


def test_quarks_are_refused():
    with pytest.raises(SettingsError, match="gluons only"):
        block_distance(ClosedFlow("(-1;1;-2)", "(-1;1;-2)"))


def test_a_numpy_integer_does_not_overflow_the_mean():
    assert mean_loops(np.int64(60)) == mean_loops(60)
