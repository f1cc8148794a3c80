"""`dipolegraphs graphs`: list or draw the dipole graphs of a process."""

import json
from pathlib import Path
from typing import Any

import click

from dipolegraphs.cli.options import GroupedCommand
from dipolegraphs.cli.selection import (
    Selection,
    at_most_one,
    listing_groups,
    listing_options,
    process_name,
    self_connected_option,
    spelled,
)
from dipolegraphs.colour import parton_labels
from dipolegraphs.colour.tables import Cell, Symbol, Table, Tables
from dipolegraphs.errors import SettingsError
from dipolegraphs.graphs import (
    DipoleGraph,
    GraphSum,
    count_graphs,
    dipole_graphs,
    pattern_identities,
    random_graph,
)
from dipolegraphs.graphs.names import graph_names, named_sum
from dipolegraphs.plots.pictures import draw

_MOST_LISTED = 500_000
_MOST_ENTRIES = 10_000_000  # dipoles or matrix elements, in all
_MOST_RELATED = 30_000


@click.command(
    "graphs",
    cls=GroupedCommand,
    groups=listing_groups("self_connected", added=("matrix", "identities")),
)
@click.argument("q", type=click.IntRange(0, 1000))
@click.argument("n", type=click.IntRange(0, 1000))
@self_connected_option
@click.option("--matrix", is_flag=True, help="Add each graph's matrix form.")
@click.option("--identities", is_flag=True, help="Add the linear identities among the patterns.")
@listing_options
def command(
    q: int,
    n: int,
    self_connected: bool,
    matrix: bool,
    identities: bool,
    limit: int | None,
    sample: int | None,
    seed: int,
    as_json: bool,
    latex: bool,
    picture: Path | None,
) -> None:
    """List or draw the dipole graphs of Q quark pairs and N gluons.

    Quarks are -1 to -Q, antiquarks -Q-1 to -2Q and gluons 1 to N. A self-connected gluon is (k,k).
    A graph has the same number here and in `flows`, so the numbers skip those that are left out.

    \b
    Examples:
      dipolegraphs graphs 1 2 --self-connected --identities
      dipolegraphs graphs 2 1 --self-connected --draw graphs.svg
      dipolegraphs graphs 50 50 --sample 1
    """
    at_most_one(json=as_json, latex=latex)
    at_most_one(limit=limit, sample=sample, identities=identities)
    total = count_graphs(q, n, self_connected)
    what = f"dipole graphs of {process_name(q, n)}"
    if identities and total > _MOST_RELATED:
        raise SettingsError(
            f"there are {spelled(total)} {what}, and --identities takes up to {_MOST_RELATED:,}. "
            "Leave it out, and use --limit K or --sample K to see some of the graphs"
        )
    entries = 1 + ((2 * q + n) ** 2 if matrix else q + n)
    most = min(_MOST_LISTED, _MOST_ENTRIES // entries)
    graphs = Selection(limit, sample, seed, picture is not None, most).choose(
        what,
        total,
        dipole_graphs(q, n, self_connected),
        lambda rng: random_graph(q, n, self_connected, rng=rng),
    )
    relations = list(pattern_identities(q, n, self_connected)) if identities else None
    if picture is not None:
        draw(graphs).save(picture)
        click.echo(f"Wrote {picture}", err=True)
    if as_json:
        click.echo(json.dumps(_as_json(graphs, matrix, relations)))
    elif latex or matrix or identities or picture is None:
        shown = "" if len(graphs) == total else f"{len(graphs):,} of "
        names = graph_names(graphs)
        tables = _as_tables(f"{what.capitalize()}: {shown}{spelled(total)}", names, relations)
        if matrix:
            tables += (_matrix_table(name, graph) for graph, name in names.items())
        click.echo(Tables(tables).latex() if latex else Tables(tables))


def _as_json(
    graphs: list[DipoleGraph], matrix: bool, relations: list[GraphSum] | None
) -> dict[str, Any]:
    found: dict[str, Any] = {"graphs": [graph.dipoles for graph in graphs]}
    if matrix:
        found["matrices"] = [graph.matrix for graph in graphs]
    if relations is not None:
        found["identities"] = [terms_as_json(relation) for relation in relations]
    return found


def terms_as_json(terms: GraphSum) -> list[dict[str, Any]]:
    """A sum of graphs, term by term."""
    return [{"dipoles": graph.dipoles, "coefficient": c} for graph, c in terms.items()]


def _as_tables(
    title: str, names: dict[DipoleGraph, Symbol], relations: list[GraphSum] | None
) -> list[Table]:
    rows: list[list[Cell]] = [[name, graph, _remarks(graph)] for graph, name in names.items()]
    tables = [Table(title, ("name", "dipoles", "has"), rows)]
    if relations is not None:
        sums = (named_sum(relation, names) for relation in relations)
        equations = [[Symbol(f"{side.text} = 0", f"{side.formula} = 0")] for side in sums]
        title = f"Independent identities among the radiation patterns: {len(relations):,}"
        tables.append(Table(title, ("identity",), equations))
    return tables


def _remarks(graph: DipoleGraph) -> str:
    features = {"like-sign dipoles": graph.like_sign, "self-connected gluons": graph.self_connected}
    return ", ".join(name for name, found in features.items() if found)


def _matrix_table(name: Symbol, graph: DipoleGraph) -> Table:
    labels = parton_labels(graph.quarks, graph.gluons)
    rows = [(label, *row) for label, row in zip(labels, graph.matrix, strict=True)]
    return Table(f"Matrix of {name}", ("", *labels), rows)
