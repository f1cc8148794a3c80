"""LHEH5 input (Bothmann et al., arXiv:2309.13154), which goes on as Les Houches text.

pylhe reads the header. The tables of events and particles are read here, in slabs of whole rows,
however they are chunked.
"""

import math
import tempfile
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
import pylhe

from dipolegraphs_jit.arrays import Floats
from lhe_io import limits, markup
from lhe_io.errors import SourceError
from lhe_io.prologue import EPILOGUE, Init, InitProcess, Prologue, render_prologue

_EVENT = ("pid", "nparticles", "start", "trials", "scale", "fscale", "rscale", "aqed", "aqcd")
_PARTICLE = (
    *("id", "status", "mother1", "mother2", "color1", "color2"),
    *("px", "py", "pz", "e", "m", "lifetime", "spin"),
)
_NOMINAL = ("weight", "NOMINAL")
_LINE = "%8.0f %2.0f %4.0f %4.0f %4.0f %4.0f %r %r %r %r %r %r %r\n"
_MATCHED = '<matching scheme="MC@NLO" shower="Sherpa"/>'
_SLAB_BYTES = (limits.MEGABYTE, 64 * limits.MEGABYTE)  # least and most
_MOST_COMPRESSION = 10_000


def convert(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The text of an LHEH5 file. HDF5 needs to seek, so the bytes go to a temporary file."""
    with tempfile.TemporaryFile() as copy:
        copy.writelines(chunks)
        try:
            with h5py.File(copy) as file:
                if "event" in file and "particle" in file:
                    raise ValueError("it has the layout of version 1; only version 2 is read")
                yield from _text(file)
        except (
            *(OSError, LookupError, ValueError, TypeError, ArithmeticError, SyntaxError),
            *(AttributeError, RuntimeError),
        ) as error:
            raise SourceError(f"the file is HDF5, but not readable as LHEH5 ({error})") from error


class _Table:
    """Rows of a dataset. A slab is as long as a chunk, so that few chunks are unpacked twice."""

    def __init__(self, dataset: Any, usual: tuple[str, ...]) -> None:
        self.name = dataset.name.lstrip("/")
        self.size, width = dataset.shape
        if dataset.nbytes > _MOST_COMPRESSION * (dataset.id.get_storage_size() + 1000):
            raise ValueError(f"the {self.size} rows of '{self.name}' were never written")
        names = dataset.attrs.get("properties", dataset.attrs.get(self.name, usual))
        self.columns = [name.decode() if isinstance(name, bytes) else str(name) for name in names]
        if len(self.columns) != width:
            raise ValueError(f"'{self.name}' has {width} columns, and {len(self.columns)} names")
        least, most = (size // (8 * width) for size in _SLAB_BYTES)
        self._length = min(max(least, dataset.chunks[0] if dataset.chunks else 0), most)
        self._dataset = dataset
        self._first, self._slab = 0, np.empty((0, width))

    def rows(self, start: int, count: int) -> Floats:
        if not 0 <= start <= start + count <= self.size:
            raise ValueError(f"'{self.name}' has no rows {start} to {start + count - 1}")
        if not self._first <= start <= self._first + len(self._slab) - count:
            self._first = start
            self._slab = np.asarray(self._dataset[start : start + max(self._length, count)], float)
        return self._slab[start - self._first :][:count]


def _text(file: Any) -> Iterator[bytes]:
    described = pylhe.LHEFile.frombuffer(file)
    yield render_prologue(_prologue(described, counter_events="ctevents" in file))
    multiplicities = {
        process.procId: f' npLO="{process.npLO}" npNLO="{process.npNLO}"'
        for process in described.init.procInfo
        if None not in (process.npLO, process.npNLO)
    }
    events, particles = (
        _Table(file["events"], (*_EVENT, "NOMINAL")),
        _Table(file["particles"], _PARTICLE),
    )
    extra = [name for name in events.columns if name not in (*_EVENT, *_NOMINAL)]
    entries = "".join(
        f"<wgt id={markup.quote(name).replace('%', '%%')}> %r </wgt>\n" for name in extra
    )
    for event, lines in _events(events, particles, extra):
        attributes = multiplicities.get(int(event["pid"]), "")
        attributes += f' trials="{event["trials"]!r}"' if "trials" in event else ""
        reals = " ".join(repr(event.get(name, -1.0)) for name in ("scale", "aqed", "aqcd"))
        scales = "".join(f' {k}="{event[k]!r}"' for k in ("fscale", "rscale") if k in event)
        weights = entries % tuple(event.get(name, math.nan) for name in extra)
        pieces = (
            f"<event{attributes}>\n{len(lines)} {event['pid']:.0f} {event['weight']!r} {reals}\n",
            _LINE * len(lines) % tuple(lines.ravel().tolist()),
            f"<rwgt>\n{weights}</rwgt>\n" * bool(weights),
            f"<scales{scales}/>\n" * bool(scales),
            "</event>\n",
        )
        yield "".join(pieces).encode()
    yield EPILOGUE


def _events(
    events: _Table, particles: _Table, extra: list[str]
) -> Iterator[tuple[dict[str, float], Floats]]:
    """Each event's columns, without those that are NaN, and its particles.

    `trials` counts an event and the tries before it. A row without weight or particles holds only
    tries, which go to the event before it, or at the start to the one after it.
    """
    nominal = next((name for name in _NOMINAL if name in events.columns), None)
    if nominal is None:
        raise ValueError("'events' has no column NOMINAL")
    order = np.array([particles.columns.index(name) for name in _PARTICLE])
    held: tuple[dict[str, float], Floats] | None = None
    tries = 0.0
    for number in range(events.size):
        values = dict(zip(events.columns, events.rows(number, 1)[0].tolist(), strict=True))
        event = {name: value for name, value in values.items() if not math.isnan(value)}
        event["weight"] = values[nominal]
        count = int(event["nparticles"])
        if count > limits.PARTICLES:
            raise ValueError(f"event {number} is past the limit of {limits.PARTICLES} particles")
        lines = (
            particles.rows(int(event["start"]), count)[:, order] if count > 0 else np.empty((0, 13))
        )
        weightless = not any(values[name] for name in (nominal, *extra))
        if weightless and not (len(lines) and lines[:, 0].all() and np.isfinite(lines).all()):
            tries += max(event.get("trials", 0.0), 0.0)
            continue
        if held:
            yield _with_tries(held, tries)
            tries = 0.0
        held = event, lines
    if held:
        yield _with_tries(held, tries)


def _with_tries(
    held: tuple[dict[str, float], Floats], tries: float
) -> tuple[dict[str, float], Floats]:
    event, lines = held
    return (event | {"trials": event.get("trials", 1.0) + tries} if tries else event), lines


def _prologue(file: pylhe.LHEFile, *, counter_events: bool) -> Prologue:
    info = file.init.initInfo
    init = Init(
        beams=(info.beamA, info.beamB),
        energies=(info.energyA, info.energyB),
        pdf_groups=(info.PDFgroupA, info.PDFgroupB),
        pdf_sets=(info.PDFsetA, info.PDFsetB),
        weighting=info.weightingStrategy,
        processes=tuple(
            InitProcess(p.xSection, p.error, p.unitWeight, p.procId) for p in file.init.procInfo
        ),
        extra="\n".join(generator.tolhe() for generator in file.init.generators),
    )
    header = file.header.tolhe().partition(">")[2].rpartition("</")[0] if file.header else ""
    if file.comment:
        header = f"{markup.comment(file.comment)}\n{header}"
    # These are the marks by which Sherpa's reader knows its own MC@NLO events.
    if counter_events or any((process.npNLO or 0) > 0 for process in file.init.procInfo):
        header = f"{header}\n{_MATCHED}"
    return Prologue(header, init)
