"""The Python functions that split a file, an event or bare momenta."""

from __future__ import annotations

import warnings
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from dipolegraphs.errors import DipoleGraphsError, DipoleGraphsWarning
from dipolegraphs.events.batch import FINAL, INCOMING, Events
from dipolegraphs.madgraph.cards import Cards
from dipolegraphs.pipeline.census import recipe_for, take_census
from dipolegraphs.pipeline.ledger import Ledger
from dipolegraphs.pipeline.passes import split_input
from dipolegraphs.pipeline.second_pass import split_records
from dipolegraphs.pipeline.spool import Spool
from dipolegraphs.pipeline.summary import Summary
from dipolegraphs.pipeline.workers import Workers
from dipolegraphs.provenance.amplitude_choice import AmplitudeChoice
from dipolegraphs.sample.paths import FileName
from dipolegraphs.settings.options import Settings, make_settings
from dipolegraphs.settings.yaml_file import load_settings
from dipolegraphs.subevents.results import Split, splits_of
from dipolegraphs.subevents.splitter import Splitter
from lhe_io import Batch, Reader, Records
from lhe_io.batch import Text

if TYPE_CHECKING:
    import pylhe


def split_file(source: FileName, output: FileName, **settings: Any) -> Summary:
    """Do what `dipolegraphs split` does for one file. Its warnings become `DipoleGraphsWarning`s.

    Here and in the other functions, `settings` are the fields of `Settings`, and `config` for a
    YAML file that they override.
    """
    summary = split_input(source, Path(output), _settings(settings))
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


def split_event(event: pylhe.LHEEvent, **settings: Any) -> Split:
    """Split one pylhe event, into all its graphs unless `subevents` says otherwise.

    An event has no header, so parameters and orders come from `settings` or the defaults.
    """
    lines = event.particles
    momenta = np.array([[(p.e, p.px, p.py, p.pz) for p in lines]], np.float64)
    return _split_arrays(
        np.array([p.id for p in lines]),
        momenta.reshape(1, -1, 4),
        np.array([p.m for p in lines], np.float64),
        np.array([p.status for p in lines]),
        np.array([(p.mother1, p.mother2) for p in lines]),
        np.array([(p.color1, p.color2) for p in lines]),
        settings,
    )[0]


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
    masses = np.sqrt(np.maximum(array**2 @ [1, -1, -1, -1], 0.0))
    status = np.array([INCOMING] * 2 + [FINAL] * (len(ids) - 2))
    nothing = np.zeros((len(ids), 2))
    return _split_arrays(ids, array, masses, status, nothing, nothing, settings)


def _split_arrays(
    ids: np.ndarray,
    momenta: np.ndarray,
    masses: np.ndarray,
    status: np.ndarray,
    mothers: np.ndarray,
    colours: np.ndarray,
    options: dict[str, Any],
) -> list[Split]:
    """Points of one process, numbered by their momenta so that calls share no random numbers."""
    settings = _settings(options)
    points = len(momenta)
    if not points:
        return []
    ids, status, mothers, colours = (
        np.concatenate([column] * points).astype(np.int32)
        for column in (ids, status, mothers, colours)
    )
    events = Events(
        number=np.array([zlib.crc32(point.tobytes()) for point in momenta], np.int64),
        process=np.zeros(points, np.int32),
        offsets=np.arange(points + 1) * momenta.shape[1],
        ids=ids,
        status=status,
        mothers=mothers,
        colours=colours,
        momenta=np.array(momenta.reshape(-1, 4), order="C"),
        masses=np.array(masses.reshape(-1), order="C"),
    )
    recipe = replace(recipe_for(settings), subevents=settings.subevents or "all")
    splits = list(
        splits_of(Splitter(recipe, AmplitudeChoice(Cards(), settings).process_of).split(events))
    )
    if settings.strict and (kept := next((split for split in splits if split.kept), None)):
        raise DipoleGraphsError(f"cannot split {kept.process}: {kept.kept}")
    return splits


def _settings(options: dict[str, Any]) -> Settings:
    config = options.pop("config", None)
    return make_settings((asdict(load_settings(config)) if config else {}) | options)


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, DipoleGraphsWarning, stacklevel=3)
