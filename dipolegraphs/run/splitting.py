"""The second pass over an input: splitting its events, a bounded number at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.run.census import Census, events_of
from dipolegraphs.run.workers import Workers
from dipolegraphs.subevents.events import Floats
from dipolegraphs.subevents.splitter import SplitBatch
from lhe_io import Records
from lhe_io.errors import place

_SUBEVENTS_AT_ONCE = 2**15


class Part(NamedTuple):
    """A run of a batch's events, split."""

    batch: int  # the batch's place in the input
    start: int  # the first event's place in the batch
    split: SplitBatch
    factors: Floats  # turn the Borns' XWGTUP into pb
    weights: Floats  # of the Borns, in pb

    @property
    def subevent_weights(self) -> Floats:
        subevents = self.split.subevents
        return self.weights[subevents.source] * subevents.fraction


def split_records(
    census: Census, batches: Iterable[Records], workers: Workers, *, strict: bool
) -> Iterator[Part]:
    most = census.splitter.recipe.most_subevents(min(census.most_partons, 7))
    size = max(_SUBEVENTS_AT_ONCE // most, 1)

    def runs() -> Iterator[tuple[int, int, Records, Floats]]:
        for batch, records in enumerate(batches):
            factors = census.normalisation.factors(records)
            for start in range(0, len(records.number), size):
                yield batch, start, records, factors

    def split(run: tuple[int, int, Records, Floats]) -> Part:
        batch, start, records, factors = run
        found = census.splitter.split(events_of(records).part(start, start + size))
        if strict and (found.kept >= 0).any():
            event = int(np.argmax(found.kept >= 0))
            where = place(int(records.line[start + event]), int(found.events.number[event]))
            raise DipoleGraphsError(
                f"{census.name}: {where}: "
                f"cannot split {found.plans[found.plan[event]].system.name}: "
                f"{found.reasons[found.kept[event]]}. Without --strict it is kept unsplit"
            )
        events = slice(start, start + size)
        return Part(batch, start, found, factors[events], factors[events] * records.weight[events])

    return workers.map(split, runs())
