"""Reads a prologue, and mends what generators and people leave in one."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

from lhe_io import limits, markup
from lhe_io.errors import LHEError
from lhe_io.prologue import Init, InitProcess, Prologue
from lhe_io.read.cursor import Cursor, Mark
from lhe_io.read.fortran import PLAIN, as_integer, split_numbers
from lhe_io.read.sources import CutShortError, describe
from lhe_io.weights import declare_weights, name_weight_tags

Warn = Callable[[int, str], None]

_ROOT_WITHIN = 1 << 16
_NUMBERS_FOLLOW = re.compile(rb"[^<>]*>(?:\s|#.*\n|<!--.*-->)*+[+-]?\d")
_WRAPPER = re.compile(
    rf"({markup.COMMENT}|{markup.CDATA})"
    r"|(?:^[ \t]*+)?"
    r"(?:<\?xml\s[^<>]*>|<(?i:LesHouchesEvents)\b[^<>]*>|</?header(?:\s[^<>]*)?>)[ \t]*\n?",
    re.MULTILINE,
)
_VERSION_ONE = re.compile(rb"""[^<>]*?version\s*=\s*["']?1""")
_MOST_QUOTED = 1000  # After so many events, a header is taken never to close.
_UNKNOWN = -1


def read_first_prologue(cursor: Cursor, warn: Warn) -> Prologue:
    """Read the start of a file, or say what the file is instead."""
    root = cursor.next_mark(0, _ROOT_WITHIN)
    while root and root.kind != "root":
        root = cursor.next_mark(root.end, _ROOT_WITHIN)
    start = cursor.peek(0, _ROOT_WITHIN).removeprefix("\ufeff".encode())
    if root is None:
        cause = cursor.cut_short or f"not a Les Houches event file: it is {describe(start)}"
        raise LHEError(f"{cursor.name}: {cause}")
    if b"<!DOCTYPE" in cursor.buffer[: root.start]:
        warn(1, "the DOCTYPE is left out, and its entities are not expanded")
        cursor.advance(root.start)
    version = "1.0" if _VERSION_ONE.match(cursor.peek(root.end, 4096)) else "3.0"
    return replace(read_prologue(cursor, warn), version=version)


def read_prologue(cursor: Cursor, warn: Warn) -> Prologue:
    """Read from the cursor to the first event."""
    init, end = _locate(cursor, warn)
    if (line := limits.overlong_line(cursor.buffer[cursor.at : end])) is not None:
        cause = limits.exceeded("the line", limits.LINE_BYTES)
        raise LHEError(f"{cursor.name}: line {cursor.line + line}: {cause}")
    before = _unwrapped(cursor.buffer[cursor.at : init])
    cursor.advance(init)
    line = cursor.line
    block = markup.decode(cursor.buffer[init:end]).partition(">")[2]
    closing = re.search(r"</init\s*>(?!.*</init\s*>)", block, re.DOTALL)
    if not closing:
        if not cursor.fill(end + 1):
            raise _cut_short(cursor)
        warn(line, "<init> is never closed")
    inside, after = (block[: closing.start()], block[closing.end() :]) if closing else (block, "")
    cursor.advance(end)
    first_event = markup.decode(cursor.peek(end, limits.LINE_BYTES).partition(b"</event")[0])
    try:
        if len(inside) > limits.EVENT_BYTES:
            raise ValueError(limits.exceeded("<init>", limits.EVENT_BYTES))
        parsed = _read_init(inside, first_event, lambda cause: warn(line, cause))
    except ValueError as error:
        raise LHEError(f"{cursor.name}: line {line}: {error}") from error
    header = markup.well_formed(before + _unwrapped(after.encode()).strip()).strip("\n").rstrip()
    listed = re.search(r"<weights(?:\s[^<>]*)?>([^<]*)", first_event)
    prologue = Prologue(name_weight_tags(header), parsed)
    return declare_weights(prologue, len(listed[1].split()) if listed else 0)


def _unwrapped(text: bytes | bytearray) -> str:
    """The text without the tags that the writer supplies anew."""
    return _WRAPPER.sub(lambda found: found[1] or "", markup.decode(text).replace("\ufeff", ""))


def _cut_short(cursor: Cursor) -> CutShortError:
    return CutShortError(cursor.cut_short or "the file ends before its <init> block is complete")


def _locate(cursor: Cursor, warn: Warn) -> tuple[int, int]:
    """Where <init> starts and the events begin. A header may quote either, or never be closed."""
    limit = cursor.at + limits.HEADER_BYTES
    in_header = False
    init: int | None = None
    end: int | None = None
    events: list[int] = []
    position = cursor.at
    while len(events) < _MOST_QUOTED and (mark := cursor.next_mark(position, limit)):
        position = mark.end
        if mark.kind in ("header", "root") and end is not None:
            break
        if mark.kind == "event" and _numbers_follow(cursor, mark):
            events.append(mark.start)
        if mark.kind in ("header", "header_end"):
            in_header = mark.kind == "header" and cursor.peek(mark.end, 2).strip()[:1] != b"/"
        elif mark.kind == "init" and not (in_header and end is not None):
            if _numbers_follow(cursor, mark) or init is None:
                init, end = mark.start, None
        elif init is None:
            if events and (mark.kind == "root" or (mark.kind == "event" and not in_header)):
                break
        elif mark.kind in ("event", "event_end", "eventgroup", "root", "root_end"):
            end = mark.start if end is None else end
            if not in_header:
                break
        elif end is None and not in_header and b"</event>" in cursor.buffer[mark.start : mark.end]:
            warn(cursor.line_at(mark.start), "events inside a comment are not read")
    if events and init is None:
        line = cursor.line_at(events[0])
        raise LHEError(f"{cursor.name}: line {line}: no <init> block comes before the events")
    if events and init is not None and events[0] < init:
        warn(cursor.line_at(events[0]), "events before <init> are kept as text of the header")
    if end is None and cursor.fill(limit + 1):
        cause = limits.exceeded("the header", limits.HEADER_BYTES)
        raise LHEError(f"{cursor.name}: line {cursor.line}: {cause}")
    if init is None:
        raise _cut_short(cursor)
    if end is None:  # No events: the rest is for the reader of events to judge.
        closing = cursor.buffer.rfind(b"</init>", init)
        end = closing + len("</init>") if closing >= 0 else len(cursor.buffer)
    return init, end


