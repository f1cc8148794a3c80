import sys

import pytest
from records import DIJETS
from split_files import run

from dipolegraphs.cli import COMMANDS


@pytest.mark.parametrize("command", [(), *((name,) for name in COMMANDS)], ids=" ".join)
def test_help_has_an_example(command):
    examples = run(*command, "--help").stdout.partition("Example")[2]
    assert " ".join(["dipolegraphs", *command]) in examples


def test_a_missing_extra_gives_the_install_command(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = run("split", DIJETS, "-o", tmp_path / "out.lhe", "--scheduler", "127.0.0.1:1")
    assert result.exit_code == 1
    assert 'pip install ".[dask]"' in result.stderr
