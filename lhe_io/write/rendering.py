"""Writes changed copies of events: new weights, ids, colours and attributes, the rest as it was."""

import math
import re
from dataclasses import fields
from typing import Any

import numpy as np

from dipolegraphs_jit.arrays import Bytes, Codes, Floats, Indices
from dipolegraphs_jit.compiled import entry_kernel
from lhe_io import markup
from lhe_io.batch import Labels, Rewrites, Text
from lhe_io.errors import LHEError
from lhe_io.numerals import (
    BRIEF_DIGITS,
    EXACT_DIGITS,
    LONGEST_NUMBER,
    NEWLINE,
    QUOTE,
    SPACE,
    write_briefly,
    write_integer,
    write_real,
)
from lhe_io.primitives import as_variable, copy, put

# Enough for signed weights that mostly cancel to keep their sum.
_WEIGHT_DIGITS = 16
_INTEGER, _REAL, _LABEL = range(3)
_LONGEST_FIELD = len(" -2147483648")


def render_events(text: Text, rewrites: Rewrites) -> memoryview:
    """The text of the events that `rewrites` describes. A scale of 1 keeps the weights' digits."""
    source = np.ascontiguousarray(rewrites.source, np.int64)
    scale = np.ascontiguousarray(rewrites.scale, np.float64)
    offsets = np.ascontiguousarray(rewrites.offsets, np.int64)
    ids = np.ascontiguousarray(rewrites.ids, np.int32)
    colours = np.ascontiguousarray(rewrites.colours, np.int32)
    if len(source) == 0:
        return memoryview(b"")
    particles = np.diff(text.particle_offsets)[source]
    if (
        source.min() < 0
        or scale.shape != source.shape
        or not np.array_equal(np.diff(offsets), particles)
        or not 0 <= offsets[0] <= offsets[-1] <= len(ids)
        or colours.shape != (len(ids), 2)
    ):
        raise ValueError("the rewrites do not fit the events that they name")
    _refuse_repeats(text, [name for name, _ in rewrites.attributes])
    kinds, values, words, room = _pack_attributes(rewrites, len(source))
    sizes = text.event_spans[:, 2] - text.event_spans[:, 0] + 1
    sizes = sizes + LONGEST_NUMBER * np.diff(text.weight_offsets)
    room += int(sizes[source].sum()) + 3 * _LONGEST_FIELD * int(particles.sum())
    out = np.empty(room, np.uint8)
    arrays = (
        *(getattr(text, field.name) for field in fields(text)),
        *(source, scale, offsets, ids, colours, kinds, values, values.view(np.float64)),
        np.frombuffer(b"".join(words), np.uint8),
        np.cumsum([0, *map(len, words)], dtype=np.int64),
    )
    end = _render(
        out,
        *(_read_only(array) for array in arrays),
    )
    if end < 0:
        raise LHEError("a weight or attribute to be written is not a finite number")
    return out[:end].data


def _read_only(array: Any) -> Any:
    """Callers' arrays may be writable or not, and each mixture would compile another kernel."""
    view = array.view()
    view.flags.writeable = False
    return view


def _pack_attributes(rewrites: Rewrites, events: int) -> tuple[Indices, Indices, list[bytes], int]:
    """Kinds, values as 64 bits, the names and then the labels as words, and the room they take."""
    words = [f' {name}="'.encode() for name, _ in rewrites.attributes]
    room = events * (sum(map(len, words)) + len(words) * (LONGEST_NUMBER + 1))
    kinds = np.empty(len(words), np.int64)
    values = np.empty((len(words), events), np.int64)
    for row, (_, column) in enumerate(rewrites.attributes):
        if isinstance(column, Labels):
            kinds[row] = _LABEL
            labels = [markup.quote(label)[1:-1].encode() for label in column.texts]
            index = np.asarray(column.index)
            values[row] = np.where(index < 0, -1, index + len(words))
            words += labels
            room += int(np.array([*map(len, labels)])[index[index >= 0]].sum())
        elif column.dtype.kind == "f":
            kinds[row] = _REAL
            values[row].view(np.float64)[:] = column
        else:
            kinds[row] = _INTEGER
            values[row] = column
    return kinds, values, words, room


def _refuse_repeats(text: Text, names: list[str]) -> None:
    """An attribute that stands twice in a tag would end the file for an XML parser."""
    starts = text.event_spans[:, 0] + len("<event")
    sizes = text.event_spans[:, 1] - starts
    if not sizes.any():
        return
    gathered = np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
    present = text.data[gathered].tobytes()
    for name in names:
        if name.encode() in present and re.search(
            rf"""\s{re.escape(name)}\s*=\s*["']""".encode(), present
        ):
            raise LHEError(f'events of the input already have the attribute "{name}"')


@entry_kernel
def _render(
    out: Bytes,
    data: Bytes,
    event_spans: Codes,
    particle_offsets: Indices,
    particle_spans: Codes,
    weight_offsets: Indices,
    weight_spans: Codes,
    weights: Floats,
    source: Indices,
    scale: Floats,
    offsets: Indices,
    ids: Codes,
    colours: Codes,
    kinds: Indices,
    integers: Indices,
    reals: Floats,
    words: Bytes,
    word_offsets: Indices,
) -> int:
    """Returns the bytes written, or -1 at a number that is not finite."""
    at = 0
    for index in range(len(source)):
        event = source[index]
        done = int(event_spans[event, 1])
        at = copy(out, at, data, event_spans[event, 0], done)
        for row in range(len(kinds)):
            integer = integers[row, index]
            if kinds[row] == _LABEL and integer < 0:
                continue
            at = copy(out, at, words, word_offsets[row], word_offsets[row + 1])
            if kinds[row] == _LABEL:
                at = copy(out, at, words, word_offsets[integer], word_offsets[integer + 1])
            elif kinds[row] == _INTEGER:
                at = write_integer(out, at, integer, as_variable(0))
            elif math.isfinite(reals[row, index]):
                at = write_real(out, at, reals[row, index], as_variable(EXACT_DIGITS))
            else:
                return -1
            at = put(out, at, QUOTE)
        for entry in range(weight_offsets[event], weight_offsets[event + 1]):
            first = entry == weight_offsets[event]
            if scale[index] != 1.0:
                weight = weights[entry] * scale[index]
                if not math.isfinite(weight):
                    return -1
                at = copy(out, at, data, done, weight_spans[entry, 0])
                end = -1 if first else write_briefly(out, at, weight)
                digits = _WEIGHT_DIGITS if first else BRIEF_DIGITS
                at = end if end >= 0 else write_real(out, at, weight, digits)
                done = int(weight_spans[entry, 1])
            if not first:
                continue
            # The particles lie between XWGTUP and the extra weights. Columns keep their width.
            row = offsets[index]
            for line in range(particle_offsets[event], particle_offsets[event + 1]):
                start = particle_spans[line, 0]
                at = copy(out, at, data, done, start)
                at = write_integer(out, at, as_variable(ids[row]), particle_spans[line, 1] - start)
                at = copy(out, at, data, particle_spans[line, 1], particle_spans[line, 2])
                for side in range(2):
                    width = particle_spans[line, side + 3] - particle_spans[line, side + 2] - 1
                    at = write_integer(
                        out, put(out, at, SPACE), as_variable(colours[row, side]), width
                    )
                done = int(particle_spans[line, 4])
                row += 1
        at = put(out, copy(out, at, data, done, event_spans[event, 2]), NEWLINE)
    return at
