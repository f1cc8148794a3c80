"""`dipolegraphs shower`: the Pythia plugin does the work."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from dipolegraphs.cli.options import GroupedCommand
from dipolegraphs.cli.shower_options import SHOWER_GROUPS, shower_options, shower_settings
from dipolegraphs.errors import DipoleGraphsError, SettingsError
from dipolegraphs.sample.paths import PIPE, guard_output

_FILE = click.Path(dir_okay=False, path_type=Path)
_GROUPS = {
    "Colour, for an unsplit file": ("full_colour", "exponentiate", "unsplit", "stock"),
    "Output": ("output", "summary", "short_record", "sequential", "extra_weights"),
    **SHOWER_GROUPS,
}


@click.command("shower", cls=GroupedCommand, groups=_GROUPS)
@click.argument(
    "files",
    metavar="FILE...",
    nargs=-1,
    required=True,
    type=click.Path(allow_dash=True, readable=False, path_type=Path),
)
@click.option("-o", "--output", type=_FILE, help="HepMC3 file; .gz compresses, - is a pipe.")
@click.option("--summary", type=_FILE, help="Write the summary as JSON.")
@click.option("--full-colour", is_flag=True, help="Give every emission the full-colour pattern.")
@click.option("--exponentiate", is_flag=True, help="The same as --full-colour.")
@click.option(
    "--unsplit", is_flag=True, help="Leading colour, with all else as under --full-colour."
)
@click.option("--stock", is_flag=True, help="Pythia's settings as shipped.")
@click.option("--short-record", is_flag=True, help="Leave out the shower's history.")
@click.option("--sequential", is_flag=True, help="Give each subevent an event number of its own.")
@click.option(
    "--extra-weights/--no-extra-weights",
    default=True,
    help="Write the file's extra weights. On by default.",
)
@shower_options
def command(
    files: tuple[Path, ...], output: Path | None, summary: Path | None, **flags: Any
) -> None:
    """Shower a Les Houches file at full colour with Pythia, or a split sample in any scheme.

    Merged and NLO samples are matched as their headers ask. Name one file of a split sample; its
    others are found from the header. The exit status is 1 if Pythia loses a subevent.

    \b
    Examples:
      dipolegraphs shower events.lhe.gz --full-colour -o events.hepmc --jobs 4
      dipolegraphs shower subevents.lhe.gz -o events.hepmc.gz --events 1000
    """
    from dipolegraphs.cli.terminal import compile_notice, progress_bar, stderr
    from dipolegraphs.sample.showers import load_shower
    from lhe_io import AtomicFiles, compressor

    flags["full_colour"] |= flags.pop("exponentiate")
    settings = shower_settings(flags)
    quiet = settings.pop("quiet")
    kept = {
        "the settings file": [flags["config"]],
        "the run card": [flags["card"]],
        "the parameter card": [settings["amplitudes"].get("param_card")],
    }
    if output:
        guard_output(output, {"one of the input files": files, **kept})
    if summary:
        if summary == output == PIPE:
            raise SettingsError("the events and the summary cannot share standard output")
        guard_output(summary, {"an input": files, "the output": [output], **kept})
    plugin: Any = load_shower("pythia")
    with ExitStack() as stack:
        # Opened first, so that a bad path does not waste the run.
        sink = stack.enter_context(AtomicFiles()).create(summary) if summary else None
        with compile_notice(quiet=quiet), progress_bar(quiet=quiet) as progress:
            result = plugin.shower_files(files, output, progress=progress, **settings)
        if sink and summary:
            sink.write(compressor(summary)(json.dumps(result.as_dict(), indent=2).encode() + b"\n"))
    if not quiet:
        stderr.print(str(result), soft_wrap=True)
        stderr.print(
            f"Wrote {output}" if output else "No events were written: see -o.", soft_wrap=True
        )
    if result.loss:
        raise DipoleGraphsError(result.loss)
