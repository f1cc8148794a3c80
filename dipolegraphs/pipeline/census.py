"""The first pass over an input: all that must be known before any event is split."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.events.batch import Events
from dipolegraphs.events.decay_tree import DecayDepthError
from dipolegraphs.events.production import System
from dipolegraphs.madgraph.cards import read_cards
from dipolegraphs.pipeline.workers import Workers
from dipolegraphs.provenance.amplitude_choice import AmplitudeChoice
from dipolegraphs.provenance.evidence import weigh_tags
from dipolegraphs.provenance.families import Specimens
from dipolegraphs.sample.header import SampleHeader
from dipolegraphs.settings.options import Settings
from dipolegraphs.subevents.recipe import Recipe
from dipolegraphs.subevents.splitter import BySystem, Splitter
from lhe_io import Batch, Normalisation, Prologue, Reader, Records, Tally
from lhe_io.errors import place

# Told the stage of the work, the Born events done, and their total if that is known.
Progress = Callable[[str, int, int | None], None]

_MATCHED_NLO = (
    "the subtraction terms of an MC@NLO or FxFx sample are tied to the colours written; "
    "--force-nlo splits it anyway"
)
_ZERO_SCALE = (
    "have SCALUP = 0. A shower that starts at that scale radiates nothing, whatever the colours; "
    "write the factorisation scale there, or -1 to leave it to the shower"
)
_MC_AT_NLO_MARK = re.compile(rb"""#aMCatNLO|\snpNLO\s*=\s*["']\s*\d""")  # npNLO is -1 otherwise


def no_progress(_stage: str, _done: int, _total: int | None) -> None:
    pass


def events_of(records: Records) -> Events:
    return Events(*(getattr(records, each.name) for each in fields(Events)))


@dataclass(frozen=True)
class Census:
    """What an input holds, and what the settings come to for it."""

    name: str
    prologue: Prologue
    borns: int
    dropped: int
    most_partons: int
    jets: tuple[int, ...]  # the multiplicities that occur
    merged: bool
    normalisation: Normalisation
    amplitudes: AmplitudeChoice
    splitter: Splitter
    warnings: list[str]


@dataclass
class _Kinds:
    """The kinds of event seen so far."""

    jets: set[int] = field(default_factory=set)
    final_particles: set[int] = field(default_factory=set)
    most_partons: int = 0
    hadronic: bool = False
    coloured: bool = False

    def add(self, system: System) -> None:
        self.jets.add(system.jets)
        self.final_particles.add(system.final_particles)
        self.most_partons = max(self.most_partons, system.partons)
        self.hadronic |= system.hadronic
        self.coloured |= system.coloured

    @property
    def several_multiplicities(self) -> bool:
        """Either count alone also varies with the decays, or with which resonances are written."""
        return len(self.jets) > 1 and len(self.final_particles) > 1


def take_census(
    reader: Reader,
    settings: Settings,
    workers: Workers,
    store: Callable[[Batch], None],
    progress: Progress = no_progress,
    stream: int = 0,
) -> Census:
    """Read all events, handing each batch to `store`."""
    if SampleHeader.read(reader.prologue):
        raise DipoleGraphsError(
            f"{reader.name}: this file is already split; start from the original"
        )
    cards = read_cards(reader.prologue.header)
    amplitudes = AmplitudeChoice(cards, settings)
    systems = BySystem(
        lambda system: (system, amplitudes.family_on_trial(system)), amplitudes.particles
    )
    kinds, specimens, tally, borns = _Kinds(), Specimens(), Tally(), 0
    marked = negative = False
    unscaled = 0
    for batch in reader.batches(map=workers.map):
        if not borns:
            marked = bool(_MC_AT_NLO_MARK.search(batch.text.data[:100_000].tobytes()))
        negative |= bool(batch.records.weight.min() < 0)
        unscaled += _with_zero_scale(batch.records)
        events = events_of(batch.records)
        try:
            found, kind = systems(events)
        except DecayDepthError as error:
            where = place(int(batch.records.line[error.event]), int(events.number[error.event]))
            raise DipoleGraphsError(f"{reader.name}: {where}: {error}") from None
        for system, _ in found:
            kinds.add(system)
        specimens.add(events, [family for _, family in found], kind)
        tally.add(batch.records)
        store(batch)
        borns += len(batch)
        progress("reading", borns, None)
    if kinds.hadronic and not kinds.coloured:
        raise DipoleGraphsError(
            f"{reader.name}: this file holds no hard partons, so there is no colour to split"
        )

    normalisation = tally.normalise(reader.prologue, cross_section=settings.cross_section)
    merged = cards.merged or kinds.several_multiplicities
    recipe = recipe_for(settings, merged=merged, stream=stream)
    # Without its cards, an MC@NLO sample still shows in its marks and counter-events.
    matched_nlo = cards.matched_nlo or (marked and negative)
    keep_all = _MATCHED_NLO if matched_nlo and not settings.force_nlo else None
    if not keep_all:
        weigh_tags(specimens, amplitudes, recipe)
    total = borns + reader.dropped
    dropped = [f"dropped {reader.dropped:,} of {total:,} events as damaged"] * bool(reader.dropped)
    silent = [f"{unscaled:,} of {borns:,} events {_ZERO_SCALE}"] * bool(unscaled)
    return Census(
        name=reader.name,
        prologue=reader.prologue,
        borns=borns,
        dropped=reader.dropped,
        most_partons=kinds.most_partons,
        jets=tuple(sorted(kinds.jets)),
        merged=merged,
        normalisation=normalisation,
        amplitudes=amplitudes,
        splitter=Splitter(recipe, amplitudes.process_of, keep_all, amplitudes.particles),
        warnings=[*reader.warnings, *dropped, *normalisation.warnings, *silent],
    )


def _with_zero_scale(records: Records) -> int:
    """An event without weight is never showered."""
    return 0 if records.scale is None else int(((records.scale == 0) & (records.weight != 0)).sum())


def recipe_for(settings: Settings, *, merged: bool = False, stream: int = 0) -> Recipe:
    """Merging clusters by flavour and colour: exchanged ids mislead it, and rings slip past it."""
    return Recipe(
        scheme=settings.scheme,
        like_sign=settings.like_sign or ("off" if merged else "final"),
        positive=settings.positive,
        rings=not merged if settings.rings is None else settings.rings,
        subevents=settings.subevents or ("all" if settings.scheme == "flows" else "balanced"),
        seed=settings.seed,
        stream=stream,
    )
