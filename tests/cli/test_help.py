import re
import shlex
import sys

import click
import pytest
from records import DIJETS
from split_files import run

from dipolegraphs.cli import COMMANDS, cli


@pytest.mark.parametrize("command", [(), *((name,) for name in COMMANDS)], ids=" ".join)
def test_help_has_examples_with_real_options(command):
    text = run(*command, "--help").stdout.partition("Example")[2].replace("\\\n", "")
    examples = [shlex.split(line) for line in re.findall(r"^ +dipolegraphs (.*)", text, re.M)]
    assert examples
    for name, *arguments in examples:
        assert command in ((), (name,))
        subcommand = cli.get_command(click.Context(cli), name)
        given, left_over, _ = subcommand.make_parser(click.Context(subcommand)).parse_args(
            arguments
        )
        assert not left_over
        assert {each.name for each in subcommand.params if each.required} <= set(given)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_groups_the_options(command):
    grouped, heading, others = run(command, "--help").stdout.partition("\nOther options:\n")
    assert heading
    assert re.search(r"^\w.*:\n  -", grouped, re.M)
    assert len(re.findall(r"^  -", others, re.M)) <= 3


def test_a_missing_extra_gives_the_install_command(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = run("split", DIJETS, "-o", tmp_path / "out.lhe", "--scheduler", "127.0.0.1:1")
    assert result.exit_code == 1
    assert 'pip install ".[dask]"' in result.stderr
