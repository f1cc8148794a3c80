import os
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
# Tests are small, and would otherwise leave the compiled kernels untried.
os.environ.setdefault("DIPOLEGRAPHS_COMPILE", "1")


@pytest.fixture(scope="session")
def shared():
    """Large samples that are not part of the repository; tests that need them skip without."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "samples").is_dir():
        pytest.skip("the large samples are not present")
    return folder
