"""The matching of a run, from its samples' headers and events and from the user's settings."""

import dataclasses
from collections.abc import Sequence

from dipolegraphs import Matching, SettingsError
from dipolegraphs_pythia.errors import ShowerError, warn
from dipolegraphs_pythia.matching import (
    JET_LIMITS,
    NAMES,
    SCALES,
    SUBTRACTED,
    Plan,
    check_subevents,
    plan_matching,
)
from dipolegraphs_pythia.samples.census import Census
from dipolegraphs_pythia.samples.inputs import Inputs
from dipolegraphs_pythia.settings import ShowerSettings, setting_of

# The schemes to which each group of Pythia's settings applies.
_GROUPS = {"jetmatching": ("mlm", "fxfx"), "merging": ("ckkwl",), "powheg": ("powheg",)}
_SUBTRACTION = (
    "an MC@NLO sample subtracts the first emission of Pythia's default shower, at leading colour "
    "and without dipole recoil, and another shower would not give that back"
)


def choose_matching(inputs: Inputs, settings: ShowerSettings) -> Plan:
    """Refuses what cannot be matched properly, and warns of what the user has overruled."""
    sample, census = _joined([each.matching for each in inputs.samples]), inputs.census
    scheme = _scheme(sample, census, settings)
    if scheme != sample.scheme:  # The cut of one scheme says nothing about another.
        sample = dataclasses.replace(sample, scheme=scheme, cut=None, lund_cut=False, radius=None)
    if not sample.jets and census.jets:
        sample = dataclasses.replace(sample, jets=census.jets)

    given = dict(map(setting_of, settings.user_lines))
    for name in given:
        if scheme not in _GROUPS.get(name.partition(":")[0], (scheme,)):
            raise SettingsError(
                f"the Pythia setting {name} has no effect on a run with {NAMES[scheme]}: choose "
                "the scheme with --matching, or use stock Pythia for one that it does not offer"
            )
    scale, jets = settings.matching_scale, None
    if scheme in SCALES:
        scale = _number(given, SCALES[scheme][0]) or scale
        jets = None if (limit := _number(given, JET_LIMITS[scheme])) is None else int(limit)
    elif scale is not None:
        raise SettingsError(f"--matching-scale has no meaning in a run with {NAMES[scheme]}")

    plan = plan_matching(
        sample, settings.shower_model, stock=settings.stock, scale=scale, jets=jets
    )
    for name in plan.missing:
        if name.lower() not in given:
            flag = "--matching-scale GEV" if name == SCALES[scheme][0] else f'--set "{name} = ..."'
            raise ShowerError(
                f"{NAMES[scheme]} needs {name}, which the file's cards do not give: add {flag}"
            )
    for header in (each.header for each in inputs.samples if each.header and each.census.split):
        check_subevents(
            plan, header.scheme, ordinary=header.like_sign == "off" and not header.rings
        )
    if scheme in SUBTRACTED and settings.corrects_colour:
        if not settings.amplitudes.get("force_nlo"):
            raise ShowerError(
                f"full colour would break the matching: {_SUBTRACTION}. "
                "`shower --unsplit` and `shower --stock` take it at leading colour, and "
                "--force-nlo runs it all the same"
            )
        warn(f"the result is not accurate to NLO: {_SUBTRACTION}")
        return plan.with_any_shower()
    if scheme in SUBTRACTED and census.split:
        warn(
            "these subevents get the shower of MC@NLO, which largely ignores their colour tags, "
            "so the result is not at full colour"
        )
    return plan


def _joined(headers: Sequence[Matching]) -> Matching:
    """The multiplicities of one merged sample may come in separate files."""
    first = headers[0]
    if len({(each.scheme, each.shower, each.cut) for each in headers}) > 1:
        raise ShowerError("the files differ in their matching or its cut: shower them separately")
    ranges = [each.jets for each in headers if each.jets]
    return dataclasses.replace(
        first,
        processes=tuple(process for each in headers for process in each.processes),
        jets=(min(low for low, _ in ranges), max(high for _, high in ranges)) if ranges else None,
        overlapping=any(each.overlapping for each in headers),
    )


def _scheme(sample: Matching, census: Census, settings: ShowerSettings) -> str:
    if settings.matching != "auto":
        if sample.scheme not in ("none", settings.matching):
            made_for = NAMES.get(sample.scheme, sample.scheme.upper())
            warn(f"this sample is made for {made_for}, but gets {NAMES[settings.matching]}")
        return settings.matching
    if sample.scheme != "none":
        return sample.scheme
    if census.subtracted:
        raise ShowerError(
            "these are MC@NLO events, but no card says for which shower. If it is Pythia 8, add "
            "--matching mcatnlo, or --matching fxfx"
        )
    if census.powheg:
        return "powheg"
    if sample.overlapping or census.overlapping:
        if settings.matching_scale:
            return "ckkwl"
        message = (
            "this sample has several jet multiplicities, which a shower counts twice unless they "
            "are merged, and its header names no merging. --matching-scale GEV merges them with "
            "CKKW-L, and --matching none showers them as they are"
        )
        if sample.overlapping:
            raise ShowerError(message)
        warn(message)
    return "none"


def _number(given: dict[str, str], name: str) -> float | None:
    try:
        return float(given[name.lower()]) if name.lower() in given else None
    except ValueError:
        raise SettingsError(f"the Pythia setting {name} needs a number") from None
