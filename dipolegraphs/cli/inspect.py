"""`dipolegraphs inspect`: what a file holds, and what `split` would do with it."""

import json
from dataclasses import asdict
from typing import Any

import click

from dipolegraphs.cli.options import METHOD_GROUPS, GroupedCommand, method_options, with_config


@click.command(cls=GroupedCommand, groups={"Output": ("as_json",), **METHOD_GROUPS})
@click.argument("source", metavar="IN")
@method_options
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the tables.")
def command(source: str, as_json: bool, **flags: Any) -> None:
    """Describe a file, and what `split` would do with each process.

    Every event is read and split, and nothing is written.

    \b
    Example:
      dipolegraphs inspect events.lhe.gz --like-sign all
    """
    from rich.table import Table

    from dipolegraphs.cli import advice, report, terminal
    from dipolegraphs.pipeline.inspection import inspect_file
    from dipolegraphs.settings.yaml_file import settings_among

    settings = settings_among(with_config(flags))
    with terminal.compile_notice(), terminal.progress_bar() as progress:
        found = inspect_file(source, settings, progress)
    if as_json:
        click.echo(json.dumps(asdict(found), indent=1))
        return

    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="bold")
    facts.add_column(overflow="fold")
    beams = (
        f"{name} ({energy:g} GeV)"
        for name, energy in zip(found.beam_names, found.energies, strict=True)
    )
    facts.add_row("File", found.name)
    facts.add_row("Generator", found.generator or "not named")
    facts.add_row("Beams", " on ".join(beams))
    if sample := found.sample:
        facts.add_row("Events", f"{sample.events:,} subevents of {sample.borns:,} events")
        facts.add_row("Cross section", f"{sample.cross_section_pb:.6g} pb in the whole sample")
        facts.add_row(
            "Already split", report.describe_method(sample.scheme, sample.like_sign, merged=False)
        )
        facts.add_row("Other files", ", ".join(other.name for other in sample.others) or "none")
    elif dry := found.dry_run:
        facts.add_row("Events", f"{dry.borns:,}, of which {dry.negative:,} have a negative weight")
        facts.add_row("Weights", f"IDWTUP {found.idwtup}, and {dry.extra_weights} extra weights")
        facts.add_row("Cross section", f"{dry.cross_section_pb:.6g} pb, from {dry.normalisation}")
        facts.add_row("Process card", "\n".join(dry.process_card) or "none")
        facts.add_row("Parameters from", dry.parameters_from)
        facts.add_row("Orders from", dry.orders_from)
        facts.add_row(
            "Scheme", report.describe_method(dry.scheme, dry.like_sign, merged=dry.merged)
        )
    stdout = terminal.stdout
    stdout.print(facts)
    if dry := found.dry_run:
        stdout.print("\n`split` would give:\n")
        stdout.print(report.process_table(dry.processes, most=None))
        stdout.print(report.LEGEND, style="dim", soft_wrap=True)
        for warning in dry.warnings:
            stdout.print(f"\nNote: {warning}", soft_wrap=True)
        if route := advice.better_route(dry.processes, found.name):
            stdout.print(f"\n{route}", soft_wrap=True)
