"""Which particles a detector sees."""

import numpy as np

from dipolegraphs_jit.arrays import Flags
from dipolegraphs_pythia.records import ShoweredSubevent

_NEUTRINOS = (12, 14, 16)


def visible(event: ShoweredSubevent) -> Flags:
    """All but neutrinos, and neutral particles with the PDG ids of new physics."""
    ids = np.abs(event.pdg_ids)
    new = ((ids > 25) & (ids < 100)) | (ids > 1_000_000)
    seen: Flags = ~(np.isin(ids, _NEUTRINOS) | (new & (event.charges == 0)))
    return seen
