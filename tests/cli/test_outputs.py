"""Nothing of the user's is written over, and an output is what its name says."""

import bz2
import gzip
import json
import lzma
import os
import subprocess
import sys

import pytest
from lhe_forms import CLEAN, INPUTS, with_header
from records import DIJETS
from split_files import run

from dipolegraphs import SettingsError, guard_output

SOURCE = INPUTS / "clean.lhe"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("config", "options", "role"),
    [
        ("run.yaml", ("-o", "run.yaml"), "the settings file"),
        ("run.yaml", ("-o", "out.lhe", "--summary", "./run.yaml"), "the settings file"),
        ("out.p-pbar.lhe", ("-o", "out.lhe"), "the settings file"),
        ("run.yaml", ("-o", "out.lhe", "--summary", "out.p-pbar.lhe"), "the summary"),
        ("run.yaml", ("-o", "out.lhe", "--summary", "out.cmnd", "--shower=pythia"), "the summary"),
    ],
)
def test_no_output_replaces_the_settings_or_another_output(config, options, role, here):
    (here / config).write_text("like_sign: all\n")
    before = contents(here)
    result = run("split", DIJETS, "--config", config, *options)
    assert result.exit_code != 0
    assert f"would replace {role}" in result.stderr
    assert contents(here) == before


def test_the_files_of_a_sample_that_is_read_are_kept(here):
    assert (
        run("split", DIJETS, "-o", "out.lhe", "--like-sign=all", "--shower=pythia").exit_code == 0
    )
    for name in ("out.p-pbar.lhe", "out.cmnd", "out.pbar-p.cmnd"):
        with pytest.raises(SettingsError, match=r"a file of the sample out\.lhe"):
            guard_output(name, {"an input": ["out.lhe"]})


def test_a_further_file_replaces_only_what_split_wrote(here):
    arguments = ("split", DIJETS, "-o", "out.lhe", "--like-sign", "all")
    assert [run(*arguments).exit_code for _ in range(2)] == [0, 0]
    (here / "out.p-pbar.lhe").write_bytes(CLEAN)
    before = contents(here)
    assert "not one that `split` wrote" in run(*arguments, "--seed", 1).stderr
    assert contents(here) == before


def test_one_sample_of_a_folder_replaces_no_other(here):
    for name in ("a.p-pbar.lhe", "a.lhe"):
        (here / name).write_bytes(gzip.decompress(DIJETS.read_bytes()))
    result = run("split", "a.p-pbar.lhe", "a.lhe", "-o", "split", "--like-sign", "all")
    assert "would replace another input or output" in result.stderr
    assert run("check", *(here / "split").iterdir()).exit_code == 0


@pytest.mark.parametrize(("shower", "suffix"), [("pythia", ".cmnd"), ("herwig", ".in")])
def test_an_edited_run_card_is_kept(shower, suffix, here):
    def split(source, *more):
        result = run("split", source, "-o", "out.lhe.gz", "--shower", shower, *more)
        assert result.exit_code == 0
        return result.stderr

    card, new = here / f"out{suffix}", here / f"out.new{suffix}"
    split(SOURCE, "--shower-model", {"pythia": "vincia", "herwig": "dipole"}[shower])
    first = card.read_text()
    assert "edited" not in split(DIJETS)
    second = card.read_text()
    assert first != second
    card.write_text(second + "# mine\n")
    assert f"{card.name} has been edited" in split(DIJETS, "--quiet")
    assert (card.read_text(), new.read_text()) == (second + "# mine\n", second)
    new.write_text("mine too\n")
    assert f"out.new2{suffix}" in split(DIJETS, "--quiet")
    assert new.read_text() == "mine too\n"


@pytest.mark.parametrize(("ending", "module"), [("GZ", gzip), ("bz2", bz2), ("xz", lzma)])
def test_outputs_are_compressed_as_they_are_named(ending, module, here):
    options = ("--like-sign", "all", "--summary", f"summary.json.{ending}")
    assert run("split", DIJETS, "-o", f"out.lhe.{ending}", *options).exit_code == 0
    assert module.decompress((here / f"out.p-pbar.lhe.{ending}").read_bytes()).endswith(
        b"Events>\n"
    )
    assert json.loads(module.decompress((here / f"summary.json.{ending}").read_bytes()))["borns"]
    assert run("check", f"out.lhe.{ending}").exit_code == 0


@pytest.mark.parametrize(
    "options", [("out.lhe.zst",), ("out.tar.gz",), ("out.hdf5",), ("out.lhe.xz", "--shower=pythia")]
)
def test_a_name_that_cannot_be_honoured_is_refused(options, here):
    result = run("split", SOURCE, "-o", *options)
    assert (result.exit_code, contents(here)) == (2, {})
    assert ".gz" in result.stderr


def test_a_closed_pipe_is_not_blamed_on_the_input():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "dipolegraphs", "split", SOURCE, "-o", "-", "--quiet"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.parametrize("code", ["\x1b[31m", "\x9b31m", "&#155;31m"])
def test_escape_codes_do_not_reach_the_terminal(code, here):
    card = f"<MG5ProcCard>\nimport model {code}x\ngenerate p p > j j j\n</MG5ProcCard>"
    card += f"<generator name='{code}' version='{code}'/>"
    (here / "model.lhe").write_bytes(with_header(card.encode()))
    (here / "trials.lhe").write_bytes(
        CLEAN.replace(b"<event>", f"<event trials='{code}'>".encode())
    )
    (here / "run.yaml").write_text('"\\e[31m": 1\n')
    run("split", SOURCE, "-o", "out.lhe")
    text = (here / "out.lhe").read_text().replace('scheme="', 'scheme="\x9b')
    (here / "damaged.lhe").write_text(text)
    for arguments in (
        ("inspect", "model.lhe"),
        ("split", "model.lhe", "-o", "out.lhe"),
        ("split", "trials.lhe", "-o", "out.lhe"),
        ("split", SOURCE, "-o", "out.lhe", "--config", "run.yaml"),
        ("check", "damaged.lhe"),
    ):
        assert not {"\x1b", "\x9b"} & set(run(*arguments).output), arguments
