"""Kernels that find and read events in the plain form that nearly all files have.

They accept only what every reader downstream accepts, and leave the rest to `repair`. Repaired
events come back as `trusted`, which admits comments, references and any character.
"""

import string

import numpy as np

from lhe_io import limits
from lhe_io.arrays import Bytes, Floats, Int32s, Int64s
from lhe_io.numerals import (
    APOSTROPHE,
    LESS,
    MINUS,
    NEWLINE,
    QUOTE,
    SPACE,
    TAB,
    read_integer,
    read_real,
    skip_blanks,
)
from lhe_io.primitives import byte, entry_kernel, find, inner_kernel
from lhe_io.weights import MATRIX_ELEMENT

GREATER, SLASH, EQUALS, HASH, BANG, COLON, LOWER_V = b">/=#!:v"
_OPENING, _CLOSING = len("<event"), len("</event>")
_LONGEST_EVENT, _MOST_PARTICLES, _DEEPEST = limits.LINE_BYTES, limits.PARTICLES, limits.NESTING
SCRATCH = 3 * _DEEPEST


def _key(word: str) -> int:
    """Up to eight ASCII characters as one integer."""
    return sum(code << 7 * index for index, code in enumerate(reversed(word.encode())))


def _table(characters: str, without: str = "") -> Bytes:
    return np.array([chr(code) in set(characters) - set(without) for code in range(256)], np.uint8)


_EVENT_START, _EVENT_END, _ROOT = _key("<event"), _key("</event>"), _key("sEvent")
_OTHER_END = _key("/event")
_WGT, _WEIGHT, _WEIGHTS, _SCALES = _key("wgt"), _key("weight"), _key("weights"), _key("scales")
_ID, _NAME, _XMLNS, _PDF = _key("id"), _key("name"), _key("xmlns"), _key("pdf")
_SCALE_SHOWERS = _key("sca")
_TRIALS, _NTRIES, _SQME = _key("trials"), _key("ntries"), _key(MATRIX_ELEMENT)
_PRINTABLE = string.ascii_letters + string.digits + string.punctuation + " \t"
_IN_TEXT = _table(_PRINTABLE, without="<&]#")
_IN_VALUE = _table(_PRINTABLE, without="<>&\\\"'")
_WHITE = _table(" \t\n")
_STARTS_NAME = _table(string.ascii_letters + "_")
_IN_NAME = _table(string.ascii_letters + string.digits + "_.-")


@inner_kernel
def _word(data: Bytes, start: int, stop: int) -> int:
    """`_key` of some bytes; beyond eight, a hash."""
    key = 0
    for at in range(start, stop):
        key = ((key & (2**55 - 1)) << 7) + (key >> 55) + min(byte(data, at), 127)
    return key


@entry_kernel
def frame_events(
    data: Bytes, at: int, line: int, until: int, frames: Int64s
) -> tuple[int, int, int]:
    """Note start, end and line of events up to `until`, while only white space parts them.

    Returns their number, and the index and line after the last.
    """
    size = len(data)
    count = 0
    while count < len(frames) and at < until:
        start = at
        first_line = line
        while start < size and _WHITE[byte(data, start)]:
            first_line += byte(data, start) == NEWLINE
            start += 1
        stop = min(size, start + _LONGEST_EVENT) - _CLOSING
        if start + _CLOSING > stop or _word(data, start, start + _OPENING) != _EVENT_START:
            break
        if byte(data, start + _OPENING) != GREATER and byte(data, start + _OPENING) != SPACE:
            break
        # A "v" is rare in events, and every tag that can end one has it.
        letter = find(data, LOWER_V, start + _OPENING, stop)
        while letter < stop and _word(data, letter - 3, letter + 5) != _EVENT_END:
            word = _word(data, letter - 2, letter + 4)
            if (word == _EVENT_START) | (word == _ROOT) | (word == _OTHER_END):
                letter = stop
            else:
                letter = find(data, LOWER_V, letter + 1, stop)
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
def _name_end(data: Bytes, at: int, trusted: bool) -> int:
    if _STARTS_NAME[byte(data, at)]:
        while _IN_NAME[byte(data, at)] or (trusted and byte(data, at) == COLON):
            at += 1
    return at


@inner_kernel
def _scan_attributes(
    data: Bytes, at: int, element: int, trusted: bool, scratch: Int64s
) -> tuple[int, bool, float]:
    """Returns the index after the attributes or -1, whether they mark a weight, and trials."""
    is_weight = (element == _WEIGHT) | (element == _WEIGHTS)
    trials = -1.0
    count = 2 * _DEEPEST
    while byte(data, at) == SPACE or byte(data, at) == TAB:
        start = skip_blanks(data, at)
        at = _name_end(data, start, trusted)
        if at == start:
            break
        name = _word(data, start, at)
        if not trusted:
            sound = count < len(scratch) and name != _XMLNS
            for other in range(2 * _DEEPEST, count):
                sound &= scratch[other] != name
            if not sound:
                return -1, False, trials
            scratch[count] = name
            count += 1
        at = skip_blanks(data, at)
        if byte(data, at) != EQUALS:
            return -1, False, trials
        start = skip_blanks(data, at + 1) + 1
        quote = byte(data, start - 1)
        if quote != QUOTE and quote != APOSTROPHE:
            return -1, False, trials
        at = start
        while _IN_VALUE[byte(data, at)] or (
            trusted and byte(data, at) != quote and byte(data, at) != LESS
        ):
            at += 1
        if byte(data, at) != quote:
            return -1, False, trials
        counts_trials = element == _EVENT_START and (name == _TRIALS) | (name == _NTRIES)
        if counts_trials or (element == _SCALES and not trusted):
            value, end = read_real(data, start)
            if end < 0 or skip_blanks(data, end) != at or (counts_trials and value < 0.0):
                return -1, False, trials
            trials = value
        if element == _WGT and name == _ID:
            is_weight = True
        if element == _WEIGHT and name == _NAME and _word(data, start, start + 4) == _SQME:
            is_weight = False
        at += 1
    return at, is_weight, trials


