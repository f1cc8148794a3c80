"""What a worker is given: the subevents of a Born event, ready for Pythia; and what it gets."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dipolegraphs import OrdinaryFlow
from dipolegraphs_pythia.particles import Particles
from lhe_io import Event

INCOMING, FINAL, RESONANCE = -1, 1, 2  # status codes of Les Houches events


@dataclass(frozen=True, slots=True)
class Beams:
    """All that Pythia takes from the start of a file."""

    ids: tuple[int, int]
    energies: tuple[float, float]
    slha: str = ""  # the header's block of masses, widths and decay tables
    version: str = "3.0"  # of the file format, which decides where Pythia looks for scales


@dataclass(frozen=True, slots=True)
class Task:
    """One shower."""

    event: Event
    flow: OrdinaryFlow
    beams: Beams
    fraction: float
    weight: float  # the Born's in pb, times the fraction
    weights: Mapping[str, float]  # the extra ones, alike
    scheme: str = ""  # by which its sample was split, if it was
    sample: int = 0  # the place of its sample among the inputs


@dataclass(frozen=True, slots=True)
class Born:
    number: int  # unique in the run
    tasks: tuple[Task, ...]  # none for an empty event, which only counts as a trial
    kept: str | None = None  # why it stays at leading colour


@dataclass(frozen=True, slots=True)
class Showered:
    """The outcome of a task. The factors multiply its weight; they are zero after a veto."""

    pythia: Any
    factor: float
    particles: Particles | None = None
    leading_factor: float | None = None
    colour_factor: float | None = None  # the part of `factor` that the colour veto gave
    kept: str | None = None
