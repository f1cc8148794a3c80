"""What a reader must know before quoting a comparison."""

from collections.abc import Mapping, Sequence
from typing import Any

from dipolegraphs_pythia.comparison.tally import FULL, STOCK, SUBEVENTS
from dipolegraphs_pythia.comparison.verdicts import (
    FALSE_ALARMS,
    HINT,
    TOO_FEW,
    Finding,
    shift_text,
    threshold_for,
)

_CHANCE_OF_A_HINT = 0.0455  # of a test beyond `HINT` standard deviations
_LOW_SAMPLE_SIZE = 0.5
_LOW_LEADING_SIZE = 1 / 3  # below it two separate runs are more precise

_MISSING = (
    "Full colour here is the Born's exact soft pattern, kept for every emission. Neither side has "
    "Coulomb (Glauber) phases, subleading colour in non-global logarithms, or the mixing of colour "
    "states in deep gaps. These matter most for wide gaps with a low veto scale, where the phases "
    "alone can exceed the shift shown. Hadronisation is at leading colour, and nothing is retuned."
)
_SUBEVENTS = (
    "Subevents are the weighted dipole graphs of `dipolegraphs split`. Their correction is linear, "
    "so under a tight veto they overshoot, and can go negative. Where they differ from full "
    "colour, trust full colour."
)


def reading_notes(
    findings: Sequence[Finding], tests: int, separate: bool, dipole_recoil: bool
) -> dict[str, str]:
    routes = findings[0].values
    notes = {"Many tests at once": _many_tests(tests)} if tests else {}
    notes["Settings are not colour"] = _settings_note(findings, dipole_recoil)
    notes["What no shower has"] = _MISSING
    notes["How the errors are found"] = (
        "Leading colour is a second shower of the same Born events."
        if separate
        else "Each event is showered once, and carries leading colour as a second weight, so most "
        "fluctuations cancel in a ratio."
    ) + (
        " Errors come from leaving out groups of Born events in turn, which keeps that correlation."
        " A forecast of events takes the measured shift for the true one, so it is rough."
    )
    if SUBEVENTS in routes:
        notes["Subevents"] = _SUBEVENTS
    return notes


def run_warnings(summary: Mapping[str, Any], leading_size: float) -> list[str]:
    """From the summary of the run at full colour, and leading colour's sample size over its."""
    found = [
        f"{count:,} of {summary['borns']:,} events stay at leading colour on both sides, so the "
        f"shifts lack their part: {reason}."
        for reason, count in summary["kept"].items()
    ]
    if (size := summary["effective_sample_size"]) < _LOW_SAMPLE_SIZE:
        found.append(
            f"The weights are widely spread (effective sample size {size:.2f}), so a few events "
            "may decide a result, and errors may be too small."
        )
    if leading_size < _LOW_LEADING_SIZE:
        found.append(
            f"The second weight is widely spread (effective sample size {leading_size:.2f}), so "
            "errors may be too small. For this sample --separate is more reliable."
        )
    return found


def _many_tests(tests: int) -> str:
    return (
        f"This page makes {tests} test{'s' * (tests != 1)}: each observable's value and, where "
        "there are entries enough, its shape and its rate. If colour changed nothing, "
        f"{_CHANCE_OF_A_HINT * tests:.1g} of them on average would still pass {HINT:g} standard "
        f"deviations, so that is only a hint. A change needs {threshold_for(tests):.1f}, which "
        f"chance gives on at most {FALSE_ALARMS:.0%} of such pages. To follow up a hint, test that "
        "one observable on new events."
    )


def _settings_note(findings: Sequence[Finding], dipole_recoil: bool) -> str:
    note = "Both sides have the same shower settings, which are not those that Pythia ships with."
    if dipole_recoil:
        note += (
            " Above all, dipoleRecoil is on, without which initial-state radiation ignores colour."
            " That alone can move an observable far more than colour does."
        )
    if STOCK not in findings[0].values:
        return f"{note} To measure what the settings do, add --stock."
    measured = [each for each in findings if each.verdict != TOO_FEW]
    if not measured:
        return note
    most = max(measured, key=lambda each: each.shifts[STOCK].sigmas)
    stock, full = (shift_text(most.shifts[route], most.relative) for route in (STOCK, FULL))
    return (
        f"{note} Here Pythia as shipped differs most clearly in {most.title}: by {stock} from "
        f"leading colour, where full colour differs by {full}."
    )
