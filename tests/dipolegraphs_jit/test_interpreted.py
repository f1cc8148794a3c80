"""Under NUMBA_DISABLE_JIT=1 the kernels run as Python, and give what the compiled ones give."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from split_files import fraction, read_events, run, tags

from dipolegraphs_jit.interpreted import interpreted

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
SPLITS = {
    "matched": ["clean.lhe"],
    "positive": ["clean.lhe", "--positive"],
    "drawn": ["clean.lhe", "--scheme", "flows", "--subevents", "3"],
    "fortran": ["fortran-d-exponents.lhe", "--scheme", "exact"],
}
# One process for all commands, as starting takes longer than they do. `generate` would try
# 200,000 points, for minutes.
COMMANDS = """
import json, sys
from unittest.mock import patch
from dipolegraphs.cli import cli
from dipolegraphs.generate import unweighting

few = {"_TRAINING_ROUNDS": 1, "_LARGEST_BATCH": 200, "_FEWEST_TRIALS_OF_2_TO_2": 0}
with patch.multiple(unweighting, **few):
    for command in json.loads(sys.argv[1]):
        assert not cli(command, standalone_mode=False), command
assert "numba.np.arraymath" not in sys.modules, "something was compiled"
"""


def split_command(name, folder):
    source, *flags = SPLITS[name]
    return ["split", str(INPUTS / source), "-o", str(folder / f"{name}.lhe"), *flags]


def python_without_jit(*arguments):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, "-W", "error", *arguments], env=environment, check=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("interpreted")
    commands = [split_command(name, folder) for name in SPLITS]
    commands += [["check", str(folder / f"{name}.lhe")] for name in SPLITS]
    made = str(folder / "muons.lhe")
    commands += [["generate", "e+ e- > mu+ mu-", "--energy", "10", "--events", "5", "-o", made]]
    commands[-1] += ["--ptl", "0", "--etal", "-1", "--drll", "0"]
    python_without_jit("-c", COMMANDS, json.dumps(commands))
    return folder


@pytest.mark.parametrize("name", SPLITS)
def test_split_writes_the_same_subevents(folder, name, tmp_path):
    assert run(*split_command(name, tmp_path)).exit_code == 0
    slow, fast = (read_events(place / f"{name}.lhe") for place in (folder, tmp_path))
    assert len(slow) > 5
    assert [tags(event) for event in slow] == [tags(event) for event in fast]
    rounding = 1e-10 if "flows" in SPLITS[name] else 0  # The compiler may reorder its sums.
    assert_allclose([*map(fraction, slow)], [*map(fraction, fast)], rtol=0, atol=rounding)


def test_generate_finds_the_point_cross_section(folder):
    """4 pi alpha^2 / 3 s, which is 928 pb at 10 GeV for alpha = 1/132.5."""
    weights = [event.eventinfo.weight for event in read_events(folder / "muons.lhe")]
    assert weights == pytest.approx([928] * 5, rel=0.05)


def test_amplitudes_match_madgraph():
    """Between them these use every Lorentz structure, and every kind of leg."""
    file = Path(__file__).parents[1] / "amplitudes" / "test_reference.py"
    names = ["g g > g g g", "g g > t t~ h", "u g > e+ ve d g", "u d > h u d"]
    tests = [f"{file}::test_born_and_correlations[{name}]" for name in names]
    python_without_jit("-m", "pytest", "-n0", "-q", "-p", "no:cacheprovider", *tests)


def test_arithmetic_neither_raises_nor_warns():
    @interpreted
    def misbehave(zero, top):
        return math.sqrt(zero - 1), 1 / math.sqrt(zero), top + np.uint64(2)

    assert_allclose(misbehave(0.0, np.uint64(2**64 - 1)), (np.nan, np.inf, 1))
