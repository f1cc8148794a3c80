"""The options that say how events are split, shared by the commands that split them."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from dipolegraphs.subevents.recipe import LIKE_SIGN_MODES, SCHEMES

Command = TypeVar("Command", bound=Callable[..., Any])

# No option has a default here: one that is not given must leave the settings file its say.
_MODEL = (
    click.option(
        "--ufo", metavar="DIR", help="The UFO model of the sample. Its Python files are run."
    ),
    click.option(
        "--param-card", metavar="FILE", help="SLHA parameters. Default: those in the event file."
    ),
)
_METHOD = (
    click.option(
        "--scheme",
        type=click.Choice(SCHEMES, case_sensitive=False),
        help="matched (default) suits stock showers; exact and flows need `dipolegraphs shower`.",
    ),
    click.option(
        "--like-sign",
        type=click.Choice(LIKE_SIGN_MODES, case_sensitive=False),
        help="Which quarks and antiquarks may trade ids. Default: final; off for merged samples.",
    ),
    click.option("--positive/--no-positive", default=None, help="Allow no negative fractions."),
    click.option(
        "--rings/--no-rings",
        default=None,
        help="Allow detached gluon rings where needed. Default: yes, except for merged samples.",
    ),
    click.option(
        "--orders",
        metavar="TEXT",
        help="Coupling orders, such as 'QCD=0' or 'QED^2==2'. Default: the process card's, "
        "else the lowest.",
    ),
    *_MODEL,
    click.option(
        "--force-nlo/--no-force-nlo", default=None, help="Split MC@NLO and FxFx samples too."
    ),
    click.option(
        "--cross-section", metavar="PB", help="Normalise the sample to this cross section."
    ),
    click.option(
        "--salvage/--no-salvage", default=None, help="Drop damaged events, and say how many."
    ),
    click.option(
        "--config",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        metavar="RUN.yaml",
        help="Any of these options, and model parameters. Flags win.",
    ),
)
METHOD_GROUPS = {
    "Method": ("scheme", "like_sign", "positive", "rings", "subevents", "seed"),
    "The input": ("orders", "ufo", "param_card", "force_nlo", "cross_section", "salvage", "strict"),
}


class GroupedCommand(click.Command):
    """Lists its options under the headings of `groups`, which hold names of parameters."""

    def __init__(self, *args: Any, groups: Mapping[str, Sequence[str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._groups = groups

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [each for each in self.get_params(ctx) if isinstance(each, click.Option)]
        rows = {each.name: row for each in options if (row := each.get_help_record(ctx))}
        for heading, names in [*self._groups.items(), ("Other options", list(rows))]:
            if listed := [rows.pop(name) for name in names if name in rows]:
                with formatter.section(heading):
                    formatter.write_dl(listed)


def model_options(command: Command) -> Command:
    """--ufo and --param-card, for a command without the `method_options`."""
    for option in reversed(_MODEL):
        command = option(command)
    return command


def method_options(command: Command) -> Command:
    for option in reversed(_METHOD):
        command = option(command)
    return command


def with_config(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, over the options in the file of `--config`."""
    from dipolegraphs.settings.yaml_file import read_config

    given = {name: value for name, value in flags.items() if value is not None}
    config = given.pop("config", None)
    return (read_config(config, given.get("ufo")) if config else {}) | given
