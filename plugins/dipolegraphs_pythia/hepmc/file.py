"""A HepMC3 file. Workers write each event's body, and the run its head, in order."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import BinaryIO, NamedTuple

import numpy as np

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.hepmc.graph import full_history, short_record
from dipolegraphs_pythia.hepmc.text import record_text
from dipolegraphs_pythia.tasks import Showered, Task

LEADING = "leading_colour"
_OPENING = "HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\n"
_CLOSING = b"HepMC::Asciiv3-END_EVENT_LISTING\n\n"
_NOMINAL = ("", "0", "default", "nominal", "weight")  # Rivet takes any of them for the first weight


class Body(NamedTuple):
    """An event without its number and its cross sections, which depend on the others."""

    vertices: int
    particles: int
    weights: Floats
    packed: bytes


@dataclass(frozen=True, slots=True)
class BodyWriter:
    """Runs in the workers."""

    beams: tuple[int, int]
    extra: tuple[str, ...]  # the names of the file's weights to write
    leading: bool
    short: bool
    pack: Callable[[bytes], bytes]

    def __call__(self, number: int, place: int, task: Task, showered: Showered) -> Body:
        assert showered.particles is not None
        if self.short:
            graph = short_record(showered.particles, self.beams, task.event)
        else:
            graph = full_history(showered.particles, self.beams)
        if not np.isfinite(graph.momenta.sum() + graph.positions.sum()):
            raise ShowerError(
                f"Born event {number}: Pythia's record holds a number that is not finite"
            )
        vertices, particles, text = record_text(graph)
        weights = [showered.factor * task.weights[name] for name in self.extra]
        if self.leading:
            assert showered.leading_factor is not None
            weights.insert(0, showered.leading_factor * task.weight)
        weights.insert(0, showered.factor * task.weight)

        info = showered.pythia.infoPython()
        partons = (info.id1pdf(), info.id2pdf(), info.x1pdf(), info.x2pdf(), info.QFac())
        attributes = {
            "GenPdfInfo": _numbers((*partons, info.pdf1(), info.pdf2(), 0, 0)),
            "alphaQCD": info.alphaS(),
            "alphaQED": info.alphaEM(),
            "born": number,
            "event_scale": info.QRen(),
            "fraction": task.fraction,
            "mpi": info.nMPI(),
            "signal_process_id": task.event.process,
            "subevent": place,
        }
        lines = "".join(f"A 0 {name} {value}\n" for name, value in attributes.items())
        return Body(vertices, particles, np.array(weights), self.pack(lines.encode() + text))


class HepMCFile:
    """Numbers the events, and gives each the cross sections of all weights.

    Where matching changes those, they are the running means of the weights, as in Pythia's own
    files. The last event has the result, so it is held back until it is known to be the last.
    """

    def __init__(
        self,
        sink: BinaryIO,
        writer: BodyWriter,
        cross_sections: Mapping[str, float],
        nominal: tuple[float, float],
        *,
        running: bool,
        sequential: bool,
    ) -> None:
        """`cross_sections` are those of the extra weights, and `nominal` has the error too."""
        self._sink, self._pack = sink, writer.pack
        self._running, self._sequential = running, sequential
        value, error = nominal
        self._stated = np.array([value] * (1 + writer.leading) + [*cross_sections.values()])
        self._relative_error = error / abs(value) if value else 0.0
        self._sums = np.zeros((2, len(self._stated)))  # of each Born's weights, and their squares
        self._borns = self._written = 0
        self._held: list[tuple[int, Body]] = []
        self._fixed = None if running else self._cross_sections()
        names = _distinct(["Weight"] + [LEADING] * writer.leading, writer.extra)
        tools = (f"T {tool}\\|{version(tool)}\\|\n" for tool in ("dipolegraphs", "pythia8mc"))
        listed = "\\|".join(names)
        sink.write(self._pack(f"{_OPENING}W {listed}\n{''.join(tools)}".encode()))

    def add(self, number: int, bodies: list[Body]) -> None:
        """Enter a Born event, also one that has no subevent left."""
        if bodies:
            self._flush()
            self._held = [(number, body) for body in bodies]
            total = np.sum([body.weights for body in bodies], axis=0)
            self._sums += total, total**2
        self._borns += 1

    def close(self) -> None:
        self._flush()
        self._sink.write(self._pack(_CLOSING))

    def _flush(self) -> None:
        for born, body in self._held:
            number = self._written if self._sequential else born
            head = (
                f"E {number} {body.vertices} {body.particles}\n"
                f"U GEV MM\nW {_numbers(body.weights.tolist())}\n"
                f"A 0 GenCrossSection {self._fixed or self._cross_sections()}\n"
            )
            self._sink.writelines((self._pack(head.encode()), body.packed))
            self._written += 1

    def _cross_sections(self) -> str:
        values, variances = self._stated, np.zeros_like(self._stated)
        if self._running:
            values, squares = self._sums / self._borns
            variances = np.maximum(squares - values**2, 0) / max(self._borns - 1, 1)
        errors = np.sqrt(variances + (self._relative_error * values) ** 2)
        value, error, *others = np.column_stack([values, errors]).ravel().tolist()
        return _numbers((value, error, -1, -1, *others))  # with unknown counts of events


def _numbers(values: Iterable[float]) -> str:
    return " ".join(map(repr, values))


def _distinct(taken: list[str], names: Iterable[str]) -> list[str]:
    """Readers split the names at blanks and backslashes, and refuse a repeated one."""
    listed, seen = list(taken), {*taken}
    for name in names:
        stem = spelt = re.sub(r"[\s\\\x00-\x1f\x7f]", "_", name)
        count = 1
        while spelt in seen or spelt.lower() in _NOMINAL:
            count += 1
            spelt = f"{stem}_{count}"
        listed.append(spelt)
        seen.add(spelt)
    return listed
