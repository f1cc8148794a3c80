"""Which diagrams count: bounds on coupling orders, and required or forbidden propagators."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

WEIGHTED = "WEIGHTED"  # The sum of all powers, each times its coupling's rank in the model.
UNNAMED = "*"  # Stands for each coupling that no other constraint names.

Powers = Mapping[str, int]


@dataclass(frozen=True)
class Constraint:
    """One coupling-order constraint, such as `QED<=2` or `QCD^2==4`."""

    name: str
    squared: bool
    relation: str
    power: int

    def __str__(self) -> str:
        return f"{self.name}{'^2' * self.squared}{self.relation}{self.power}"

    def holds(self, power: int) -> bool:
        if self.relation == ">":
            return power > self.power
        return power == self.power if self.relation == "==" else power <= self.power


@dataclass(frozen=True)
class Selection:
    """Propagators by the names of their particles, as in a MadGraph process.

    `forbidden` (`/`) holds for particle and antiparticle alike. The others concern the s-channel:
    `no_s_channel` (`$$`) removes diagrams, `off_shell` (`$`) removes them within `window` widths of
    the pole, and a diagram must have all the particles of one of the sets `required` (`> x >`).
    """

    forbidden: tuple[str, ...] = ()
    no_s_channel: tuple[str, ...] = ()
    off_shell: tuple[str, ...] = ()
    required: tuple[tuple[str, ...], ...] = ()
    window: float = 15.0

    def __bool__(self) -> bool:
        return bool(self.forbidden) or self.needs_beams

    @property
    def needs_beams(self) -> bool:
        """Whether it matters which legs are incoming."""
        return bool(self.no_s_channel or self.off_shell or self.required)

    @property
    def names(self) -> set[str]:
        return {*self.forbidden, *self.no_s_channel, *self.off_shell}.union(*self.required)


def admitted_pairs(
    available: Sequence[Powers], constraints: Sequence[Constraint], *, lowest: bool
) -> list[tuple[int, int]]:
    """The (i, j) for which the amplitude at the powers i, times that at j, is part of |M|^2.

    `lowest` keeps the lowest weighted order only. A squared power of -n means the nth lowest one.
    """
    kept = [
        index
        for index, powers in enumerate(available)
        if all(c.squared or c.holds(powers.get(c.name, 0)) for c in constraints)
    ]
    if lowest and kept:
        least = min(available[index][WEIGHTED] for index in kept)
        kept = [index for index in kept if available[index][WEIGHTED] == least]
    pairs = list(product(kept, kept))
    for c in sorted((c for c in constraints if c.squared), key=lambda c: c.power < 0):
        sums = [available[i].get(c.name, 0) + available[j].get(c.name, 0) for i, j in pairs]
        if c.power < 0 and sums:
            c = Constraint(c.name, True, c.relation, min(sums) - 2 * (c.power + 1))
        pairs = [pair for pair, power in zip(pairs, sums, strict=True) if c.holds(power)]
    return pairs
