"""`dipolegraphs generate`: unweighted Born events, or their subevents, with no other program."""

from __future__ import annotations

import copy
import json
import math
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dipolegraphs.cli import split
from dipolegraphs.cli.options import GroupedCommand, with_config
from dipolegraphs.errors import SettingsError
from dipolegraphs.generate import defaults
from dipolegraphs.sample.paths import Keep, guard_output
from dipolegraphs.settings import values

if TYPE_CHECKING:
    from dipolegraphs.generate.request import Request
    from dipolegraphs.settings.options import Settings

_MOST_EVENTS = 10**7
_BORNS = "borns.lhe"
# The options of `split` that generating uses too, and those that need --split.
_SHARED = ("config", "orders", "ufo", "param_card", "jobs", "quiet")
_SPLITTING = (
    *("shower", "shower_model", "scheme", "like_sign", "positive", "rings", "subevents"),
    *("cross_section", "strict", "summary"),
)
_OWN_HELP = {
    "config": "A settings file of `split`: model parameters, orders, seed and so on. Flags win.",
    "orders": "Coupling orders, if PROCESS has none. Default: the lowest.",
    "ufo": "A UFO model. Its Python files are run.",
    "param_card": "SLHA parameters. Default: the model's own.",
}
_GROUPS = {
    "The sample": ("events", "output", "seed", "overweight"),
    "Beams": ("energy", "beam_energies", "pdf"),
    "Scale and model": ("scale", "alpha_s", "orders", "ufo", "param_card", "config"),
    "Cuts": (*defaults.DEFAULT_CUTS, "cut_decays", "bwcutoff"),
    "Splitting": ("and_split", *_SPLITTING),
}


def _number(lowest: float = -math.inf, highest: float = math.inf) -> values.Reader:
    def read(value: Any) -> float:
        number = values.number(value)
        if not lowest <= number <= highest:
            raise ValueError(f"expected a number from {lowest:g} to {highest:g}, not {value}")
        return number

    return read


def _cut_options(command: Any) -> Any:
    for name, default in reversed(defaults.DEFAULT_CUTS.items()):
        text = f"{defaults.MEANINGS[name]} Default: {default:g}."
        command = click.option(f"--{name}", type=_number(), metavar="X", help=text)(command)
    return command


def _options_of_split() -> list[click.Parameter]:
    options = [
        copy.copy(each) for each in split.command.params if each.name in _SHARED + _SPLITTING
    ]
    for option in options:
        if isinstance(option, click.Option) and option.name in _OWN_HELP:
            option.help = _OWN_HELP[option.name]
    return options


_GEV = _number(1e-3, 1e9)


@click.command(
    cls=GroupedCommand,
    groups=_GROUPS,
    params=_options_of_split(),
)
@click.argument("process", nargs=-1, required=True, metavar="PROCESS")
@click.option(
    "-n",
    "--events",
    type=values.whole(1, _MOST_EVENTS),
    metavar="N",
    required=True,
    help="How many.",
)
@click.option("-o", "--output", metavar="OUT", required=True, help="A file, or - for a pipe.")
@click.option("--seed", metavar="N", help="Default: 0.")
@click.option(
    "--overweight",
    type=_number(0, 0.1),
    metavar="SHARE",
    help="The share of the cross section that unweighting may cut off the largest weights; "
    f"0 is exact and slower. Default: {defaults.DEFAULT_OVERWEIGHT:g}.",
)
@click.option("--energy", type=_GEV, metavar="GEV", help="Of the beams' centre of mass.")
@click.option(
    "--beam-energies",
    type=_GEV,
    nargs=2,
    metavar="GEV GEV",
    help="In place of --energy, for unequal beams. The first moves along +z.",
)
@click.option(
    "--pdf",
    metavar="NAME",
    help="Parton densities: a set that Pythia ships or that is on LHAPDF_DATA_PATH, SET/MEMBER, "
    f"or a path. Default: {defaults.DEFAULT_PDF}.",
)
@click.option(
    "--scale",
    type=_GEV,
    metavar="GEV",
    help="Of the densities, alpha_s and the start of showers. Default: half the sum of the "
    "transverse masses; for lepton beams, the energy.",
)
@click.option(
    "--alpha-s",
    type=_number(1e-6, 10),
    metavar="X",
    help="Fix it. Default: it runs with the densities, and is 0.118 without them.",
)
@_cut_options
@click.option("--cut-decays", is_flag=True, help="Cut the products of decay chains too.")
@click.option(
    "--bwcutoff",
    type=_number(1e-3, 1e4),
    metavar="X",
    help=f"How many widths off shell a decay may be. Default: {defaults.DEFAULT_BWCUTOFF:g}.",
)
@click.option("--split", "and_split", is_flag=True, help="Write subevents, as `split` does.")
def command(output: str, and_split: bool, **flags: Any) -> None:
    """Generate unweighted tree-level events, or with --split their subevents.

    PROCESS is in MadGraph's syntax, in quotes. A beam is p, p~ or one particle. The final state may
    have j, l+, l-, vl and vl~, and be followed by coupling orders and decay chains. The cuts have
    the names and defaults of MadGraph's run card.

    \b
    Examples:
      dipolegraphs generate "p p > j j" --energy 13600 --ptj 100 -n 10000 \\
          --split --shower pythia -o dijets.lhe.gz
      dipolegraphs generate "p p > t t~, t > b l+ vl, t~ > b~ j j" \\
          --energy 13600 -n 10000 -o tops.lhe.gz
      dipolegraphs generate "e+ e- > j j j j" --energy 91.2 --ptj 5 \\
          -n 10000 -o ee.lhe.gz
    """
    from dipolegraphs.settings.options import make_settings

    passed_on = {name: flags.pop(name, None) for name in (*_SHARED, *_SPLITTING, "seed")}
    for name in _SPLITTING:
        if passed_on[name] is not None and not and_split:
            raise SettingsError(f"--{name.replace('_', '-')} needs --split")
    options = with_config(passed_on)
    _, summary, _, quiet = (
        options.pop(key, None) for key in ("output", "summary", "scheduler", "quiet")
    )
    settings = make_settings(options)
    request = _request(flags, settings)
    keep = {
        "the settings file": [passed_on["config"]],
        "the parameter card": [settings.param_card],
        "the parton densities": [request.pdf],
    }
    guard_output(output, keep)
    if not and_split:
        _generate(request, output, quiet=bool(quiet), final=True)
        return
    from dipolegraphs.pipeline.passes import check_output

    check_output(Path(output), settings)
    if summary == output == "-":
        raise SettingsError("the events and the summary cannot share standard output")
    if summary:
        guard_output(summary, {**keep, "the output": [output]})
        keep["the summary"] = [summary] * (summary != "-")
    # Beside the output there must be room anyway.
    is_stream = output == "-" or (Path(output).exists() and not Path(output).is_file())
    beside = None if is_stream else Path(output).parent
    with tempfile.TemporaryDirectory(prefix=".generate-", dir=beside) as folder:
        borns = str(Path(folder, _BORNS))
        _generate(request, borns, quiet=bool(quiet), final=False)
        _split(borns, Path(output), settings, keep, summary, quiet=bool(quiet))


