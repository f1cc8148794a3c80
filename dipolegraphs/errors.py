"""The exceptions and the warning that this package raises on purpose."""


class DipoleGraphsError(Exception):
    """The input or the run failed. The command line exits with status 1."""


class SettingsError(DipoleGraphsError, ValueError):
    """An option or setting is unknown or has a bad value. The command line exits with status 2."""


class MissingExtraError(DipoleGraphsError, ImportError):
    """A feature needs a package from one of the optional extras."""


class DipoleGraphsWarning(UserWarning):
    """The run went on, but its result needs the user's attention."""
