"""Errors in Les Houches input."""


class LHEError(ValueError):
    """A file cannot be read. The message names the file, the place and the cause."""
