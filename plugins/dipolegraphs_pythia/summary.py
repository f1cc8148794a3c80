"""What a shower run has done, and what it has lost."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from dipolegraphs_pythia.tasks import Born

_LISTED = 5


@dataclass(slots=True)
class ShowerSummary:
    """Cross sections are sums of weights over the number of Born events, in pb."""

    input_cross_section_pb: float
    borns: int = 0
    subevents: int = 0
    """All that were tried, the failed and the vetoed ones included."""
    failed: int = 0
    kept: Counter[str] = field(default_factory=Counter)
    """Born events left at leading colour, by reason."""
    vetoed: int = 0
    """Subevents that the matching rejected."""
    matching: str = ""
    """The matching scheme and its scale, in words."""
    _lost: list[tuple[int, int]] = field(default_factory=list)
    _messages: dict[str, None] = field(default_factory=dict)
    _sums: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))

    def add(
        self,
        born: Born,
        factors: list[float | None],
        messages: list[str],
        colour_factors: Sequence[float] = (),
    ) -> None:
        """`factors` holds each subevent's weight from the shower: 0 if vetoed, None if it failed.

        `colour_factors` are the parts of those weights that come from the colour veto.
        """
        self.borns += 1
        self.subevents += len(factors)
        self.vetoed += factors.count(0)
        if born.kept:
            self.kept[born.kept] += 1
        total = 0.0
        for place, (task, factor) in enumerate(zip(born.tasks, factors, strict=True)):
            if factor is None:
                self.failed += 1
                self._lost = [*self._lost, (born.number, place)][:_LISTED]
                self._messages |= dict.fromkeys(messages)
                self._accumulate(lost=task.weight, lost_size=abs(task.weight))
            else:
                total += (weight := task.weight * factor)
                self._accumulate(size=abs(weight), negative=max(-weight, 0))
        # Equal weights give a variance of exactly zero, as deviations from one of them.
        deviation = total - self._sums.setdefault("first", total)
        self._accumulate(weight=total, deviation=deviation, square=deviation * deviation)
        for factor in colour_factors:
            self._accumulate(showers=1, units=factor == 1, colour=factor, colour_square=factor**2)

    def _accumulate(self, **terms: float) -> None:
        for name, term in terms.items():
            self._sums[name] += term

    @property
    def cross_section_pb(self) -> float:
        return self._sums["weight"] / max(self.borns, 1)

    @property
    def statistical_error_pb(self) -> float:
        """From the spread of the Born events' weights alone; zero if they are all equal."""
        borns = max(self.borns, 1)
        mean = self._sums["deviation"] / borns
        return math.sqrt(max(self._sums["square"] / borns - mean * mean, 0) / max(borns - 1, 1))

    @property
    def lost_pb(self) -> float:
        return self._sums["lost"] / max(self.borns, 1)

    @property
    def negative_share(self) -> float:
        """The negative weights' part of the sum of all absolute weights."""
        return self._sums["negative"] / (self._sums["size"] or 1)

    @property
    def unit_weight_share(self) -> float:
        """The share of the showers whose weight the colour veto left alone."""
        return self._sums["units"] / self._sums["showers"] if self._sums["showers"] else 1.0

    @property
    def effective_sample_size(self) -> float:
        """(sum of w)^2 / (n times the sum of w^2), for the n weights w of the colour veto."""
        squares = self._sums["showers"] * self._sums["colour_square"]
        return self._sums["colour"] ** 2 / squares if squares else 1.0

    @property
    def loss(self) -> str | None:
        """An account of the failed subevents, if there are any."""
        if not self.failed:
            return None
        places = ", ".join(f"{born}/{place}" for born, place in self._lost)
        more = ", ..." if self.failed > len(self._lost) else ""
        said = f" Pythia said: {'; '.join(self._messages)}" if self._messages else ""
        return (
            f"Pythia failed on {self.failed} of {self.subevents} subevents (born/subevent "
            f"{places}{more}). The result lacks their weight of {self.lost_pb:.6g} pb "
            f"({self._sums['lost_size'] / self.borns:.6g} pb without signs).{said}"
        )

    def as_dict(self) -> dict[str, Any]:
        names = (
            *("borns", "subevents", "failed", "cross_section_pb", "statistical_error_pb"),
            *("input_cross_section_pb", "lost_pb", "negative_share", "kept", "vetoed", "matching"),
            *("unit_weight_share", "effective_sample_size"),
        )
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        error = self.statistical_error_pb
        spread = f" +- {float(f'{error:.2g}'):g}" * (error > 1e-4 * abs(self.cross_section_pb))
        lines = [
            f"Showered {self.subevents - self.failed} subevents of {self.borns} Born events; "
            f"{self.failed} failed{f', {self.vetoed} were vetoed' * bool(self.vetoed)}."
        ]
        if self.matching:
            lines.append(f"{self.matching}.")
        lines.append(
            f"Cross section {self.cross_section_pb:.6g}{spread} pb "
            f"(input: {self.input_cross_section_pb:.6g} pb); "
            f"{self.negative_share:.1%} of the weight is negative."
        )
        if self._sums["showers"]:
            lines.append(
                f"Colour weights: {self.unit_weight_share:.1%} of the events have weight 1; "
                f"effective sample size {self.effective_sample_size:.3f}."
            )
        lines += [
            f"At leading colour: {count} Born events, because {reason}"
            for reason, count in self.kept.items()
        ]
        return "\n".join(lines)
