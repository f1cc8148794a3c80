"""Batches that wait on disk for a later pass."""

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Generic, Self, TypeVar

from dipolegraphs.errors import DipoleGraphsError

Item = TypeVar("Item")


class Spool(Generic[Item]):
    """A list in a nameless file, which the system removes however the run ends."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder or Path(tempfile.gettempdir())
        self._count = 0

    def __enter__(self) -> Self:
        with self._explained():
            self._file = tempfile.TemporaryFile(dir=self._folder)
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):  # On a full disk, closing fails again.
            self._file.close()

    def append(self, item: Item) -> None:
        with self._explained():
            pickle.dump(item, self._file, protocol=5)
            self._file.flush()
        self._count += 1

    def __iter__(self) -> Iterator[Item]:
        """Each iterator keeps its own place, so that several can run side by side."""
        position = 0
        for _ in range(self._count):
            self._file.seek(position)
            item = pickle.load(self._file)
            position = self._file.tell()
            yield item

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise DipoleGraphsError(
                f"cannot write a temporary file in {self._folder}: {error.strerror}"
            ) from error
