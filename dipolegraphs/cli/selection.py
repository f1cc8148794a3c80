"""What the commands in `paper` share: choosing from a long list, or refusing it."""

import random
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import click

from dipolegraphs.colour import ClosedFlow, parton_labels
from dipolegraphs.errors import SettingsError
from dipolegraphs.plots.pictures import picture_format

Item = TypeVar("Item", bound=Hashable)
Callback = TypeVar("Callback", bound=Callable[..., Any])

_MOST_DRAWN = 120

self_connected_option = click.option(
    "--self-connected", is_flag=True, help="Allow gluons that are connected to themselves."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def picture_name(
    _context: click.Context, _option: click.Parameter, path: Path | None
) -> Path | None:
    """Refuse a picture's name before any work is done for it."""
    if path is not None:
        picture_format(path)
    return path


def listing_options(callback: Callback) -> Callback:
    """The options that choose the rows of a listing, and say how to show them."""
    count = click.IntRange(min=1)
    options = (
        click.option("--limit", type=count, metavar="K", help="Only the first K."),
        click.option("--sample", type=count, metavar="K", help="Only K different random ones."),
        click.option("--seed", default=0, show_default=True, help="The seed of --sample."),
        json_option,
        click.option("--latex", is_flag=True, help="Print LaTeX."),
        click.option(
            "--draw",
            "picture",
            type=click.Path(dir_okay=False, path_type=Path),
            callback=picture_name,
            metavar="FILE",
            help="Draw them in an .svg, .pdf or .png file, in place of the table.",
        ),
    )
    for option in reversed(options):
        callback = option(callback)
    return callback


def listing_groups(*choosing: str, added: tuple[str, ...] = ()) -> dict[str, tuple[str, ...]]:
    """The headings of a listing's help, with the command's own options that choose or add."""
    return {
        "Which to list": (*choosing, "limit", "sample", "seed"),
        "Output": (*added, "as_json", "latex", "picture"),
    }


def named_closed_flow(q: int, n: int, left: str, right: str) -> ClosedFlow:
    """The closed flow of `--pair`. The gluons that both flows lack are its U(1) gluons."""
    flow = ClosedFlow(left, right).right
    gluons = set(parton_labels(0, n))
    if flow.quarks != q or not gluons.issuperset(flow.gluons):
        raise SettingsError(f"{flow} is not a flow of {process_name(q, n)}")
    return ClosedFlow(left, right, gluons.difference(flow.gluons))


def at_most_one(**given: object) -> None:
    """Refuse options that exclude each other. The keywords are their names."""
    names = [f"--{name}" for name, value in given.items() if value]
    if len(names) > 1:
        raise SettingsError(f"{' and '.join(names)} cannot be used together")


def spelled(count: int) -> str:
    """A count in full, or to four figures when it would fill lines."""
    return f"{count:,}" if count < 10**40 else f"about {Decimal(count):.3e}"


@dataclass(frozen=True, slots=True)
class Selection:
    """The rows that the user asked for, and the most that are listed without being asked."""

    limit: int | None
    sample: int | None
    seed: int
    drawn: bool
    most_listed: int

    def __post_init__(self) -> None:
        at_most_one(limit=self.limit, sample=self.sample)

    def choose(
        self, what: str, total: int, every: Iterable[Item], one: Callable[[random.Random], Item]
    ) -> list[Item]:
        """Pick from the `total` items of `every`, of which `one` draws a random one."""
        wanted = min(self.limit or self.sample or total, total)
        most, verb = (_MOST_DRAWN, "draw") if self.drawn else (self.most_listed, "list")
        if wanted > most:
            raise SettingsError(
                f"there are {spelled(total)} {what}, too many to {verb}. Use --limit K for the "
                f"first K or --sample K for K random ones, with K up to {most:,}"
            )
        if self.sample is None or wanted == total:
            return list(islice(every, wanted))
        rng = random.Random(self.seed)
        if 2 * wanted > total:
            return rng.sample(list(every), wanted)
        found: dict[Item, None] = {}
        while len(found) < wanted:
            found[one(rng)] = None
        return list(found)


def process_name(q: int, n: int) -> str:
    """The partons in words."""
    return f"{q} quark pair{'s' * (q != 1)} and {n} gluon{'s' * (n != 1)}"


plot_option = click.option(
    "-o",
    "--output",
    "picture",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    callback=picture_name,
    metavar="PLOT",
    help="An .svg, .pdf or .png file.",
)
