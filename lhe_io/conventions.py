"""What the weights of one file mean: IDWTUP, MadGraph's event_norm and Sherpa's trials.

IDWTUP is defined in the Les Houches accord (Boos et al., hep-ph/0109068).
"""

import math
from dataclasses import dataclass

from lhe_io.batch import Part
from lhe_io.errors import LHEError

_OPTION = "--cross-section PB"
SIGMAS = 5.0
_ROUNDING = 1e-5  # of the digits in <init>
_CANCELLED = 1e-9  # A sum this far below the sum of sizes is rounding.


@dataclass(slots=True)
class Sums:
    """Over the events of one process, or several."""

    events: float = 0.0
    weights: float = 0.0
    squares: float = 0.0
    sizes: float = 0.0
    trials: float = 0.0
    with_trials: float = 0.0
    not_unit: float = 0.0

    def add(self, *values: float) -> None:
        for name, value in zip(self.__slots__, values, strict=True):
            setattr(self, name, getattr(self, name) + value)

    @property
    def mean(self) -> float:
        return self.weights / self.events

    @property
    def spread(self) -> float:
        """The statistical error of the sum of weights."""
        variance = self.squares - self.weights * self.mean
        return math.sqrt(variance) if _CANCELLED * self.squares < variance < math.inf else 0.0

    @property
    def cancel(self) -> bool:
        return abs(self.weights) <= _CANCELLED * self.sizes


