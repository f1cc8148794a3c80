"""Streaming reader and writer for Les Houches event files, as they really come.

`Reader.events` and `Writer` work on one `Event` at a time. `Reader.batches` gives arrays,
parsed by compiled code. The layout of a batch's text, and `rendering`, which copies every byte that
it is not asked to change, are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from lhe_io.errors import LHEError

if TYPE_CHECKING:
    from lhe_io.batch import Batch, Records
    from lhe_io.events import Event
    from lhe_io.normalisation import Normalisation, Tally
    from lhe_io.prologue import EPILOGUE, Init, InitProcess, Prologue, render_prologue
    from lhe_io.read.reader import Reader
    from lhe_io.write.atomic import AtomicFiles
    from lhe_io.write.beam_lines import without_beam_lines
    from lhe_io.write.compression import compress, compressor
    from lhe_io.write.writer import Writer

__all__ = [
    "EPILOGUE",
    "AtomicFiles",
    "Batch",
    "Event",
    "Init",
    "InitProcess",
    "LHEError",
    "Normalisation",
    "Prologue",
    "Reader",
    "Records",
    "Tally",
    "Writer",
    "compress",
    "compressor",
    "render_prologue",
    "without_beam_lines",
]

# Loaded at first use, because numba takes long to import. The lightest come first.
_MODULES = (
    "write.compression",
    "write.atomic",
    "prologue",
    "write.beam_lines",
    "batch",
    "events",
    "normalisation",
    "write.writer",
    "read.reader",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES:
            names = vars(importlib.import_module(f"{__name__}.{module}"))
            if name in names:
                globals()[name] = names[name]
                return names[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
