"""The colour structure of the hard process, from Pythia's process record."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dipolegraphs import SampleSplitter, read_matching
from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.colour.flows import Mixture, write_flow
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.matching import NAMES, SUBTRACTED
from dipolegraphs_pythia.settings import WITHOUT_SUBEVENTS
from dipolegraphs_pythia.tasks import FINAL, INCOMING, RESONANCE
from lhe_io import Reader

MOST_BY_CASIMIRS = 3  # partons

# Pythia's own processes with four or more partons, by code.
_ORDERS = {
    **dict.fromkeys([*range(111, 117), *range(121, 125), *range(131, 141), 601, 602], "QED=0"),
    **dict.fromkeys([908, 909, 912, 913, 1008, 1009, 1012, 1013], "QED=1"),
}
# One colourless boson joins two quark lines, so that each line is a dipole with C_F.
_SINGLET_EXCHANGE = frozenset(
    [211, 212, 223, 224, 225, 603, 604, 605, *range(803, 807), 823, 824, 825, 841, 906, 907,
     1006, 1007, 1026, 1027, 1046, 1047, 3125, 3145]
)  # fmt: skip
_EXCHANGE, _ANNIHILATION = 114, 116

_FIRST = 3  # The entries before it are the whole event and the beams.
_INCOMING_STATUS = -21
_FROM_FILE = 4  # Beams:frameType


@dataclass(frozen=True, slots=True)
class Production:
    """The system that makes the hard partons. Without `b` it radiates as its tags say."""

    source: int = 0  # the id of the resonance that decays into it, or 0 for the collision
    b: Floats | None = None
    mean: Floats | None = None  # dipoles between each two legs, in the mixture drawn from
    leading_weight: float = 1.0
    kept: str | None = None


class _Lines(NamedTuple):
    """The first hard process with its decays, as the columns of a Les Houches event."""

    entries: list[int]
    ids: list[int]
    status: list[int]
    mothers: list[tuple[int, int]]
    colours: list[tuple[int, int]]


class HardProcess:
    """Finds each Born's amplitudes: `splitter`'s, or else as the options and Pythia's input say."""

    def __init__(self, splitter: SampleSplitter | None, options: dict[str, Any]) -> None:
        self._given = splitter
        self._options = {name: value for name, value in options.items() if value is not None}
        self._splitters: dict[tuple[str | None, str | None], SampleSplitter] = {}
        self._told: set[str] = set()

    def news(self) -> list[str]:
        """The warnings on the input and its amplitudes that have not been given yet."""
        found = (text for splitter in self._splitters.values() for text in splitter.warnings)
        fresh = [text for text in found if text not in self._told]
        self._told.update(fresh)
        return fresh

    def for_input(self, settings: Any) -> SampleSplitter:
        """The amplitudes for Les Houches events. A pipe cannot be read twice."""
        if self._given:
            return self._given
        name = settings.word("Beams:LHEF")
        readable = settings.mode("Beams:frameType") == _FROM_FILE and Path(name).is_file()
        return self._splitter(name if readable else None, None)

    def _splitter(self, source: str | None, orders: str | None) -> SampleSplitter:
        if (source, orders) not in self._splitters:
            if source:
                _refuse_subtracted(source)
            options = {**WITHOUT_SUBEVENTS, "orders": orders, **self._options}
            self._splitters[source, orders] = SampleSplitter(source, **options)
        return self._splitters[source, orders]

    def draw(self, pythia: Any, process: Any, chance: Callable[[], float]) -> Production | None:
        """Put a starting graph into `process`. None if the Casimirs fix every system's colours."""
        info, end = pythia.infoPython(), process.size()
        if info.isLHA():  # The amplitudes were chosen for the file's events, without later decays.
            end = min(end, _FIRST + pythia.getLHAupPtr().sizePart() - 1)
        lines = _lines(process, end)
        if _most_partons(lines) <= MOST_BY_CASIMIRS:
            return None
        ids = lines.ids
        code, overruled = info.code(), self._options.keys() & {"orders", "model", "ufo"}
        if info.isLHA():
            splitter = self.for_input(pythia.settings)
        elif code in _SINGLET_EXCHANGE and "orders" not in overruled:
            return Production()
        elif code in _ORDERS or overruled:
            splitter = self._splitter(None, _ORDERS.get(code))
            ids = _one_channel(pythia.settings, code, ids)
        else:
            return Production(kept=f"the coupling orders of Pythia's process {code} are not known")

        particles = [process.at(entry) for entry in lines.entries]
        momenta = np.array([(p.e(), p.px(), p.py(), p.pz()) for p in particles])
        split = splitter.split(
            ids,
            momenta,
            status=lines.status,
            mothers=lines.mothers,
            colours=lines.colours,
            masses=[p.m() for p in particles],
            process_id=info.codeSub() if info.isLHA() else 0,
        )
        partons = list(split.partons)
        if len(partons) <= MOST_BY_CASIMIRS:
            return None
        mother = lines.mothers[partons[-1]][0] - 1
        source = lines.ids[mother] if lines.status[mother] == RESONANCE else 0
        if split.kept:
            return Production(source, kept=split.kept)
        mixture = Mixture.of(split, (0, 1))
        if process.sizeJunction():  # A decay's junction refers to the tags, so they stay.
            return Production(source, mixture.b, mixture.mean)
        total = momenta[mother] if source else momenta[0] + momenta[1]
        mixture = mixture.without_dead_zones(_rest_frame(momenta[partons], total))
        flow, leading_weight = mixture.draw(chance())
        entries = [lines.entries[line] for line in partons]
        write_flow(process, entries, [line < 2 for line in partons], flow)
        return Production(source, mixture.b, mixture.mean, leading_weight)


