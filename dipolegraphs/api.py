"""The Python functions that split a file, an event or bare momenta."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from dipolegraphs.errors import DipoleGraphsError, DipoleGraphsWarning
from dipolegraphs.events.batch import Events
from dipolegraphs.events.columns import events_at
from dipolegraphs.madgraph.cards import Cards
from dipolegraphs.pipeline.census import recipe_for, take_census
from dipolegraphs.pipeline.ledger import Ledger
from dipolegraphs.pipeline.passes import split_input
from dipolegraphs.pipeline.second_pass import split_records
from dipolegraphs.pipeline.spool import Spool
from dipolegraphs.pipeline.summary import Summary
from dipolegraphs.pipeline.workers import Workers
from dipolegraphs.provenance.amplitude_choice import AmplitudeChoice
from dipolegraphs.provenance.evidence import weigh_tags
from dipolegraphs.provenance.families import Specimens
from dipolegraphs.sample.paths import FileName
from dipolegraphs.settings.options import Settings, make_settings
from dipolegraphs.settings.yaml_file import load_settings
from dipolegraphs.subevents.correlations import with_correlations
from dipolegraphs.subevents.results import Split, splits_of
from dipolegraphs.subevents.splitter import BySystem, Splitter
from lhe_io import Batch, Prologue, Reader, Records
from lhe_io.batch import Text

if TYPE_CHECKING:
    import pylhe


def split_file(source: FileName, output: FileName, **settings: Any) -> Summary:
    """Do what `dipolegraphs split` does for one file. Its warnings become `DipoleGraphsWarning`s.

    Here and in the other functions, `settings` are the fields of `Settings`, and `config` for a
    YAML file that they override.
    """
    keep = {"the settings file": [settings.get("config")]}
    summary = split_input(source, Path(output), _settings(settings), keep=keep)
    _warn(summary.inputs[0].warnings)
    return summary


def iter_splits(source: FileName, **settings: Any) -> Iterator[Split]:
    """The Borns of a file, with the subevents that `split_file` would write for them.

    The whole file is read, into a temporary one, before the first Born is given.
    """
    chosen = _settings(settings)
    with (
        Workers(chosen.jobs) as workers,
        Spool[Records](None) as records,
        Spool[Text](None) as texts,
    ):

        def store(batch: Batch) -> None:
            records.append(batch.records)
            texts.append(batch.text)

        with Reader(source, salvage=chosen.salvage) as reader:
            census = take_census(reader, chosen, workers, store)
        _warn(census.warnings)
        batches = map(Batch, records, texts)
        events = (event for batch in batches for event in batch.events(census.prologue))
        ledger = Ledger(census.amplitudes)
        for part in split_records(census, records, workers, strict=chosen.strict):
            ledger.add_kept(part.split)
            mine = islice(events, len(part.borns.weights))
            for split, event, weight in zip(
                splits_of(part.split), mine, part.borns.weights.tolist(), strict=True
            ):
                yield replace(split, event=event, weight=weight)
    _warn(ledger.warnings())


class SampleSplitter:
    """Splits events one at a time, with the choices that `split_file` makes for `source`.

    The file is read once, for its cards and for what its colour tags show. Without a file,
    parameters and orders come from `settings` or the defaults, unless an event's own tags rule
    those out. Events get all their graphs unless `subevents` says otherwise. `each_batch` is
    shown the file's events as they are read. `merged` says whether they are a merged sample.
    """

    def __init__(
        self,
        source: FileName | BinaryIO | None = None,
        *,
        each_batch: Callable[[Batch, Prologue], None] | None = None,
        **settings: Any,
    ) -> None:
        self._settings = chosen = _settings(settings)
        census = None
        if source is not None:
            with Workers(chosen.jobs) as workers, Reader(source, salvage=chosen.salvage) as reader:

                def show(batch: Batch) -> None:
                    if each_batch:
                        each_batch(batch, reader.prologue)

                census = take_census(reader, chosen, workers, show)
        self.merged = bool(census and census.merged)
        self._has_file, self._warnings = bool(census), census.warnings if census else []
        self._amplitudes = census.amplitudes if census else AmplitudeChoice(Cards(), chosen)
        recipe = census.splitter.recipe if census else recipe_for(chosen)
        self._splitter = Splitter(
            replace(recipe, subevents=chosen.subevents or "all"),
            self._amplitudes.process_of,
            census.splitter.keep_all if census else None,
            self._amplitudes.particles,
        )

    @property
    def orders_from(self) -> str:
        """Where the coupling orders come from, in words."""
        return self._amplitudes.orders_from

    @property
    def parameters_from(self) -> str:
        """Where the model's parameters come from, in words."""
        return self._amplitudes.parameters_from

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those on the file, and on the amplitudes of the events split so far."""
        return (*self._warnings, *self._amplitudes.warnings)

    def split(
        self,
        pdg_ids: ArrayLike,
        momenta: ArrayLike,
        *,
        status: ArrayLike | None = None,
        mothers: ArrayLike | None = None,
        colours: ArrayLike | None = None,
        masses: ArrayLike | None = None,
        process_id: int = 0,
    ) -> Split:
        """Split one event, given as the columns of its Les Houches record.

        `momenta` has rows (E, px, py, pz), and `mothers` and `colours` have two columns. Without
        `status`, the first two particles are incoming. `process_id` is IDPRUP.
        """
        points = np.asarray(momenta, np.float64)[None]
        events = events_at(pdg_ids, points, status, mothers, colours, masses, process_id)
        return self._split(events)[0]

    def _split(self, events: Events) -> list[Split]:
        batch = self._splitter.split(events)
        if not self._has_file and (batch.kept >= 0).any() and events.colours.any():
            batch = self._as_a_sample(events).split(events)
        splits = list(splits_of(batch))
        if self._amplitudes.is_extended:
            splits = with_correlations(splits, batch, self._amplitudes.presumed)
        if self._settings.strict and (kept := next((each for each in splits if each.kept), None)):
            raise DipoleGraphsError(f"cannot split {kept.process}: {kept.kept}")
        return splits

    def _as_a_sample(self, events: Events) -> Splitter:
        """With no file to go by, the events' own tags are all the evidence."""
        amplitudes, specimens = AmplitudeChoice(Cards(), self._settings), Specimens()
        specimens.add(events, *BySystem(amplitudes.family_on_trial, amplitudes.particles)(events))
        weigh_tags(specimens, amplitudes, self._splitter.recipe)
        return Splitter(self._splitter.recipe, amplitudes.process_of, None, amplitudes.particles)


