"""From dual amplitudes to the Born, its colour correlations and the squared flows.

All of them are linear in one matrix, the helicity sum of Re(conj(A_i) A_j).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.amplitudes.program import record
from dipolegraphs.colour import colour_flows, parton_index

Strings = tuple[tuple[int, ...], ...]

_PRODUCT = record("left right start stop")
_WEIGHT = record("row", weight=float)
_ROUNDING = 1e-13  # Colour factors are simple fractions; one this small is zero.


@cache
def flow_strings(quarks: int, gluons: int) -> tuple[Strings, ...]:
    """The colour flows, each as strings of leg numbers from 0."""
    return tuple(
        tuple(tuple(parton_index(label, quarks) for label in line) for line in flow.lines)
        for flow in colour_flows(quarks, gluons)
    )


def kleiss_kuijf(gluons: int) -> tuple[list[Strings], NDArray[np.float64]]:
    """The (n-2)! orderings (first, ..., last), and all gluon flows as combinations of them.

    A(1, a, n, b) is (-1)^|b| times the sum of A(1, s, n) over the shuffles s of a with reversed b.
    """
    last = gluons - 1
    basis = {middle: column for column, middle in enumerate(permutations(range(1, last)))}
    flows = flow_strings(0, gluons)
    expansion = np.zeros((len(flows), len(basis)))
    for row, (trace,) in enumerate(flows):
        cut = trace.index(last)
        for middle in _shuffles(trace[1:cut], trace[:cut:-1]):
            expansion[row, basis[middle]] = (-1) ** (last - cut)
    return [((0, *middle, last),) for middle in basis], expansion


def _shuffles(a: tuple[int, ...], b: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    if not (a and b):
        yield a + b
        return
    yield from ((a[0], *rest) for rest in _shuffles(a[1:], b))
    yield from ((b[0], *rest) for rest in _shuffles(a, b[1:]))


@dataclass(frozen=True)
class Contraction:
    """Each of `products` adds to the `rows` of results that its range of `weights` lists."""

    products: NDArray[Any]
    weights: NDArray[Any]
    rows: int


def contraction(
    colour: NDArray[np.float64], expansion: NDArray[np.float64], extra: int, scale: float
) -> Contraction:
    """Results: the `colour` matrices, the squared flows, and the squares of `extra` amplitudes.

    The flows are `expansion` times the first amplitudes; the extra ones follow those.
    """
    flows, basis = expansion.shape
    left, right = np.triu_indices(basis)
    reduced = np.array([(expansion.T @ matrix @ expansion)[left, right] for matrix in colour])
    reduced[np.abs(reduced) < _ROUNDING * np.abs(reduced).max(initial=0)] = 0
    small = expansion.astype(np.int8)
    blocks = reduced, small[:, left] * small[:, right]

    diagonal = np.arange(extra)
    columns, rows, values = [len(left) + diagonal], [len(colour) + flows + diagonal], [[1] * extra]
    for block, first_row in zip(blocks, (0, len(colour)), strict=True):
        row, column = np.nonzero(block)
        columns.append(column)
        rows.append(first_row + row)
        values.append(block[row, column] * np.where(left == right, 1, 2)[column])
    column = np.concatenate(columns)
    order = np.argsort(column, kind="stable")

    weights = np.zeros(len(column), dtype=_WEIGHT)
    weights["row"] = np.concatenate(rows)[order]
    weights["weight"] = scale * np.concatenate(values)[order]
    products = np.zeros(len(left) + extra, dtype=_PRODUCT)
    products["left"] = np.concatenate([left, basis + diagonal])
    products["right"] = np.concatenate([right, basis + diagonal])
    bounds = np.searchsorted(column[order], np.arange(len(products) + 1))
    products["start"], products["stop"] = bounds[:-1], bounds[1:]
    return Contraction(products[bounds[:-1] < bounds[1:]], weights, len(colour) + flows + extra)
