"""`dipolegraphs pattern`: a sky map of one Born's soft radiation."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from dipolegraphs.cli.options import method_options, with_config
from dipolegraphs.cli.selection import picture_name
from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.extras import require


@click.command("pattern")
@click.argument("source", metavar="IN")
@click.option(
    "--event",
    "number",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    metavar="N",
    help="The event's place in IN, from 0: the `born` of its subevents.",
)
@click.option(
    "-o",
    "--output",
    "picture",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    callback=picture_name,
    metavar="PLOT",
    help="An .svg, .pdf or .png file.",
)
@method_options
def command(source: str, number: int, picture: Path, **flags: Any) -> None:
    """Map one Born's soft-gluon radiation, and its ratios to leading colour and to the subevents.

    IN is a Les Houches file that has not been split. The maps are equal-area, in the Born's rest
    frame, with the beams and the hardest parton on the equator. "Off" is the residual that `split`
    reports: the integral of |shower - exact| over that of exact, away from the partons.

    \b
    Example:
      dipolegraphs pattern examples/dijets.lhe.gz --event 140 -o pattern.png
    """
    require("matplotlib", "plot")
    from dipolegraphs.api import iter_splits
    from dipolegraphs.cli.terminal import compile_notice
    from dipolegraphs.plots.sky import Sky
    from dipolegraphs.plots.sky_maps import draw_sky
    from dipolegraphs.settings.yaml_file import settings_among

    # Another event that cannot be split is no reason to fail here.
    settings = settings_among(with_config(flags) | {"strict": False})
    count = 0
    with compile_notice():
        for split in iter_splits(source, **asdict(settings)):
            count += 1
            if (event := split.event) and event.number == number:
                break
        else:
            raise DipoleGraphsError(
                f"{source}: there is no event {number} among its {count:,}, which count from 0"
            )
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
        f"Wrote {picture}: {split.process}, residual {before:.1%} at leading colour "
        f"and {after:.1%} with the subevents.",
        err=True,
    )
