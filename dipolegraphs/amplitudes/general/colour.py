"""Colour tensors as lines of colour flow, and how they join.

A triplet has a colour end, an antitriplet an anticolour end, an octet one of each, and a sextet two
colour ends of one name, over which it is symmetric. A link (k, l) is a Kronecker delta from the
colour end k to the anticolour end l, and an external octet stands for its T^a between its two ends,
with Tr(T^a T^b) = 1/2. Legs name their ends. Negative names are summed where they meet.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import count, permutations
from typing import NamedTuple

from dipolegraphs.colour.correlations import COLOURS

OPEN = 50  # The ends by which a current joins its next vertex.
_EPSILON_ENDS = 100  # and above

Link = tuple[int, int]
Triple = tuple[int, ...]


class Structure(NamedTuple):
    """Links, and epsilon tensors of colour ends and of anticolour ends.

    `u1` marks one that comes from the -1/N term of the Fierz identity.
    """

    links: tuple[Link, ...] = ()
    epsilons: tuple[Triple, ...] = ()
    antiepsilons: tuple[Triple, ...] = ()
    u1: bool = False

    def renamed(
        self, colours: Mapping[int, Sequence[int]], anticolours: Mapping[int, Sequence[int]]
    ) -> "Structure":
        """Ends of one name take the new names in turn."""
        up, down = ({k: iter(v) for k, v in names.items()} for names in (colours, anticolours))

        def new(end: int, names: dict[int, Iterator[int]]) -> int:
            return next(names[end]) if end in names else end

        return Structure(
            tuple((new(k, up), new(l, down)) for k, l in self.links),
            tuple(tuple(new(end, up) for end in ends) for ends in self.epsilons),
            tuple(tuple(new(end, down) for end in ends) for ends in self.antiepsilons),
            self.u1,
        )


Terms = list[tuple[Structure, complex]]


def parity(order: Sequence[int]) -> int:
    """The sign of the permutation that sorts `order`, and 0 if an entry is repeated."""
    if len(set(order)) < len(order):
        return 0
    return -1 if sum(a > b for i, a in enumerate(order) for b in order[i + 1 :]) % 2 else 1


def contract(*factors: Structure) -> Terms:
    """The product, summed over the ends that its factors share."""
    links = [link for factor in factors for link in factor.links]
    epsilons = [ends for factor in factors for ends in factor.epsilons]
    antiepsilons = [ends for factor in factors for ends in factor.antiepsilons]
    u1 = any(factor.u1 for factor in factors)
    if epsilons and antiepsilons:  # Their product is a determinant of deltas.
        up, down = epsilons.pop(), antiepsilons.pop()
        rest = Structure(tuple(links), tuple(epsilons), tuple(antiepsilons), u1)
        return [
            (structure, parity(order) * c)
            for order in permutations(range(3))
            for structure, c in contract(
                rest, Structure(tuple((up[i], down[j]) for i, j in enumerate(order)))
            )
        ]
    marks = count(_EPSILON_ENDS)
    links += [(end, next(marks)) for ends in epsilons for end in ends]
    links += [(next(marks), end) for ends in antiepsilons for end in ends]
    joined, loops = _follow(links)
    factor = COLOURS**loops
    if not (epsilons or antiepsilons):
        return [(Structure(tuple(sorted(joined)), u1=u1), factor)]
    ends = [min(link) for link in sorted(joined, key=max) if max(link) >= _EPSILON_ENDS]
    triples = []
    for start in range(0, len(ends), 3):
        factor *= parity(ends[start : start + 3])
        triples.append(tuple(sorted(ends[start : start + 3])))
    plain = tuple(sorted(link for link in joined if max(link) < _EPSILON_ENDS))
    every = tuple(sorted(triples))
    structure = Structure(plain, every if epsilons else (), () if epsilons else every, u1)
    return [(structure, factor)] if factor else []


def _follow(links: list[Link]) -> tuple[list[Link], int]:
    """The links between unsummed ends, and the number of closed loops."""
    arrivals = {l for _, l in links if l < 0}
    following = {k: l for k, l in links if k in arrivals}
    joined = []
    for k, l in links:
        if k not in arrivals:
            while l in following:
                l = following.pop(l)
            joined.append((k, l))
    loops = 0
    while following:
        loops, l = loops + 1, next(iter(following))
        while l in following:
            l = following.pop(l)
    return joined, loops


def slot_ends(slot: int) -> tuple[int, int]:
    """The names of the ends of a vertex's slot; for an octet, colour and anticolour."""
    return -2 * slot - 1, -2 * slot - 2


def external(leg: int, colour: int) -> Structure:
    """The colour of an external particle, as a current."""
    up, down = (leg, OPEN), (OPEN, leg)
    return Structure(
        {1: (), 3: (up,), -3: (down,), 8: (up, down), 6: (up, up), -6: (down, down)}[colour]
    )


@cache
def plugged(current: Structure, slot: int, colour: int) -> tuple[Structure, bool]:
    """A current with its open ends named as a slot's; or without them, if they are linked."""
    if (OPEN, OPEN) in current.links:
        return current._replace(links=tuple(l for l in current.links if l != (OPEN, OPEN))), True
    ends = slot_ends(slot)
    return current.renamed({OPEN: ends[1:] if colour == 8 else ends}, {OPEN: ends}), False


def merged(flows: Terms, plugs: Sequence[Structure]) -> Terms:
    """The flows of a vertex on plugged currents. A leg linked to itself is Tr(T^a) = 0."""
    sums: dict[Structure, complex] = {}
    for flow, weight in flows:
        for structure, c in contract(flow, *plugs):
            if all(k != l or k == OPEN for k, l in structure.links):
                sums[structure] = sums.get(structure, 0) + weight * c
    least = 1e-13 * abs(flows[0][1])
    return [(structure, c) for structure, c in sums.items() if abs(c) > least]
