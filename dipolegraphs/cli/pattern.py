"""`dipolegraphs pattern`: a sky map of one Born's soft radiation."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dipolegraphs.cli.options import METHOD_GROUPS, GroupedCommand, method_options, with_config
from dipolegraphs.cli.selection import plot_option
from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.extras import require
from dipolegraphs.sample.paths import guard_output

if TYPE_CHECKING:
    from dipolegraphs.subevents.results import Split

_GROUPS = {"The picture": ("number", "worst", "picture"), **METHOD_GROUPS}


@click.command("pattern", cls=GroupedCommand, groups=_GROUPS)
@click.argument("source", metavar="IN")
@click.option(
    "--event",
    "number",
    type=click.IntRange(min=0),
    metavar="N",
    help="The event's place in IN, from 0: the `born` of its subevents. Default: 0.",
)
@click.option("--worst", is_flag=True, help="Take the event that leading colour describes worst.")
@plot_option
@method_options
def command(source: str, number: int | None, worst: bool, picture: Path, **flags: Any) -> None:
    """Map one Born's soft-gluon radiation, and its ratios to leading colour and to the subevents.

    IN is a Les Houches file that has not been split. The maps are equal-area, in the Born's rest
    frame, with the beams and the hardest parton on the equator. "Off" is the residual that `split`
    reports: the integral of |shower - exact| over that of exact, away from the partons.

    \b
    Examples:
      dipolegraphs pattern examples/dijets.lhe.gz --worst -o pattern.png
      dipolegraphs pattern examples/dijets.lhe.gz --event 21 -o pattern.pdf
    """
    if worst and number is not None:
        raise click.UsageError("--event and --worst exclude each other")
    guard_output(picture, {"the input": [source], "the settings file": [flags["config"]]})
    require("matplotlib", "plot")
    from dipolegraphs.api import iter_splits
    from dipolegraphs.cli.terminal import compile_notice
    from dipolegraphs.plots.sky import Sky
    from dipolegraphs.plots.sky_maps import draw_sky
    from dipolegraphs.settings.yaml_file import settings_among

    # Another event that cannot be split is no reason to fail here.
    settings = settings_among(with_config(flags) | {"strict": False})
    with compile_notice():
        splits = iter_splits(source, **asdict(settings))
        split = _worst(splits, source) if worst else numbered_split(splits, number or 0, source)
    assert split.event is not None
    event, number = split.event, split.event.number
    if split.kept or not split.partons:
        cause = split.kept or "no coloured parton takes part in its production"
        raise DipoleGraphsError(f"{source}: event {number} ({split.process}) has no map: {cause}")

    sky = Sky(split, event.status, settings.scheme)
    method = [f"scheme {settings.scheme}"]
    if settings.scheme == "matched":
        method += [f"like-sign {settings.like_sign}"] * bool(settings.like_sign)
        method += ["positive"] * settings.positive
    subtitle = f"the whole sky in the rest frame of event {number}; {', '.join(method)}"
    draw_sky(sky, subtitle).save(picture)
    before, after = sky.residuals()
    click.echo(
        f"Wrote {picture}: event {number}, {split.process}, residual {before:.1%} at leading "
        f"colour and {after:.1%} with the subevents.",
        err=True,
    )


def numbered_split(splits: Iterable[Split], number: int, source: str) -> Split:
    count = 0
    for split in splits:
        count += 1
        if split.event and split.event.number == number:
            return split
    raise DipoleGraphsError(
        f"{source}: there is no event {number} among its {count:,}, which count from 0"
    )


def _worst(splits: Iterable[Split], source: str) -> Split:
    """The first of those with the largest residual at leading colour."""
    from dipolegraphs.cli.terminal import progress_bar
    from dipolegraphs.plots.sky import Sky

    worst, largest = None, -1.0
    with progress_bar() as progress:
        for count, split in enumerate(splits, start=1):
            progress("Searching events", count, None)
            if split.event and split.partons and not split.kept:
                residual = Sky(split, split.event.status, "matched").leading_residual()
                if residual > largest:
                    worst, largest = split, residual
    if worst is None:
        raise DipoleGraphsError(
            f"{source}: no event has a map, for none has coloured partons that can be split"
        )
    return worst
