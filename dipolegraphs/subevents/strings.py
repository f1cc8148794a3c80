"""A dipole graph as strings of partons, and the colour tags that spell it."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, pairwise
from typing import Self

from dipolegraphs.colour import parton_index
from dipolegraphs.graphs import DipoleGraph, dipole_graphs
from dipolegraphs.subevents.exchanges import Exchange


@dataclass(frozen=True, slots=True)
class Strings:
    """Partons by index: quarks, antiquarks, gluons."""

    graph: DipoleGraph
    quarks: int
    partons: int
    dipoles: tuple[tuple[int, int], ...]
    chains: tuple[tuple[int, ...], ...]  # from one (anti)quark through gluons to another
    rings: tuple[tuple[int, ...], ...]  # a self-connected gluon is a ring of one

    @classmethod
    def of(cls, graph: DipoleGraph, quarks: int, partons: int) -> Self:
        ends = [sorted(parton_index(label, quarks) for label in pair) for pair in graph.dipoles]
        dipoles = tuple(sorted((k, l) for k, l in ends))
        partners: list[list[int]] = [[] for _ in range(partons)]
        for k, l in dipoles:
            partners[k].append(l)
            partners[l].append(k)
        chains, rings = [], []
        for start in range(partons):
            path = [start]
            while partners[path[-1]]:
                partner = partners[path[-1]].pop()
                partners[partner].remove(path[-1])
                path.append(partner)
            if len(path) > 1 and start < 2 * quarks:
                chains.append(tuple(path))
            elif len(path) > 1:
                rings.append(tuple(path[:-1]))
        return cls(graph, quarks, partons, dipoles, tuple(chains), tuple(rings))

    @property
    def detached_rings(self) -> int:
        """Gluon rings that hadronise apart from the other partons, leaving a rapidity gap."""
        rings = sum(len(ring) > 1 for ring in self.rings)
        return rings if self.quarks else max(rings - 1, 0)

    def multiplicities(self) -> list[int]:
        """The number of dipoles on each pair of partons: m(G) of eq. (7.22)."""
        return [self.dipoles.count(pair) for pair in combinations(range(self.partons), 2)]

    def is_mended_by(self, exchange: Exchange) -> bool:
        """Whether every chain joins a colour to an anticolour after the exchange."""
        colours = self._colour_ends(exchange)
        return all((chain[0] in colours) != (chain[-1] in colours) for chain in self.chains)

    def tags(self, exchange: Exchange | None) -> list[list[int]]:
        """Colour and anticolour of each outgoing parton, numbered from 1; 0 is none."""
        colours = self._colour_ends(exchange)
        tags = [[0, 0] for _ in range(self.partons)]
        tag = 0
        for path in (*self.chains, *((*ring, ring[0]) for ring in self.rings)):
            side = int(path[0] < 2 * self.quarks and path[0] not in colours)
            for k, l in pairwise(path):
                tag += 1
                tags[k][side] = tag
                # The far end of a like-sign chain has only the side that it shares with the start.
                tags[l][int(l not in colours) if l < 2 * self.quarks else 1 - side] = tag
        return tags

    def _colour_ends(self, exchange: Exchange | None) -> set[int]:
        traded = {exchange.quark, exchange.antiquark} if exchange else set()
        return set(range(self.quarks)) ^ traded


@cache
def all_strings(quarks: int, gluons: int, self_connected: bool) -> tuple[Strings, ...]:
    """Every graph, in the order of `dipole_graphs`."""
    graphs = dipole_graphs(quarks, gluons, self_connected=self_connected)
    return tuple(Strings.of(graph, quarks, 2 * quarks + gluons) for graph in graphs)
