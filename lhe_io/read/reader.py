"""The streaming reader."""

import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, Self

from lhe_io.batch import Batch
from lhe_io.errors import Fault, LHEError
from lhe_io.events import Event
from lhe_io.read.batches import parse_block
from lhe_io.read.cursor import Cursor
from lhe_io.read.framing import Framer
from lhe_io.read.header import read_first_prologue
from lhe_io.read.sources import CHUNK_BYTES, Chunks, CutShortError, text_chunks
from lhe_io.weights import declare_weights, leading_matrix_elements

_FAULTS_NAMED = 5
_KINDS_OF_WARNING = 20


class Reader:
    """Reads a Les Houches file once, from a path, "-" (standard input) or a binary stream.

    Compression, encoding and LHEH5 are recognised by content. A damaged event raises `LHEError`;
    with `salvage` it is left out, counted in `dropped` and named in `warnings`. `position` is
    the number of bytes read, of `size` (None for a pipe).

    >>> with Reader("events.lhe.gz") as reader:
    ...     weights = [event.weight for event in reader.events()]
    """

    def __init__(self, source: str | os.PathLike[str] | BinaryIO, salvage: bool = False) -> None:
        self.dropped = 0
        self.position = 0
        self.size: int | None = None
        self._salvage = salvage
        self._started = False
        self._empty = False
        self._faults: list[Fault] = []
        self._fault_count = 0
        self._oddities: dict[str, list[int]] = {}
        with ExitStack() as stack:
            if source == "-":
                if sys.stdin is None:
                    raise LHEError("standard input is closed")
                self.name, stream = "standard input", sys.stdin.buffer
            elif isinstance(source, str | os.PathLike):
                self.name, stream = os.fspath(source), stack.enter_context(Path(source).open("rb"))
            else:
                self.name, stream = str(getattr(source, "name", "the stream")), source
            with suppress(OSError, AttributeError):
                found = os.fstat(stream.fileno())
                self.size = found.st_size if stat.S_ISREG(found.st_mode) else None
            self._cursor = Cursor(text_chunks(self._read(stream)), self.name)
            try:
                self.prologue = read_first_prologue(self._cursor, self._warn)
            except CutShortError as error:
                line = self._cursor.line_at(len(self._cursor.buffer))
                raise LHEError(f"{self.name}: line {line}: {error}") from error
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the file, if the reader opened it."""
        self._stack.close()

    @property
    def warnings(self) -> list[str]:
        """What was odd, mended or left out; complete once all events are read."""
        messages = [
            f"line {line}: {cause}" + (f" ({count} times)" if count > 1 else "")
            for cause, (line, count) in sorted(self._oddities.items(), key=lambda item: item[1])
        ]
        messages += [
            f"{fault}{'' if fault.event is None else '; dropped'}" for fault in self._faults
        ]
        if self._fault_count > len(self._faults):
            messages.append(f"{self._fault_count - len(self._faults)} more faults were passed over")
        if self._empty:
            messages.append("the file holds no events")
        return [f"{self.name}: {message}" for message in messages]

    def batches(self, map: Callable[..., Iterable[Any]] = map) -> Iterator[Batch]:
        """Yield the events in bulk. A lazy, ordered `map` can parse them in threads."""
        if self._started:
            raise RuntimeError("a Reader reads its file only once")
        self._started = True
        framer = Framer(self._cursor, self.prologue, self._warn, salvage=self._salvage)
        unscaled = leading_matrix_elements(self.prologue)
        parse = partial(parse_block, unscaled=unscaled, salvage=self._salvage)
        empty, declared = True, 0
        for parsed in map(parse, framer.blocks()):
            for fault in parsed.faults:
                self._step_over(fault)
            for line, cause in parsed.warnings:
                self._warn(line, cause)
            if parsed.listed_weights > declared:
                declared = parsed.listed_weights
                self.prologue = declare_weights(self.prologue, declared)
            if parsed.batch:
                empty = False
                yield parsed.batch
        if framer.refusal:
            raise framer.refusal
        self._empty = empty

    def events(self) -> Iterator[Event]:
        """Yield the events one by one."""
        for batch in self.batches():
            yield from batch.events(self.prologue)

    def _read(self, stream: BinaryIO) -> Chunks:
        while chunk := stream.read(CHUNK_BYTES):
            if isinstance(chunk, str):
                raise TypeError("the stream must be opened in binary mode")
            self.position += len(chunk)
            yield chunk

    def _warn(self, line: int, cause: str) -> None:
        if cause in self._oddities or len(self._oddities) < _KINDS_OF_WARNING:
            self._oddities.setdefault(cause, [line, 0])[1] += 1

    def _step_over(self, fault: Fault) -> None:
        if not self._salvage:
            raise LHEError(f"{self.name}: {fault}. --salvage keeps the sound events.")
        self.dropped += fault.event is not None
        self._fault_count += 1
        if len(self._faults) < _FAULTS_NAMED:
            self._faults.append(fault)
