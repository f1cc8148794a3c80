"""Which currents a process has, and how each splits in two: flavours and orders only.

Sets of legs are bit masks. A set is light if it is smaller than its complement. Every tree has
just one vertex whose three branches are all light, so the recursion needs full currents only for
light sets: an amplitude is the heaviest branch, contracted with the vertex of the other two.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from dipolegraphs.models.fields import VACUUM
from dipolegraphs.models.vertices import Rule, Rules


class Line(NamedTuple):
    """The sum of all subdiagrams with `qed` powers of e in which `particle` turns into `legs`."""

    legs: int
    particle: int
    qed: int


def members(mask: int) -> list[int]:
    """The positions of the set bits."""
    return [i for i in range(mask.bit_length()) if mask >> i & 1]


def weight(legs: int) -> tuple[int, int]:
    """The key that orders sets of legs: by size, and no two alike."""
    return legs.bit_count(), legs


def is_light(legs: int, everything: int) -> bool:
    """Whether a set is the smaller side of its propagator."""
    return weight(legs) < weight(everything ^ legs)


@cache
def _splittings(count: int) -> tuple[tuple[int, int, int], ...]:
    """Each (set, part, rest) that the recursion needs, smaller sets first."""
    everything = (1 << count) - 1
    found = []
    for legs in sorted(range(1, everything + 1), key=weight):
        part = legs
        while part := (part - 1) & legs:
            rest = legs ^ part
            if weight(rest) < weight(part) and (
                legs == everything or weight(part) < weight(everything ^ legs)
            ):
                found.append((legs, part, rest))
    return tuple(found)


class Diagrams:
    """All tree diagrams of the outgoing particles `ids` that have none of the lines `without`."""

    def __init__(self, ids: tuple[int, ...], rules: Rules, without: Iterable[int] = ()) -> None:
        self.everything = (1 << len(ids)) - 1
        # By set of legs and particle: the powers of e that occur, and the ways to split.
        self._powers: list[dict[int, set[int]]] = [{} for _ in range(self.everything + 1)]
        self._mergers: dict[tuple[int, int], list[tuple[Rule, int, int]]] = {}
        for leg, particle in enumerate(ids):
            self._powers[1 << leg][particle] = {0}
        banned = frozenset(without)
        for legs, part, rest in _splittings(len(ids)):
            for rule, first, second in self._candidates(rules, part, rest):
                closes = rule.result == VACUUM
                if abs(rule.result) in banned or closes != (legs == self.everything):
                    continue
                self._mergers.setdefault((legs, rule.result), []).append((rule, first, second))
                self._powers[legs].setdefault(rule.result, set()).update(
                    i + j + rule.qed
                    for i in self._powers[first][rule.first]
                    for j in self._powers[second][rule.second]
                )

    def _candidates(self, rules: Rules, part: int, rest: int) -> Iterator[tuple[Rule, int, int]]:
        for a in self._powers[part]:
            for b in self._powers[rest]:
                for rule in rules.get((a, b), ()):
                    yield rule, part, rest
                if a != b:
                    for rule in rules.get((b, a), ()):
                        yield rule, rest, part

    @property
    def qed_powers(self) -> list[int]:
        """The powers of e at which the process has diagrams, in rising order."""
        return sorted(self._powers[self.everything].get(VACUUM, ()))

    def amplitude(self, qed: int) -> Line:
        """The line that stands for whole diagrams."""
        return Line(self.everything, VACUUM, qed)

    def branches(self, line: Line) -> Iterator[tuple[Rule, Line, Line]]:
        """The last vertex of a line's subdiagrams, with the two lines that it merges."""
        for rule, first, second in self._mergers.get((line.legs, line.particle), ()):
            for i in sorted(self._powers[first][rule.first]):
                j = line.qed - rule.qed - i
                if j in self._powers[second][rule.second]:
                    yield rule, Line(first, rule.first, i), Line(second, rule.second, j)

    def lines(self, qed_powers: Iterable[int]) -> set[Line]:
        """All lines, external ones too, of the diagrams at these powers of e."""
        found: set[Line] = set()
        pending = [self.amplitude(qed) for qed in qed_powers]
        while pending:
            for _, *pair in self.branches(pending.pop()):
                pending.extend(line for line in pair if line not in found)
                found.update(pair)
        return found
