"""Files that appear whole and together, or not at all."""

import errno
import io
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

from lhe_io.write.compression import compressor

_WRITE_BEHIND = 1 << 25  # bytes


@contextmanager
def _naming(path: Path | str) -> Iterator[None]:
    """Have an error name the file that the user asked for."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


class _NamedFile(io.FileIO):
    def __init__(self, descriptor: int, path: Path) -> None:
        super().__init__(descriptor, "wb")
        self._path = path
        self._unsent = 0

    def write(self, data: Any) -> int:
        with _naming(self._path):
            written = super().write(data)
        self._unsent += written
        # Start the disk early, or the final fsync would wait for the whole file.
        if self._unsent > _WRITE_BEHIND and hasattr(os, "posix_fadvise"):
            self._unsent = 0
            with suppress(OSError):
                os.posix_fadvise(self.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        return written


class _StandardOutput(io.RawIOBase):
    """Named in errors, and left open."""

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        with _naming("standard output"):
            if sys.stdout is None:
                raise OSError(errno.EBADF, "it is closed")
            written = sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        return written


class _Draft:
    """A file being written. Where the system allows, it has no name, so a kill leaves nothing."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._target = path.resolve()
        hidden = f".{self._target.name[:50]}.{secrets.token_hex(6)}"
        self._hidden = self._target.with_name(f"{hidden}.unfinished")
        self._earlier = self._target.with_name(f"{hidden}.earlier")
        self._replacing = False
        self._descriptor = self._open()
        # A descriptor of its own, because callers may close what they are given.
        self.file = io.BufferedWriter(_NamedFile(os.dup(self._descriptor), path))

    def _open(self) -> int:
        if hasattr(os, "O_TMPFILE") and Path("/proc/self/fd").is_dir():
            with suppress(OSError):
                return os.open(self._target.parent, os.O_TMPFILE | os.O_WRONLY, 0o666)
        flags = os.O_CREAT | os.O_EXCL | os.O_WRONLY | getattr(os, "O_BINARY", 0)
        return os.open(self._hidden, flags, 0o666)

    def finish(self) -> None:
        """Do all that can fail for lack of space."""
        self.file.close()
        os.fsync(self._descriptor)

    def publish(self) -> None:
        if not self._hidden.exists():
            # Python follows the link only when it is given a folder's descriptor, here unused.
            os.link(f"/proc/self/fd/{self._descriptor}", self._hidden, src_dir_fd=self._descriptor)
        if self._target.is_file():
            with suppress(OSError):
                shutil.copymode(self._target, self._hidden)
            try:
                os.link(self._target, self._earlier)
            except OSError:  # This file system has no hard links.
                self._target.rename(self._earlier)
        self._replacing = True
        self._hidden.replace(self._target)

    def withdraw(self) -> None:
        if self._earlier.exists():
            self._earlier.replace(self._target)
        elif self._replacing and self._target.is_file():
            self._target.unlink()

    def clean_up(self) -> None:
        with suppress(OSError):
            self.file.close()
        os.close(self._descriptor)
        self._hidden.unlink(missing_ok=True)
        self._earlier.unlink(missing_ok=True)


class AtomicFiles:
    """Creates files that all appear when the `with` block ends without an exception.

    Otherwise none does, and earlier files of those names stay as they were. The file created
    first appears last. "-" (standard output), pipes and devices are written directly.
    """

    def __init__(self) -> None:
        self._drafts: list[_Draft] = []
        self._direct: list[BinaryIO] = []
        self._cleanup = ExitStack()

    def create(self, path: str | os.PathLike[str]) -> BinaryIO:
        """Open a new binary file that will be called `path`."""
        if path == "-":
            return self._directly(_StandardOutput())
        path = Path(path)
        if path.exists() and not path.is_file():
            return self._directly(_NamedFile(os.open(path, os.O_WRONLY), path))
        with _naming(path):
            draft = _Draft(path)
        self._cleanup.callback(draft.clean_up)
        self._drafts.append(draft)
        return draft.file

    def write(self, path: str | os.PathLike[str], data: bytes) -> None:
        """Create a whole file, compressed if its name ends in `.gz`, `.bz2` or `.xz`."""
        packed = compressor(path)(data)
        self.create(path).write(packed)

    def _directly(self, device: io.RawIOBase) -> BinaryIO:
        self._direct.append(self._cleanup.enter_context(io.BufferedWriter(device)))
        return self._direct[-1]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._cleanup:
            if failure is None:
                self._commit()

    def _commit(self) -> None:
        for stream in self._direct:
            if not stream.closed:
                stream.flush()
        for draft in self._drafts:
            with _naming(draft.path):
                draft.finish()
        with ExitStack() as undo:
            for draft in reversed(self._drafts):
                undo.callback(draft.withdraw)
                with _naming(draft.path):
                    draft.publish()
            undo.pop_all()
