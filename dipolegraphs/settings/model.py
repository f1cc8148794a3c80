"""The settings `model`, `ufo` and `param_card`, and the model that they give for a file."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dipolegraphs.errors import SettingsError
from dipolegraphs.madgraph.cards import Cards
from dipolegraphs.models.parameters import Model, read_card
from dipolegraphs.models.slha import read_parameters
from dipolegraphs.models.ufo.files import check_folder
from dipolegraphs.settings import values

Parameters = Mapping[str, Any]


def read_path(value: Any) -> str:
    """Absolute, so that it holds in a worker too."""
    path = os.fspath(value) if isinstance(value, os.PathLike) else values.text(value)
    return str(Path(path).expanduser().absolute())


def read_folder(value: Any) -> str:
    folder = read_path(value)
    check_folder(Path(folder))
    return folder


def read_ufo_parameters(value: Any) -> Parameters | Model:
    """Their names are checked once the model is loaded."""
    if isinstance(value, Model):
        return value
    if not isinstance(value, Mapping):
        raise ValueError(f"expected parameters such as 'MT: 172.5', not {value!r}")
    return {
        str(name): (values.truth if name == "spacelike_widths" else values.number)(each)
        for name, each in value.items()
    }


def choose_model(
    given: Parameters | Model, ufo: str | None, param_card: str | None, cards: Cards
) -> Model:
    """Single parameters win over `param_card`, and that over the file's cards."""
    if ufo and not isinstance(given, Model):
        given = Model.from_ufo(ufo, param_card, **given)
    if isinstance(given, Model) and given.ufo:
        return given.with_card(cards.slha, cards.restriction)
    if isinstance(given, Model):
        return replace(given, heft=True) if cards.heft else given
    parameters = read_parameters(read_card(param_card)) if param_card else dict(cards.parameters)
    if {"alpha_inverse", "fermi_constant", "mz"} & given.keys():
        parameters.pop("mw", None)  # The file's value followed from the file's inputs.
    try:
        return Model(**{"heft": cards.heft, **parameters, **given})
    except ValueError as error:
        raise SettingsError(f"model: with the file's own parameters, {error}") from None


def describe_model(given: Parameters | Model, ufo: str | None, param_card: str | None) -> str:
    """For a file's header, which names no folder but the model's own."""
    if isinstance(given, Model):
        ufo, given = str(given.ufo.folder) if given.ufo else None, given.changes()
    files = {"ufo": ufo, "param_card": param_card}
    named = {name: Path(path).name for name, path in files.items() if path}
    return "; ".join(f"{name}={value}" for name, value in (*named.items(), *sorted(given.items())))
