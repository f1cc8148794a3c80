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
