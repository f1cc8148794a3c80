"""`dipolegraphs flows`: closed flows with their loops, colour factors, patterns and graphs."""

import json
from pathlib import Path
from typing import Any

import click

from dipolegraphs.cli.options import GroupedCommand
from dipolegraphs.cli.paper.graphs import terms_as_json
from dipolegraphs.cli.selection import (
    Selection,
    at_most_one,
    listing_groups,
    listing_options,
    named_closed_flow,
    process_name,
    spelled,
)
from dipolegraphs.colour import ClosedFlow, closed_flows
from dipolegraphs.colour.listing import count_closed_flows, random_closed_flow
from dipolegraphs.errors import SettingsError
from dipolegraphs.graphs import decompose, flow_tables
from dipolegraphs.plots.pictures import draw

_MOST_LISTED = 50_000
_MOST_DIPOLES = 30_000_000
_MOST_SEARCHED = 500_000


@click.command("flows", cls=GroupedCommand, groups=listing_groups("u1", "order", "pair"))
@click.argument("q", type=click.IntRange(0, 100))
@click.argument("n", type=click.IntRange(0, 100))
@click.option(
    "--u1/--no-u1",
    default=None,
    help="Include the flows with U(1) gluons.  [default: unless Q is 0, where they cancel]",
)
@click.option(
    "--order",
    type=click.IntRange(min=0),
    metavar="K",
    help="Only those whose colour factor is at most 1/N^K below leading colour.",
)
@click.option(
    "--pair",
    nargs=2,
    metavar="LEFT RIGHT",
    help="Only this closed flow. The gluons that both flows lack are U(1) gluons.",
)
@listing_options
def command(
    q: int,
    n: int,
    u1: bool | None,
    order: int | None,
    pair: tuple[str, str] | None,
    limit: int | None,
    sample: int | None,
    seed: int,
    as_json: bool,
    latex: bool,
    picture: Path | None,
) -> None:
    """Tabulate or draw the closed colour flows of Q quark pairs and N gluons.

    Each unordered pair of flows appears once, with its colour loops, colour factor, radiation
    pattern, and that pattern as a sum of dipole graphs. Quarks are -1 to -Q, antiquarks -Q-1 to
    -2Q and gluons 1 to N.

    \b
    Examples:
      dipolegraphs flows 2 1
      dipolegraphs flows 1 2 --pair "(-1;1,2;-2)" "(-1;2,1;-2)" --draw loops.svg
      dipolegraphs flows 4 12 --sample 3 --json
    """
    at_most_one(json=as_json, latex=latex)
    at_most_one(pair=pair, limit=limit, sample=sample)
    at_most_one(pair=pair, order=order is not None)
    # A decomposition has up to (q+n)^2 graphs of q+n dipoles.
    most = min(_MOST_LISTED, _MOST_DIPOLES // (1 + (q + n) ** 3))
    selection = Selection(limit, sample, seed, picture is not None, most)
    chosen = [named_closed_flow(q, n, *pair)] if pair else _chosen(q, n, u1, order, selection)
    if u1 is False and (dropped := chosen[0].u1 if pair else ()):
        raise SettingsError(
            f"--no-u1 excludes this pair: its flows lack the gluon{'s' * (len(dropped) > 1)} "
            f"{', '.join(map(str, dropped))}, which would be U(1). Name every gluon in both flows"
        )
    if picture is not None:
        draw(chosen).save(picture)
        click.echo(f"Wrote {picture}", err=True)
    if as_json:
        click.echo(json.dumps({"closed_flows": [_as_json(closed) for closed in chosen]}))
    elif latex:
        click.echo(flow_tables(chosen).latex())
    elif picture is None:
        click.echo(flow_tables(chosen))


def _chosen(
    q: int, n: int, u1: bool | None, order: int | None, selection: Selection
) -> list[ClosedFlow]:
    total = count_closed_flows(q, n, u1=u1)
    every = closed_flows(q, n, u1=u1)
    what = f"closed flows of {process_name(q, n)}"
    if order is None:
        return selection.choose(
            what, total, every, lambda rng: random_closed_flow(q, n, rng, u1=u1)
        )
    if total > _MOST_SEARCHED:
        raise SettingsError(
            f"there are {spelled(total)} {what}, and --order searches up to {_MOST_SEARCHED:,}. "
            "Leave it out, and use --limit K for the first K or --sample K for K random ones"
        )
    kept = [closed for closed in every if closed.suppression <= order]
    return selection.choose(f"{what} at that order", len(kept), kept, lambda rng: rng.choice(kept))


def _as_json(closed: ClosedFlow) -> dict[str, Any]:
    ((power, sign),) = closed.colour_factor.terms.items()
    return {
        "left": closed.left.lines,
        "right": closed.right.lines,
        "u1": closed.u1,
        "loops": closed.loops,
        "pattern": [[k, l, c] for (k, l), c in closed.pattern.items()],
        "graphs": terms_as_json(decompose(closed)),
        "rho": [closed.left.rho, closed.right.rho],
        "colour_factor": {"sign": int(sign), "power": power},
    }
