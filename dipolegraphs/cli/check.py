"""`dipolegraphs check`: verify split samples."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from dipolegraphs.cli.options import GroupedCommand

if TYPE_CHECKING:
    from dipolegraphs.check.samples import Verdict


@click.command(cls=GroupedCommand, groups={"Output": ("quiet",)})
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("-q", "--quiet", is_flag=True, help="Print faults only.")
def command(files: tuple[str, ...], quiet: bool) -> None:
    """Verify split samples: format, sums, tags, cross section.

    Name any file of a sample, and its other files are found beside it. The first fault of each
    sample is named, and the exit status is then 1.

    \b
    Example:
      dipolegraphs check subevents.lhe.gz
    """
    from dipolegraphs.check.samples import check_sample
    from dipolegraphs.check.strict_reader import CheckError
    from dipolegraphs.cli import terminal

    done: set[Path] = set()
    faults: list[str] = []
    for name in files:
        if Path(name).absolute() in done:
            continue
        try:
            with terminal.progress_bar(quiet=quiet) as progress:
                verdict = check_sample(name, files, progress)
        except (CheckError, OSError) as error:
            fault = f"{name}: {error.strerror}" if isinstance(error, OSError) else str(error)
            if fault not in faults:
                faults.append(fault)
                click.ClickException(terminal.printable(fault)).show()
            continue
        done.update(Path(each).absolute() for each in verdict.files)
        if not quiet:
            click.echo(terminal.printable(_describe(verdict)))
    if faults:
        raise SystemExit(1)


def _describe(verdict: "Verdict") -> str:
    counts = f"{verdict.subevents:,} subevents of {verdict.borns:,} Borns, scheme {verdict.scheme}"
    counts += f", {verdict.kept:,} kept unsplit" if verdict.kept else ""
    counts += f", {verdict.dropped:,} dropped from the input" if verdict.dropped else ""
    against = "as in the input"
    if verdict.error:
        against = f"+- {verdict.error:.2g} pb from drawing; the input's is "
        against += f"{verdict.input_cross_section:.7g} pb"
    lines = [f"{', '.join(verdict.files)}: OK", counts]
    if verdict.borns:
        lines.append(f"cross section {verdict.cross_section:.7g} pb {against}")
    return "\n  ".join(lines)
