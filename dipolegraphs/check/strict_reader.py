"""Reads a subevent file strictly, for `check`.

It shares no parser with the code that wrote the file, and mends nothing: a form that the
tolerant reader would put right may still stop a shower.
"""

import bz2
import lzma
import math
import re
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache
from io import BufferedReader
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

from isal import igzip, isal_zlib

from dipolegraphs.errors import DipoleGraphsError
from lhe_io import limits

_ROOT = re.compile(rb'<LesHouchesEvents\s[^<>]*version="3\.0"[^<>]*>\s*')
_READ_AHEAD = 1 << 16  # bytes
_END = b"</LesHouchesEvents>"
_OPENING = re.compile(rb"\s*<event(\s[^<>]*)?>\s*")
_ATTRIBUTE = re.compile(r"""([\w.-]+)\s*=\s*["']([^"']*)["']""")
_EXTRA_WEIGHTS = re.compile(
    rb"<!--.*?-->|<weight\s[^<>]*name=.sqme|<(wgt|weights?)(?:\s[^<>]*+)?(?<!/)>([^<]*+)"
    rb"|#new weight[^\s<]*+[ \t]++([+-]?\d++\.?\d*+(?:[eE][+-]?\d++)?)(?![^\s<])",
    re.DOTALL,
)
_LOOSE_LINE = re.compile(rb"\n[ \t]*[^#\s]")
_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": igzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_CORRUPT: Any = (EOFError, isal_zlib.error, lzma.LZMAError, OSError)
_PROTON, _PARTONS = 2212, (*range(-5, 6), 21)
_CHOICES = {
    "format": ("1",),
    "scheme": ("matched", "exact", "flows"),
    "like_sign": ("off", "final", "all"),
    "positive": ("true", "false"),
}


class CheckError(DipoleGraphsError):
    """A sample is not sound. The message names the first place that shows it."""


class Line(NamedTuple):
    """The integers of a particle line."""

    pdg: int
    status: int
    first_mother: int
    last_mother: int
    colour: int
    anticolour: int


@dataclass(frozen=True, slots=True)
class Listing:
    """What a header says of another file of the sample."""

    name: str
    beams: tuple[int, ...]
    events: int
    cross_section: float


@dataclass(slots=True)
class Entry:
    """A subevent. `shared` is all that must be the same in every subevent of its Born."""

    file: "SubeventFile"
    number: int
    line: int
    born: int = -1
    index: int = 0
    count: int = 0
    fraction: float = 0.0
    weight: float = 0.0
    process: int = 0
    kept: bool = False
    exchanged: tuple[int, ...] = ()
    lines: tuple[Line, ...] = ()
    momenta: tuple[tuple[float, ...], ...] = ()
    extra_weights: tuple[float, ...] = ()
    shared: tuple[object, ...] = ()

    def error(self, cause: str) -> CheckError:
        born = f" (born {self.born}, subevent {self.index})" if self.born >= 0 else ""
        return CheckError(f"{self.file.name}: event {self.number}{born}, line {self.line}: {cause}")


