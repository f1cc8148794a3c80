"""Verdicts in words, at a threshold that allows for the number of tests."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from statistics import NormalDist

from dipolegraphs_pythia.comparison.estimates import FEWEST_ENTRIES, Estimate, Measurement
from dipolegraphs_pythia.comparison.tally import FULL

FALSE_ALARMS = 0.05  # the chance of any, in a whole comparison
HINT = 2.0  # standard deviations
CHANGED, HINTED, NOT_SEEN = "changed", "hint", "no change seen"
IDENTICAL, TOO_FEW = "identical", "too few events"
_FARTHEST = 1000  # times the events of the run: beyond it a forecast says nothing


@dataclass(frozen=True, slots=True, kw_only=True)
class Finding(Measurement):
    """A measurement with its verdict."""

    verdict: str
    """One of: changed, hint, no change seen, identical, too few events."""
    text: str
    events_needed: int | None
    """Born events with which a shift of the measured size would reach the threshold."""

    @property
    def shift(self) -> Estimate:
        """Of full colour from leading colour."""
        return self.shifts[FULL]

    @property
    def title(self) -> str:
        return self.name.replace("_", " ") if self.name.isidentifier() else self.name


def count_tests(measurements: Sequence[Measurement]) -> int:
    return sum(len(_tests(each)) for each in measurements)


def threshold_for(tests: int) -> float:
    """Bonferroni's bound, in standard deviations: it holds however the tests are correlated."""
    return _sigmas(FALSE_ALARMS / max(tests, 1))


def judge(measurement: Measurement, threshold: float, borns: int) -> Finding:
    tests, shift = _tests(measurement), measurement.shifts[FULL]
    entries, needed = measurement.effective_entries, None
    if tests:
        strongest = max(tests.values())
        verdict = CHANGED if strongest >= threshold else HINTED if strongest >= HINT else NOT_SEEN
        if 0 < shift.sigmas < threshold:
            needed = _rounded_up(borns * (threshold / shift.sigmas) ** 2)
        sentences = [_on_the_value(measurement, threshold)] if "value" in tests else []
        if needed and needed < _FARTHEST * borns:
            sentences.append(f"A shift of this size would need about {needed:,} events.")
        elif needed:
            sentences.append(f"A shift so small would need over {_FARTHEST * borns:,} events.")
        text = " ".join(sentences + _on_the_rest(measurement, tests, threshold))
    elif entries >= FEWEST_ENTRIES:
        verdict, text = IDENTICAL, "It is exactly the same at leading and at full colour."
    elif entries:
        verdict, needed = TOO_FEW, _rounded_up(1.5 * borns * FEWEST_ENTRIES / entries)
        text = f"Too few events for a reliable error. A first verdict needs about {needed:,}."
    elif math.isfinite(share := measurement.values[FULL].value):
        side = "at or above" if share > 0.5 else "under"
        verdict, text = TOO_FEW, f"Too few events: no entry is {side} {measurement.below or 0:g}."
    else:
        verdict, text = TOO_FEW, "No verdict: no event passes its cuts."
    known = {field.name: getattr(measurement, field.name) for field in fields(Measurement)}
    return Finding(**known, verdict=verdict, text=text, events_needed=needed)


def headline(findings: Sequence[Finding], borns: int) -> str:
    changed = [each.title for each in findings if each.verdict == CHANGED]
    judged = [each for each in findings if each.verdict != TOO_FEW]
    if not judged:
        return f"No verdict: too few of the {borns:,} events pass the cuts."
    if changed and len(findings) == 1:
        return f"Full colour changes {changed[0]}."
    if changed:
        return (
            f"Full colour changes {len(changed)} of {len(findings)} observables: {listed(changed)}."
        )
    which = judged[0].title if len(judged) == 1 else f"any of {len(judged)} observables"
    unjudged = len(findings) - len(judged)
    rest = f" There are too few for {unjudged} more." if unjudged else ""
    return f"With {borns:,} events, full colour shows no significant change in {which}.{rest}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def shift_text(shift: Estimate, relative: bool, sign: str = "+") -> str:
    """Such as "(+4.1 ± 0.6)%"."""
    if not math.isfinite(shift.value + shift.error):
        return "unknown"
    if not relative:
        return estimate_text(shift, sign)
    return f"({estimate_text(Estimate(100 * shift.value, 100 * shift.error), sign)})%"


def estimate_text(estimate: Estimate, sign: str = "") -> str:
    """Rounded to two digits of the error, or to one if that is 3 or more."""
    value, error = estimate.value, estimate.error
    if not math.isfinite(value):
        return "unknown"
    if not error > 1e-9 * abs(value):
        text = f"{value:{sign}.5g}"
    elif not 1e-6 < error < 1e5:
        text = f"{value:{sign}.4g} ± {error:.2g}"
    else:
        digits = max(0, -math.floor(math.log10(error / 3)))
        text = f"{value:{sign}z.{digits}f} ± {error:.{digits}f}"
    return text.replace("-", "\N{MINUS SIGN}")


def _tests(measurement: Measurement) -> dict[str, float]:
    """The significance of each test that can be made, in standard deviations."""
    if measurement.effective_entries < FEWEST_ENTRIES:
        return {}
    shifts = {"value": measurement.shifts[FULL], "rate": measurement.rate_shift}
    tests = {name: each.sigmas for name, each in shifts.items() if each and each.error > 0}
    if measurement.shifts[FULL].error == 0 != measurement.shifts[FULL].value:
        tests["value"] = math.inf
    if measurement.shape_p_value is not None:
        tests["shape"] = _sigmas(measurement.shape_p_value)
    return tests


def _on_the_value(measurement: Measurement, threshold: float) -> str:
    shift, relative = measurement.shifts[FULL], measurement.relative
    if shift.sigmas >= threshold or not shift.error:
        size = shift_text(Estimate(abs(shift.value), shift.error), relative, "")
        return f"Full colour {'raises' if shift.value > 0 else 'lowers'} it by {size}."
    if shift.sigmas >= HINT:
        return f"It shifts by {shift_text(shift, relative)}, which may be chance."
    bound = abs(shift.value) + 1.96 * shift.error
    limit = f"{_rounded_up(1e8 * bound) / 1e6:g}%" if relative else f"{bound:.2g}"
    return f"It shifts by {shift_text(shift, relative)}: not significant, and less than {limit}."


def _on_the_rest(measurement: Measurement, tests: dict[str, float], threshold: float) -> list[str]:
    sentences = []
    if (rate := measurement.rate_shift) and rate.sigmas >= HINT:
        doubt = "" if rate.sigmas >= threshold else ", which may be chance"
        sentences.append(f"The rate of its entries changes by {shift_text(rate, True)}{doubt}.")
    if (shape := tests.get("shape", 0)) >= HINT:
        verb = "changes" if shape >= threshold else "may change"
        size = f"{shape:.1f}" if shape < 10 else "over 10"
        sentences.append(f"Its shape {verb} ({size} standard deviations).")
    return sentences or ["Its entries come at the same rate, within errors."] * (
        "value" not in tests
    )


def _sigmas(p_value: float) -> float:
    return -NormalDist().inv_cdf(min(max(p_value, 1e-300), 1) / 2)


def _rounded_up(number: float) -> int:
    """To two digits."""
    unit: int = 10 ** max(math.floor(math.log10(number)) - 1, 0)
    return math.ceil(number / unit) * unit
