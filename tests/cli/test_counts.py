import json
import subprocess
import sys

import paper
import pytest
import split_files

from dipolegraphs.cli.paper import counts


def run(*arguments):
    return split_files.run("counts", *arguments)


@pytest.mark.parametrize("self_connected", [False, True])
def test_the_default_is_the_table_of_the_paper(self_connected):
    flag = ["--self-connected"] * self_connected
    assert json.loads(run("--json", *flag).stdout) == {"counts": paper.COUNTS[self_connected]}
    rows = [list(map(int, line.split()[1:])) for line in run(*flag).stdout.splitlines()[-5:]]
    assert rows == paper.COUNTS[self_connected]


@pytest.mark.parametrize("self_connected", [False, True])
def test_the_published_entries_stand_beside_ours(self_connected):
    flags = ["--paper", *["--self-connected"] * self_connected]
    table = paper.COUNTS[self_connected]
    result = run(*flags)
    printed = [line.split() for line in result.stdout.splitlines() if "paper" in line]
    assert printed == [["paper", *map(str, row), "agree"] for row in table]
    assert f"35. All agree with table {3 + self_connected}" in result.stderr
    found = json.loads(run(*flags, "--json").stdout)
    assert found == {"counts": table, "published": table, "agree": True}


def test_only_what_the_paper_has_is_compared():
    result = run("--paper", "--quarks", "5", "--gluons", "2")
    assert result.stdout.splitlines()[-1].endswith("beyond the paper")
    assert "compared: 15." in result.stderr
    assert "compared: 7." in run("--paper", "--quarks", "0", "--gluons", "9").stderr


def test_a_difference_from_the_paper_fails(monkeypatch):
    right = counts.graph_counts
    monkeypatch.setattr(
        counts, "graph_counts", lambda *sizes: [c + (c == 93) for c in right(*sizes)]
    )
    result = run("--paper")
    assert (result.exit_code, result.stdout.count("DIFFER")) == (1, 1)
    assert "(2, 3) differ" in result.stderr
    assert json.loads(run("--paper", "--json").stdout)["agree"] is False


def test_long_numbers_are_printed_whole():
    sizes = ("--quarks", "50", "--gluons", "50")
    last = json.loads(run(*sizes, "--json").stdout)["counts"][50][50]
    assert run(*sizes).stdout.split()[-1] == str(last)


def test_neither_numpy_nor_the_compiler_is_loaded():
    command = [sys.executable, "-X", "importtime", "-m", "dipolegraphs", "counts"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"numpy", "numba"}


def test_enumeration_confirms_all_70_entries():
    result = run("--enumerate", "--json")
    total = sum(sum(row) for table in paper.COUNTS.values() for row in table)
    assert f"Listed {total:,} graphs without a repeat: all 70 entries" in result.stderr
    assert json.loads(result.stdout) == {"counts": paper.COUNTS[False]}


@pytest.mark.parametrize(
    ("damage", "message"),
    [(lambda run: run[:2], "generating function gives"), (lambda run: run + run[-1:], "repeat")],
)
def test_enumeration_fails_on_a_faulty_listing(monkeypatch, damage, message):
    listing = counts.dipole_runs
    monkeypatch.setattr(counts, "dipole_runs", lambda *sizes: map(damage, listing(*sizes)))
    result = run("--enumerate")
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr


@pytest.mark.parametrize("arguments", [["--gluons", "12", "--enumerate"], ["--gluons", "99999"]])
def test_too_much_is_refused(arguments):
    result = run(*arguments)
    assert result.exit_code == 2
    assert "Lower --quarks or --gluons" in result.stderr
