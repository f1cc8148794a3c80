"""A dipole graph (section 7.2.1), with self-connected gluons allowed (section 7.2.2)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

from dipolegraphs.colour.flows import Flow, as_flow
from dipolegraphs.colour.labels import Pair, parton_index, parton_labels, sorted_pair
from dipolegraphs.colour.notation import Typeset, bracketed
from dipolegraphs.colour.patterns import Pattern
from dipolegraphs.errors import SettingsError


@dataclass(frozen=True, slots=True, order=True, init=False, repr=False)
class DipoleGraph(Typeset):
    """Pairs of labels in which each quark or antiquark occurs once and each gluon twice.

    This is eq. (7.19), with (k, k) for a self-connected gluon. The dipoles are stored sorted.

    >>> graph = DipoleGraph([(-1, 1), (1, -2), (2, 2)])
    >>> graph.dipoles, graph.pattern
    (((-2, 1), (-1, 1), (2, 2)), [-2,1] + [-1,1])
    """

    dipoles: tuple[Pair, ...]

    def __init__(self, dipoles: Iterable[Iterable[int]]) -> None:
        try:
            pairs = sorted(sorted_pair(k, l) for k, l in dipoles)
        except ValueError as error:
            raise SettingsError("give dipoles as pairs of labels: [(-1, 1), (1, -2)]") from error
        object.__setattr__(self, "dipoles", tuple(pairs))
        ends = Counter(chain(*self.dipoles))
        if ends != {k: 1 if k < 0 else 2 for k in parton_labels(self.quarks, self.gluons)}:
            raise SettingsError(
                f"{self} is no dipole graph: each of the labels -1 to -2q must occur once, "
                "and each of 1 to n twice"
            )

    @classmethod
    def _unchecked(cls, dipoles: tuple[Pair, ...]) -> DipoleGraph:
        """For dipoles known to be sorted and valid; checking would be most of a listing's time."""
        graph = object.__new__(cls)
        object.__setattr__(graph, "dipoles", dipoles)
        return graph

    @classmethod
    def of_flow(cls, flow: Flow | str) -> DipoleGraph:
        """The graph of a flow's colour connections, as at leading colour, eq. (7.85)."""
        return cls(as_flow(flow).links)

    @property
    def quarks(self) -> int:
        """The number of quark pairs, q."""
        return sum((k < 0) + (l < 0) for k, l in self.dipoles) // 2

    @property
    def gluons(self) -> int:
        """The number of gluons, n."""
        return len(self.dipoles) - self.quarks

    @property
    def self_connected(self) -> tuple[int, ...]:
        """The gluons whose colour is tied to their own anticolour, and which do not radiate."""
        return tuple(k for k, l in self.dipoles if k == l)

    @property
    def like_sign(self) -> tuple[Pair, ...]:
        """The dipoles of the chains from a quark to a quark, or an antiquark to an antiquark."""
        q = self.quarks
        found: list[Pair] = []
        unvisited = list(self.dipoles)
        while unvisited and unvisited[0][0] < 0:
            links = [unvisited.pop(0)]
            start, end = links[0]
            while end > 0:
                links.append(next(pair for pair in unvisited if end in pair))
                unvisited.remove(links[-1])
                end = sum(links[-1]) - end
            if (start < -q) == (end < -q):
                found += links
        return tuple(sorted(found))

    @property
    def pattern(self) -> Pattern:
        """The radiation pattern: one eikonal for each dipole, eq. (7.21)."""
        return Pattern((pair, 1) for pair in self.dipoles)

    @property
    def matrix(self) -> tuple[tuple[int, ...], ...]:
        """The number of dipoles between each two partons, eq. (7.22), in `parton_labels` order.

        A self-connected gluon has 2 on the diagonal, so that its row still sums to 2.
        """
        q = self.quarks
        size = 2 * q + self.gluons
        rows = [[0] * size for _ in range(size)]
        for pair in self.dipoles:
            i, j = (parton_index(label, q) for label in pair)
            rows[i][j] += 1
            rows[j][i] += 1
        return tuple(map(tuple, rows))

    def __str__(self) -> str:
        return "".join(map(bracketed, self.dipoles))

    def __repr__(self) -> str:
        return f"DipoleGraph({list(self.dipoles)})"

    def latex(self) -> str:
        return rf"\{{{','.join(map(bracketed, self.dipoles))}\}}"
