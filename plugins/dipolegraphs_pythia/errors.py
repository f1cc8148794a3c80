"""The plugin's exceptions."""

from dipolegraphs import DipoleGraphsError


class ShowerError(DipoleGraphsError):
    """A sample could not be showered, or not all of it."""
