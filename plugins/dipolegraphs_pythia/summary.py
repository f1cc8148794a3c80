"""What a shower run has done, and what it has lost."""

import math
from collections import Counter, defaultdict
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
    """All that were tried, the failed ones included."""
    failed: int = 0
    kept: Counter[str] = field(default_factory=Counter)
    """Born events left at leading colour, by reason."""
    _lost: list[tuple[int, int]] = field(default_factory=list)
    _messages: dict[str, None] = field(default_factory=dict)
    _sums: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))

    def add(self, born: Born, factors: list[float | None], messages: list[str]) -> None:
        """`factors` holds each subevent's weight from the shower, or None if it failed."""
        self.borns += 1
        self.subevents += len(factors)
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
        self._accumulate(weight=total, square=total**2)

    def _accumulate(self, **terms: float) -> None:
        for name, term in terms.items():
            self._sums[name] += term

    @property
    def cross_section_pb(self) -> float:
        return self._sums["weight"] / self.borns

    @property
    def statistical_error_pb(self) -> float:
        """From the spread of the Born events' weights alone; zero if they are all equal."""
        # The veto balances many weights just above 1 with a few near -1. The input's mean, unlike
        # the sample's own, gives the right spread also before any of those has turned up.
        variance = self._sums["square"] / self.borns - self.input_cross_section_pb**2
        return math.sqrt(max(variance, 0) / max(self.borns - 1, 1))

    @property
    def lost_pb(self) -> float:
        return self._sums["lost"] / self.borns

    @property
    def negative_share(self) -> float:
        """The negative weights' part of the sum of all absolute weights."""
        return self._sums["negative"] / (self._sums["size"] or 1)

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
            *("input_cross_section_pb", "lost_pb", "negative_share", "kept"),
        )
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        error = self.statistical_error_pb
        spread = f" +- {error:.2g}" if error > 1e-4 * abs(self.cross_section_pb) else ""
        return (
            f"Showered {self.subevents - self.failed} subevents of {self.borns} Born events; "
            f"{self.failed} failed.\n"
            f"Cross section {self.cross_section_pb:.6g}{spread} pb "
            f"(input: {self.input_cross_section_pb:.6g} pb); "
            f"{self.negative_share:.1%} of the weight is negative."
        ) + "".join(
            f"\nAt leading colour: {count} Born events, because {reason}"
            for reason, count in self.kept.items()
        )