def _numbers_follow(cursor: Cursor, mark: Mark) -> bool:
    return bool(_NUMBERS_FOLLOW.match(cursor.peek(mark.end, 4096)))


def _read_init(text: str, first_event: str, warn: Callable[[str], None]) -> Init:
    rows, extra = _split_init(text)
    if not rows:
        raise ValueError("<init> holds no line of numbers")
    fields = [field for row in rows for field in row]
    if len(fields) > 10 and len(fields) == 10 + 4 * (as_integer(fields[9]) or 0):
        rows = [fields[:10], *(fields[at : at + 4] for at in range(10, len(fields), 4))]
    first = _unfuse_pdf_sets(rows[0])
    if len(first) < 4 or not all(map(_is_finite, first[:4])):
        raise ValueError("the first line of <init> does not give two beams and their energies")
    beam_a, beam_b = map(as_integer, first[:2])
    if beam_a is None or beam_b is None:
        raise ValueError("the beams in <init> are not PDG ids")
    read = [as_integer(field) for field in first[4:10]]
    if len(read) < 6 or None in read:
        warn("the first line of <init> lacks some of its 10 numbers")
    if len(read) < 5 or (len(read) == 5 and as_integer(first[8]) not in range(-4, 5)):
        read = read[:4]
    group_a, group_b, set_a, set_b, weighting, count = [*read, *[None] * 6][:6]
    if count is not None and count != len(rows) - 1:
        warn(f"<init> announces {count} processes, but lists {len(rows) - 1}")
    processes = tuple(_read_process(row, index, warn) for index, row in enumerate(rows[1:]))
    used = re.match(r"<event[^<>]*>\s*\d+\s+([+-]?\d{1,9})\s", first_event)
    if len(processes) == 1 and len(rows[1]) < 4 and used:
        processes = (replace(processes[0], id=int(used[1])),)
    return Init(
        beams=(beam_a, beam_b),
        energies=(float(first[2]), float(first[3])),
        pdf_groups=(_or_unknown(group_a), _or_unknown(group_b)),
        pdf_sets=(_or_unknown(set_a), _or_unknown(set_b)),
        weighting=weighting or 0,
        processes=processes,
        extra=markup.well_formed(extra).strip(),
    )


def _split_init(text: str) -> tuple[list[list[str]], str]:
    """The lines of numbers before the first element, and all other text."""
    first = next((tag.start() for tag in markup.tags(re.sub("#.*", _blanked, text))), len(text))
    comments = re.findall(markup.COMMENT, text[:first])
    rows, others = [], []
    for line in re.findall(r"\S.*", re.sub(markup.COMMENT, "", text[:first])):
        numbers, *remark = re.split("(?=[#!])", line, maxsplit=1)
        if fields := split_numbers(numbers):
            rows.append(fields)
            others += remark
        else:
            others.append(line)
    return rows, "\n".join([*others, *comments, text[first:]])


def _blanked(found: re.Match[str]) -> str:
    return " " * len(found[0])


def _unfuse_pdf_sets(fields: list[str]) -> list[str]:
    """Six-digit LHAPDF ids fill the columns of old formats: 0 0247000247000 -4 1."""
    for index, field in enumerate(fields[:7] if len(fields) < 10 else []):
        if index >= 5 and (fused := re.fullmatch(r"(-?\d*?)(\d{5,6}|\*{4,})\2", field)):
            sets = [part for part in (fused[1], fused[2], fused[2]) if part]
            return [*fields[:index], *sets, *fields[index + 1 :]]
    return fields


def _read_process(row: list[str], index: int, warn: Callable[[str], None]) -> InitProcess:
    if len(row) < 4 or not all(map(_is_finite, row[:4])):
        warn("a process line of <init> lacks some of its 4 numbers")
    defaults = (float(_UNKNOWN), 0.0, 1.0)
    cross_section, error, max_weight = (
        float(row[column]) if column < len(row) and _is_finite(row[column]) else default
        for column, default in enumerate(defaults)
    )
    number = as_integer(row[3]) if len(row) > 3 else None
    return InitProcess(cross_section, error, max_weight, index + 1 if number is None else number)


def _is_finite(field: str) -> bool:
    return bool(PLAIN.fullmatch(field)) and math.isfinite(float(field))


def _or_unknown(value: int | None) -> int:
    return _UNKNOWN if value is None else value
