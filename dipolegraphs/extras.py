"""Imports from the optional extras, with the install command when one is missing."""

import importlib
from types import ModuleType

from dipolegraphs.errors import MissingExtraError


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, which the named extra installs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module}, from the extra '{extra}'. "
            f'In the dipolegraphs checkout, run: pip install ".[{extra}]"'
        ) from error
