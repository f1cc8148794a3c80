import os
import subprocess
import sys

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


def test_an_edit_to_a_called_kernel_or_a_constant_takes_effect(tmp_path):
    head = "from dipolegraphs_jit.compiled import kernel\n"
    (tmp_path / "outer.py").write_text(
        f"{head}from inner import inner\nfrom constants import SHIFT\n"
        "@kernel()\ndef outer(x): return inner(x) + SHIFT\nprint(outer(10))\n"
    )

    def result(factor, shift):
        (tmp_path / "inner.py").write_text(f"{head}@kernel()\ndef inner(x): return {factor} * x\n")
        (tmp_path / "constants.py").write_text(f"SHIFT = {shift}\n")
        return int(subprocess.check_output([sys.executable, "-B", tmp_path / "outer.py"]))

    assert [result(2, 1), result(3, 1), result(3, 2)] == [21, 31, 32]
