"""A window on the text, and the tags that give a file its structure."""

import re
from dataclasses import dataclass

from lhe_io import limits
from lhe_io.errors import LHEError, SourceError
from lhe_io.read.sources import Chunks, CutShortError

_MARK = re.compile(
    rb"<(?:(?P<comment>!--)|(?P<cdata>!\[CDATA\[)"
    rb"|(?P<root_end>(?i:[/\\] ?les[_ ]?hou)[\w ]{0,24}>?|LesHouchesEvents ?/>)"
    rb"|(?P<root>(?i:LesHouchesEvents))(?![\w-])"
    rb"|(?P<event_end>/event\s{0,8}>)|(?P<header_end>/header\s{0,8}>)|(?P<init_end>/init\s{0,8}>)"
    rb"|(?:(?P<eventgroup>eventgroup)|(?P<event>event)|(?P<header>header)|(?P<init>init))"
    rb"(?![\w.:-]))"
)
_ENDS = {"comment": re.compile(rb"-->|<!--"), "cdata": re.compile(rb"\]\]>|<!\[CDATA\[")}
# No pattern looks further than this, so a match never depends on where a read ended.
_LOOKAHEAD = 64


@dataclass(frozen=True, slots=True)
class Mark:
    """A structural tag, or a whole comment or CDATA section. `kind` names a group of `_MARK`."""

    kind: str
    start: int
    end: int


class Cursor:
    """The text from the start of the current block; `at` and `line` say how far it is read."""

    def __init__(self, chunks: Chunks, name: str) -> None:
        self.name = name
        self.buffer = bytearray()
        self.at = 0
        self.line = 1
        self.marks = 0
        self.cut_short: str | None = None
        self._chunks = chunks

    def fill(self, size: int) -> bool:
        """Read until the buffer holds `size` bytes. False if the input ends first."""
        try:
            while len(self.buffer) < size:
                self.buffer += next(self._chunks)
        except StopIteration:
            return False
        except CutShortError as error:
            self.cut_short = str(error)
            return False
        except SourceError as error:
            where = f" after line {self.line_at(len(self.buffer))}:" if self.line > 1 else ""
            raise LHEError(f"{self.name}:{where} {error}") from error
        return True

    def peek(self, start: int, size: int) -> bytes:
        """Up to `size` bytes from `start`."""
        self.fill(start + size)
        return bytes(self.buffer[start : start + size])

    def line_at(self, index: int) -> int:
        """The line of a byte at or after `at`."""
        return self.line + self.buffer.count(b"\n", self.at, index)

    def advance(self, index: int) -> None:
        """Move `at` forward."""
        self.line = self.line_at(index)
        self.at = index

    def cut(self) -> bytearray:
        """Hand over the text before `at`."""
        text, self.buffer = self.buffer, self.buffer[self.at :]
        del text[self.at :]
        self.at = 0
        return text

    def next_mark(self, start: int, limit: int) -> Mark | None:
        """The first mark from `start` to `limit`. A comment that never closes is plain text."""
        while found := self._search(_MARK, start, limit):
            kind = str(found.lastgroup)
            self.marks += 1
            if self.marks > limits.MARKS:
                raise LHEError(
                    f"{self.name}: line {self.line_at(found.start())}: comments and structural "
                    f"tags since the last event pass the limit of {limits.MARKS}"
                )
            if kind not in _ENDS:
                return Mark(kind, found.start(), found.end())
            end = self._search(_ENDS[kind], found.end(), limit)
            if end and end[0].endswith(b">"):
                return Mark(kind, found.start(), end.end())
            start = found.end()
        return None

    def _search(self, pattern: re.Pattern[bytes], start: int, limit: int) -> re.Match[bytes] | None:
        while start < limit:
            more = self.fill(start + 2 * _LOOKAHEAD)
            settled = min(limit, len(self.buffer) - _LOOKAHEAD * more)
            found = pattern.search(self.buffer, start, settled + _LOOKAHEAD)
            if found and found.start() < settled:
                return found
            if not more:
                break
            start = settled
        return None