class SubeventFile:
    """One file of a sample, open until `stack` closes."""

    def __init__(self, name: str, stack: ExitStack) -> None:
        self.name = "standard input" if name == "-" else name
        raw: Any = sys.stdin.buffer if name == "-" else stack.enter_context(Path(name).open("rb"))  # noqa: SIM115
        self._stream: Any = raw if hasattr(raw, "peek") else BufferedReader(raw)
        start = self._stream.peek(6)
        for magic, unpacked in _COMPRESSED.items():
            if start.startswith(magic):
                self._stream = stack.enter_context(unpacked(self._stream))
        self.unread = bytearray()  # what was read beyond the prologue
        self.line = 1
        root = self._read_prologue()
        try:
            self._read_init(root.findtext("init", ""))
            self._read_block(root)
        except (KeyError, ValueError, IndexError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else error
            raise self.error(f"the <dipolegraphs> or <init> block is damaged: {cause}") from error
        names = [*(each.get("name", "") for each in root.iter("weightinfo")), ""]
        # Whizard lists squared matrix elements before its weights.
        self.not_weights = [name.startswith("sqme") for name in names].index(False)

    def error(self, cause: str) -> CheckError:
        return CheckError(f"{self.name}: {cause}")

    def entry(self, number: int, line: int, text: bytes) -> Entry:
        """The subevent in `text`, which runs to the end of the line of its `</event>`."""
        if text.lstrip().startswith(_END) or not text.strip():
            cause = "text follows the end tag" if text.strip() else "the file is truncated"
            raise self.error(f"line {line}: {cause}, after {number} events")
        entry = Entry(self, number, line)
        try:
            self._read_event(entry, text)
            expat.ParserCreate(namespace_separator=" ").Parse(self._root + text + _END, True)
        except expat.ExpatError as error:
            cause = f"{expat.ErrorString(error.code)} in line {line + error.lineno - 2}"
            raise entry.error(f"the event is not well-formed XML: {cause}") from error
        except ValueError as error:
            raise entry.error(str(error)) from error
        return entry

    def finish(self, number: int, line: int, text: bytes) -> None:
        """Judge what follows the last event."""
        if text.strip() != _END:
            raise self.entry(number, line, text).error("the file is truncated")

    def read_into(self, room: memoryview, line: int) -> int:
        try:
            return int(self._stream.readinto(room))
        except _CORRUPT as error:
            cause = f"the compressed data is truncated or corrupt ({error})"
            raise self.error(f"after line {line}: {cause}") from error

    def _read_through(self, end: bytes, limit: int) -> bytes:
        """The text up to the end of the line that holds `end`, or else all up to the limit."""
        room = memoryview(bytearray(_READ_AHEAD))
        while True:
            found = self.unread.find(end)
            size = self.unread.find(b"\n", found) + 1 if found >= 0 else 0
            if size or len(self.unread) > limit or not (added := self.read_into(room, self.line)):
                break
            self.unread += room[:added]
        text = bytes(self.unread[: size or None])
        del self.unread[: len(text)]
        self.line += text.count(b"\n")
        return text

    def _read_prologue(self) -> ElementTree.Element:
        first = self._root = self._read_through(b"", limits.LINE_BYTES)
        if not _ROOT.fullmatch(first):
            raise self.error(
                'line 1 is not <LesHouchesEvents version="3.0">, so `split` did not write this file'
            )
        text = first + self._read_through(b"</init>", 2 * limits.HEADER_BYTES)
        if not text.rstrip().endswith(b"</init>"):
            raise self.error("no complete <init> block follows the header")
        if b"<dipolegraphs" not in text:
            raise self.error("the header has no <dipolegraphs> block: the file has not been split")
        try:
            return ElementTree.fromstring(text + _END)
        except ElementTree.ParseError as error:
            raise self.error(f"the header is not well-formed XML: {error}") from error

    def _read_block(self, root: ElementTree.Element) -> None:
        blocks = root.findall("header/dipolegraphs")
        if len(blocks) != 1:
            raise ValueError(f"the header has {len(blocks)} such blocks")
        self.settings = settings = dict(blocks[0].attrib)
        for name, choices in _CHOICES.items():
            if settings[name] not in choices:
                raise ValueError(f'{name}="{settings[name]}" is not {" or ".join(choices)}')
        self.events = int(settings.pop("events"))
        self.borns, self.dropped = int(settings["borns"]), int(settings["dropped"])
        thinning = settings["subevents"]
        self.draws = None if thinning in ("balanced", "all") else int(thinning)
        self.sample_beams = self._beams(settings)
        self.sample_cross_section = _finite(settings["cross_section_pb"])
        self.others = [
            Listing(
                each["name"],
                self._beams(each),
                int(each["events"]),
                _finite(each["cross_section_pb"]),
            )
            for each in (element.attrib for element in blocks[0].iter("file"))
        ]

    def _beams(self, attributes: Mapping[str, str]) -> tuple[int, ...]:
        """A file for a shower may have hadrons in <init> where the input had beams of partons."""
        return tuple(
            (_PROTON if pdg > 0 else -_PROTON)
            if pdg in _PARTONS and abs(written) == _PROTON and "shower" in self.settings
            else pdg
            for pdg, written in zip(map(int, attributes["beams"].split()), self.beams, strict=True)
        )

    def _read_init(self, text: str) -> None:
        first, *rows = (line.split() for line in text.split("\n")[1:-1])
        if len(first) != 10 or int(first[9]) != len(rows) or any(len(row) != 4 for row in rows):
            raise ValueError("<init> is not a line of 10 numbers and NPRUP lines of 4")
        if int(first[8]) != -4:
            raise ValueError(f"IDWTUP is {first[8]}, not -4")
        self.beams = (int(first[0]), int(first[1]))
        self.energies = (_finite(first[2]), _finite(first[3]))
        self.cross_sections = {int(row[3]): _finite(row[0]) for row in rows}

    def _read_event(self, entry: Entry, text: bytes) -> None:
        tag, second, rest = [*text.split(b"\n", 2), b"", b""][:3]
        opening = _OPENING.fullmatch(tag)
        if not opening:
            raise ValueError(f"expected <event ...>, found {tag.strip()[:60].decode('latin1')!r}")
        attributes = dict(_ATTRIBUTE.findall((opening[1] or b"").decode()))
        try:
            entry.born, entry.index = int(attributes["born"]), int(attributes.pop("subevent"))
            entry.count = int(attributes.pop("subevents"))
            entry.fraction = _finite(attributes.pop("fraction"))
        except KeyError as error:
            raise ValueError(f"the attribute {error} is missing") from error
        entry.kept = "kept" in attributes
        entry.exchanged = tuple(map(int, attributes.pop("exchanged", "").split()))
        if rest.rstrip().rpartition(b"\n")[2].strip() != b"</event>":
            raise ValueError("the event is truncated: no line </event> ends it")
        first = second.split()
        if len(first) != 6 or not 0 < int(first[0]) <= rest.rstrip().count(b"\n"):
            raise ValueError("the event's first line is not 6 numbers that count its particles")
        entry.process, entry.weight = int(first[1]), _finite(first[2])
        scales = tuple(map(_finite, first[3:]))
        *rows, trailer = rest.split(b"\n", int(first[0]))
        entry.lines, entry.momenta = zip(*map(_read_particle, rows), strict=True)
        if _LOOSE_LINE.search(b"\n" + trailer.partition(b"<")[0]):
            raise ValueError(f"more lines follow the {len(rows)} particles that the event declares")
        contents = [
            b" ".join([*content.split()[self.not_weights * (element == b"weights") :], powheg])
            for element, content, powheg in _EXTRA_WEIGHTS.findall(trailer)
        ]
        entry.extra_weights = tuple(map(float, b" ".join(contents).split()))
        entry.shared = (entry.process, scales, attributes, len(entry.extra_weights))


@lru_cache(maxsize=256)  # Most lines recur in the next subevent.
def _read_particle(row: bytes) -> tuple[Line, tuple[float, ...]]:
    words = row.split()
    if len(words) != 13:
        raise ValueError(f"this is not a particle line: {row.strip()[:60].decode('latin1')!r}")
    reals = tuple(map(float, words[6:]))
    if not math.isfinite(sum(reals)):
        raise ValueError("a momentum, mass, lifetime or spin is not a finite number")
    return Line._make(map(int, words[:6])), reals


def _finite(text: str | bytes) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(f"{value} is not a finite number")
    return value
