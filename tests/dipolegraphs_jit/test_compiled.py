import importlib
import inspect
import os
import re
import subprocess
import sys
from types import ModuleType

import numba
import pytest
from numba.core import caching

from dipolegraphs_jit import fingerprint

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

SOURCE = """
import sys
from dipolegraphs_jit.compiled import kernel

@kernel()
def twice(x):
    return 2 * x

assert twice(21) == 42
print("numba.np.arraymath" in sys.modules)
"""


def compiler_was_set_up(script, **environment):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | environment
    return subprocess.check_output([sys.executable, script], env=environment).strip() == b"True"


def test_a_second_run_needs_no_compiler_even_with_nowhere_of_its_own_to_write(tmp_path):
    (tmp_path / "script.py").write_text(SOURCE)
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # A file in a folder's place stops root too.
    environment = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked), "TMPDIR": str(tmp_path)}
    runs = [compiler_was_set_up(tmp_path / "script.py", **environment) for _ in range(2)]
    assert runs == [True, False]


OUTER = """
import scratch.nested
from dipolegraphs_jit.compiled import kernel
from scratch.constants import SHIFT, START
from scratch.inner import inner

@kernel()
def plus(x, start=START):
    return x + start

@kernel()
def outer(x):
    return plus(inner(x)) + SHIFT + scratch.nested.STEP
"""
INNER = "from dipolegraphs_jit.compiled import kernel\n@kernel()\ndef inner(x): return {} * x\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Write a package and import it afresh: outer(1), and whether that had to be compiled."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    (folder / "outer.py").write_text(OUTER)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def run(factor=1, shift=10, start=100, step=1000):
        (folder / "inner.py").write_text(INNER.format(factor))
        (folder / "constants.py").write_text(f"SHIFT = {shift}\nSTART = {start}\n")
        (folder / "nested.py").write_text(f"STEP = {step}\n")
        fingerprint._source_hash.cache_clear()
        importlib.invalidate_caches()
        try:
            outer = importlib.import_module("scratch.outer").outer
            return outer(1), bool(outer.stats.cache_misses)
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == "scratch"]:
                del sys.modules[name]

    return run


def test_an_edit_to_a_called_kernel_or_a_constant_takes_effect(run):
    assert [run(), run()] == [(1111, True), (1111, False)]
    assert run(2) == (1112, True)
    assert run(2, 20) == (1122, True)
    assert run(2, 20, 200) == (1222, True)
    assert run(2, 20, 200, 2000) == (2222, True)


def test_a_damaged_index_is_replaced(run, tmp_path):
    run()
    for index in tmp_path.rglob("*.nbi"):
        index.write_bytes(index.read_bytes()[:40])
    assert [run(), run()] == [(1111, True), (1111, False)]


@pytest.mark.parametrize(
    ("name", "still_cached"),
    [
        ("_load_overload", True),
        ("_cache_file", False),
        ("_load_index", False),
        ("_source_stamp", False),
    ],
)
def test_results_stay_right_if_numba_renames_its_internals(run, monkeypatch, name, still_cached):
    source, count = re.subn(rf"\b{name}\b", f"{name}_2", inspect.getsource(caching))
    assert count
    changed = ModuleType(caching.__name__)
    exec(source, vars(changed))
    monkeypatch.setattr("numba.core.dispatcher.FunctionCache", changed.FunctionCache)
    assert [run(), run(), run(2)] == [(1111, True), (1111, not still_cached), (1112, True)]


def test_the_cache_is_used_if_a_module_of_numba_has_gone(run, monkeypatch):
    run()
    monkeypatch.setitem(sys.modules, "numba.core.compiler_lock", None)
    assert run() == (1111, False)