class Convention:
    """Chooses the convention of one part, and holds its factor for each process."""

    def __init__(self, part: Part, sums: dict[int, Sums], given: float | None) -> None:
        self.part = part
        self.sums = sums
        self.all = Sums()
        for process in sums.values():
            self.all.add(*(getattr(process, name) for name in Sums.__slots__))
        self.stated = self.stated_by(part)
        self.stated_error = math.hypot(*(max(p.error, 0.0) for p in part.init.processes))
        # An error beyond the value marks a run that had not yet found its cross section.
        self.doubtful = bool(self.stated) and self.stated_error > abs(self.stated or 0.0)
        self.warnings: list[str] = []
        self.factors = dict.fromkeys(sums, 1.0)
        self.method = "mean weight"
        self.error = 0.0
        try:
            self._choose()
        except LHEError:
            if given is None:
                raise
        if given is not None:
            self._impose(given)
        elif self.doubtful and math.isclose(self.cross_section, self.stated or 0.0, rel_tol=1e-3):
            self.warnings.append(
                f"XSECUP is {self.stated:.6g} +- {self.stated_error:.2g} pb, which looks like a "
                f"placeholder; it is used as it stands ({_OPTION} sets another)"
            )

    @staticmethod
    def stated_by(part: Part) -> float | None:
        """The sum of XSECUP, unless it is a placeholder: -1, 0, or Sherpa's 1 +- 1."""
        lines = [(process.cross_section, process.error) for process in part.init.processes]
        total = sum(value for value, _ in lines)
        if total == 0 or any(value == -1 or value == error == 1 for value, error in lines):
            return part.total
        return total

    @property
    def cross_section(self) -> float:
        return sum(self.factors[id] * s.weights for id, s in self.sums.items()) / self.all.events

    def _choose(self) -> None:
        strategy, norm, sums = abs(self.part.init.weighting), self.part.event_norm, self.all
        unit = sums.not_unit == 0 and sums.sizes > 0
        if sums.with_trials and self._counts_trials(unit):
            return
        if strategy == 2 and self._each_to_stated():
            return
        if strategy not in (1, 2, 3, 4):
            self.warnings.append(f"IDWTUP is {self.part.init.weighting}, which has no meaning")
        if norm == "unity" or (strategy not in (1, 4) and (self.stated or norm is None)):
            self._to_stated()
        elif norm == "sum":
            self._summed()
        else:
            self._averaged(per_process=strategy == 1, unit=unit)

    def _from_weights(self, method: str, factors: dict[int, float] | float) -> None:
        self.method = method
        if isinstance(factors, dict):
            self.factors = factors
            spread = math.hypot(*(factors[id] * sums.spread for id, sums in self.sums.items()))
        else:
            self.factors = dict.fromkeys(self.sums, factors)
            spread = factors * self.all.spread
        self.error = own = spread / self.all.events
        if self.stated and not self.doubtful:
            self.error = max(own, self.stated_error)
            if not self._agrees():  # XSECUP is of something else, such as biased weights.
                self.error = own

    def _agrees(self) -> bool:
        """Whether the cross section is the stated one, within errors."""
        stated = self.stated or self.cross_section
        return abs(self.cross_section - stated) <= SIGMAS * self.error + 1e-3 * abs(stated)

    def _counts_trials(self, unit: bool) -> bool:
        """Apply sum of weights / sum of trials, unless XSECUP shows that it has been applied."""
        sums = self.all
        if sums.trials <= 0 or (unit and self.stated):
            return False
        per_trial = sums.weights / sums.trials
        if self.stated and abs(sums.mean - self.stated) <= _ROUNDING * abs(self.stated):
            return False
        self._from_weights("weights over trials", sums.events / sums.trials)
        # With equal weights, the error is that of the number of trials.
        accepted = min(sums.events / sums.trials, 1.0)
        self.error = math.hypot(self.error, per_trial * math.sqrt((1 - accepted) / sums.events))
        if sums.trials != sums.events:
            self.warnings.append("the weights now include the trials; do not divide by them again")
        return True

    def _each_to_stated(self) -> bool:
        """IDWTUP 2: weights are relative within a process, and XSECUP sets its share."""
        stated = {process.id: process.cross_section for process in self.part.init.processes}
        if not self.stated or -1 in stated.values() or not self.sums.keys() <= stated.keys():
            return False
        if any(sums.cancel and stated[id] for id, sums in self.sums.items()):
            raise self._unknown("the weights of a process cancel, so no factor gives its XSECUP")
        self.factors = {
            id: stated[id] and stated[id] * self.all.events / sums.weights
            for id, sums in self.sums.items()
        }
        if min(self.factors.values()) < 0:
            self.factors = dict.fromkeys(self.sums, 1.0)
            raise self._unknown("the weights of a process and its XSECUP have opposite signs")
        self.method, self.error = "XSECUP of each process", self.stated_error
        if missing := [id for id in stated if stated[id] and id not in self.sums]:
            self.warnings.append(f"processes {missing} have no events; their XSECUP is left out")
        return True

    def _to_stated(self) -> None:
        """IDWTUP 3: the processes are already mixed in proportion, so one factor serves all."""
        if not self.stated:
            raise self._unknown("the weights are not in pb, and <init> holds no value")
        if self.all.cancel or self.stated * self.all.weights < 0:
            how = "cancel" if self.all.cancel else "have the opposite sign"
            raise self._unknown(f"<init> says {self.stated:.6g} pb, but the weights {how}")
        if unlisted := sorted(self.sums.keys() - {p.id for p in self.part.init.processes}):
            self.warnings.append(f"<init> gives no cross section for processes {unlisted[:10]}")
        self.factors = dict.fromkeys(self.sums, self.stated / self.all.mean)
        self.method, self.error = "XSECUP", self.stated_error

    def _summed(self) -> None:
        """The sum is the cross section only in the whole file, so XSECUP overrules it."""
        sums = self.all
        self._from_weights("sum of weights", sums.events)
        if not self.stated:
            if self.part.damaged:
                raise self._unknown("it is the sum of all weights, and some are lost")
            return
        off = abs(sums.weights - self.stated) - SIGMAS * sums.spread
        if self.part.damaged or off > _ROUNDING * abs(self.stated):
            if off > 1e-3 * abs(self.stated):
                self.warnings.append(
                    f"event_norm is sum, but the weights add up to {sums.weights:.6g} pb; "
                    f"XSECUP, {self.stated:.6g} pb, is used ({_OPTION} sets another)"
                )
            self._to_stated()

    def _averaged(self, *, per_process: bool, unit: bool) -> None:
        """IDWTUP 4: the mean of all weights. IDWTUP 1: the sum of each process's mean."""
        sums, stated = self.all, self.stated
        self._from_weights("mean weight", 1.0)
        if per_process and len(self.sums) > 1:
            added = sum(process.mean for process in self.sums.values())
            if not stated or abs(added - stated) <= abs(sums.mean - stated):
                factors = {id: sums.events / process.events for id, process in self.sums.items()}
                self._from_weights("mean weight of each process", factors)
        if sums.cancel:
            self.warnings.append("the weights add up to zero, and so does the cross section")
        elif not stated:
            if unit:
                self.warnings.append(f"all weights are 1, and taken as pb ({_OPTION} sets another)")
        elif self._agrees():
            return
        elif abs(sums.weights - stated) <= 1e-3 * abs(stated) + (0 if unit else sums.spread):
            self.warnings.append(
                "the weights add up to XSECUP, though IDWTUP says they average to it"
            )
            self._from_weights("sum of weights", sums.events)
        elif unit and stated * sums.weights > 0:
            self.warnings.append("all weights are 1, though IDWTUP says they are in pb")
            self._to_stated()
        # A small sample may by chance have none of the negative weights that XSECUP includes.
        elif abs(self.cross_section - stated) > 2 * sums.sizes / sums.events**2:
            self.warnings.append(
                f"the weights give {self.cross_section:.6g} pb, which is used, but XSECUP is "
                f"{stated:.6g} pb ({_OPTION} sets another)"
            )

    def _impose(self, given: float) -> None:
        """Keep the processes' shares, and scale to the user's value."""
        found = self.cross_section
        size = sum(self.factors[id] * s.sizes for id, s in self.sums.items()) / self.all.events
        self.warnings = []
        if size == 0:
            raise LHEError(f"{self.part.source}: all weights are zero, so they cannot be scaled")
        if abs(found) <= _CANCELLED * size:
            self.warnings.append(f"the weights cancel, so {given:.6g} pb is their mean size")
            found = size
        elif found * given < 0:
            self.warnings.append("all weights change sign, to give the cross section asked for")
        self.factors = {id: factor * given / found for id, factor in self.factors.items()}
        self.method, self.error = "given", 0.0

    def _unknown(self, cause: str) -> LHEError:
        return LHEError(
            f"{self.part.source}: the cross section cannot be known: {cause}. "
            f"Supply it with {_OPTION}."
        )