def _refuse_subtracted(path: str) -> None:
    with Reader(path) as reader:
        scheme = read_matching(reader.prologue).scheme
    if scheme in SUBTRACTED:
        raise ShowerError(
            f"{path}: cannot correct the colour of a sample for {NAMES[scheme]}: its events "
            "subtract what the shower adds with its own colours and recoil"
        )


def _lines(process: Any, end: int) -> _Lines:
    lines = _Lines([], [], [], [], [])
    numbers: dict[int, int] = {}
    for entry in range(_FIRST, end):
        particle = process.at(entry)
        mother = numbers.get(particle.mother1(), 0)
        if particle.status() == _INCOMING_STATUS and len(numbers) < 2:
            status, mothers = INCOMING, (0, 0)
        elif mother and lines.status[mother - 1] != FINAL:
            later = max(particle.daughter1(), particle.daughter2()) >= end
            status = FINAL if particle.isFinal() or later else RESONANCE
            mothers = (1, 2) if mother <= 2 else (mother, mother)
        else:  # beams, and a second hard process
            continue
        numbers[entry] = len(numbers) + 1
        row = entry, particle.id(), status, mothers, (particle.col(), particle.acol())
        for column, value in zip(lines, row, strict=True):
            column.append(value)  # type: ignore[attr-defined]
    return lines


def _most_partons(lines: _Lines) -> int:
    """In the collision, or among the products of one decay."""
    pairs = zip(lines.mothers, lines.colours, strict=True)
    sizes = Counter(max(mother, 2) for (mother, _), tags in pairs if any(tags))
    return max(sizes.values(), default=0)


def _one_channel(settings: Any, code: int, ids: list[int]) -> list[int]:
    """Pythia has two processes for q q~ > q q~. One alone is like that of distinct flavours."""
    both = settings.flag("HardQCD:qq2qq") and settings.flag("HardQCD:qqbar2qqbarNew")
    if code not in (_EXCHANGE, _ANNIHILATION) or both or settings.flag("HardQCD:all"):
        return ids
    if ids[0] != -ids[1] or abs(ids[2]) != abs(ids[0]):
        return ids
    other = 2 if abs(ids[0]) == 1 else 1
    renamed = (2, 3) if code == _ANNIHILATION else (1, ids.index(ids[1], 2))
    return [(other if k > 0 else -other) if line in renamed else k for line, k in enumerate(ids)]


def _rest_frame(momenta: Floats, total: Floats) -> Floats:
    mass = np.sqrt(total[0] ** 2 - total[1:] @ total[1:])
    energies = (momenta[:, 0] * total[0] - momenta[:, 1:] @ total[1:]) / mass
    shift = (momenta[:, 0] + energies) / (total[0] + mass)
    return np.column_stack([energies, momenta[:, 1:] - shift[:, None] * total[1:]])
