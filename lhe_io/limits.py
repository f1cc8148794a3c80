"""Bounds on input, far above real files. They keep memory small whatever comes in."""

MEGABYTE = 1 << 20

HEADER_BYTES = 16 * MEGABYTE
EVENT_BYTES = 4 * MEGABYTE
GAP_BYTES = 16 * MEGABYTE
LINE_BYTES = MEGABYTE
PARTICLES = 10_000
MARKS = 50_000  # comments and structural tags, from one event to the next
NESTING = 64


def exceeded(what: str, limit: int) -> str:
    """The cause to give when `what` is past a limit in bytes."""
    return f"{what} is longer than the limit of {limit // MEGABYTE} MB"


def overlong_line(text: bytes | bytearray) -> int | None:
    """The number, from 0, of the first line past the limit."""
    start = 0
    while len(text) - start > LINE_BYTES:
        end = text.rfind(b"\n", start, start + LINE_BYTES + 1)
        if end < 0:
            return text.count(b"\n", 0, start)
        start = end + 1
    return None
