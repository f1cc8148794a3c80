"""`dipolegraphs counts`: the paper's tables of graph counts. Loads neither numpy nor numba."""

import json
import operator
from collections.abc import Iterator
from itertools import product

import click

from dipolegraphs.cli.options import GroupedCommand
from dipolegraphs.cli.selection import json_option, process_name, self_connected_option, spelled
from dipolegraphs.colour.tables import Cell, Table
from dipolegraphs.errors import DipoleGraphsError, SettingsError
from dipolegraphs.graphs.counting import count_graphs, graph_counts
from dipolegraphs.graphs.enumeration import Dipoles, dipole_runs
from dipolegraphs.graphs.published import PUBLISHED_COUNTS, TABLE_NUMBERS

_LARGEST = 1000  # keeps every count within the 4300 digits that Python will print
_MOST_ENUMERATED = 500_000_000


@click.command(
    "counts",
    cls=GroupedCommand,
    groups={
        "The table": ("quarks", "gluons", "self_connected"),
        "Checks": ("paper", "by_listing"),
        "Output": ("as_json",),
    },
)
@click.option(
    "--quarks",
    type=click.IntRange(min=0),
    default=4,
    show_default=True,
    metavar="Q",
    help="The most quark pairs.",
)
@click.option(
    "--gluons",
    type=click.IntRange(min=0),
    default=6,
    show_default=True,
    metavar="N",
    help="The most gluons.",
)
@self_connected_option
@click.option(
    "--paper",
    is_flag=True,
    help="Print the paper's published entries beside ours, and fail on a difference.",
)
@click.option(
    "--enumerate",
    "by_listing",
    is_flag=True,
    help="Also list every graph, with and without self-connected gluons, and fail on a difference.",
)
@json_option
def command(
    quarks: int, gluons: int, self_connected: bool, paper: bool, by_listing: bool, as_json: bool
) -> None:
    """Count the dipole graphs of up to Q quark pairs and N gluons.

    The numbers are exact coefficients of the generating function.

    \b
    Examples:
      dipolegraphs counts --paper
      dipolegraphs counts --quarks 2 --gluons 10 --self-connected
    """
    if quarks + gluons > _LARGEST or quarks * gluons > 40_000:
        raise SettingsError(
            f"a table of {(quarks + 1) * (gluons + 1):,} such counts is too large to print. Lower "
            f"--quarks or --gluons, to a sum of at most {_LARGEST:,} and a product of 40,000"
        )
    if by_listing:
        _confirm(quarks, gluons)
    rows = [graph_counts(q, gluons, self_connected) for q in range(quarks + 1)]
    title = "Dipole graphs of q quark pairs and n gluons"
    if self_connected:
        title += ", self-connected gluons included"
    if paper:
        _beside_the_paper(title, rows, self_connected, as_json)
    elif as_json:
        click.echo(json.dumps({"counts": rows}))
    else:
        numbered = [(q, *row) for q, row in enumerate(rows)]
        click.echo(Table(title, ("q \\ n", *range(gluons + 1)), numbered))


def _beside_the_paper(
    title: str, rows: list[list[int]], self_connected: bool, as_json: bool
) -> None:
    """Compare the entries that the paper has too."""
    width = len(rows[0])
    published = [row[:width] for row in PUBLISHED_COUNTS[self_connected][: len(rows)]]
    wrong = [
        (q, n) for q, row in enumerate(published) for n, c in enumerate(row) if c != rows[q][n]
    ]
    if as_json:
        click.echo(json.dumps({"counts": rows, "published": published, "agree": not wrong}))
    else:
        lines: list[list[Cell]] = []
        for q, row in enumerate(rows):
            lines.append([q, "ours", *row, "" if q < len(published) else "beyond the paper"])
            for printed in published[q : q + 1]:
                verdict = "DIFFER" if any(place[0] == q for place in wrong) else "agree"
                lines.append(["", "paper", *printed, *[""] * (width - len(printed)), verdict])
        click.echo(Table(title, ("q", "n =", *range(width), "verdict"), lines))
    source = f"table {TABLE_NUMBERS[self_connected]} of Frixione and Webber, JHEP 11 (2021) 045"
    if wrong:
        raise DipoleGraphsError(f"the entries (q, n) = {str(wrong)[1:-1]} differ from {source}")
    click.echo(f"Entries compared: {sum(map(len, published))}. All agree with {source}.", err=True)


def _confirm(quarks: int, gluons: int) -> None:
    """List the graphs behind each entry of both tables."""
    from dipolegraphs.cli.terminal import progress_bar

    entries = list(product(range(quarks + 1), range(gluons + 1), (False, True)))
    total = sum(
        sum(graph_counts(q, gluons, allowed))
        for q in range(quarks + 1)
        for allowed in (False, True)
    )
    if total > _MOST_ENUMERATED:
        raise SettingsError(
            f"the two tables count {spelled(total)} graphs, too many to list. Lower --quarks or "
            f"--gluons until there are at most {_MOST_ENUMERATED:,}, or leave out --enumerate"
        )
    done = 0
    with progress_bar() as report:
        for q, n, self_connected in entries:
            listed = 0
            for new in _new_graphs(dipole_runs(q, n, self_connected)):
                listed += new
                report("Listing graphs", done + listed, total)
            done += listed
            if listed != (expected := count_graphs(q, n, self_connected)):
                raise DipoleGraphsError(
                    f"{process_name(q, n)}, {'with' if self_connected else 'without'} "
                    f"self-connected gluons: listed {listed:,} different graphs, "
                    f"but the generating function gives {expected:,}"
                )
    click.echo(
        f"Listed {total:,} graphs without a repeat: all {len(entries)} entries of the tables "
        "with and without self-connected gluons are confirmed.",
        err=True,
    )


def _new_graphs(runs: Iterator[list[Dipoles]]) -> Iterator[int]:
    """The size of each run. Graphs that strictly increase cannot repeat, and none need be kept."""
    last: list[Dipoles] = []
    for run in runs:
        chain = last + run
        if not all(map(operator.lt, chain, chain[1:])):
            raise DipoleGraphsError(f"the graphs from {chain[0]} on repeat or are out of order")
        last = chain[-1:]
        yield len(run)
