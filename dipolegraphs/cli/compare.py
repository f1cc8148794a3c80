"""`dipolegraphs compare`: the Pythia plugin does the work."""

from pathlib import Path
from typing import Any

import click

from dipolegraphs.cli.options import GroupedCommand
from dipolegraphs.cli.shower_options import SHOWER_GROUPS, shower_options, shower_settings
from dipolegraphs.errors import DipoleGraphsError

_GROUPS = {
    "Output and observables": ("output", "observables", "built_in"),
    "More runs, each a shower of every event": ("stock", "subevents", "separate"),
    **SHOWER_GROUPS,
}


@click.command("compare", cls=GroupedCommand, groups=_GROUPS)
@click.argument(
    "files",
    metavar="IN...",
    nargs=-1,
    required=True,
    type=click.Path(allow_dash=True, readable=False, path_type=Path),
)
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder for index.html and results.json.",
)
@click.option(
    "--observable",
    "observables",
    multiple=True,
    metavar="FILE.py:NAME",
    help="Your function of a showered event, which gives a number, an array or None. Without "
    ":NAME, all in the file. May be repeated.",
)
@click.option(
    "--built-in/--no-built-in",
    default=True,
    help="The observables that suit the process. On by default.",
)
@click.option("--stock", is_flag=True, help="Pythia as shipped: what the settings alone do.")
@click.option("--subevents", is_flag=True, help="The subevents that split makes.")
@click.option(
    "--separate", is_flag=True, help="Leading colour by a run of its own, not a second weight."
)
@shower_options
def command(files: tuple[Path, ...], output: Path, **flags: Any) -> None:
    """Does full colour change my observable? Shower a file both ways, and write the verdict.

    IN is a Les Houches file that has not been split. Both sides have the same events, shower and
    settings. Open DIR/index.html in a browser. The exit status is 1 if Pythia loses an event.

    \b
    Examples:
      dipolegraphs compare examples/dijets.lhe.gz -o comparison
      dipolegraphs compare events.lhe.gz -o mine --observable mine.py:gap --stock -j 4
    """
    from dipolegraphs.cli.terminal import compile_notice, progress_bar, stderr
    from dipolegraphs.sample.showers import load_shower

    own = {name: flags.pop(name) for name in ("observables", "built_in", "stock")}
    settings = shower_settings(flags)
    quiet = settings.pop("quiet")
    plugin: Any = load_shower("pythia")
    with compile_notice(quiet=quiet), progress_bar(quiet=quiet) as progress:
        result = plugin.compare(files, output, progress=progress, **own, **settings)
    if not quiet:
        stderr.print(str(result), soft_wrap=True)
        stderr.print(f"Wrote {output / 'index.html'} and results.json", soft_wrap=True)
    if failed := sum(run["failed"] for run in result.runs.values()):
        raise DipoleGraphsError(f"the comparison lacks {failed:,} showers, on which Pythia failed")
