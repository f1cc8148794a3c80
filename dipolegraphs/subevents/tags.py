"""Writing graphs into event records: colour tags, exchanged ids and conjugated beams."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.events.batch import INCOMING, RESONANCE, Events, Subevents, starts
from dipolegraphs.events.streams import Keys, uniform
from dipolegraphs.subevents.channels import Solution
from dipolegraphs_jit.arrays import Codes, Floats, Indices
from dipolegraphs_jit.compiled import entry_kernel

_TAGS_ABOVE = 500  # the Les Houches convention


def tag_subevents(events: Events, solutions: Sequence[Solution]) -> Subevents:
    """The selected graphs of each solution, and every other event once as it is."""
    counts = np.ones(len(events), np.int64)
    for solution in solutions:
        counts[solution.members] = np.bincount(
            solution.selection.born, minlength=len(solution.members)
        )
    first = starts(counts)
    source = np.repeat(np.arange(len(events)), counts)
    offsets = starts(np.diff(events.offsets)[source])
    subevents = Subevents(
        source=source,
        index=np.arange(len(source)) - first[source],
        siblings=counts[source],
        fraction=np.ones(len(source)),
        offsets=offsets,
        ids=np.empty(offsets[-1], np.int32),
        colours=np.empty((offsets[-1], 2), np.int32),
        exchanged=np.zeros((len(source), 2), np.int32),
        conjugated=np.zeros(len(source), np.int32),
    )
    _copy_records(
        source,
        events.offsets,
        events.ids,
        events.colours,
        offsets,
        subevents.ids,
        subevents.colours,
    )
    for solution in solutions:
        space, (born, graph, fraction) = solution.space, solution.selection
        within = np.arange(len(born)) - starts(counts[solution.members])[born]
        places = first[solution.members][born] + within
        subevents.fraction[places] = fraction
        # Where there is no choice of graph, the event's own tags stand.
        retag = ~solution.tagged if len(space.graphs) == 1 else np.ones_like(solution.tagged)
        _write_graphs(
            places, born, graph, retag, solution.members, solution.rows, solution.keys,
            space.tags, space.rings, space.exchanges,
            events.offsets, events.status, events.mothers, events.colours, events.momenta,
            offsets, subevents.ids, subevents.colours, subevents.exchanged, subevents.conjugated,
        )  # fmt: skip
    return subevents


@entry_kernel
def _copy_records(
    source: Indices,
    offsets: Indices,
    ids: Codes,
    colours: Codes,
    new_offsets: Indices,
    new_ids: Codes,
    new_colours: Codes,
) -> None:
    for place in range(len(source)):
        shift = offsets[source[place]] - new_offsets[place]
        for row in range(new_offsets[place], new_offsets[place + 1]):
            new_ids[row] = ids[row + shift]
            new_colours[row, 0] = colours[row + shift, 0]
            new_colours[row, 1] = colours[row + shift, 1]


@entry_kernel
def _write_graphs(
    places: Indices,
    born: Indices,
    graph: Indices,
    retag: NDArray[np.bool_],
    members: Indices,
    rows: Indices,
    keys: Keys,
    tags: Codes,
    rings: Codes,
    exchanges: Codes,
    offsets: Indices,
    status: Codes,
    mothers: Codes,
    colours: Codes,
    momenta: Floats,
    new_offsets: Indices,
    new_ids: Codes,
    new_colours: Codes,
    exchanged: Codes,
    conjugated: Codes,
) -> None:
    partons = tags.shape[1]
    draw = 0
    for subevent in range(len(places)):
        event, chosen, place = born[subevent], graph[subevent], places[subevent]
        if not retag[event]:
            continue
        start, stop = offsets[members[event]], offsets[members[event] + 1]
        shift = new_offsets[place] - start
        draw = draw + 1 if subevent and born[subevent - 1] == event else 0

        # New tags lie above those that stay in the decays.
        base = _TAGS_ABOVE
        for row in range(start, stop if stop - start > partons else start):
            highest = colours[row, 0] if colours[row, 0] > colours[row, 1] else colours[row, 1]
            for k in range(partons):
                highest = 0 if rows[event, k] == row else highest
            base = highest if highest > base else base

        for k in range(partons, rows.shape[1]):
            new_colours[rows[event, k] + shift, 0] = new_colours[rows[event, k] + shift, 1] = 0
        for k in range(partons):
            row = rows[event, k]
            crossed = int(status[row] == INCOMING)
            # A graph does not say which way a ring's colour runs; both ways are equally likely.
            if (
                rings[chosen, k]
                and uniform(keys[event], -(draw * partons + rings[chosen, k])) < 0.5
            ):
                crossed = 1 - crossed
            for side in range(2):
                tag = tags[chosen, k, side]
                new_colours[row + shift, side ^ crossed] = base + tag if tag else 0

            # A decayed particle hands its new tags down its decay chain.
            for product in range(start, stop if status[row] == RESONANCE else start):
                ancestor = product
                for _ in range(stop - start):
                    if ancestor == row or not 0 < mothers[ancestor, 0] <= stop - start:
                        break
                    ancestor = start + mothers[ancestor, 0] - 1
                for side in range(2 if ancestor == row else 0):
                    if colours[product, side] == colours[row, side]:
                        new_colours[product + shift, side] = new_colours[row + shift, side]

        if exchanges[chosen, 0] >= 0:
            a, b = rows[event, exchanges[chosen, 0]], rows[event, exchanges[chosen, 1]]
            sign = 1 if (status[a] == INCOMING) == (status[b] == INCOMING) else -1
            new_ids[a + shift], new_ids[b + shift] = (
                sign * new_ids[b + shift],
                sign * new_ids[a + shift],
            )
            exchanged[place, int(a > b)] = a - start + 1
            exchanged[place, int(a < b)] = b - start + 1
            # The incoming particle that moves faster along +z belongs to the first beam.
            for row in (a, b):
                for other in range(start, stop if status[row] == INCOMING else start):
                    if other != row and status[other] == INCOMING:
                        ahead = (
                            momenta[row, 3] * momenta[other, 0]
                            > momenta[other, 3] * momenta[row, 0]
                        )
                        conjugated[place] |= 1 if ahead else 2