@inner_kernel
def _is_pdf_line(data: Bytes, at: int) -> bool:
    """Pythia ends the file at a #pdf line that has not two integers and five numbers."""
    for column in range(7):
        at = read_integer(data, at)[1] if column < 2 else read_real(data, at)[1]
        if at < 0:
            return False
    return True


@inner_kernel
def _scan_trailer(
    data: Bytes,
    at: int,
    stop: int,
    trusted: bool,
    unscaled: int,
    scratch: Int64s,
    spans: Int32s,
    weights: Floats,
    count: int,
) -> tuple[int, int]:
    """Check the text from the last particle to the closing tag at `stop`, and note its weights.

    Returns the new count of weights or -1, and the most entries in one <weights>.
    """
    depth = 0
    listed = 0
    tagged = False
    while True:
        while _IN_TEXT[byte(data, at)]:
            at += 1
        if at >= stop:
            return count if depth == 0 and at == stop else -1, listed
        code = byte(data, at)
        at += 1
        if code == NEWLINE:
            # Before the first tag, pylhe takes any line without a "#" for a particle.
            if not (tagged or trusted):
                code = byte(data, skip_blanks(data, at))
                if code != HASH and code != LESS:
                    return -1, 0
        elif code == HASH:
            word = 0 if trusted else _word(data, at, at + 3)
            if word == _SCALE_SHOWERS or (word == _PDF and not _is_pdf_line(data, at + 3)):
                return -1, 0
        elif code != LESS:
            if not trusted:
                return -1, 0
        elif byte(data, at) == SLASH:
            if depth == 0:
                return -1, 0
            depth -= 1
            for index in range(scratch[2 * depth], scratch[2 * depth + 1]):
                at += 1
                if byte(data, at) != byte(data, index):
                    return -1, 0
            at += 2
            if byte(data, at - 1) != GREATER:
                return -1, 0
        elif byte(data, at) == BANG and trusted:
            at += 3
            while at < stop and (byte(data, at) != MINUS or byte(data, at + 1) != MINUS):
                at += 1
        else:
            tagged = True
            end = _name_end(data, at, trusted)
            if end == at or depth == _DEEPEST:
                return -1, 0
            scratch[2 * depth] = at
            scratch[2 * depth + 1] = end
            element = _word(data, at, end)
            at, is_weight, _ = _scan_attributes(data, end, element, trusted, scratch)
            if at < 0 or (element == _WGT and not is_weight):
                return -1, 0
            if byte(data, at) == SLASH and not is_weight:
                at += 1
            else:
                depth += 1
            if byte(data, at) != GREATER:
                return -1, 0
            at += 1
            entries = 0
            while is_weight:
                while _WHITE[byte(data, at)]:
                    at += 1
                if byte(data, at) == LESS:
                    if entries == 0 or byte(data, at + 1) != SLASH:
                        return -1, 0
                    break
                value, end = read_real(data, at)
                entries += 1
                if end < 0 and trusted:  # Not finite: it stays as it is.
                    end = at + 1
                    while byte(data, end) > SPACE and byte(data, end) != LESS:
                        end += 1
                elif end < 0 or (element == _WGT and entries > 1):
                    return -1, 0
                elif element != _WEIGHTS or entries > unscaled:
                    spans[count, 0] = at
                    spans[count, 1] = end
                    weights[count] = value
                    count += 1
                at = end
            if element == _WEIGHTS:
                listed = max(listed, entries)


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
    event_spans: Int32s,
    trusted: Bytes,
    unscaled: int,
    scratch: Int64s,
    process: Int32s,
    trials: Floats,
    offsets: Int64s,
    ids: Int32s,
    status: Int32s,
    mothers: Int32s,
    colours: Int32s,
    momenta: Floats,
    masses: Floats,
    particle_spans: Int32s,
    weight_offsets: Int64s,
    weight_spans: Int32s,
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
        at, _, trials[event] = _scan_attributes(
            data, start + _OPENING, _word(data, start, start + _OPENING), mended, scratch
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
                at = read_real(data, at)[1]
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
        count, listed = _scan_trailer(
            data, at - 1, stop, mended, unscaled, scratch, weight_spans, weights, count + 1
        )
        if count >= 0:
            offsets[event + 1] = row
            weight_offsets[event + 1] = count
            most_listed = max(most_listed, listed)
    return most_listed
