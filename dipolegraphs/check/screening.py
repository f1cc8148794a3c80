"""Joins the rows of a sample's files into Borns, and says which need a closer look.

A Born passes here only if `check_born` would pass it, and that alone names a fault.
"""

from collections.abc import Sequence

import numpy as np

from dipolegraphs.check import columns as c
from dipolegraphs.check.borns import TOLERANCE
from dipolegraphs.check.streams import Rows, among
from dipolegraphs.check.strict_reader import Entry, SubeventFile
from dipolegraphs_jit.arrays import Flags, Floats

_MARGIN = TOLERANCE / 2


class Borns:
    """Whole Borns. `starts` has the row of each one's first subevent."""

    def __init__(self, files: Sequence[SubeventFile], taken: Sequence[Rows]) -> None:
        self._main, self._taken = files[0], taken
        table = np.concatenate([rows.table for rows in taken])
        order = np.lexsort((table[:, c.INDEX], table[:, c.BORN]))
        sizes = [len(rows.table) for rows in taken]
        self._file = np.repeat(np.arange(len(files)), sizes)[order]
        self._row = np.concatenate([np.arange(size) for size in sizes])[order]
        self._first_extra = (np.cumsum(table[:, c.EXTRAS]) - table[:, c.EXTRAS])[order]
        self.table = table[order]
        self.fraction, weight = np.concatenate([rows.reals for rows in taken])[order].T
        self.starts = np.flatnonzero(np.diff(self.table[:, c.BORN], prepend=-1))
        self.sizes = np.diff(self.starts, append=len(table))
        self._first = np.repeat(self.starts, self.sizes)
        shares = np.array([file.borns / max(file.events, 1) for file in files])
        self._to_born = shares[self._file] / self.fraction
        self.weight = weight * self._to_born  # the Born's, as each subevent implies it
        self._tags = self.table[:, c.TAGS] ^ self._file

    def entries(self, born: int) -> list[Entry]:
        """The subevents of a Born, read strictly."""
        some = slice(self.starts[born], self.starts[born] + self.sizes[born])
        places = zip(self._file[some].tolist(), self._row[some].tolist(), strict=True)
        return [self._taken[file].entry(row) for file, row in places]

    def tags(self, born: int) -> set[int]:
        """The hashes of a Born's graphs, each with its file. Rows in doubt have none."""
        some = slice(self.starts[born], self.starts[born] + self.sizes[born])
        return set(self._tags[some][self.table[some, c.SHAPE] != 0].tolist())

    def with_new_tags(self, known: set[int]) -> Flags:
        return np.logical_or.reduceat(~among(self._tags, known), self.starts)

    def in_doubt(self) -> Flags:
        """The Borns that may be at fault for any reason but their tags."""
        table, first = self.table, self._first
        sound = table[:, c.SHAPE] != 0
        sound &= table[:, c.INDEX] == np.arange(len(table)) - first
        sound &= table[:, c.COUNT] == np.repeat(self.sizes, self.sizes)
        sound &= table[:, c.SHARED] == table[first, c.SHARED]
        sound &= _close(self.weight, self.weight[first])
        sound &= self._sound_fractions() & self._sound_extras()
        if self._main.draws is None:
            keys = table[:, c.TAGS] + first  # equal for equal graphs of one Born
            ordered = np.sort(keys)
            sound &= ~np.isin(keys, ordered[1:][np.diff(ordered) == 0])
        return ~np.logical_and.reduceat(sound, self.starts)

    def sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts)

    def _sound_fractions(self) -> Flags:
        fraction, count, draws = self.fraction, self.table[:, c.COUNT], self._main.draws
        total = np.repeat(self.sums(fraction), self.sizes)
        size = np.repeat(self.sums(np.abs(fraction)), self.sizes)
        if draws is None:
            sound = np.abs(total - 1) <= _MARGIN * size
        else:
            sound = (
                (count == draws) & (size >= 1 - _MARGIN) & _close(np.abs(fraction), size / draws)
            )
        sound &= fraction > 0 if self._main.settings["positive"] == "true" else fraction != 0
        alone = (count == 1) & (fraction == 1)
        sound = alone | (sound & (self.table[:, c.KEPT] == 0))
        return np.asarray(sound)

    def _sound_extras(self) -> Flags:
        counts = self.table[:, c.EXTRAS]
        sound: Flags = counts == counts[self._first]
        extras = np.concatenate([rows.extras for rows in self._taken])
        later = sound & (self._first != np.arange(len(counts)))
        for count in np.unique(counts[later & (counts > 0)]).tolist():
            rows = np.flatnonzero(later & (counts == count))
            first = self._first[rows]
            windows = np.lib.stride_tricks.sliding_window_view(extras, count)
            ratio = (self._to_born[first] / self._to_born[rows])[:, None]
            wanted = windows[self._first_extra[first]] * ratio
            sound[rows] = _close(windows[self._first_extra[rows]], wanted).all(axis=1)
        return sound


def _close(values: Floats, wanted: Floats) -> Flags:
    return np.abs(values - wanted) <= _MARGIN * np.abs(values)
