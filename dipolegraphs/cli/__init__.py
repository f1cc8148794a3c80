"""The `dipolegraphs` command. Each subcommand is the `command` of the module of its name."""

import atexit
import gc
import importlib
import os
import signal
import sys
import warnings
from types import FrameType
from typing import Any

import click

from dipolegraphs.cli.escapes import printable
from dipolegraphs.errors import DipoleGraphsError, DipoleGraphsWarning, SettingsError

_OF_THE_PAPER = {
    "counts": "Count dipole graphs.",
    "graphs": "List or draw dipole graphs.",
    "flows": "Tabulate or draw closed colour flows.",
    "powers": "Draw one event's Sudakov powers against the angle.",
}
_SECTIONS = {
    "Full colour for a Les Houches file": {
        "compare": "Find out whether it changes your observable.",
        "shower": "Shower with Pythia, and write HepMC3.",
        "split": "Write weighted subevents for a stock Pythia or Herwig.",
    },
    "Make and examine files": {
        "generate": "Make unweighted tree-level events.",
        "inspect": "Describe a file, and what split would do with it.",
        "pattern": "Map one event's soft radiation.",
        "check": "Verify a split sample.",
    },
    "The paper's combinatorics": _OF_THE_PAPER,
}
COMMANDS = tuple(name for section in _SECTIONS.values() for name in section)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    from dipolegraphs.cli.terminal import warn

    warn(str(message))


class _Commands(click.Group):
    """Imports only the command that runs, so that `counts` never loads the compiler."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        package = f"{__name__}.paper" if cmd_name in _OF_THE_PAPER else __name__
        command: click.Command = importlib.import_module(f"{package}.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for heading, section in _SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), job) for name, job in section.items()])

    def invoke(self, ctx: click.Context) -> Any:
        from lhe_io.errors import LHEError

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("default", DipoleGraphsWarning)
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except SettingsError as error:
            raise click.UsageError(printable(str(error))) from error
        except (DipoleGraphsError, LHEError) as error:
            raise click.ClickException(printable(str(error))) from error
        except OSError as error:
            if isinstance(error, BrokenPipeError) and error.filename in (None, "standard output"):
                raise  # click ends quietly when a reader such as `head` leaves.
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(printable(f"{place}{error.strerror or error}")) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="dipolegraphs")
def cli() -> None:
    """Give parton showers the full-colour pattern of soft radiation.

    \b
    Examples:
      dipolegraphs compare events.lhe.gz -o comparison
      dipolegraphs shower events.lhe.gz --full-colour -o events.hepmc
      dipolegraphs split events.lhe.gz -o subevents.lhe.gz --shower pythia
    """


def _terminate(number: int, _frame: FrameType | None) -> None:
    sys.exit(128 + number)


def main() -> None:
    """Run the command line. SIGTERM unwinds like Ctrl-C, so unfinished files are removed."""
    # Our matrices are small, and idle BLAS threads would spin on cores that others need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Start-up makes many objects that all stay; collecting among them, also at exit, is wasted.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    signal.signal(signal.SIGTERM, _terminate)
    cli(prog_name="dipolegraphs")
