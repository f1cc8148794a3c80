"""Random numbers that depend on nothing but the seed, the input's place and the Born's number."""

import numpy as np
from numpy.typing import NDArray

from dipolegraphs_jit.compiled import inner_kernel

Keys = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inner_kernel
def scramble(state: np.uint64) -> np.uint64:
    """One step of SplitMix64 (Steele, Lea and Flood, 2014): a bijection that hides all pattern."""
    state += _GOLDEN
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inner_kernel
def uniform(key: np.uint64, draw: int) -> float:
    """Number `draw` of the Born's stream, in [0, 1)."""
    bits = scramble(scramble(key) + np.uint64(draw) * _GOLDEN)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


def born_keys(seed: int, stream: int, numbers: NDArray[np.int64]) -> Keys:
    """A key for each Born."""
    origin = np.random.SeedSequence(seed, spawn_key=(stream,)).generate_state(1, np.uint64)
    keys: Keys = numbers.astype(np.uint64) + origin
    return keys
