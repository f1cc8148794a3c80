"""`dipolegraphs split`: the main job."""

import json
import os
from pathlib import Path
from typing import Any

import click

from dipolegraphs.cli.options import METHOD_GROUPS, GroupedCommand, method_options, with_config
from dipolegraphs.errors import DipoleGraphsError, SettingsError
from dipolegraphs.sample.paths import guard_output


@click.command(
    cls=GroupedCommand,
    groups={
        "Output": ("output", "shower", "shower_model", "summary"),
        **METHOD_GROUPS,
        "Running": ("config", "jobs", "scheduler", "quiet"),
    },
)
@click.argument("sources", metavar="IN...", nargs=-1, required=True)
@click.option(
    "-o", "--output", metavar="OUT", help="A file, - for a pipe, or a folder for several inputs."
)
@click.option(
    "--shower", metavar="pythia|herwig", help="Tailor the file, and write a run card beside it."
)
@click.option(
    "--shower-model",
    metavar="NAME",
    help="Pythia: default or vincia. Herwig: angular, dipole or dipole-4f.",
)
@method_options
@click.option(
    "--subevents",
    metavar="balanced|all|N",
    help="A few graphs that keep each Born's pattern (default), all of them (default under flows), "
    "or N drawn at random.",
)
@click.option("--seed", metavar="N", help="For thinning. Default: 0.")
@click.option("--strict/--no-strict", default=None, help="Fail on an event that cannot be split.")
@click.option("-j", "--jobs", metavar="N", help="Threads to use. The output does not depend on it.")
@click.option("--scheduler", metavar="ADDRESS", help="Spread the inputs over a Dask cluster.")
@click.option("--summary", metavar="FILE.json", help="Also write the summary, with every process.")
@click.option("-q", "--quiet/--no-quiet", default=None, help="Print only warnings and errors.")
def command(sources: tuple[str, ...], **flags: Any) -> None:
    """Split each event into weighted, colour-tagged subevents.

    IN is a Les Houches file, plain or compressed, or - for a pipe. A name ending in .gz, .bz2 or
    .xz makes OUT compressed. OUT is replaced if it exists, and appears whole or not at all. A run
    card that you have edited is kept.

    \b
    Examples:
      dipolegraphs split events.lhe.gz -o subevents.lhe.gz --shower pythia
      dipolegraphs split run_*/events.lhe.gz -o split/ --like-sign all --jobs 2
    """
    from dipolegraphs.cli import report, terminal
    from dipolegraphs.pipeline.cluster import run_on_cluster
    from dipolegraphs.pipeline.folders import Task, attempt, plan_folder, run_in_turn
    from dipolegraphs.pipeline.summary import merged
    from dipolegraphs.sample.showers import chosen_shower
    from dipolegraphs.settings.options import make_settings
    from lhe_io import AtomicFiles

    options = with_config(flags)
    output, summary_file, scheduler, quiet = (
        options.pop(key, None) for key in ("output", "summary", "scheduler", "quiet")
    )
    if not output:
        raise SettingsError("name the output with -o OUT")
    settings = make_settings(options)
    chosen_shower(settings)
    into_folder = (
        len(sources) > 1 or output.endswith(os.sep) or (output != "-" and Path(output).is_dir())
    )
    config: dict[str, Any] = {
        "the settings file": [flags["config"]],
        "the parameter card": [settings.param_card],
    }
    keep = config | {"the summary": [summary_file] * (summary_file != "-")}
    tasks = (
        plan_folder(sources, Path(output), keep)
        if into_folder
        else [Task(sources[0], Path(output), 0, keep)]
    )
    if scheduler and "-" in (sources[0], output):
        raise SettingsError("a cluster's workers cannot reach this command's pipes")
    if summary_file == output == "-":
        raise SettingsError("the events and the summary cannot share standard output")
    if summary_file:
        outputs = [task.output for task in tasks]
        guard_output(summary_file, config | {"an input": sources, "an output": outputs})
    for task in tasks:
        guard_output(task.output, config)

    skipped = 0
    with (
        terminal.compile_notice(quiet=bool(quiet)),
        terminal.progress_bar(quiet=bool(quiet)) as progress,
    ):
        if scheduler:
            outcomes, skipped = run_on_cluster(tasks, settings, scheduler, progress)
        elif into_folder:
            outcomes = list(run_in_turn(tasks, settings, progress))
        else:
            outcomes = [attempt(tasks[0], settings, progress)]

    failures = [outcome for outcome in outcomes if isinstance(outcome, str)]
    summary = merged([outcome for outcome in outcomes if not isinstance(outcome, str)])
    if summary.inputs:
        if summary_file:
            with AtomicFiles() as files:
                files.write(summary_file, json.dumps(summary.to_dict(), indent=1).encode() + b"\n")
        if not quiet:
            report.print_summary(summary, skipped)
        report.print_warnings(summary)
        if not quiet:
            report.print_advice(summary)
    if failures:
        count = f"{len(failures)} of {len(tasks)} inputs failed:\n" if len(tasks) > 1 else ""
        raise DipoleGraphsError(count + "\n".join(failures))
