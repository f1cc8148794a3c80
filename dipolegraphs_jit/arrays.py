"""Names for the kinds of array."""

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Codes = NDArray[np.int32]  # PDG ids, statuses, colour tags
Indices = NDArray[np.int64]  # places, counts and offsets
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Complexes = NDArray[np.complex128]