def _request(flags: dict[str, Any], settings: Settings) -> Request:
    from dipolegraphs.generate.request import Request

    given = {name: value for name, value in flags.items() if value is not None}
    energies = [given.pop(name) for name in ("energy", "beam_energies") if name in given]
    if len(energies) != 1:
        raise SettingsError("give either --energy, or --beam-energies for unequal beams")
    model, alpha_s = settings.model_with(), given.pop("alpha_s", None)
    given_model = settings.model if isinstance(settings.model, Mapping) else {}
    return Request(
        process=" ".join(given.pop("process")),
        energy=energies[0],
        seed=settings.seed,
        jobs=settings.jobs,
        model=replace(model, alpha_s=alpha_s) if alpha_s else model,
        orders=settings.orders,
        running=not (alpha_s or "alpha_s" in given_model),
        cuts={name: given.pop(name) for name in defaults.DEFAULT_CUTS if name in given},
        **given,
    )


def _generate(request: Request, path: str, *, quiet: bool, final: bool) -> None:
    from dipolegraphs.cli import terminal
    from dipolegraphs.cli.cross_sections import print_sample
    from dipolegraphs.generate.record import write_sample
    from dipolegraphs.generate.sample import generate

    with terminal.compile_notice(quiet=quiet), terminal.progress_bar(quiet=quiet) as progress:
        sample = generate(request, progress)
        write_sample(sample, path, progress)
    if not quiet:
        print_sample(sample)
        place = "standard output" if path == "-" else path
        last = f"Wrote {request.events:,} events to {place}" if final else ""
        terminal.stderr.print(last, soft_wrap=True)
    for warning in sample.warnings:
        terminal.warn(warning)


def _split(
    borns: str, output: Path, settings: Settings, keep: Keep, file: str | None, *, quiet: bool
) -> None:
    from dipolegraphs.cli import report, terminal
    from dipolegraphs.pipeline.passes import split_input
    from lhe_io import AtomicFiles

    with terminal.compile_notice(quiet=quiet), terminal.progress_bar(quiet=quiet) as progress:
        summary = split_input(borns, output, settings, progress=progress, keep=keep)
    summary = replace(summary, inputs=(replace(summary.inputs[0], name=_BORNS),))
    if file:
        with AtomicFiles() as files:
            files.write(file, json.dumps(summary.to_dict(), indent=1).encode() + b"\n")
    if not quiet:
        report.print_summary(summary, 0)
    report.print_warnings(summary)
    if not quiet:
        report.print_advice(summary)
        note = (
            f"The unsplit events were not kept. Without --split, -o {_BORNS} writes the same ones."
        )
        terminal.stderr.print(note, soft_wrap=True)
