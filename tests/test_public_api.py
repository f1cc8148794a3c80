"""What a release promises: its names, their arguments, its commands and its files."""

import dataclasses
import importlib
import inspect
import json
import shutil

import click
import pytest
from records import DIJETS, ROOT
from split_files import run

from dipolegraphs.cli import COMMANDS, cli

DATA = ROOT / "tests" / "data"
PACKAGES = (
    "dipolegraphs",
    "dipolegraphs.angular",
    "dipolegraphs.colour",
    "dipolegraphs.graphs",
    "dipolegraphs_herwig",
    "dipolegraphs_pythia",
    "lhe_io",
)


def spelt(name, function):
    """The signature without its types."""
    signature = inspect.signature(function)
    parameters = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name[0] != "_"
    ]
    return f"{name}{signature.replace(parameters=parameters, return_annotation=signature.empty)}"


def described(name, thing):
    if not inspect.isclass(thing):
        yield (
            spelt(name, thing)
            if inspect.isroutine(inspect.unwrap(thing)) and callable(thing)
            else name
        )
    elif issubclass(thing, BaseException):
        yield f"{name}({', '.join(base.__name__ for base in thing.__bases__)})"
    else:
        yield spelt(name, thing)
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        for member in sorted(set(vars(thing)) - {field.name for field in fields}):
            if not member.startswith("_"):
                yield from described(f"{name}.{member}", getattr(thing, member))


def public_api():
    for package in map(importlib.import_module, PACKAGES):
        for name in sorted(package.__all__):
            yield from described(f"{package.__name__}.{name}", getattr(package, name))
    for command in COMMANDS:
        for parameter in cli.get_command(click.Context(cli), command).params:
            yield " ".join(["dipolegraphs", command, *parameter.opts, *parameter.secondary_opts])


def test_the_public_api_is_the_promised_one():
    """Add new lines to the list. A line that is there may only gain optional arguments."""
    assert list(public_api()) == (DATA / "public_api.txt").read_text().splitlines()


@pytest.mark.parametrize("name", ["matched.lhe", "exact.lhe"])
def test_format_1_is_still_checked_and_showered(name, tmp_path):
    stored = DATA / "format1" / name
    assert run("check", stored).exit_code == 0
    summary = tmp_path / "summary.json"
    assert run("shower", stored, "--no-mpi", "--summary", summary).exit_code == 0
    showered = json.loads(summary.read_text())
    assert (showered["borns"], showered["failed"]) == (6, 0)
    assert showered["cross_section_pb"] == pytest.approx(42.37681)


def test_settings_of_release_0_1_are_still_read(tmp_path, monkeypatch):
    shutil.copy(DATA / "format1" / "run.yaml", tmp_path)
    monkeypatch.chdir(tmp_path)
    assert run("split", DIJETS, "--config", "run.yaml").exit_code == 0
    (described_input,) = json.loads((tmp_path / "summary.json").read_text())["inputs"]
    assert (described_input["like_sign"], described_input["cross_section_pb"]) == (
        "off",
        pytest.approx(50),
    )
