"""Kernels that check the markup of an event, and find the weights in it.

They accept only what every reader downstream accepts, and leave the rest to `repair`. Repaired
events come back as `trusted`, which admits comments, references and any character.
"""

import string

import numpy as np

from dipolegraphs_jit.arrays import Bytes, Codes, Floats, Indices
from dipolegraphs_jit.compiled import inner_kernel
from lhe_io import limits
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
from lhe_io.primitives import byte, get_word
from lhe_io.weights import MATRIX_ELEMENT

GREATER, SLASH, EQUALS, HASH, BANG, COLON = b">/=#!:"
_DEEPEST = limits.NESTING
SCRATCH = 3 * _DEEPEST  # Two entries for each open tag, then the names of one tag's attributes.


def key_of(word: str) -> int:
    """Up to eight ASCII characters as one integer."""
    return sum(code << 7 * index for index, code in enumerate(reversed(word.encode())))


def _table(characters: str, without: str = "") -> Bytes:
    return np.array([chr(code) in set(characters) - set(without) for code in range(256)], np.uint8)


EVENT_START = key_of("<event")
_WGT, _WEIGHT, _WEIGHTS, _SCALES = (
    key_of("wgt"),
    key_of("weight"),
    key_of("weights"),
    key_of("scales"),
)
_ID, _NAME, _XMLNS, _PDF = key_of("id"), key_of("name"), key_of("xmlns"), key_of("pdf")
_SCALE_SHOWERS = key_of("scaleShowers"[:3])
_NEW, _NEW_WEIGHT = key_of("new"), key_of(" weight")
_TRIALS, _NTRIES, _SQME = key_of("trials"), key_of("ntries"), key_of(MATRIX_ELEMENT)
_WGT_OPENING, _WGT_CLOSING = (int.from_bytes(tag, "little") for tag in (b"<wgt id=", b"</wgt>"))
_PRINTABLE = string.ascii_letters + string.digits + string.punctuation + " \t"
_IN_TEXT = _table(_PRINTABLE, without="<&]#")
_IN_VALUE = _table(_PRINTABLE, without="<>&\\\"'")
WHITE = _table(" \t\n")
_STARTS_NAME = _table(string.ascii_letters + "_")
_IN_NAME = _table(string.ascii_letters + string.digits + "_.-")


@inner_kernel
def word_at(data: Bytes, start: int, stop: int) -> int:
    """`key_of` of some bytes; beyond eight, a hash."""
    key = 0
    for at in range(start, stop):
        key = ((key & (2**55 - 1)) << 7) + (key >> 55) + min(byte(data, at), 127)
    return key


@inner_kernel
def _name_end(data: Bytes, at: int, trusted: bool) -> int:
    if _STARTS_NAME[byte(data, at)]:
        while _IN_NAME[byte(data, at)] or (trusted and byte(data, at) == COLON):
            at += 1
    return at


@inner_kernel
def scan_attributes(
    data: Bytes, at: int, element: int, trusted: bool, scratch: Indices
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
        name = word_at(data, start, at)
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
        counts_trials = element == EVENT_START and (name == _TRIALS) | (name == _NTRIES)
        if counts_trials or (element == _SCALES and not trusted):
            value, end = read_real(data, start)
            if end < 0 or skip_blanks(data, end) != at or (counts_trials and value < 0.0):
                return -1, False, trials
            trials = value
        if element == _WGT and name == _ID:
            is_weight = True
        if element == _WEIGHT and name == _NAME and word_at(data, start, start + 4) == _SQME:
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
def _scan_plain_weights(
    data: Bytes, at: int, spans: Codes, weights: Floats, count: int
) -> tuple[int, int]:
    """Pass over a run of `<wgt id='1'> 2.5 </wgt>`, which is most of the text of many files.

    Returns the index after the last, and the new count. The `</event>` ahead bounds each read.
    """
    start = at
    while get_word(data, start) == _WGT_OPENING:
        quote = byte(data, start + 8)
        start += 9
        while _IN_VALUE[byte(data, start)]:
            start += 1
        quoted = (quote == QUOTE) | (quote == APOSTROPHE)
        if not quoted or byte(data, start) != quote or byte(data, start + 1) != GREATER:
            break
        start = skip_blanks(data, start + 2)
        weights[count], end = read_real(data, start)
        if end < 0 or get_word(data, skip_blanks(data, end)) & (2**48 - 1) != _WGT_CLOSING:
            break
        spans[count, 0] = start
        spans[count, 1] = end
        count += 1
        at = skip_blanks(data, end) + 6
        start = at + (byte(data, at) == NEWLINE)
    return at, count


@inner_kernel
def scan_trailer(
    data: Bytes,
    at: int,
    stop: int,
    trusted: bool,
    unscaled: int,
    scratch: Indices,
    spans: Codes,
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
        if code == LESS and tagged and depth < _DEEPEST:
            end, count = _scan_plain_weights(data, at, spans, weights, count)
            if end > at:
                at = end
                continue
        at += 1
        if code == NEWLINE:
            # Before the first tag, pylhe takes any line without a "#" for a particle.
            if not (tagged or trusted):
                code = byte(data, skip_blanks(data, at))
                if code != HASH and code != LESS:
                    return -1, 0
        elif code == HASH:
            word = word_at(data, at, at + 3)
            if word == _NEW and at + 10 < stop and word_at(data, at + 3, at + 10) == _NEW_WEIGHT:
                # POWHEG: "#new weight,renfact,facfact,pdf1,pdf2", and then those values.
                at += 10
                while _IN_TEXT[byte(data, at)] and byte(data, at) > SPACE:
                    at += 1
                at = skip_blanks(data, at)
                weights[count], end = read_real(data, at)
                if end >= 0:
                    spans[count, 0] = at
                    spans[count, 1] = end
                    count += 1
                elif not trusted:
                    return -1, 0
            elif not trusted and (
                word == _SCALE_SHOWERS or (word == _PDF and not _is_pdf_line(data, at + 3))
            ):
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
            element = word_at(data, at, end)
            at, is_weight, _ = scan_attributes(data, end, element, trusted, scratch)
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
                while WHITE[byte(data, at)]:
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
