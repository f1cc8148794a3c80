"""From a file's weights, whatever their convention, to weights whose mean is the cross section."""

import math
from dataclasses import dataclass, field

import numpy as np

from dipolegraphs_jit.arrays import Floats
from lhe_io.batch import Part, Records
from lhe_io.conventions import SIGMAS, Convention, Sums
from lhe_io.errors import LHEError
from lhe_io.prologue import Prologue


@dataclass(frozen=True, slots=True)
class Normalisation:
    """The cross section and its error in pb, and in `method` how they were found."""

    cross_section: float
    error: float
    method: str
    warnings: tuple[str, ...] = ()
    _factors: dict[int, dict[int, float]] = field(default_factory=dict, repr=False)

    def factors(self, records: Records) -> Floats:
        """For each event, the factor that makes the file's mean weight its cross section."""
        by_process = self._factors[records.part.index]
        ids = sorted(by_process)
        return np.array([by_process[id] for id in ids])[np.searchsorted(ids, records.process)]


class Tally:
    """Sums the weights of a file, batch by batch, to find its normalisation at the end."""

    def __init__(self) -> None:
        self._parts: dict[int, tuple[Part, dict[int, Sums]]] = {}

    def add(self, records: Records) -> None:
        """Count a batch."""
        _, sums = self._parts.setdefault(records.part.index, (records.part, {}))
        ids, index = np.unique(records.process, return_inverse=True)
        weight, size = records.weight, np.abs(records.weight)
        with np.errstate(over="ignore", under="ignore"):
            squares = weight**2
        trials, not_unit = records.trials, (size != 1) & (size != 0)
        columns = (None, weight, squares, size, np.abs(trials), trials >= 0, not_unit)
        totals = np.array([np.bincount(index, column) for column in columns], np.float64)
        for process, values in zip(ids.tolist(), totals.T.tolist(), strict=True):
            sums.setdefault(process, Sums()).add(*values)

    def normalise(self, prologue: Prologue, cross_section: float | None = None) -> Normalisation:
        """The normalisation of all events counted, to `cross_section` (pb) if that is given.

        Parts joined with `cat` are runs of one sample: each is normalised by its own prologue,
        and they are averaged by their numbers of events.
        """
        if not self._parts:
            stated = Convention.stated_by(Part(0, prologue.init, None, None, ""))
            value = (stated or 0.0) if cross_section is None else cross_section
            return Normalisation(value, 0.0, "no events")
        rules = {index: Convention(*entry, cross_section) for index, entry in self._parts.items()}
        events = sum(rule.all.events for rule in rules.values())
        total = sum(rule.cross_section * rule.all.events / events for rule in rules.values())
        error = math.hypot(*(rule.error * rule.all.events / events for rule in rules.values()))
        source = next(iter(rules.values())).part.source
        if not math.isfinite(total):
            raise LHEError(f"{source}: the weights are too large to add up")
        warnings = [warning for rule in rules.values() for warning in rule.warnings]
        low, *_, high = sorted([*rules.values()] * 2, key=lambda rule: rule.cross_section)
        allowed = SIGMAS * math.hypot(low.error, high.error) + 0.01 * abs(total)
        if high.cross_section - low.cross_section > allowed:
            warnings.append(
                f"the joined files have cross sections from {low.cross_section:.6g} to "
                f"{high.cross_section:.6g} pb; they are averaged as runs of one sample, not added"
            )
        method = "; ".join(dict.fromkeys(rule.method for rule in rules.values()))
        return Normalisation(
            total,
            error,
            method + (f", averaged over {len(rules)} joined files" if len(rules) > 1 else ""),
            tuple(f"{source}: {warning}" for warning in list(dict.fromkeys(warnings))[:10]),
            {index: rule.factors for index, rule in rules.items()},
        )
