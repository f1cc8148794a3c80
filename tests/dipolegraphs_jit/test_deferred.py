"""Small jobs run as Python, give the compiled kernels' bytes, and hand over once that is slower."""

import importlib
import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numba
import numpy as np
import pytest
from collisions import evaluate, pole_masses, random_points
from split_files import run

from dipolegraphs.amplitudes import Model, Orders
from dipolegraphs.amplitudes.kernels import emulation, evaluation
from dipolegraphs_jit import deferred

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

ROOT = Path(__file__).parents[2]
INPUTS = ROOT / "tests" / "data" / "inputs"
SPLITS = {
    "readme": [ROOT / "examples" / "dijets.lhe.gz"],
    "positive": [INPUTS / "clean.lhe", "--positive"],
    "drawn": [INPUTS / "fortran-d-exponents.lhe", "--scheme", "exact", "--subevents", "3"],
    "repaired": [INPUTS / "hash-line-in-event.lhe", "--jobs", "2"],
}
# The limits are lifted, so that a slow machine compiles nothing either.
COMMANDS = """
import json, sys
from dipolegraphs.cli import cli
from dipolegraphs_jit import deferred

deferred._SECONDS_A_LINE = deferred._MOST_SECONDS = 1000
for command in json.loads(sys.argv[1]):
    assert not cli(command, standalone_mode=False), command
assert "numba.np.arraymath" not in sys.modules, "something was compiled"
"""


def test_an_empty_cache_gives_the_bytes_of_a_full_one_without_compiling(tmp_path):
    commands = {
        folder: [
            ["split", *map(str, arguments), "-o", str(tmp_path / folder / f"{name}.lhe")]
            for name, arguments in SPLITS.items()
        ]
        for folder in ("cold", "warm")
    }
    for folder in commands:
        (tmp_path / folder).mkdir()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "DIPOLEGRAPHS_COMPILE": "0"}
    cold = [sys.executable, "-W", "error", "-c", COMMANDS, json.dumps(commands["cold"])]
    subprocess.run(cold, env=environment, check=True)
    for name, command in zip(SPLITS, commands["warm"], strict=True):
        assert run(*command).exit_code == 0
        one, other = ((tmp_path / folder / f"{name}.lhe").read_bytes() for folder in commands)
        assert one == other, name


@pytest.mark.parametrize("name", ["g g > t t~ g", "g g > g g g", "u d > h u d", "u d~ > w+ z"])
def test_amplitudes_in_python_have_the_same_bits(name, monkeypatch):
    momenta = random_points(pole_masses(name), events=11)
    orders = Orders() if "w+" in name else None
    compiled = evaluate(name, momenta, Model(), orders)
    amplitudes = compiled.process.dual_amplitudes(*compiled.arguments)
    monkeypatch.setattr(deferred, "_MOST_SECONDS", 1000)
    monkeypatch.setattr(deferred, "_SECONDS_A_LINE", 1000)
    python = deferred.Deferral(evaluation.evaluate.py_func, evaluation._with_more_lanes, None)
    monkeypatch.setattr(evaluation, "evaluate", python.run)
    interpreted = evaluate(name, momenta, Model(), orders)
    for field in ("born", "b", "leading", "full"):
        assert getattr(interpreted, field).tobytes() == getattr(compiled, field).tobytes()
    assert np.array_equal(compiled.process.dual_amplitudes(*compiled.arguments), amplitudes)


def test_the_emulated_multiply_add_rounds_once(monkeypatch):
    monkeypatch.setattr(emulation, "FUSES", True)
    rng = np.random.default_rng(0)
    a, b, c = rng.normal(size=(3, 600)) * 10.0 ** rng.integers(-20, 20, (3, 600))
    c[:200] = -a[:200] * b[:200]
    # Just beside a tie, where adding the errors in the ordinary way would round twice.
    signs = rng.choice([-1, 1], (2, 40))
    a[-40:], b[-40:] = signs[0] * (1 + 2.0**-30), (1 - 2.0**-30) * 2.0**-53
    c[-40:] = signs[1] * (1 + rng.integers(2, 9, 40) * 2.0**-52)
    rows = zip(*(map(Fraction, each) for each in (a, b, c)), strict=True)
    assert emulation.fuse(a, b, c).tolist() == [float(x * y + z) for x, y, z in rows]


SOURCE = """
from dipolegraphs_jit.compiled import entry_kernel

@entry_kernel
def count(totals, turns, divisor):
    for _ in range(turns):
        for k in range(len(totals)):
            totals[k] += 1.0
    return turns / divisor
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """A kernel as a new process would find it."""
    (tmp_path / "counting.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("DIPOLEGRAPHS_COMPILE", "0")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(deferred.Deferral, "_spent_by_all", 0.0)

    def load():
        count = importlib.import_module("counting").count
        del sys.modules["counting"]
        return count

    return load


@pytest.mark.parametrize(
    ("size", "turns", "divisor", "compiled"),
    [(2, 3, 1.0, False), (2, 10**7, 1.0, True), (10**6, 1, 1.0, True), (2, 3, 0.0, True)],
    ids=["small", "long", "large", "python raises"],
)
def test_the_compiler_takes_over_with_no_work_done_twice(load, size, turns, divisor, compiled):
    count, totals = load(), np.zeros(size)
    assert count(totals, turns, divisor) == (turns / divisor if divisor else np.inf)
    assert (totals == turns).all()
    assert bool(count.signatures) == compiled


def test_small_runs_add_up_until_the_kernel_is_cached(load):
    runs, count = 0, load()
    while runs < 1000 and not count.signatures:
        (count := load())(np.zeros(2), 3000, 1.0)
        runs += 1
    assert 2 < runs < 1000
    (count := load())(np.zeros(2), 1, 1.0)
    assert count.signatures
    assert not count.stats.cache_misses


def test_compiling_can_be_demanded(load, monkeypatch):
    monkeypatch.setenv("DIPOLEGRAPHS_COMPILE", "1")
    (count := load())(np.zeros(2), 1, 1.0)
    assert count.signatures


EXTENSIONS = """
import sys, numba, numpy
from counting import count

count(numpy.zeros(2), 1, 1.0)
assert count.signatures and "vector.backends._numba_object" not in sys.modules
numba.njit(lambda: 0)()
assert "vector.backends._numba_object" in sys.modules
"""


def test_other_packages_extend_numba_for_their_users_alone(tmp_path):
    """pylhe brings `vector`, whose extension is slow to load."""
    (tmp_path / "counting.py").write_text(SOURCE)
    subprocess.run([sys.executable, "-c", EXTENSIONS], cwd=tmp_path, check=True)
