"""Kernels that find and read events in the plain form that nearly all files have."""

from dipolegraphs_jit.arrays import Bytes, Codes, Floats, Indices
from dipolegraphs_jit.compiled import entry_kernel, inner_kernel
from lhe_io import limits
from lhe_io.numerals import (
    NEWLINE,
    SPACE,
    TAB,
    read_integer,
    read_real,
    skip_blanks,
)
from lhe_io.primitives import byte, find
from lhe_io.read.tag_kernels import (
    BANG,
    EVENT_START,
    GREATER,
    WHITE,
    key_of,
    scan_attributes,
    scan_trailer,
    word_at,
)

_LETTER_V = ord("v")
_OPENING, _CLOSING = len("<event"), len("</event>")
_LONGEST_EVENT, _MOST_PARTICLES = limits.LINE_BYTES, limits.PARTICLES
_EVENT_END, _OTHER_END, _ROOT = key_of("</event>"), key_of("/event"), key_of("sEvent")


@entry_kernel
def frame_events(
    data: Bytes, at: int, line: int, until: int, frames: Indices
) -> tuple[int, int, int]:
    """Note start, end and line of events up to `until`, while only white space parts them.

    Returns their number, and the index and line after the last.
    """
    size = len(data)
    count = 0
    while count < len(frames) and at < until:
        start = at
        first_line = line
        while start < size and WHITE[byte(data, start)]:
            first_line += byte(data, start) == NEWLINE
            start += 1
        stop = min(size, start + _LONGEST_EVENT) - _CLOSING
        if start + _CLOSING > stop or word_at(data, start, start + _OPENING) != EVENT_START:
            break
        if byte(data, start + _OPENING) != GREATER and byte(data, start + _OPENING) != SPACE:
            break
        # A "v" is rare in events, and every tag that can end one has it.
        letter = find(data, _LETTER_V, start + _OPENING, stop)
        while letter < stop and word_at(data, letter - 3, letter + 5) != _EVENT_END:
            word = word_at(data, letter - 2, letter + 4)
            if (word == EVENT_START) | (word == _ROOT) | (word == _OTHER_END):
                letter = stop
            else:
                letter = find(data, _LETTER_V, letter + 1, stop)
        end = letter + 5
        if letter == stop or find(data, BANG, start, end) < end:
            break
        before = end - _CLOSING - 1
        while byte(data, before) == SPACE or byte(data, before) == TAB:
            before -= 1
        if byte(data, before) != NEWLINE:
            break
        frames[count, 0] = start
        frames[count, 1] = end
        frames[count, 2] = first_line
        count += 1
        line = first_line
        for index in range(start, end):
            line += byte(data, index) == NEWLINE
        at = end
    return count, at, line


@inner_kernel
def _next_line(data: Bytes, at: int) -> int:
    """The start of the next line if nothing else is left of this one, else -1."""
    if at < 0:
        return -1
    at = skip_blanks(data, at)
    return at + 1 if byte(data, at) == NEWLINE else -1


@entry_kernel
def scan_events(
    data: Bytes,
    event_spans: Codes,
    trusted: Bytes,
    unscaled: int,
    scratch: Indices,
    process: Codes,
    trials: Floats,
    scale: Floats,
    offsets: Indices,
    ids: Codes,
    status: Codes,
    mothers: Codes,
    colours: Codes,
    momenta: Floats,
    masses: Floats,
    particle_spans: Codes,
    weight_offsets: Indices,
    weight_spans: Codes,
    weights: Floats,
) -> int:
    """Fill the arrays of `Records` and `Text`. An event that needs repair gets no particles.

    Returns the most entries in one <weights>.
    """
    most_listed = 0
    for event in range(len(event_spans)):
        row = int(offsets[event])
        count = int(weight_offsets[event])
        offsets[event + 1] = row
        weight_offsets[event + 1] = count
        start = int(event_spans[event, 0])
        stop = int(event_spans[event, 2]) - _CLOSING
        mended = trusted[event] != 0
        at, _, trials[event] = scan_attributes(
            data, start + _OPENING, word_at(data, start, start + _OPENING), mended, scratch
        )
        if at < 0 or byte(data, at) != GREATER:
            continue
        event_spans[event, 1] = at
        at = _next_line(data, at + 1)
        particles = 0
        for column in range(6):
            if at < 0:
                break
            if column == 0:
                particles, at = read_integer(data, at)
            elif column == 1:
                process[event], at = read_integer(data, at)
            elif column == 2:
                weight_spans[count, 0] = skip_blanks(data, at)
                weights[count], at = read_real(data, at)
                weight_spans[count, 1] = at
            else:
                value, at = read_real(data, at)
                if column == 3:
                    scale[event] = value
        at = _next_line(data, at)
        if not 0 < particles <= _MOST_PARTICLES:
            continue
        last = row + particles
        while row < last and at >= 0:
            particle_spans[row, 0] = at
            for column in range(6):
                integer, at = read_integer(data, at)
                if at < 0:
                    break
                if column == 0:
                    ids[row] = integer
                    particle_spans[row, 1] = at
                elif column == 1:
                    status[row] = integer
                elif column >= 4:
                    colours[row, column - 4] = integer
                    particle_spans[row, column - 1] = at
                elif 0 <= integer <= particles:
                    mothers[row, column - 2] = integer
                    particle_spans[row, 2] = at
                else:
                    at = -1
                    break
            for column in range(7):
                if at < 0:
                    break
                value, at = read_real(data, at)
                if column < 4:
                    momenta[row, (column + 1) & 3] = value
                elif column == 4:
                    masses[row] = value
            at = _next_line(data, at)
            row += 1
        if at < 0:
            continue
        count, listed = scan_trailer(
            data, at - 1, stop, mended, unscaled, scratch, weight_spans, weights, count + 1
        )
        if count >= 0:
            offsets[event + 1] = row
            weight_offsets[event + 1] = count
            most_listed = max(most_listed, listed)
    return most_listed
