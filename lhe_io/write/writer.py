"""Writing whole events."""

import os
from typing import Self

from lhe_io.events import Event, format_event
from lhe_io.prologue import EPILOGUE, Prologue, render_prologue
from lhe_io.weights import weight_names
from lhe_io.write.atomic import AtomicFiles
from lhe_io.write.compression import compressor

_BLOCK_BYTES = 1 << 20


class Writer:
    """Writes an LHEF 3.0 file, which appears when the `with` block ends without an exception.

    A name ending in `.gz`, `.bz2` or `.xz` is compressed, and "-" is standard output.

    >>> with Reader("in.lhe") as reader, Writer("out.lhe.gz", reader.prologue) as writer:
    ...     for event in reader.events():
    ...         writer.write(event)
    """

    def __init__(self, path: str | os.PathLike[str], prologue: Prologue) -> None:
        self._path = path
        self._pack = compressor(path)
        self._pending = bytearray(render_prologue(prologue))
        self._weight_names = weight_names(prologue)
        self._files = AtomicFiles()

    def __enter__(self) -> Self:
        self._file = self._files.create(self._path)
        return self

    def write(self, event: Event) -> None:
        """Append an event."""
        self._pending += format_event(event, self._weight_names).encode()
        if len(self._pending) >= _BLOCK_BYTES:
            self._flush()

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure is not None:
            self._files.__exit__(failure)
            return
        with self._files:
            self._pending += EPILOGUE
            self._flush()

    def _flush(self) -> None:
        self._file.write(self._pack(self._pending))
        self._pending.clear()
