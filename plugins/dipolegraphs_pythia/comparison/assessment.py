"""From the tally of the showers to the `Comparison`."""

from typing import Any

from dipolegraphs_pythia.comparison.estimates import cross_sections, measure
from dipolegraphs_pythia.comparison.notes import reading_notes, run_warnings
from dipolegraphs_pythia.comparison.results import Comparison
from dipolegraphs_pythia.comparison.tally import FULL, LEADING, Tally
from dipolegraphs_pythia.comparison.verdicts import count_tests, headline, judge, threshold_for


def assess(
    tally: Tally,
    *,
    files: list[str],
    runs: dict[str, dict[str, Any]],
    settings: dict[str, Any],
    hadron_beams: bool,
    warnings: list[str],
) -> Comparison:
    measurements = [measure(each, tally) for each in tally.distributions]
    borns, tests = runs[FULL]["borns"], count_tests(measurements)
    threshold = threshold_for(tests)
    findings = [judge(each, threshold, borns) for each in measurements]
    verdict = headline(findings, borns)
    if not tests and sum(runs[FULL]["kept"].values()) == borns:
        verdict = "No verdict: none of these events could be given full colour."
    recoil = hadron_beams and any("dipoleRecoil = on" in line for line in runs[FULL]["pythia"])
    return Comparison(
        verdict=verdict,
        warnings=[*run_warnings(runs[FULL], _leading_size(tally)), *warnings],
        files=files,
        borns=borns,
        tests=tests,
        threshold=threshold,
        observables=findings,
        notes=reading_notes(findings, tests, settings["separate"], recoil),
        cross_sections_pb=cross_sections(tally),
        runs=runs,
        settings=settings,
    )


def _leading_size(tally: Tally) -> float:
    """Both weights have the same mean, so this is the ratio of their effective sample sizes."""
    full, leading = (float(tally.squares[tally.routes.index(each)]) for each in (FULL, LEADING))
    return full / leading if leading else 1.0
