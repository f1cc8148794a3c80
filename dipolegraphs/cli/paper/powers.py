"""`dipolegraphs powers`: the Sudakov powers of one Born's partons, against the angle."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from dipolegraphs.cli.options import METHOD_GROUPS, GroupedCommand, method_options, with_config
from dipolegraphs.cli.pattern import numbered_split
from dipolegraphs.cli.selection import named_closed_flow, plot_option
from dipolegraphs.colour import ClosedFlow, Flow, FlowAmplitudes
from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.extras import require
from dipolegraphs.sample.paths import guard_output

_GROUPS = {"The picture": ("number", "pair", "picture"), **METHOD_GROUPS}


@click.command("powers", cls=GroupedCommand, groups=_GROUPS)
@click.argument("source", metavar="IN")
@click.option(
    "--event",
    "number",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    metavar="N",
    help="The event's place in IN, from 0.",
)
@click.option(
    "--pair",
    nargs=2,
    metavar="LEFT RIGHT",
    help="The closed flow of p. Default: the largest interference of the largest flow.",
)
@plot_option
@method_options
def command(
    source: str, number: int, pair: tuple[str, str] | None, picture: Path, **flags: Any
) -> None:
    """Draw the powers of one Born's Sudakov form factors against the angle of emission.

    IN is a Les Houches file that has not been split. Each parton gets a panel with p_LC for the
    event's own colour tags, p for one closed flow, and p_SUM, which is full colour. Angles are in
    the frame of the file. The panels give the partons' labels, for --pair.

    \b
    Examples:
      dipolegraphs powers examples/dijets.lhe.gz --event 21 -o powers.png
      dipolegraphs powers ud.lhe --pair "(-1;-3)(-2;-4)" "(-1;-3)(-2;-4)" -o singlet.pdf
    """
    guard_output(picture, {"the input": [source], "the settings file": [flags["config"]]})
    require("matplotlib", "plot")
    from dipolegraphs.api import iter_splits
    from dipolegraphs.cli.terminal import compile_notice
    from dipolegraphs.plots.powers import draw_powers
    from dipolegraphs.settings.yaml_file import settings_among

    # Another event that cannot be split is no reason to fail here.
    settings = settings_among(with_config(flags) | {"strict": False})
    with compile_notice():
        split = numbered_split(iter_splits(source, **asdict(settings)), number, source)
        try:
            amplitudes = split.dual_amplitudes()
        except DipoleGraphsError as error:
            raise DipoleGraphsError(f"{source}: event {number}: {error}") from None
    flow = next(iter(amplitudes))
    if pair:
        closed = named_closed_flow(flow.quarks, len(flow.gluons), *pair)
    else:
        closed = _largest_interference(amplitudes)
    draw_powers(split, amplitudes, closed).save(picture)
    click.echo(f"Wrote {picture}: event {number}, {split.process}", err=True)


# No power depends on how the event would be split.
command.params = [each for each in command.params if each.name not in METHOD_GROUPS["Method"]]


def _largest_interference(amplitudes: FlowAmplitudes) -> ClosedFlow:
    """Of the largest flow with another, or with itself if it is the only one."""

    def size(left: Flow, right: Flow) -> float:
        pairs = zip(amplitudes[left], amplitudes[right], strict=True)
        product = sum(a.conjugate() * b for a, b in pairs).real
        return abs(product * ClosedFlow(left, right).colour_factor(3))

    largest = max(amplitudes, key=lambda flow: size(flow, flow))
    others = (flow for flow in amplitudes if flow != largest)
    return ClosedFlow(largest, max(others, key=lambda flow: size(largest, flow), default=largest))
