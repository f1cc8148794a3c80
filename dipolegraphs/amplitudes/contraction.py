"""From dual amplitudes to the Born, its colour correlations and the squared flows.

All of them are linear in one matrix, the helicity sum of Re(conj(A_i) A_j).
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.amplitudes.tables.program import record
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


class Basis(NamedTuple):
    """Amplitude i of the basis enters the flows `flows[i]`, with the signs `signs[i]`."""

    flows: NDArray[np.intp]
    signs: NDArray[np.int8]

    @classmethod
    def of_flows(cls, flows: list[int]) -> "Basis":
        """The basis whose amplitudes are these flows themselves."""
        return cls(np.array(flows, np.intp).reshape(-1, 1), np.ones((len(flows), 1), np.int8))

    def project(self, matrix: NDArray[np.float64]) -> NDArray[np.float64]:
        """Reduce the rows of a matrix over flows, and transpose it."""
        # Not by BLAS, whose rounding may depend on its number of threads.
        reduced: NDArray[np.float64] = (matrix[self.flows] * self.signs[:, :, None]).sum(axis=1)
        return reduced.T


def kleiss_kuijf(gluons: int) -> tuple[list[Strings], Basis]:
    """The (n-2)! orderings (first, ..., last), of which all gluon flows are combinations.

    A(1, a, n, b) is (-1)^|b| times the sum of A(1, s, n) over the shuffles s of a with reversed b.
    """
    last = gluons - 1
    uses: dict[tuple[int, ...], list[tuple[int, int]]] = defaultdict(list)
    for flow, (trace,) in enumerate(flow_strings(0, gluons)):
        cut = trace.index(last)
        for middle in _shuffles(trace[1:cut], trace[:cut:-1]):
            uses[middle].append((flow, (-1) ** (last - cut)))
    flows, signs = np.array(list(uses.values()), np.intp).transpose(2, 0, 1).copy()
    return [((0, *middle, last),) for middle in uses], Basis(flows, signs.astype(np.int8))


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


def contraction(colour: NDArray[np.float64], basis: Basis, extra: int, scale: float) -> Contraction:
    """Results: the `colour` matrices, the squared flows, and the squares of `extra` amplitudes.

    The extra amplitudes follow those of the basis.
    """
    flows, size = colour.shape[1], len(basis.flows)
    left, right = np.triu_indices(size)
    reduced = np.array([basis.project(basis.project(matrix))[left, right] for matrix in colour])
    reduced[np.abs(reduced) < _ROUNDING * np.abs(reduced).max(initial=0)] = 0
    expansion = basis.project(np.eye(flows)).astype(np.int8)
    blocks = reduced, expansion[:, left] * expansion[:, right]

    diagonal = np.arange(extra)
    columns, rows = [len(left) + diagonal], [len(colour) + flows + diagonal]
    values = [np.ones(extra)]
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
    products["left"] = np.concatenate([left, size + diagonal])
    products["right"] = np.concatenate([right, size + diagonal])
    bounds = np.searchsorted(column[order], np.arange(len(products) + 1))
    products["start"], products["stop"] = bounds[:-1], bounds[1:]
    return Contraction(products[bounds[:-1] < bounds[1:]], weights, len(colour) + flows + extra)
