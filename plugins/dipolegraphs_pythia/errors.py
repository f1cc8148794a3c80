"""The plugin's exceptions and warnings."""

import warnings

from dipolegraphs import DipoleGraphsError, DipoleGraphsWarning


class ShowerError(DipoleGraphsError):
    """A sample could not be showered, or not all of it."""


def warn(message: str) -> None:
    warnings.warn(message, DipoleGraphsWarning, stacklevel=3)
