"""Errors in Les Houches input."""

from dataclasses import dataclass


class LHEError(ValueError):
    """A file cannot be read. The message names the file, the place and the cause."""


class SourceError(LHEError):
    """The bytes cannot be turned into text. The message is the cause alone."""


def place(line: int, event: int | None = None) -> str:
    """Name a place in a file. Events count from 0, so the ordinal is spelt out too."""
    if event is None:
        return f"line {line}"
    count = event + 1
    ending = {1: "st", 2: "nd", 3: "rd"}.get(count % 10 if count % 100 // 10 != 1 else 0, "th")
    return f"event {event} (the {count}{ending}), line {line}"


@dataclass(frozen=True, slots=True)
class Fault:
    """Damage that salvaging can step over. `event` is the one it costs, if any is known."""

    line: int
    cause: str
    event: int | None = None

    def __str__(self) -> str:
        return f"{place(self.line, self.event)}: {self.cause}"
