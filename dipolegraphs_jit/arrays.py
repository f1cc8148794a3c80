"""Names for the kinds of array, and the order of pairs in them."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Codes = NDArray[np.int32]  # PDG ids, statuses, colour tags
Indices = NDArray[np.int64]  # places, counts and offsets
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Complexes = NDArray[np.complex128]


@cache
def pair_indices(size: int) -> tuple[Indices, Indices]:
    """The k and the l of all pairs k < l. numpy needs longer to list them than to use them."""
    k, l = np.triu_indices(size, 1)
    k.flags.writeable = l.flags.writeable = False
    return k, l