def split_event(event: pylhe.LHEEvent, **settings: Any) -> Split:
    """Split one pylhe event, into all its graphs unless `subevents` says otherwise.

    An event has no header, so parameters and orders come from `settings` or the defaults, unless
    its own colour tags rule those out. `SampleSplitter` can take them from the event's file.
    """
    lines = event.particles
    return SampleSplitter(**settings).split(
        np.array([p.id for p in lines], np.int64),
        np.reshape([(p.e, p.px, p.py, p.pz) for p in lines], (-1, 4)),
        status=[p.status for p in lines],
        mothers=np.reshape([(p.mother1, p.mother2) for p in lines], (-1, 2)),
        colours=np.reshape([(p.color1, p.color2) for p in lines], (-1, 2)),
        masses=[p.m for p in lines],
    )


def split_momenta(pdg_ids: Sequence[int], momenta: ArrayLike, **settings: Any) -> Split:
    """Split one phase-space point, into all its graphs unless `subevents` says otherwise.

    `momenta` has a row (E, px, py, pz) in GeV for each particle; the first two are incoming.
    """
    array = np.asarray(momenta, np.float64)
    if array.ndim != 2:
        raise DipoleGraphsError(
            f"momenta need the shape (particles, 4), not {array.shape}; split_points takes many"
        )
    return split_points(pdg_ids, array[None], **settings)[0]


def split_points(pdg_ids: Sequence[int], momenta: ArrayLike, **settings: Any) -> list[Split]:
    """Like `split_momenta`, for momenta of the shape (points, particles, 4)."""
    ids, array = np.asarray(pdg_ids), np.asarray(momenta, np.float64)
    if ids.ndim != 1 or len(ids) < 3 or ids.dtype.kind not in "iu":
        raise DipoleGraphsError(f"pdg_ids must be three or more integers, not {pdg_ids!r}")
    if array.shape[1:] != (len(ids), 4):
        raise DipoleGraphsError(
            f"each point must have the shape ({len(ids)}, 4), not {array.shape[1:]}"
        )
    if not (np.isfinite(array).all() and (array[..., 0] > 0).all()):
        raise DipoleGraphsError(
            "momenta must be finite rows (E, px, py, pz) with E > 0, incoming ones too"
        )
    splitter = SampleSplitter(**settings)
    return splitter._split(events_at(ids, array)) if len(array) else []


def _settings(options: dict[str, Any]) -> Settings:
    config = options.pop("config", None)
    return load_settings(config, **options) if config else make_settings(options)


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, DipoleGraphsWarning, stacklevel=3)
