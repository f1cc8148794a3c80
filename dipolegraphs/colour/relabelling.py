"""Relabelling of partons, which turns one row of a table over closed flows into many.

Quarks, antiquarks and gluons can each be renamed among themselves without changing any loop, so
only the lengths of a flow's lines matter. All traces of 7 gluons share one row, for example.
"""

from collections.abc import Sequence

import numpy as np

from dipolegraphs.colour.flows import Flow
from dipolegraphs.colour.labels import parton_index, parton_labels
from dipolegraphs_jit.arrays import Indices


def standard_form(flow: Flow, n: int) -> tuple[Flow, Indices]:
    """The first flow of the same shape, and the parton that each of its partons stands for."""
    q = flow.quarks
    lines = sorted(flow.lines, key=len, reverse=True)
    ends = [line[end] for end in (0, -1) for line in lines] if q else []
    gluons = [label for line in lines for label in line if label > 0]
    originals = [*ends, *gluons, *sorted(set(range(1, n + 1)).difference(gluons))]
    renamed = dict(zip(originals, parton_labels(q, n), strict=True))
    standard = Flow([renamed[label] for label in line] for line in lines)
    return standard, np.array([parton_index(label, q) for label in originals], dtype=np.int64)


class PairSets:
    """Flows or graphs as sets of pairs of partons, to be found again after a relabelling."""

    def __init__(
        self, members: Sequence[Sequence[tuple[int, int]]], q: int, n: int, *, directed: bool
    ) -> None:
        self._partons = 2 * q + n
        self._directed = directed
        # A U(1) gluon leaves a pair empty; the index after the last parton stands for that.
        self._pairs = np.full((len(members), q + n, 2), self._partons)
        for pairs, member in zip(self._pairs, members, strict=True):
            pairs.flat[: 2 * len(member)] = [parton_index(k, q) for pair in member for k in pair]
        keys = self._keys(self._pairs)
        self._order = np.argsort(keys)
        self._sorted_keys = keys[self._order]

    def relabelled(self, members: Indices, partons: Indices) -> Indices:
        """Where these members are found after parton i has become `partons[i]`."""
        pairs = np.append(partons, self._partons)[self._pairs[members]]
        return self._order[np.searchsorted(self._sorted_keys, self._keys(pairs))]

    def _keys(self, pairs: Indices) -> Indices:
        first, second = pairs[..., 0], pairs[..., 1]
        if not self._directed:
            first, second = np.minimum(first, second), np.maximum(first, second)
        base = self._partons + 1
        digits = np.sort(first * base + second, axis=1)
        places = np.array([base ** (2 * i) for i in range(digits.shape[1])], dtype=np.int64)
        return digits @ places
