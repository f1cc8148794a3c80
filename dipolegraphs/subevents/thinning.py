"""Fewer subevents for each Born, with every graph keeping its expected weight."""

from typing import NamedTuple

import numpy as np

from dipolegraphs.events.streams import Keys, uniform
from dipolegraphs.subevents.space import GraphSpace
from dipolegraphs.subevents.tableau import ROUNDED_ZERO, pivot
from dipolegraphs_jit.arrays import Floats, Indices
from dipolegraphs_jit.compiled import entry_kernel

NEGLIGIBLE = 1e-12


class Selection(NamedTuple):
    """The subevents of some Borns, in Born order."""

    born: Indices
    graph: Indices
    fraction: Floats


def select(space: GraphSpace, fractions: Floats, keys: Keys, subevents: str | int) -> Selection:
    """Turn the fractions (events, graphs) into `all`, `balanced` or so many subevents."""
    if isinstance(subevents, int):
        graphs = np.empty((len(fractions), subevents), np.int64)
        drawn = np.empty(graphs.shape)
        _draw(fractions, keys, graphs, drawn)
        return Selection(np.arange(graphs.size) // subevents, graphs.ravel(), drawn.ravel())
    if subevents == "balanced":
        fractions = fractions.copy()
        rows, columns = space.constraints.shape
        _cube_method(
            space.constraints, fractions, keys, np.empty((rows + 1, columns)),
            np.empty(columns, np.int64), np.empty(rows + 1, np.int64),
        )  # fmt: skip
    born, graph = np.empty((2, fractions.size), np.int64)
    fraction = np.empty(fractions.size)
    count = _list_graphs(fractions, born, graph, fraction)
    return Selection(born[:count], graph[:count], fraction[:count])


@entry_kernel
def _list_graphs(fractions: Floats, born: Indices, graph: Indices, fraction: Floats) -> int:
    count = 0
    for event in range(len(fractions)):
        first, total = count, 0.0
        for j in range(fractions.shape[1]):
            if abs(fractions[event, j]) >= NEGLIGIBLE:
                born[count], graph[count], fraction[count] = event, j, fractions[event, j]
                total += fractions[event, j]
                count += 1
        for k in range(first, count):
            fraction[k] /= total
    return count


@entry_kernel
def _cube_method(
    constraints: Floats,
    fractions: Floats,
    keys: Keys,
    tableau: Floats,
    graph: Indices,
    basis: Indices,
) -> None:
    """The flight phase of Deville and Tille, Biometrika 91 (2004) 893, on abs(f).

    Each graph in turn is written in terms of those kept so far. That gives a direction in which
    x, the sum of f and the sum of abs(f) stay the same. A step along or against it, of zero
    expectation, goes on until a fraction vanishes.
    """
    rows = len(basis)
    for event in range(len(fractions)):
        used = 0
        for j in range(fractions.shape[1]):
            if abs(fractions[event, j]) >= NEGLIGIBLE:
                for i in range(rows - 1):
                    tableau[i, used] = constraints[i, j]
                tableau[rows - 1, used] = 1.0 if fractions[event, j] > 0.0 else -1.0
                graph[used] = j
                used += 1
        for i in range(rows):
            basis[i] = -1

        for column in range(used - 1, -1, -1):
            new = graph[column]
            row = -1
            for i in range(rows):
                if basis[i] < 0 and abs(tableau[i, column]) > ROUNDED_ZERO:
                    row = i
            if row < 0:
                # Moving f[new] by t moves f[basis[i]] by -t tableau[i]. How far can t go?
                f = fractions[event, new]
                rise = -f if f < 0.0 else np.inf
                fall = f if f > 0.0 else np.inf
                rise_row = fall_row = -1
                for i in range(rows):
                    if abs(tableau[i, column]) > ROUNDED_ZERO:
                        reach = fractions[event, basis[i]] / tableau[i, column]
                        rising = np.copysign(1.0, reach) > 0.0
                        if rising and reach < rise:
                            rise, rise_row = reach, i
                        elif not rising and -reach < fall:
                            fall, fall_row = -reach, i
                rises = uniform(keys[event], column) * (rise + fall) < fall
                step, row = (rise, rise_row) if rises else (-fall, fall_row)
                fractions[event, new] += step
                for i in range(rows):
                    if abs(tableau[i, column]) > ROUNDED_ZERO:
                        f = fractions[event, basis[i]]
                        moved = f - step * tableau[i, column]
                        # A zero keeps its sign, which says on which side it may grow again.
                        vanishes = i == row or moved * np.copysign(1.0, f) <= 0.0
                        fractions[event, basis[i]] = np.copysign(0.0, f) if vanishes else moved
            if row >= 0:
                basis[row] = new
                pivot(tableau, row, column, column + 1)


@entry_kernel
def _draw(fractions: Floats, keys: Keys, graphs: Indices, drawn: Floats) -> None:
    """Independent draws with probability abs(f), each of weight sign(f) sum(abs(f))/N."""
    draws = graphs.shape[1]
    for event in range(len(fractions)):
        total = 0.0
        for j in range(fractions.shape[1]):
            total += abs(fractions[event, j])
        for draw in range(draws):
            remaining = uniform(keys[event], draw) * total
            chosen = 0
            for j in range(fractions.shape[1]):
                if remaining >= 0.0 and abs(fractions[event, j]) >= NEGLIGIBLE:
                    chosen = j
                remaining -= abs(fractions[event, j])
            graphs[event, draw] = chosen
            drawn[event, draw] = (total if fractions[event, chosen] > 0.0 else -total) / draws
