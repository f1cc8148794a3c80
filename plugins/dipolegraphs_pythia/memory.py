"""Pythia's event record, read where it lies in memory.

Its Python bindings take a call for each number, which would cost the colour hook more than the
whole shower. Where the numbers lie is found by looking for known ones in a record made for that.
Nothing is ever written this way.
"""

import ctypes
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from dipolegraphs_jit.arrays import Codes, Floats
from dipolegraphs_pythia.errors import ShowerError

# The columns of a record's `codes`, and of its `momenta`.
ID, STATUS, MOTHER_1, MOTHER_2, DAUGHTER_1, DAUGHTER_2, COLOUR, ANTICOLOUR = range(8)
PX, PY, PZ, E, MASS, SCALE = range(6)

_Bounds = ctypes.c_size_t * 3  # A C++ vector: its start, its end, and the end of its storage.
_WORD = ctypes.sizeof(ctypes.c_size_t)
_MOST_WORDS = 16  # of an `Event` before its vector


class Parton(NamedTuple):
    id: int
    colour: int
    anticolour: int
    px: float
    py: float
    pz: float
    e: float
    m: float


class Record:
    """The lines of a Pythia `Event`, by entry. The views run on past the last one.

    Pythia moves the lines as the record grows, so call `refresh` whenever it has run.
    """

    codes: Codes
    momenta: Floats
    positions: Floats  # (n, 4) as x, y, z, ct of the production vertex

    def __init__(self, event: Any) -> None:
        self.event = event
        self._bounds = _Bounds.from_address(_address(event) + _layout().bounds)
        self._map()

    def __len__(self) -> int:
        return int(self._bounds[1] - self._bounds[0]) // _layout().stride

    def refresh(self) -> None:
        if self._bounds[0] != self._start or self._bounds[2] != self._limit:
            self._map()

    def parton(self, entry: int) -> Parton:
        return Parton(
            self.ids[entry], self.colours[entry], self.anticolours[entry],
            self.px[entry], self.py[entry], self.pz[entry], self.e[entry], self.masses[entry],
        )  # fmt: skip

    def _map(self) -> None:
        self._start, _, self._limit = self._bounds
        layout, size = _layout(), self._limit - self._start
        storage = (ctypes.c_char * size).from_address(self._start)
        lines = np.frombuffer(memoryview(storage).toreadonly(), layout.line)
        self.codes, self.momenta, self.positions = (lines[name] for name in _MARKS)
        # Python reads one number from a memoryview three times as fast as from an array.
        codes: list[Any] = [column.data for column in self.codes.T]
        self.ids, self.status, self.mothers, *_, self.colours, self.anticolours = codes
        momenta: list[Any] = [column.data for column in self.momenta.T]
        self.px, self.py, self.pz, self.e, self.masses, self.scales = momenta


class _Layout(NamedTuple):
    bounds: int  # where in an `Event` its vector of lines is
    stride: int
    line: np.dtype[np.void]


_MARKS: dict[str, Any] = {
    "codes": np.arange(101, 109, dtype=np.int32),
    "momenta": np.arange(1, 7) / 7,
    "positions": np.arange(1, 5) / 11,
}


@cache
def _layout() -> _Layout:
    import pythia8mc

    event = pythia8mc.Event()
    for _ in range(2):
        entry = event.append(*_MARKS["codes"].tolist(), *_MARKS["momenta"].tolist())
        event.at(entry).vProd(*_MARKS["positions"].tolist())
    first, second = _address(event.at(0)), _address(event.at(1))
    stride = second - first
    header = ctypes.string_at(_address(event), _MOST_WORDS * _WORD)
    bounds = header.find(np.array([first, second + stride], np.uintp).tobytes())
    line = ctypes.string_at(first, stride) if bounds >= 0 else b""
    offsets = [line.find(marks.tobytes()) for marks in _MARKS.values()]
    if min(offsets) < 0:
        raise _unknown()
    formats = [(marks.dtype, marks.shape) for marks in _MARKS.values()]
    fields: Any = {"names": [*_MARKS], "formats": formats, "offsets": offsets, "itemsize": stride}
    return _Layout(bounds, stride, np.dtype(fields))


def _address(bound: Any) -> int:
    """That of the C++ object, which pybind11 keeps right after the head of the Python one."""
    if type(bound).__mro__[-2].__name__ != "pybind11_object":
        raise _unknown()
    return ctypes.c_size_t.from_address(id(bound) + object.__basicsize__).value


def _unknown() -> ShowerError:
    return ShowerError(
        "this build of pythia8mc keeps its event record in a form that dipolegraphs cannot read; "
        "install the one from PyPI with: pip install 'dipolegraphs[pythia]'"
    )
