"""From dual amplitudes to the Born, its colour correlations and the squared flows.

All of them are linear in one matrix, the helicity sum of Re(conj(A_i) A_j).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.amplitudes.tables.program import record
from dipolegraphs.colour import colour_flows, parton_index

Strings = tuple[tuple[int, ...], ...]
Links = tuple[tuple[int, int], ...]  # Each leg with a colour, and the leg that takes it up.

TILE = 3  # The matrix is computed in squares of this side.
_TILE = record("left_0 left_1 left_2 right_0 right_1 right_2 start stop")
_WEIGHT = record("row product", weight=float)
_ROUNDING = 1e-13  # Colour factors are simple fractions; one this small is zero.


@cache
def flow_strings(quarks: int, gluons: int) -> tuple[Strings, ...]:
    """The colour flows, each as strings of leg numbers from 0."""
    return tuple(
        tuple(tuple(parton_index(label, quarks) for label in line) for line in flow.lines)
        for flow in colour_flows(quarks, gluons)
    )


def links_of(strings: Strings, *, closed: bool) -> Links:
    """`closed` makes each string a trace."""
    return tuple(sorted(link for legs in strings for link in pairwise(legs + legs[:closed])))


@cache
def flow_links(quarks: int, gluons: int) -> tuple[Links, ...]:
    """The colour flows, each as its links."""
    return tuple(links_of(strings, closed=not quarks) for strings in flow_strings(quarks, gluons))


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

    def reduce(self, matrices: NDArray[np.float64]) -> NDArray[np.float64]:
        """Symmetric matrices over flows, as matrices over the basis."""
        return np.array([self.project(self.project(matrix)) for matrix in matrices])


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
    """Each of `tiles` has a range of `weights`, which add its products to the `rows` of results."""

    tiles: NDArray[Any]
    weights: NDArray[Any]
    rows: int


def contraction(
    colour: NDArray[np.float64],
    basis: Basis,
    flows: int,
    pairs: Sequence[tuple[int, int]],
    leading: int,
    scale: float,
) -> Contraction:
    """Results: the `colour` matrices, the squared flows, and those of leading colour if other.

    The rows of amplitudes run over the basis once for each of the amplitudes that `pairs`
    multiplies. Those of leading colour start at the row `leading`, which is 0 if they are the same.
    """
    size = len(basis.flows)
    colour = np.where(np.abs(colour) < _ROUNDING * np.abs(colour).max(initial=0), 0, colour)
    expansion = basis.project(np.eye(flows)).astype(np.int8)
    squares = expansion[:, :, None] * expansion[:, None]
    alone = sorted({(each, each) for each, _ in pairs})
    forms = [(colour, pairs, 0), (squares, alone, 0)]
    if leading or list(pairs) != alone:
        forms.append((squares, pairs, leading))

    parts, rows = [], 0
    for matrices, factors, offset in forms:
        row, i, j = np.nonzero(matrices)
        for first, second in factors:
            left, right = offset + first * size + i, offset + second * size + j
            value = matrices[row, i, j] * np.where(left == right, 1.0, 2.0)
            parts.append([each[left <= right] for each in (left, right, rows + row, value)])
        rows += len(matrices)
    left, right, row, value = map(np.concatenate, zip(*parts, strict=True))
    keys, product = left // TILE << 32 | right // TILE, left % TILE * TILE + right % TILE
    order = np.lexsort((product, keys))
    weights = np.zeros(len(order), dtype=_WEIGHT)
    weights["row"], weights["product"] = row[order], product[order]
    weights["weight"] = scale * value[order]
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    tiles = np.zeros(len(starts), dtype=_TILE)
    for side, amplitude in (("left", left), ("right", right)):
        corner = amplitude[order[starts]] // TILE * TILE
        for k in range(TILE):  # A tile at the edge repeats the last amplitude.
            tiles[f"{side}_{k}"] = np.minimum(corner + k, right.max(initial=0))
    tiles["start"], tiles["stop"] = starts, np.append(starts, len(order))[1:]
    return Contraction(tiles, weights, rows)
