"""Which currents a process of any model has: flavours, coupling orders and selections only.

As in `tables.diagrams`, every tree has just one vertex whose branches are all light. Its heaviest
branch closes the diagram with the amputated current of the others. In a small process a leg of spin
2 weighs nearly as much as all others. It then closes every diagram, and no current is made for each
of its states.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from dipolegraphs.amplitudes.general.rules import Merger, rules_of
from dipolegraphs.amplitudes.tables.diagrams import weight
from dipolegraphs.models.selection import WEIGHTED, Constraint, Selection
from dipolegraphs.models.theory import TENSOR, Theory, Vertex

STRONG = "g_s"  # The power of g_s, with those that effective couplings hide.
UNKNOWN_POWER = 1000
_MOST_ROOTED = 5  # legs. With more, currents of nearly all of them cost more than they save.

Powers = tuple[int, ...]


class Line(NamedTuple):
    """The sum of all subdiagrams with these `powers` in which `particle` turns into `legs`."""

    legs: int
    particle: int
    powers: Powers


Branch = tuple[Merger, tuple[Line, ...]]  # The lines are in the order of the merger's slots.
Closing = tuple[Line, Line]  # a light line and an amputated heavy one


@dataclass(frozen=True)
class Scattering:
    """Outgoing particles, coloured ones first. The set `beams` is incoming, where that matters."""

    theory: Theory
    ids: tuple[int, ...]
    selection: Selection
    beams: int

    def named(self, names: Iterable[str]) -> set[int]:
        """A name that the model lacks stands for no particle, 0."""
        return {self.theory.ids.get(name, 0) for name in names}

    def s_channel(self, legs: int, particle: int) -> int | None:
        """What a line is as an s-channel propagator that runs forward in time, if it is one."""
        if legs & self.beams == self.beams:
            return self.theory.particles[particle].anti
        return None if legs & self.beams else particle

    @cached_property
    def off_shell(self) -> set[int]:
        return self.named(self.selection.off_shell)


class Diagrams:
    """All tree diagrams that the selection allows, apart by their powers of the orders `tracked`.

    Lines that are already past an upper bound among `constraints` are left out.
    """

    def __init__(
        self, scattering: Scattering, tracked: Sequence[str], constraints: Sequence[Constraint]
    ) -> None:
        theory, selection = scattering.theory, scattering.selection
        self.everything = (1 << len(scattering.ids)) - 1
        self.branches: dict[Line, list[Branch]] = defaultdict(list)
        spins = [theory.particles[pdg].spin for pdg in scattering.ids]
        rooted = TENSOR in spins and len(spins) <= _MOST_ROOTED
        self._root = 1 << spins.index(TENSOR) if rooted else 0
        self._scattering, self._rules, self._tracked = scattering, rules_of(theory), tracked
        self._forbidden = {abs(pdg) for pdg in scattering.named(selection.forbidden)}
        self._no_s_channel = scattering.named(selection.no_s_channel)
        alternatives = [scattering.named(names) for names in selection.required]
        # A line also counts each required particle among its propagators, after its orders.
        self._required = sorted(set().union(*alternatives))
        self._bounds = [
            (tracked.index(c.name), c.power)
            for c in constraints
            if c.relation != ">"
            and c.power >= 0
            and c.name in tracked
            and not theory.has_negative_powers
        ]
        self._lines: list[dict[int, list[Line]]] = [{} for _ in range(self.everything)]
        for leg, particle in enumerate(scattering.ids):
            nothing = (0,) * (len(tracked) + len(self._required))
            self._lines[1 << leg][particle] = [Line(1 << leg, particle, nothing)]
        self.closings: dict[Powers, list[Closing]] = defaultdict(list)
        for legs in sorted(range(1, self.everything), key=self._weight):
            if legs.bit_count() > 1:
                self._merge(legs)
            if self.is_light(legs):
                continue
            for particle, heavy in self._lines[legs].items():
                light = self._lines[self.everything ^ legs][theory.particles[particle].anti]
                for pair in product(light, heavy):
                    total = _sum(line.powers for line in pair)
                    found = {
                        pdg
                        for pdg, n in zip(self._required, total[len(tracked) :], strict=True)
                        if n
                    }
                    if not alternatives or any(names <= found for names in alternatives):
                        self.closings[total[: len(tracked)]].append(pair)

    def is_light(self, legs: int) -> bool:
        """Whether a set is the lighter side of its propagator."""
        return self._weight(legs) < self._weight(self.everything ^ legs)

    def _weight(self, legs: int) -> tuple[float, int]:
        size, tie = weight(legs)
        return size + (len(self._scattering.ids) - 2.5 if legs & self._root else 0), tie

    def _merge(self, legs: int) -> None:
        light, rest = self.is_light(legs), self.everything ^ legs
        particles = self._scattering.theory.particles
        for parts in self._groupings(legs, legs if light else rest, ()):
            for merger in self._rules.mergers.get(tuple(pdg for pdg, _ in parts), ()):
                result, channel = merger.result, None
                if light:
                    channel = self._scattering.s_channel(legs, result)
                    if abs(result) in self._forbidden or channel in self._no_s_channel:
                        continue
                elif particles[result].anti not in self._lines[rest]:
                    continue
                own = (
                    *self._powers(merger.vertex),
                    *(int(channel == pdg) for pdg in self._required),
                )
                for lines in product(*(self._lines[part][pdg] for pdg, part in parts)):
                    powers = _sum((own, *(line.powers for line in lines)))
                    if all(powers[index] <= most for index, most in self._bounds):
                        line = Line(legs, result, powers)
                        if line not in self.branches:
                            self._lines[legs].setdefault(result, []).append(line)
                        self.branches[line].append((merger, lines))

    def _groupings(
        self, legs: int, above: int, chosen: tuple[tuple[int, int], ...]
    ) -> Iterator[tuple[tuple[int, int], ...]]:
        """The ways to share `legs` among currents lighter than `above`, as (particle, legs)."""
        lowest, limit = legs & -legs, self._weight(above)
        others = subset = legs ^ lowest
        while True:
            part = subset | lowest
            for particle in self._lines[part] if self._weight(part) < limit else ():
                parts = tuple(sorted((*chosen, (particle, part))))
                if part == legs:
                    yield parts
                elif tuple(pdg for pdg, _ in parts) in self._rules.parts:
                    yield from self._groupings(legs ^ part, above, parts)
            if not subset:
                return
            subset = (subset - 1) & others

    def _powers(self, vertex: Vertex) -> Iterator[int]:
        ranks = self._scattering.theory.couplings
        for name in self._tracked:
            if name == WEIGHTED:
                yield sum(ranks[order] * power for order, power in vertex.orders.items())
            elif name == STRONG:
                yield UNKNOWN_POWER if vertex.strong_power is None else vertex.strong_power
            else:
                yield vertex.orders.get(name, 0)

    def lines(self, closings: Iterable[Closing]) -> list[Line]:
        """All lines of these diagrams, each after those that it is made of."""
        found: dict[Line, None] = {}

        def visit(line: Line) -> None:
            if line not in found:
                for _, lines in self.branches.get(line, ()):
                    for each in lines:
                        visit(each)
                found[line] = None

        for pair in closings:
            for line in pair:
                visit(line)
        return list(found)


def _sum(powers: Iterable[Powers]) -> Powers:
    return tuple(map(sum, zip(*powers, strict=True)))
