"""A dry run: reading and splitting an input without writing anything."""

import re
from dataclasses import dataclass

from dipolegraphs.madgraph.cards import read_cards
from dipolegraphs.models.particles import full_name_of
from dipolegraphs.pipeline.census import Progress, take_census
from dipolegraphs.pipeline.ledger import Ledger
from dipolegraphs.pipeline.second_pass import split_records
from dipolegraphs.pipeline.spool import Spool
from dipolegraphs.pipeline.summary import ProcessSummary
from dipolegraphs.pipeline.workers import Workers
from dipolegraphs.sample.header import SampleHeader
from dipolegraphs.settings.options import Settings
from lhe_io import Batch, Prologue, Reader, Records
from lhe_io.markup import read_attributes

_GENERATOR_TAG = re.compile(r"<generator\b([^>]*)>([^<]*)")
# Generators that name themselves only in a comment.
_SIGNED = re.compile(
    r"(?:POWHEG[- ]BOX(?:[- ](?:V2|RES))?|SHERPA|PYTHIA|WHIZARD|Pythia8|Herwig)(?: v?\d[\d.]*\d)?",
    re.I,
)


@dataclass(frozen=True, kw_only=True)
class DryRun:
    borns: int
    negative: int
    extra_weights: int
    cross_section_pb: float
    normalisation: str
    process_card: tuple[str, ...]
    parameters_from: str
    orders_from: str
    scheme: str
    like_sign: str
    merged: bool
    processes: tuple[ProcessSummary, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """A file that is already split has a `sample`, and any other a `dry_run`."""

    name: str
    generator: str | None
    beams: tuple[int, int]
    beam_names: tuple[str, ...]
    energies: tuple[float, float]
    idwtup: int
    sample: SampleHeader | None
    dry_run: DryRun | None


def inspect_file(source: str, settings: Settings, progress: Progress) -> Inspection:
    with Reader(source, salvage=settings.salvage) as reader:
        init, sample = reader.prologue.init, SampleHeader.read(reader.prologue)
        return Inspection(
            name=reader.name,
            generator=_generator(reader.prologue),
            beams=init.beams,
            beam_names=tuple(map(full_name_of, init.beams)),
            energies=init.energies,
            idwtup=init.weighting,
            sample=sample,
            dry_run=None if sample else _dry_run(reader, settings, progress),
        )


def _generator(prologue: Prologue) -> str | None:
    if named := read_cards(prologue.header).generator:
        return named
    if tag := _GENERATOR_TAG.search(prologue.init.extra):
        attributes = read_attributes(tag[1])
        return f"{attributes.get('name', tag[2].strip())} {attributes.get('version', '')}".strip()
    signed = _SIGNED.search(prologue.header)
    return signed[0] if signed else None


def _dry_run(reader: Reader, settings: Settings, progress: Progress) -> DryRun:
    extra_weights = negative = done = 0
    with Workers(settings.jobs) as workers, Spool[Records](None) as records:

        def store(batch: Batch) -> None:
            nonlocal extra_weights
            extra_weights = max(extra_weights, len(next(batch.events(reader.prologue)).weights))
            records.append(batch.records)

        census = take_census(reader, settings, workers, store, progress)
        ledger = Ledger(census.amplitudes)
        for part in split_records(census, records, workers, strict=False):
            ledger.add(part.split, part.subevent_weights)
            negative += int((part.borns.weights < 0).sum())
            done += len(part.borns.weights)
            progress("splitting", done, census.borns)
    return DryRun(
        borns=census.borns,
        negative=negative,
        extra_weights=extra_weights,
        cross_section_pb=census.normalisation.cross_section,
        normalisation=census.normalisation.method,
        process_card=tuple(line.text for line in census.amplitudes.cards.process_lines),
        parameters_from=census.amplitudes.parameters_from,
        orders_from=census.amplitudes.orders_from,
        scheme=census.splitter.recipe.scheme,
        like_sign=census.splitter.recipe.like_sign,
        merged=census.merged,
        processes=ledger.processes(),
        warnings=(*census.warnings, *ledger.warnings()),
    )
