"""`dipolegraphs shower`: the Pythia plugin does the work."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.sample.paths import guard_output

_FILE = click.Path(dir_okay=False, path_type=Path)
_AMPLITUDE_SETTINGS = ("model", "orders", "force_nlo")


@click.command("shower")
@click.argument(
    "files",
    metavar="FILE...",
    nargs=-1,
    required=True,
    type=click.Path(allow_dash=True, readable=False, path_type=Path),
)
@click.option("-o", "--output", type=_FILE, help="HepMC3 file; .gz compresses, - is a pipe.")
@click.option("--summary", type=_FILE, help="Write the summary as JSON.")
@click.option(
    "--exponentiate",
    is_flag=True,
    help="Take an unsplit file and correct its first emission with a weighted veto.",
)
@click.option("--unsplit", is_flag=True, help="Take an unsplit file as it is, at leading colour.")
@click.option("--mpi/--no-mpi", default=True, help="Multiparton interactions. On by default.")
@click.option(
    "--hadronisation/--no-hadronisation",
    default=True,
    help="Hadronisation and decays. On by default.",
)
@click.option("--shower-model", default="default", metavar="NAME", help="default or vincia.")
@click.option(
    "--set", "pythia", multiple=True, metavar="LINE", help="A Pythia setting; may be repeated."
)
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="Default: 0.")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1),
    default=1,
    metavar="N",
    help="Worker processes. The output does not depend on it.",
)
@click.option(
    "--config", type=_FILE, help="With --exponentiate: the model and orders, as for split."
)
@click.option(
    "--cross-section", type=float, metavar="PB", help="For an unsplit file that gives none."
)
@click.option("-q", "--quiet", is_flag=True, help="No progress bar and no summary.")
def command(
    files: tuple[Path, ...],
    output: Path | None,
    summary: Path | None,
    config: Path | None,
    quiet: bool,
    **settings: Any,
) -> None:
    """Shower a split sample with Pythia, in any scheme.

    Name one file of a sample; its others are found from the header. Several samples are taken as
    runs of one process, and averaged. The exit status is 1 if Pythia loses a subevent.

    \b
    Examples:
      dipolegraphs shower subevents.lhe.gz -o events.hepmc --jobs 4
      dipolegraphs shower events.lhe.gz --exponentiate -o events.hepmc
    """
    from dipolegraphs.cli.terminal import progress_bar, stderr
    from dipolegraphs.sample.showers import load_shower
    from dipolegraphs.settings.yaml_file import read_config
    from lhe_io import AtomicFiles

    if config:
        found = read_config(config)
        settings["amplitudes"] = {key: found[key] for key in _AMPLITUDE_SETTINGS if key in found}
        if settings["cross_section"] is None:
            settings["cross_section"] = found.get("cross_section")
    if summary:
        guard_output(summary, {"an input": files, "the output": [output]})
    plugin: Any = load_shower("pythia")
    with ExitStack() as stack:
        # Opened first, so that a bad path does not waste the run.
        sink = stack.enter_context(AtomicFiles()).create(summary) if summary else None
        with progress_bar(quiet=quiet) as progress:
            result = plugin.shower_files(files, output, progress=progress, **settings)
        if sink:
            sink.write(json.dumps(result.as_dict(), indent=2).encode() + b"\n")
    if not quiet:
        stderr.print(str(result), soft_wrap=True)
        stderr.print(
            f"Wrote {output}" if output else "No events were written: see -o.", soft_wrap=True
        )
    if result.loss:
        raise DipoleGraphsError(result.loss)
