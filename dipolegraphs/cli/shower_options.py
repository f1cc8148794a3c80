"""The options of a Pythia run, shared by the commands that shower."""

from pathlib import Path
from typing import Any

import click

from dipolegraphs.cli.options import Command, model_options

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_MATCHING = ("auto", "none", "mlm", "ckkwl", "powheg", "mcatnlo", "fxfx")
# The keys of a settings file that a shower obeys, besides those of the amplitudes.
_OBEYED = ("seed", "jobs", "scheduler", "shower_model", "quiet")
_UNSPLIT = ("cross_section", "salvage")
_AMPLITUDES = ("model", "orders", "force_nlo", "ufo", "param_card")

# Those that a settings file can hold have no default here, so that the file keeps its say.
_OPTIONS = (
    click.option("--shower-model", metavar="NAME", help="default or vincia."),
    click.option("--mpi/--no-mpi", default=True, help="Multiparton interactions. On by default."),
    click.option(
        "--hadronisation/--no-hadronisation",
        default=True,
        help="Hadronisation and decays. On by default.",
    ),
    click.option("--card", type=_FILE, metavar="FILE.cmnd", help="A Pythia command file."),
    click.option(
        "--set",
        "pythia",
        multiple=True,
        metavar="LINE",
        help="A Pythia setting, which overrules the card; may be repeated.",
    ),
    click.option(
        "--matching",
        type=click.Choice(_MATCHING, case_sensitive=False),
        default="auto",
        metavar="SCHEME",
        help=f"By default what the file's header asks for. Or: {', '.join(_MATCHING[1:])}.",
    ),
    click.option(
        "--matching-scale",
        type=float,
        metavar="GEV",
        help="Default: 1.5 times xqcut for MLM, the sample's cut for CKKW-L, twice ptj for FxFx.",
    ),
    click.option(
        "--events", type=click.IntRange(1), metavar="N", help="Shower only N Born events."
    ),
    click.option(
        "--combine",
        type=click.Choice(("add", "average"), case_sensitive=False),
        help="For several samples. By default, runs of one process are averaged.",
    ),
    click.option(
        "--cross-section", type=float, metavar="PB", help="For an unsplit file that gives none."
    ),
    click.option(
        "--salvage/--no-salvage", default=None, help="Drop an unsplit file's damaged events."
    ),
    click.option(
        "--orders", metavar="TEXT", help="Coupling orders for full colour, such as 'QCD=0'."
    ),
    click.option(
        "--force-nlo/--no-force-nlo",
        default=None,
        help="Give MC@NLO and FxFx samples full colour, although it breaks their matching.",
    ),
    click.option(
        "--strict/--no-strict", default=None, help="Stop at an event that stays at leading colour."
    ),
    click.option(
        "--config",
        type=_FILE,
        metavar="RUN.yaml",
        help="Settings as for split: the model, orders, seed and so on. Flags win.",
    ),
    click.option("--seed", type=click.IntRange(0), metavar="N", help="Default: 0."),
    click.option(
        "-j",
        "--jobs",
        type=click.IntRange(1, 1024),
        metavar="N",
        help="Worker processes. The output does not depend on it.",
    ),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Shower on a Dask cluster, with the same output."
    ),
    click.option("-q", "--quiet", is_flag=True, default=None, help="No progress and no summary."),
)
SHOWER_GROUPS = {
    "Pythia": ("shower_model", "mpi", "hadronisation", "card", "pythia"),
    "Merged and NLO samples": ("matching", "matching_scale", "force_nlo"),
    "The input": (
        *("events", "combine", "cross_section", "salvage"),
        *("orders", "ufo", "param_card", "strict", "config"),
    ),
    "The run": ("seed", "jobs", "scheduler", "quiet"),
}


def shower_options(command: Command) -> Command:
    command = model_options(command)
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def shower_settings(flags: dict[str, Any]) -> dict[str, Any]:
    """Keywords for `ShowerRun`, and `quiet`: the flags that were given, over those of `--config`.

    Flags without a mode, as `compare` has them, are taken for those of a run at full colour.
    """
    from dipolegraphs.cli.terminal import warn
    from dipolegraphs.settings.yaml_file import read_config

    given = {name: value for name, value in flags.items() if value is not None}
    if config := given.pop("config", None):
        obeyed: list[str] = [*_OBEYED]
        if given.get("full_colour", True):
            obeyed += [*_UNSPLIT, *_AMPLITUDES, "strict"]
        elif given.get("unsplit") or given.get("stock"):
            obeyed += _UNSPLIT
        found = read_config(config, given.get("ufo"))
        if found.get("shower", "pythia") == "pythia":
            found.pop("shower", None)
        else:
            obeyed.remove("shower_model")
        if ignored := [key for key in found if key not in obeyed]:
            warn(f"{config}: ignored what does not apply to this shower: {', '.join(ignored)}")
        given = {key: value for key, value in found.items() if key in obeyed} | given
    amplitudes = {key: value for key in _AMPLITUDES if (value := given.pop(key, None))}
    return {"quiet": False, **given, "amplitudes": amplitudes}
