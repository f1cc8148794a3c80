"""The second pass over an input: splitting its events, a bounded number at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.events.batch import Events
from dipolegraphs.pipeline.census import Census, events_of
from dipolegraphs.pipeline.workers import Workers
from dipolegraphs.subevents.splitter import SplitBatch
from dipolegraphs_jit.arrays import Floats, Indices
from lhe_io import Records
from lhe_io.errors import place

# Each part costs some Python for every process in it, which threads cannot share. So small
# batches are joined, up to this many particle lines.
_LINES_AT_ONCE = 2**17


class Run(NamedTuple):
    """Consecutive Borns."""

    first: int  # its place among the events that were read
    events: Events
    lines: Indices  # in the input
    factors: Floats  # turn XWGTUP into pb
    weights: Floats  # in pb


class Part(NamedTuple):
    """A run of Borns, split."""

    borns: Run
    split: SplitBatch

    @property
    def subevent_weights(self) -> Floats:
        subevents = self.split.subevents
        return self.borns.weights[subevents.source] * subevents.fraction


def split_records(
    census: Census, batches: Iterable[Records], workers: Workers, *, strict: bool
) -> Iterator[Part]:
    def split(run: Run) -> Part:
        found = census.splitter.split(run.events)
        if strict and (found.kept >= 0).any():
            event = int(np.argmax(found.kept >= 0))
            raise DipoleGraphsError(
                f"{census.name}: {place(int(run.lines[event]), int(run.events.number[event]))}: "
                f"cannot split {found.plans[found.plan[event]].system.name}: "
                f"{found.reasons[found.kept[event]]}. Without --strict it is kept unsplit"
            )
        return Part(run, found)

    return workers.map(split, _runs(census, batches))


def _runs(census: Census, batches: Iterable[Records]) -> Iterator[Run]:
    size = census.splitter.recipe.borns_at_once(census.most_partons)
    first = 0
    for group in _groups(batches):
        events = Events.joined([events_of(records) for records in group])
        lines = np.concatenate([records.line for records in group])
        factors = np.concatenate([census.normalisation.factors(records) for records in group])
        weights = factors * np.concatenate([records.weight for records in group])
        for start in range(0, len(events), size):
            some = slice(start, start + size)
            part = events.part(start, start + size)
            yield Run(first + start, part, lines[some], factors[some], weights[some])
        first += len(events)


def _groups(batches: Iterable[Records]) -> Iterator[list[Records]]:
    group: list[Records] = []
    for records in batches:
        if group and sum(len(each.ids) for each in [*group, records]) > _LINES_AT_ONCE:
            yield group
            group = []
        group.append(records)
    if group:
        yield group
