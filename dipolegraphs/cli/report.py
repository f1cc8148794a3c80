"""The summary of a split, for a terminal."""

from collections.abc import Sequence

from rich import box
from rich.table import Table

from dipolegraphs.cli.terminal import stderr, warn
from dipolegraphs.models.fields import is_quark
from dipolegraphs.models.particles import NAMES
from dipolegraphs.pipeline.summary import InputSummary, ProcessSummary, Summary, combined

_MOST_ROWS = 12
_LARGE_RESIDUAL = 0.05
_QUARK_NAMES = {name for pdg, name in NAMES.items() if is_quark(pdg)}


def process_table(processes: Sequence[ProcessSummary], most: int | None = _MOST_ROWS) -> Table:
    """The most frequent processes one by one, and the rest together."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("process", overflow="fold")
    for heading in (
        "Borns",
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
        return scheme
    return f"{scheme}, like-sign {like_sign}" + " (a merged sample)" * merged


def print_summary(summary: Summary, skipped: int) -> None:
    if summary.processes:
        stderr.print(process_table(summary.processes))
        stderr.print(
            "Residual: the share of wide-angle soft radiation that is misplaced.\n", style="dim"
        )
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
    if hint := _hint(summary):
        stderr.print(hint, soft_wrap=True)


def _method(each: InputSummary) -> list[str]:
    return [
        f"Scheme: {describe_method(each.scheme, each.like_sign, merged=each.merged)}",
        f"Parameters from {each.parameters_from}; coupling orders from {each.orders_from}",
    ]


def _hint(summary: Summary) -> str | None:
    scheme, like_sign = summary.inputs[0].scheme, summary.inputs[0].like_sign
    if scheme != "matched":
        return f"Stock showers cannot take the scheme '{scheme}': use `dipolegraphs shower`."
    if like_sign == "final" and any(map(_lacks_like_sign_dipoles, summary.processes)):
        return (
            "Processes with four quarks keep much of their residual; --like-sign all removes more."
        )
    return None


def _lacks_like_sign_dipoles(process: ProcessSummary) -> bool:
    quarks = sum(name in _QUARK_NAMES for name in process.name.split())
    return quarks >= 4 and (process.residual_after or 0) > _LARGE_RESIDUAL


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
