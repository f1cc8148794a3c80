"""A fixed job that tells how fast this machine is, so that stored timings can be scaled to it."""

import time
from collections.abc import Callable

import numpy as np

REFERENCE_SECONDS = 0.053  # On the machine of the stored timings, with numpy 2.4.6.


def cpu_seconds(job: Callable[[], object], repeats: int = 5) -> float:
    """The least CPU time that this thread needs for `job` in several runs."""
    times = []
    for _ in range(repeats):
        start = time.thread_time()
        job()
        times.append(time.thread_time() - start)
    return min(times)


def slowness() -> float:
    """The time to sort five million random float64, over that on the reference machine."""
    numbers = np.random.default_rng(0).random(5_000_000)
    return cpu_seconds(lambda: np.sort(numbers)) / REFERENCE_SECONDS


if __name__ == "__main__":
    print(f"This machine takes {slowness():.2f} times as long as the reference.")
