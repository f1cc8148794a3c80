"""What a whole command costs."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

DIPOLEGRAPHS = (sys.executable, "-m", "dipolegraphs")
EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "dijets.lhe.gz"
# A child's peak memory starts from its parent's, so a small process launches each command.
_LAUNCHER = """
import os, sys
_, status, used = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print("\\n", used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
sys.exit(status != 0)
"""


class Cost(NamedTuple):
    """Seconds by the clock, CPU seconds of all its processes, and the memory of the largest."""

    wall: float
    cpu: float
    megabytes: float


def cost(*command: str | Path, repeats: int = 3, **environment: str) -> Cost:
    """The least of each measure in several runs. Unless told otherwise, kernels are compiled."""
    environment = os.environ | {"DIPOLEGRAPHS_COMPILE": "1"} | environment
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    costs = []
    for _ in range(repeats):
        start = time.perf_counter()
        printed = subprocess.check_output(
            [sys.executable, "-S", "-c", _LAUNCHER, *command], env=environment
        )
        costs.append((time.perf_counter() - start, *map(float, printed.split()[-2:])))
    return Cost(*np.min(costs, axis=0))
