"""The paper's own route from one colour loop to dipoles, through matrices (appendix B)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

from dipolegraphs.colour.notation import Typeset
from dipolegraphs.colour.patterns import Pattern
from dipolegraphs.colour.tables import Table
from dipolegraphs.errors import SettingsError


@dataclass(frozen=True, slots=True, repr=False)
class LoopMatrix(Typeset):
    """A symmetric matrix of dipoles, with a row and a column for each of the `labels`."""

    labels: tuple[int, ...]
    entries: tuple[tuple[int, ...], ...]

    @property
    def pattern(self) -> Pattern:
        """Half the sum of each entry times its eikonal, eq. (B.2)."""
        places = combinations(enumerate(self.labels), 2)
        return Pattern(((k, l), self.entries[i][j]) for (i, k), (j, l) in places)

    def merged(self) -> LoopMatrix:
        """With each gluon's two lines added up; 2 on the diagonal makes it self-connected."""
        labels = tuple(dict.fromkeys(self.labels))
        entries = [[0] * len(labels) for _ in labels]
        for (i, k), (j, l) in product(enumerate(self.labels), repeat=2):
            entries[labels.index(k)][labels.index(l)] += self.entries[i][j]
        return LoopMatrix(labels, tuple(map(tuple, entries)))

    def __repr__(self) -> str:
        rows = [(label, *row) for label, row in zip(self.labels, self.entries, strict=True)]
        return repr(Table("", ("", *self.labels), rows)).lstrip("\n")

    def latex(self) -> str:
        rows = r" \\ ".join(" & ".join(map(str, row)) for row in self.entries)
        return rf"\begin{{pmatrix}} {rows} \end{{pmatrix}}"


def loop_matrices(loop: Sequence[int]) -> tuple[dict[int, LoopMatrix], dict[int, LoopMatrix]]:
    """The matrices of eq. (B.11), for odd k, and of eq. (B.19), for even k, each kind by its k.

    The first kind joins the places i + j = 2 - k, and the second i - j = +-k, modulo the loop's
    length. The loop's pattern is the sum of the first kind less the sum of the second. Those of the
    second kind give a quark two partners unless k is half the length, and are then no part of a
    dipole graph; `decompose` has no such exception.
    """
    size = len(loop)
    if size % 2:
        raise SettingsError(f"a colour loop has an even number of elements, unlike {tuple(loop)}")

    def matrix(pairs: set[tuple[int, int]]) -> LoopMatrix:
        entries = tuple(tuple(int((i, j) in pairs) for j in range(size)) for i in range(size))
        return LoopMatrix(tuple(loop), entries)

    # Places count from 0 here, and from 1 in the paper.
    positive = {k: matrix({(i, (-k - i) % size) for i in range(size)}) for k in range(1, size, 2)}
    negative = {
        k: matrix({(i, (i + step) % size) for i in range(size) for step in (k, -k)})
        for k in range(2, size // 2 + 1, 2)
    }
    return positive, negative
