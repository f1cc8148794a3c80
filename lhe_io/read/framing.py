"""Cuts the text into blocks of whole events, and judges all that stands between events."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from dipolegraphs_jit.arrays import Indices
from lhe_io import limits, markup
from lhe_io.batch import Part
from lhe_io.errors import Fault, LHEError, place
from lhe_io.prologue import EPILOGUE, Prologue
from lhe_io.read.cursor import Cursor, Mark
from lhe_io.read.event_kernels import frame_events
from lhe_io.read.header import Warn, read_prologue
from lhe_io.read.parts import describe_part, difference
from lhe_io.read.sources import COMPRESSORS, CutShortError

BLOCK_BYTES = 4 * limits.MEGABYTE
_FRAMES_AT_ONCE = 4096
_END_TAG = EPILOGUE.strip()
_NUMBERS = re.compile(rb"^[ \t]*+(?:[+-]?[\d.][\d.eEdD+-]*+[ \t]*+){6}", re.MULTILINE)
_PADDING = re.compile(rb"<\?xml\s[^<>]*>|\xef\xbb\xbf|[\0\x1a]+")
_BEGUN_TAG = re.compile(rb"\s*+<(?:(?P<event>ev?e?n?)|L\w*)[\s\0]*")
_ANY_END_TAG = re.compile(rb"\s*+(?:</\w+>?|<LesHouchesEvents>)[\s\0]*")


@dataclass(slots=True)
class Block:
    """Consecutive events of one part, not yet parsed, and the faults found around them.

    A row of `frames` holds an event's start, end, line and number. `irregular` has the numbers of
    events that only the repair can judge, each with the text that stood before it.
    """

    part: Part
    text: bytearray = field(default_factory=bytearray)
    frames: list[Indices] = field(default_factory=list)
    irregular: dict[int, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)


class Framer:
    """Reads on from the first prologue. Where blocks end depends on the text alone."""

    def __init__(self, cursor: Cursor, prologue: Prologue, warn: Warn, *, salvage: bool) -> None:
        self._cursor = cursor
        self._prologue = prologue
        self._warn = warn
        self._salvage = salvage
        self._part = describe_part(prologue, 0, cursor.name)
        self._block = Block(self._part)
        self._number = 0
        self._notes: list[str] = []
        self._gap = 0  # Bytes since the last event.
        self._closed = False  # Whether the end tag has been seen.
        self._appended = False  # Whether events have followed it.
        self._finished = False
        # Waits until the events before it are parsed, so that the first fault is the one named.
        self.refusal: LHEError | None = None

    def blocks(self) -> Iterator[Block]:
        """Yield the blocks. Unless salvaging, the first fault is the last."""
        cursor = self._cursor
        cursor.cut()
        while not self._finished:
            block = self._block = Block(self._part)
            cursor.fill(BLOCK_BYTES)
            try:
                while cursor.at < BLOCK_BYTES and block.part is self._part and not self._finished:
                    if self._gap or not self._frame_plain_events():
                        self._step()
            except LHEError as error:
                self.refusal, self._finished = error, True
            block.text = cursor.cut()
            yield block

    def _frame_plain_events(self) -> int:
        cursor = self._cursor
        frames = np.empty((_FRAMES_AT_ONCE, 4), np.int64)
        count, cursor.at, cursor.line = frame_events(
            np.frombuffer(cursor.buffer, np.uint8), cursor.at, cursor.line, BLOCK_BYTES, frames
        )
        if count:
            cursor.marks = 0
            frames[:count, 3] = np.arange(self._number, self._number + count)
            self._block.frames.append(frames[:count].copy())
            self._number += count
        return count

    def _fault(self, line: int, cause: str, *, costs_event: bool = False) -> None:
        self._block.faults.append(Fault(line, cause, self._number if costs_event else None))
        self._block.part.damaged = True
        self._number += costs_event
        self._finished |= not self._salvage

    def _give_up(self, cause: str, *, costs_event: bool = False) -> None:
        rest = "; nothing after it was read" if self._salvage else ""
        self._fault(self._cursor.line, cause + rest, costs_event=costs_event)
        self._finished = True

    def _pass(self, end: int) -> None:
        self._gap += end - self._cursor.at
        self._cursor.advance(end)

    def _step(self) -> None:
        """Deal with the next mark, and the text before it."""
        cursor = self._cursor
        limit = cursor.at + limits.GAP_BYTES - self._gap
        mark = cursor.next_mark(cursor.at, limit)
        if mark is None and cursor.fill(limit + 1):
            self._give_up(limits.exceeded("the text between events", limits.GAP_BYTES))
            return
        if mark and mark.kind == "root" and _ANY_END_TAG.fullmatch(cursor.peek(mark.start, 4096)):
            mark = None
        self._judge_loose_text(mark)
        if self._finished:
            return
        if mark is None:
            self._require_end_tag(cursor.cut_short or "the file ends")
            self._finished = True
        elif mark.kind == "event":
            self._frame_event(mark)
        elif mark.kind == "eventgroup":
            raise LHEError(
                f"{cursor.name}: {place(cursor.line, self._number)}: <eventgroup> marks a "
                "fixed-order calculation, whose events and counter-events cannot be showered"
            )
        elif mark.kind in ("root", "header", "init"):
            if mark.kind == "root":
                self._require_end_tag("another file starts")
            if not self._finished:
                self._start_part(mark)
        else:
            self._pass_mark(mark)

    def _pass_mark(self, mark: Mark) -> None:
        text = bytes(self._cursor.buffer[mark.start : mark.end])
        if mark.kind == "root_end":
            self._close(text)
        elif mark.kind in ("comment", "cdata"):
            if b"</event>" in text:
                self._warn(self._cursor.line, "events inside a comment are not read")
            self._notes.append(markup.decode(text).removeprefix("<!--").removesuffix("-->").strip())
        self._pass(mark.end)

    def _close(self, tag: bytes) -> None:
        self._closed = True
        if tag != _END_TAG:
            self._warn(self._cursor.line, f"the end tag is misspelt as {markup.decode(tag)}")

    def _judge_loose_text(self, mark: Mark | None) -> None:
        """Remains of events are a fault. Other text is kept for the next event."""
        cursor = self._cursor
        end = mark.start if mark else len(cursor.buffer)
        text = bytes(cursor.buffer[cursor.at : end])
        kind = mark.kind if mark else None
        line = cursor.line_at(end - len(text.lstrip()))
        self._pass(end)
        if kind == "event_end" or (not self._closed and _NUMBERS.search(text)):
            self._fault(line, "the <event> tag is missing", costs_event=True)
        elif any(text.lstrip(b"\0\n ").startswith(magic) for magic in COMPRESSORS):
            self._give_up("compressed data follows plain text; decompress before joining files")
        elif not self._closed and kind in (None, "root") and _ANY_END_TAG.fullmatch(text):
            self._close(text.strip(b"\0\n\t "))
        elif kind is None and (begun := _BEGUN_TAG.fullmatch(text)):
            cause = cursor.cut_short or "the file is truncated"
            self._fault(line, f"{cause}: it ends inside a tag", costs_event=bool(begun["event"]))
            self._finished = True
        elif b"\0" in text and kind in ("event", "root_end") and not self._closed:
            self._fault(line, "zero bytes stand where events may have been")
        elif note := _PADDING.sub(b"", text).strip():
            self._notes.append(markup.decode(note))

    def _require_end_tag(self, what: str) -> None:
        cursor = self._cursor
        if not self._closed and not self._appended:
            cause = f"{what} after {self._number} events, without {_END_TAG.decode()}"
            self._fault(cursor.line, f"{cause}: it is truncated")
        elif cursor.cut_short and not cursor.fill(cursor.at + 1):
            self._fault(cursor.line, cursor.cut_short)

    def _start_part(self, mark: Mark) -> None:
        cursor = self._cursor
        line = cursor.line
        try:
            prologue = read_prologue(cursor, self._warn)
        except CutShortError as error:
            self._give_up(str(error))
            return
        if mark.kind == "init":  # A script has left out the later headers.
            prologue = replace(prologue, header=self._prologue.header)
        if cause := difference(self._prologue, prologue):
            raise LHEError(
                f"{cursor.name}: line {line}: another file is joined on here, and the {cause}"
            )
        if prologue.init.pdf_sets != self._prologue.init.pdf_sets:
            self._warn(line, "the file joined on here has other PDF sets than the first")
        self._part = describe_part(prologue, self._part.index + 1, cursor.name)
        self._notes, self._gap, self._closed, self._appended = [], 0, False, False

    def _frame_event(self, opening: Mark) -> None:
        cursor = self._cursor
        if self._closed:
            self._warn(cursor.line, "events follow the end tag; they are read too")
            self._closed, self._appended = False, True
        limit = opening.start + limits.EVENT_BYTES
        mark = cursor.next_mark(opening.end, limit)
        while mark and not self._ends_event(opening, mark):
            mark = cursor.next_mark(mark.end, limit)
        notes, self._notes, self._gap, cursor.marks = "\n".join(self._notes), [], 0, 0
        if mark and mark.kind == "event_end":
            text = cursor.buffer[opening.start : mark.end]
            self._block.frames.append(
                np.array([[opening.start, mark.end, cursor.line, self._number]], np.int64)
            )
            if (
                notes
                or len(text) > limits.LINE_BYTES
                or not re.search(rb"\n[ \t]*</event>\Z", text)
            ):
                self._block.irregular[self._number] = notes
            self._number += 1
            cursor.advance(mark.end)
        elif mark:
            cursor.advance(mark.start)
            self._fault(cursor.line, "the event breaks off, without </event>", costs_event=True)
            self._appended |= mark.kind == "root"  # One fault is enough for a truncated part.
        elif cursor.fill(limit + 1) and cursor.buffer[limit]:
            self._give_up(limits.exceeded("the event", limits.EVENT_BYTES), costs_event=True)
        else:
            cause = cursor.cut_short or "the file is truncated"
            line = cursor.line_at(len(cursor.buffer[:limit].rstrip(b"\0\n")))
            self._fault(line, f"{cause}: it ends inside this event", costs_event=True)
            self._finished = True

    def _ends_event(self, opening: Mark, mark: Mark) -> bool:
        """Whether a mark is structure, and not a comment or words on a "#" line."""
        if mark.kind not in ("event", "event_end", "eventgroup", "root", "root_end"):
            return False
        buffer = self._cursor.buffer
        start = max(buffer.rfind(b"\n", opening.start, mark.start), opening.start)
        if mark.kind == "root" or not buffer[start : start + 80].lstrip().startswith(b"#"):
            return True
        return mark.kind == "event_end" and self._cursor.peek(mark.end, 1) in (b"\n", b"<")
