"""One file's subevents as rows of a table, some megabytes at a time."""

import itertools
import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dipolegraphs.check import columns as c
from dipolegraphs.check.strict_reader import CheckError, Entry, SubeventFile
from dipolegraphs_jit.arrays import Flags, Floats, Indices
from lhe_io import limits

BLOCK_BYTES = 2 * limits.MEGABYTE
SKIMMED_FROM = 5000  # subevents; fewer are read in less time than a kernel takes to load
MOST_REMEMBERED = 1 << 18  # hashes
_CLOSING = re.compile(rb"</event>.*\n")
_LARGEST = 2**62


class Rows(NamedTuple):
    """Consecutive subevents. `entry(row)` reads one strictly, until its stream is filled again."""

    table: Indices
    reals: Floats
    extras: Floats
    entry: Callable[[int], Entry]


class Stream:
    """Holds the rows that are read but not yet taken. A fault waits until those before it are."""

    def __init__(self, file: SubeventFile) -> None:
        self.file = file
        self._known_shapes: set[int] = set()
        self._text = file.unread
        self._size = len(self._text)
        self._done = 0  # bytes of the rows that are taken
        self._number, self._line, self._last = 0, file.line, (-1, 0)  # as far as they are taken
        self._table = np.zeros((0, c.WIDTH), np.int64)
        self._reals, self._extras = np.zeros((0, 2)), np.zeros(0)
        self._entries: dict[int, Entry] = {}
        self._ended = False
        self._fault: CheckError | None = None

    def horizon(self) -> float:
        """Read on until some Born is held whole. Returns the first that may not be."""
        while not (len(self._table) and self._table[0, c.BORN] < self._table[-1, c.BORN]):
            if self._fault:
                raise self._fault
            if self._ended:
                break
            self._fill()
        return math.inf if self._ended and not self._fault else int(self._table[-1, c.BORN])

    def take(self, horizon: float) -> Rows:
        """Hand over the rows of the Borns before `horizon`."""
        count = int(np.searchsorted(self._table[:, c.BORN], min(horizon, _LARGEST + 1)))
        table, self._table = self._table[:count], self._table[count:]
        reals, self._reals = self._reals[:count], self._reals[count:]
        extras, self._extras = np.split(self._extras, [table[:, c.EXTRAS].sum()])
        rows = Rows(table, reals, extras, self._reader(table))
        if count:
            self._done = int(table[-1, c.STOP])
            self._number += count
            self._line += int(table[:, c.LINES].sum())
            self._last = (int(table[-1, c.BORN]), int(table[-1, c.INDEX]))
        return rows

    def _reader(self, table: Indices) -> Callable[[int], Entry]:
        first, lines = self._number, self._line + np.cumsum(table[:, c.LINES]) - table[:, c.LINES]

        def entry(row: int) -> Entry:
            if first + row not in self._entries:
                text = bytes(self._text[table[row, c.START] : table[row, c.STOP]])
                self._entries[first + row] = self.file.entry(first + row, int(lines[row]), text)
            return self._entries[first + row]

        return entry

    def _fill(self) -> None:
        """Read more text, and make rows of all that is not yet taken."""
        left = self._size - self._done
        self._text[:left] = self._text[self._done : self._size]
        self._text += bytes(max(left + max(BLOCK_BYTES, left) - len(self._text), 0))
        with memoryview(self._text) as room:
            added = self.file.read_into(room[left:-1], self._line)
        self._done, self._size, self._entries = 0, left + added, {}
        self._text[self._size] = ord("\n")
        closing = _CLOSING.match(self._text, max(self._last_closing(added), 0), self._size + 1)
        stop = closing.end() if closing else 0
        self._ended = not added or self._size - stop > 2 * limits.EVENT_BYTES
        self._make_rows(stop)
        try:
            self._verify_shapes()
            if self._ended:
                lines = int(self._table[:, c.LINES].sum())
                rest = bytes(self._text[stop : self._size])
                self.file.finish(self._number + len(self._table), self._line + lines, rest)
        except CheckError as fault:
            self._fault = fault
        self._verify_order()

    def _last_closing(self, more: int) -> int:
        """Where the last `</event>` on a whole line starts, or -1."""
        whole = self._text.rfind(b"\n", 0, self._size + (not more))
        return self._text.rfind(b"</event>", 0, max(whole, 0))

    def _make_rows(self, stop: int) -> None:
        if self.file.events >= SKIMMED_FROM:
            from dipolegraphs.check.skim import skim

            # Room for the densest text. Memory that is never touched costs nothing.
            table = np.empty((stop // len("</event>\n") + 1, c.WIDTH), np.int64)
            reals, extras = np.empty((len(table), 2)), np.empty(stop // 2)
            text = np.frombuffer(self._text, np.uint8, stop)
            count = skim(text, self.file.not_weights, table, reals, extras)
            self._table, self._reals = table[:count].copy(), reals[:count].copy()
            self._extras = extras[: self._table[:, c.EXTRAS].sum()].copy()
            return
        ends = [0, *(found.end() for found in _CLOSING.finditer(self._text, 0, stop))]
        self._table = np.zeros((len(ends) - 1, c.WIDTH), np.int64)
        self._reals, self._extras = np.zeros((len(ends) - 1, 2)), np.zeros(0)
        for row, (start, end) in zip(self._table, itertools.pairwise(ends), strict=True):
            row[[c.START, c.STOP, c.LINES]] = start, end, self._text.count(b"\n", start, end)

    def _verify_shapes(self) -> None:
        """Read strictly every row whose shape is new. A fault cuts the table short there."""
        entry, table, reals = self._reader(self._table), self._table, self._reals
        ends = np.cumsum(table[:, c.EXTRAS])
        for row in np.flatnonzero(~among(table[:, c.SHAPE], self._known_shapes)).tolist():
            if (shape := int(table[row, c.SHAPE])) in self._known_shapes:
                continue
            try:
                read = entry(row)
                whole = [read.born, read.index, read.count, read.process, read.kept]
                if max(map(abs, whole)) > _LARGEST:
                    raise read.error("a number of the event is too large")
            except CheckError:
                self._table = table[:row]
                raise
            extras = self._extras[ends[row] - table[row, c.EXTRAS] : ends[row]]
            values = [read.fraction, read.weight, *read.extra_weights]
            if (
                shape
                and table[row, c.BORN : c.EXTRAS + 1].tolist() == [*whole, len(values) - 2]
                and np.allclose([*reals[row], *extras], values, rtol=1e-13, atol=0)
            ):
                self._known_shapes.add(shape)
            else:
                table[row, c.BORN : c.EXTRAS], table[row, c.SHAPE], reals[row] = (
                    whole,
                    0,
                    values[:2],
                )

    def _verify_order(self) -> None:
        born, index, process = self._table[:, [c.BORN, c.INDEX, c.PROCESS]].T
        last = np.vstack([self._last, self._table[:, [c.BORN, c.INDEX]]])[:-1]
        same, before = born == last[:, 0], "born {}, subevent {}"
        faults = {
            "this subevent is repeated": same & (index == last[:, 1]),
            f"repeated or out of order: it follows {before}": (
                (born < np.maximum(last[:, 0], 0)) | (same & (index < last[:, 1]))
            ),
            "<init> does not list its process, {2}": ~np.isin(process, [*self.file.cross_sections]),
            "the header counts no events": np.full(len(born), self.file.events <= 0),
        }
        for row in np.flatnonzero(np.any([*faults.values()], axis=0))[:1].tolist():
            cause = next(cause for cause, rows in faults.items() if rows[row])
            entry = self._reader(self._table)(row)
            self._fault = entry.error(cause.format(*last[row], process[row]))
            self._table = self._table[:row]


def among(hashes: Indices, known: set[int]) -> Flags:
    """Which hashes are known. A set that has grown too large starts afresh."""
    if len(known) > MOST_REMEMBERED:
        known.clear()
    distinct, places = np.unique(hashes, return_inverse=True)
    return np.array([each in known for each in distinct.tolist()], bool)[places]
