"""The header and the `<init>` block of each file of a sample."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from dipolegraphs import __version__
from dipolegraphs.pipeline.census import Census
from dipolegraphs.sample.header import SampleFile, SampleHeader, header_block
from dipolegraphs.sample.names import Beams, sibling
from dipolegraphs.settings.model import describe_model
from dipolegraphs.settings.options import Settings
from dipolegraphs_jit.arrays import Codes, Floats
from lhe_io import InitProcess, Prologue


@dataclass(slots=True)
class Content:
    """The subevents of one file. The sums are by process, of Born weight times fraction."""

    events: int = 0
    sums: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))
    largest: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))

    def add(self, processes: Codes, weights: Floats) -> None:
        self.events += len(weights)
        single = processes.min() == processes.max()
        for process in (processes[:1] if single else np.unique(processes)).tolist():
            some = weights[processes == process]
            self.sums[process] += float(some.sum())
            self.largest[process] = max(self.largest[process], float(np.abs(some).max()))


@dataclass(frozen=True, slots=True)
class Output:
    path: Path
    description: SampleFile
    prologue: Prologue


def plan_outputs(
    output: Path, census: Census, settings: Settings, contents: dict[Beams, Content]
) -> dict[Beams, Output]:
    beams = census.prologue.init.beams
    paths = {pair: output if pair == beams else sibling(output, pair) for pair in contents}
    files = {
        pair: SampleFile(
            name=paths[pair].name,
            beams=pair,
            events=content.events,
            cross_section_pb=math.fsum(content.sums.values()) / max(census.borns, 1),
        )
        for pair, content in contents.items()
    }
    # Under --subevents N the weights written stray from the input's cross section.
    stray = (
        sum(file.cross_section_pb for file in files.values()) - census.normalisation.cross_section
    )
    drawn = isinstance(census.splitter.recipe.subevents, int)
    error = math.hypot(census.normalisation.error, stray * drawn)
    outputs = {}
    for pair, file in files.items():
        others = tuple(other for other in files.values() if other is not file)
        block = header_block(_sample_header(census, settings, file.events, others))
        prologue = census.prologue.with_mean_weights(
            _processes(census, contents[pair], error), file.events
        )
        prologue = replace(
            prologue,
            header=prologue.header + "\n" * (not prologue.header.endswith("\n")) + block,
            init=replace(prologue.init, beams=pair),
        )
        outputs[pair] = Output(paths[pair], file, prologue)
    return outputs


def _sample_header(
    census: Census, settings: Settings, events: int, others: tuple[SampleFile, ...]
) -> SampleHeader:
    recipe = census.splitter.recipe
    return SampleHeader(
        version=__version__,
        scheme=recipe.scheme,
        like_sign=recipe.like_sign,
        positive=recipe.positive,
        rings=recipe.rings,
        subevents=str(recipe.subevents),
        seed=recipe.seed,
        stream=recipe.stream,
        shower=settings.shower or "",
        orders=settings.orders or "",
        model=describe_model(settings.model, settings.ufo, settings.param_card),
        borns=census.borns,
        dropped=census.dropped,
        events=events,
        beams=census.prologue.init.beams,
        cross_section_pb=census.normalisation.cross_section,
        others=others,
    )


def _processes(census: Census, content: Content, error: float) -> tuple[InitProcess, ...]:
    """Each process gets its share of the file's mean weight, and of the sample's error."""
    init = census.prologue.init
    if not census.borns:
        return init.processes
    declared = dict.fromkeys([*(process.id for process in init.processes), *content.sums])
    shares = {process: content.sums[process] / census.borns for process in declared}
    errors = {process.id: max(process.error, 0.0) for process in init.processes}
    if not any(errors.values()) or not math.isclose(
        math.hypot(*errors.values()), census.normalisation.error
    ):
        errors = shares
    size = math.hypot(*errors.values())
    whole = census.normalisation.cross_section
    error *= abs(sum(shares.values()) / whole) if whole else 1.0
    return tuple(
        InitProcess(
            cross_section=share,
            error=error * (abs(errors.get(process, 0.0)) / size) if size else 0.0,
            max_weight=content.largest[process] * content.events / census.borns,
            id=process,
        )
        for process, share in shares.items()
    )
