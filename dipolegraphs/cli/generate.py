"""`dipolegraphs generate`: unweighted Born events at a fixed collision energy."""

from __future__ import annotations

import math
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dipolegraphs.generate.defaults import DEFAULT_CUTS, DEFAULT_OVERWEIGHT, MEANINGS
from dipolegraphs.sample.paths import guard_output
from dipolegraphs.settings import values

if TYPE_CHECKING:
    from dipolegraphs.generate.sample import Sample

_MOST_EVENTS = 10**7
_LISTED_CHANNELS = 12


def _number(lowest: float = -math.inf, highest: float = math.inf) -> values.Reader:
    def read(value: Any) -> float:
        number = values.number(value)
        if not lowest <= number <= highest:
            raise ValueError(f"expected a number from {lowest:g} to {highest:g}, not {value}")
        return number

    return read


def _cut_options(command: Any) -> Any:
    for name, default in reversed(DEFAULT_CUTS.items()):
        text = f"{MEANINGS[name]} Default: {default:g}."
        command = click.option(f"--{name}", type=_number(), metavar="X", help=text)(command)
    return command


@click.command()
@click.argument("process", nargs=-1, required=True, metavar="PROCESS")
@click.option(
    "--energy", type=_number(1e-3, 1e9), metavar="GEV", required=True, help="Of the collision."
)
@click.option(
    "-n",
    "--events",
    type=values.whole(1, _MOST_EVENTS),
    metavar="N",
    required=True,
    help="How many.",
)
@click.option("-o", "--output", metavar="OUT", required=True, help="A file, or - for a pipe.")
@click.option("--seed", type=values.whole(0, 2**64 - 1), metavar="N", help="Default: 0.")
@click.option(
    "--config",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="RUN.yaml",
    help="Takes the model, the orders and the seed from a settings file of `split`. Flags win.",
)
@click.option("--alpha-s", type=_number(1e-6, 10), metavar="X", help="Fixed. Default: 0.118.")
@click.option(
    "--scale",
    type=_number(1e-3, 1e9),
    metavar="GEV",
    help="SCALUP, where showers start. Default: half the sum of transverse masses if partons both "
    "come in and go out, else the energy.",
)
@click.option(
    "--overweight",
    type=_number(0, 0.1),
    default=DEFAULT_OVERWEIGHT,
    metavar="SHARE",
    help="The share of the cross section that unweighting may cut off the largest weights; "
    f"0 is exact and slower. Default: {DEFAULT_OVERWEIGHT:g}.",
)
@click.option("-q", "--quiet", is_flag=True, help="Print only errors.")
@_cut_options
def command(
    process: tuple[str, ...],
    energy: float,
    events: int,
    output: str,
    seed: int | None,
    config: Path | None,
    alpha_s: float | None,
    scale: float | None,
    overweight: float,
    quiet: bool,
    **cuts: float | None,
) -> None:
    """Generate unweighted Born events at a fixed collision energy.

    PROCESS is in MadGraph's syntax, in quotes, with two definite incoming particles. There are no
    parton densities. The final state may have j, l+, l-, vl and vl~, and be followed by coupling
    orders. The cuts have the names and defaults of MadGraph's run card.

    \b
    Examples:
      dipolegraphs generate "e+ e- > j j j j" --energy 91.2 --ptj 5 --events 10000 -o ee.lhe.gz
      dipolegraphs generate "u d > u d QED=2" --energy 1000 --ptj 100 --events 1000 -o ud.lhe
    """
    from dipolegraphs.amplitudes import Model
    from dipolegraphs.cli import terminal
    from dipolegraphs.generate.channels import read_process
    from dipolegraphs.generate.record import write_sample
    from dipolegraphs.generate.sample import Request, generate
    from dipolegraphs.settings.options import Settings
    from dipolegraphs.settings.yaml_file import load_settings

    settings = load_settings(config) if config else Settings()
    text = " ".join(process)
    if settings.orders and not read_process(text).constraints:
        text += f" {settings.orders}"
    request = Request(
        process=text,
        energy=energy,
        events=events,
        seed=settings.seed if seed is None else seed,
        model=Model(**{**settings.model, **({"alpha_s": alpha_s} if alpha_s else {})}),
        cuts={name: value for name, value in cuts.items() if value is not None},
        scale=scale,
        overweight=overweight,
    )
    guard_output(output, {"the settings file": [config]})
    with terminal.compile_notice(quiet=quiet), terminal.progress_bar(quiet=quiet) as progress:
        sample = generate(request, progress)
        write_sample(sample, output, progress)
    if not quiet:
        _print_summary(sample, output)


def _print_summary(sample: Sample, output: str) -> None:
    from rich.table import Column, Table

    from dipolegraphs.cli.terminal import stderr
    from dipolegraphs.generate.channels import is_parton
    from dipolegraphs.generate.cuts import active_cuts
    from dipolegraphs.generate.record import MOMENTUM_FRACTION
    from dipolegraphs.models.particles import name_of

    request, events, channels = sample.request, sample.events, sample.channels
    counts = Counter(events.channels.tolist())
    table = Table("Final states", *(Column(h, justify="right") for h in ("pb", "Events")), box=None)
    ranked = sorted(range(len(channels)), key=lambda index: -events.cross_sections[index])
    for index in ranked[:_LISTED_CHANNELS]:
        names = ", ".join(" ".join(map(name_of, ids[2:])) for ids in channels[index].flavours)
        table.add_row(names, f"{events.cross_sections[index]:.4g}", f"{counts[index]:,}")
    if rest := ranked[_LISTED_CHANNELS:]:
        share = events.cross_sections[rest].sum()
        table.add_row("all others", f"{share:.4g}", f"{sum(counts[i] for i in rest):,}")
    cuts = ", ".join(f"{k} {v:g}" for k, v in active_cuts(request.cuts, channels).items())
    lines = [
        f"Cross section: {events.cross_section:.6g} +- {events.error:.2g} pb, "
        f"with alpha_s = {request.model.alpha_s:g}",
        f"Cuts: {cuts or 'none'}",
        f"Unweighting: {events.trials:,} trials; {events.overweight:.3%} of the cross section "
        "lay above the threshold",
    ]
    if any(map(is_parton, sample.ids[0][:2])):
        lines.append(
            "The cross section is partonic. For showers, each incoming parton is written as part "
            f"of a hadron, at x = {MOMENTUM_FRACTION:g}."
        )
    place = "standard output" if output == "-" else output
    stderr.print(f"{request.process} at {request.energy:g} GeV", table, sep="\n")
    stderr.print(*lines, f"Wrote {request.events:,} events to {place}", sep="\n", soft_wrap=True)
