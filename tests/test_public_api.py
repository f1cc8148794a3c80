"""What a release promises: its names, their arguments, its commands and its files."""

import dataclasses
import importlib
import inspect
import json
import re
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


def parts_of(line):
    """A name with its positional and its keyword-only parameters, or a command with flags."""
    if line.startswith("dipolegraphs "):
        _, command, *flags = line.split()
        return command, [], flags
    name, _, inside = line.removesuffix(")").partition("(")
    parameters = re.split(r", (?![^(]*\))", inside) if inside else []
    star = parameters.index("*") if "*" in parameters else len(parameters)
    return name, parameters[:star], parameters[star + 1 :]


def honours(line, promise):
    """Whether every use that the promise allows still works."""
    (name, positional, keywords), (promised, first, named) = parts_of(line), parts_of(promise)
    added = [each for each in positional[len(first) :] + keywords if each not in named]
    return (
        name == promised
        and positional[: len(first)] == first
        and set(named) <= set(keywords)
        and all("=" in each or each[0] in "*-" for each in added)
    )


def test_the_public_api_is_the_promised_one():
    """The list only grows: a signature that gains optional arguments gets another line."""
    present, promised = list(public_api()), (DATA / "public_api.txt").read_text().splitlines()
    assert [line for line in present if line not in promised] == []
    changed = [promise for promise in promised if promise not in present]
    assert [each for each in changed if not any(honours(line, each) for line in present)] == []


@pytest.mark.parametrize(
    ("line", "kept"),
    [
        ("f(a, b=(1, 2), c=3, *, d=4, e=5)", True),
        ("f(a, c=3, b=(1, 2), *, d=4)", False),
        ("f(a, b=(1, 2), *, d=4, e)", False),
        ("f(a, b=(1, 2), *, d=5)", False),
        ("g(a, b=(1, 2), *, d=4)", False),
    ],
)
def test_only_optional_arguments_may_be_added(line, kept):
    assert honours(line, "f(a, b=(1, 2), *, d=4)") == kept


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
