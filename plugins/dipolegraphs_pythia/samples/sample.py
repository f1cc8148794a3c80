"""What split and unsplit samples have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

from dipolegraphs import Matching, OrdinaryFlow, SampleHeader, SampleSplitter
from dipolegraphs_pythia.cards import with_hadron_beams
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.samples.census import Census
from dipolegraphs_pythia.tasks import Beams, Born, Task
from lhe_io import Event, Prologue, Reader

_SLHA = re.compile(r"<slha>(.*?)</slha>", re.DOTALL | re.IGNORECASE)


class Sample(ABC):
    """Making one reads its events once, for `census` and for the cross sections in pb."""

    paths: list[Path]
    beams: Beams  # as the HepMC3 file names them
    slha: str  # the header's block
    matching: Matching
    census: Census
    borns: int
    cross_section: float
    error: float
    weight_ratios: dict[str, float]  # each extra weight's cross section over the nominal one
    header: SampleHeader | None = None  # of a split sample
    splitter: SampleSplitter | None = None  # the amplitudes, for full colour

    @abstractmethod
    def read(self, scale: float = 1.0) -> Iterator[Born]:
        """The Born events. The mean of their weights is `scale` times the cross section."""


def read_prologue(path: Path) -> tuple[Prologue, SampleHeader | None]:
    with Reader(path) as reader:
        return reader.prologue, SampleHeader.read(reader.prologue)


def beams_of(prologue: Prologue) -> Beams:
    init = with_hadron_beams(prologue.init)
    if not (all(init.beams) and min(init.energies) > 0):
        raise ShowerError("the file's <init> block does not give two beams with their energies")
    block = _SLHA.search(prologue.header)
    slha = f"<slha>\n{block[1]}\n</slha>" if block else ""
    return Beams(init.beams, init.energies, slha, prologue.version)


def plain_task(event: Event, beams: Beams, factor: float, fraction: float = 1.0) -> Task:
    weights = {name: value * factor for name, value in event.weights.items()}
    flow = OrdinaryFlow(event.ids.tolist(), event.colours.tolist())
    return Task(event, flow, beams, fraction, event.weight * factor, weights)
