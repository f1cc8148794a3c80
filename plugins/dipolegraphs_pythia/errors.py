"""The plugin's exceptions and warnings."""

import warnings

from dipolegraphs import DipoleGraphsError, DipoleGraphsWarning

GLUINO_DECAY = "Vincia crashes on the decay of a gluino: use the default shower"


class ShowerError(DipoleGraphsError):
    """A sample could not be showered, or not all of it."""


def warn(message: str) -> None:
    warnings.warn(message, DipoleGraphsWarning, stacklevel=3)
