"""The summary of a split, for a terminal."""

from collections.abc import Sequence

from rich import box
from rich.table import Table

from dipolegraphs.cli.advice import better_route, like_sign_hint, next_step
from dipolegraphs.cli.terminal import stderr, warn
from dipolegraphs.pipeline.summary import InputSummary, ProcessSummary, Summary, combined

_MOST_ROWS = 12
LEGEND = (
    "Subevents: copies of an event with other colour tags, whose weights add up to its own.\n"
    "Kept: events left as they were. Negative weight: its share of all weight.\n"
    "Residual: the share of wide-angle soft radiation that a stock shower misplaces."
)
_SCHEMES = {
    "exact": "the full pattern, for a shower with one colour factor",
    "flows": "the paper's subevents as published",
    "off": "for stock showers; no flavour changes",
    "final": "for stock showers; a quark jet and an antiquark jet may trade places",
    "all": "for stock showers; quarks and antiquarks may trade places, incoming ones too",
}


def process_table(processes: Sequence[ProcessSummary], most: int | None = _MOST_ROWS) -> Table:
    """The most frequent processes one by one, and the rest together."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("process", overflow="fold")
    for heading in (
        "events",
        "subevents",
        "kept",
        "negative\nweight",
        "residual\nbefore",
        "\nafter",
    ):
        table.add_column(heading, justify="right", no_wrap=True)
    shown = list(processes)
    if most and len(shown) > most + 1:
        shown[most:] = [combined(f"{len(shown) - most} others", shown[most:])]
    for process in shown:
        table.add_row(*_cells(process))
    if len(shown) > 1:
        table.add_row(*_cells(combined("total", processes)), style="bold")
    return table


def _cells(process: ProcessSummary) -> list[str]:
    counts = process.borns, process.subevents, sum(process.kept.values())
    shares = process.negative_weight, process.residual_before, process.residual_after
    return [
        process.name,
        *(f"{n:,}" for n in counts),
        *("-" if s is None else f"{s:.1%}" for s in shares),
    ]


def describe_method(scheme: str, like_sign: str, *, merged: bool) -> str:
    if scheme != "matched":
        return f"{scheme} ({_SCHEMES[scheme]})" if scheme in _SCHEMES else scheme
    meaning = _SCHEMES.get(like_sign, "") + ", as the sample is merged" * (
        merged and like_sign == "off"
    )
    return f"{scheme}, like-sign {like_sign} ({meaning})"


def print_summary(summary: Summary, skipped: int) -> None:
    if summary.processes:
        stderr.print(process_table(summary.processes))
        stderr.print(f"{LEGEND}\n", style="dim", soft_wrap=True)
    facts: dict[str, None] = {}
    for each in summary.inputs:
        facts |= dict.fromkeys(_method(each))
    if len(summary.inputs) == 1:
        only = summary.inputs[0]
        error = f" +- {only.cross_section_error_pb:.3g}" if only.cross_section_error_pb else ""
        facts[
            f"Cross section: {only.cross_section_pb:.6g}{error} pb, from {only.normalisation}"
        ] = None
    for fact in facts:
        stderr.print(fact, soft_wrap=True)
    for each in summary.inputs:
        for file in each.outputs:
            name = "standard output" if file.name == "-" else file.name
            stderr.print(
                f"Wrote {name}: {file.events:,} subevents, {file.cross_section_pb:.6g} pb",
                soft_wrap=True,
            )
        for card in each.run_cards:
            stderr.print(f"Wrote {card}", soft_wrap=True)
    if skipped:
        stderr.print(
            f"Skipped {skipped} of {len(summary.inputs)} inputs, which an earlier run had finished"
        )


def print_advice(summary: Summary) -> None:
    first = summary.inputs[0]
    for advice in (
        like_sign_hint(summary.processes, first.scheme, first.like_sign),
        next_step(summary),
        better_route(summary.processes, first.name),
    ):
        if advice:
            stderr.print(f"\n{advice}", soft_wrap=True)


def _method(each: InputSummary) -> list[str]:
    return [
        f"Scheme: {describe_method(each.scheme, each.like_sign, merged=each.merged)}",
        f"Parameters from {each.parameters_from}; coupling orders from {each.orders_from}",
    ]


def print_warnings(summary: Summary) -> None:
    multiplicities = {each.jet_multiplicities for each in summary.inputs if each.borns}
    exchanging = any(
        each.scheme == "matched" and each.like_sign != "off" and not each.merged
        for each in summary.inputs
    )
    if len(multiplicities) > 1 and exchanging:
        warn(
            "the inputs differ in jet multiplicity. If they are parts of one merged sample, "
            "split them with --like-sign off --no-rings"
        )
    for each in summary.inputs:
        for warning in each.warnings:
            named = len(summary.inputs) > 1 and each.name not in warning
            warn(f"{each.name}: {warning}" if named else warning)
