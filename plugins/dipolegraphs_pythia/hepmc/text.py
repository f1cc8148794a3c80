"""The lines of an event's particles, vertices and colour tags, written by compiled code."""

import math

import numpy as np

from dipolegraphs_jit.arrays import Bytes, Floats, Indices
from dipolegraphs_jit.compiled import inner_kernel, kernel
from dipolegraphs_pythia.hepmc.graph import Graph

_DECIMALS = 10
_SMALLEST_DIGITS = 10**_DECIMALS
_LINE_BYTES = 400  # more than a particle, its tags and its vertex can take
_FLOW = tuple(b" flo")
# As Python's integers, each would have the kernel that it is passed to compiled anew.
_A, _P, _V, _E, _W, _AT, _BLANK, _NEWLINE = np.array([*b"APVew@ \n"], np.int64)
_MINUS, _POINT, _COMMA, _OPEN, _CLOSE, _ZERO, _NONE = np.array([*b"-.,[]0\0"], np.int64)
# The rows of the table of links. The first four are by particle, and the others by vertex.
_START, _END, _NEXT_IN, _NEXT_OUT, _FIRST_IN, _FIRST_OUT, _WAITING, _PLACED, _OLDEST = range(9)


def record_text(graph: Graph) -> tuple[int, int, bytes]:
    """The numbers of vertices and of particles, and their text. All numbers must be finite."""
    size = len(graph.ids)
    links = np.zeros((9, size), np.int64)
    order, numbers = np.zeros((2, size), np.int64)
    text = np.empty(size * _LINE_BYTES, np.uint8)
    ids, status, mothers, tags = (np.array(each, np.int64, order="C") for each in graph[:4])
    momenta, positions = (np.array(each, np.float64, order="C") for each in graph[4:])
    _link(mothers, abs(positions).sum(axis=1), links)
    _sort(links, order, numbers)
    at = _write_tags(text, 0, tags, order)
    vertices, at = _write_lines(text, at, ids, status, momenta, positions, links, order, numbers)
    return vertices, size - 1, text[:at].tobytes()


@kernel(_nrt=False)
def _link(mothers: Indices, distances: Floats, links: Indices) -> None:
    """A particle starts where its first mother ends. Vertices count from 1, and 0 is none."""
    count = 0
    for particle in range(1, len(mothers)):
        low, high = mothers[particle, 0], mothers[particle, 1]
        if low and not links[_END, low]:
            step = 1 if mothers[particle, 2] else max(high - low, 1)
            # Vincia names one mother for some products of a branching, and both for the others.
            vertex = links[_END, high]
            if links[_OLDEST, vertex] <= high:
                count += 1
                vertex = count
                links[_OLDEST, vertex] = particle
            for mother in range(low, high + 1, step):
                if not links[_END, mother]:
                    links[_END, mother] = vertex
        links[_START, particle] = links[_END, low]
    for particle in range(len(mothers) - 1, 0, -1):
        end, start = links[_END, particle], links[_START, particle]
        links[_NEXT_IN, particle] = links[_FIRST_IN, end]
        links[_FIRST_IN, end] = particle
        links[_WAITING, end] += 1
        links[_NEXT_OUT, particle] = links[_FIRST_OUT, start]
        links[_FIRST_OUT, start] = particle
        if distances[particle]:  # The first such particle says where the vertex is.
            links[_PLACED, start] = particle


@kernel(_nrt=False)
def _sort(links: Indices, order: Indices, numbers: Indices) -> None:
    """Mothers before daughters, by Kahn's algorithm. `numbers` is the inverse of `order`."""
    listed = done = vertex = 0  # Vertex 0 holds the beams.
    while listed < len(order) - 1:
        particle = links[_FIRST_OUT, vertex]
        links[_WAITING, vertex] = -1
        while particle:
            listed += 1
            order[listed] = particle
            numbers[particle] = listed
            particle = links[_NEXT_OUT, particle]
        vertex = 0
        while done < listed and not vertex:
            done += 1
            end = links[_END, order[done]]
            links[_WAITING, end] -= 1
            if links[_WAITING, end] == 0:
                vertex = end
        if not vertex:  # Mothers that form a loop: cut it at the first vertex that is left.
            while vertex < len(order) - 1 and links[_WAITING, vertex] <= 0:
                vertex += 1


@kernel(_nrt=False)
def _write_tags(text: Bytes, at: int, tags: Indices, order: Indices) -> int:
    for number in range(1, len(order)):
        if tags[order[number], 0] or tags[order[number], 1]:
            for side in range(2):
                text[at] = _A
                at = _integer(text, at + 1, _BLANK, number)
                for letter in _FLOW:
                    text[at] = letter
                    at += 1
                at = _integer(text, at, _W, side + 1)
                at = _integer(text, at, _BLANK, tags[order[number], side])
                text[at] = _NEWLINE
                at += 1
    return at


@kernel(_nrt=False)
def _write_lines(
    text: Bytes,
    at: int,
    ids: Indices,
    status: Indices,
    momenta: Floats,
    positions: Floats,
    links: Indices,
    order: Indices,
    numbers: Indices,
) -> tuple[int, int]:
    vertices = 0
    for number in range(1, len(order)):
        particle = order[number]
        vertex = links[_START, particle]
        if vertex != links[_START, order[number - 1]]:
            vertices += 1
            text[at] = _V
            at = _integer(text, at + 1, _BLANK, -vertices)
            at = _integer(text, at, _BLANK, _NONE)
            text[at] = _BLANK
            at += 1
            opening = at
            mother = links[_FIRST_IN, vertex]
            while mother:
                if 0 < numbers[mother] < number:
                    at = _integer(text, at, _COMMA, numbers[mother])
                mother = links[_NEXT_IN, mother]
            text[opening] = _OPEN
            at = max(at, opening + 1)
            text[at] = _CLOSE
            at += 1
            if links[_PLACED, vertex]:
                text[at] = _BLANK
                text[at + 1] = _AT
                at = _reals(text, at + 2, positions, links[_PLACED, vertex])
            text[at] = _NEWLINE
            at += 1
        text[at] = _P
        at = _integer(text, at + 1, _BLANK, number)
        at = _integer(text, at, _BLANK, -vertices)
        at = _integer(text, at, _BLANK, ids[particle])
        at = _reals(text, at, momenta, particle)
        at = _integer(text, at, _BLANK, status[particle])
        text[at] = _NEWLINE
        at += 1
    return vertices, at


@inner_kernel
def _integer(text: Bytes, at: int, before: int, value: int) -> int:
    """Write the character `before` and the number, and return the place after them."""
    text[at] = before
    text[at + 1] = _MINUS
    at += 2 if value < 0 else 1
    size = -value if value < 0 else value
    end, rest = at + 1, size // 10
    while rest:
        end += 1
        rest //= 10
    for place in range(end - 1, at - 1, -1):
        text[place] = _ZERO + size % 10
        size //= 10
    return end


@inner_kernel
def _reals(text: Bytes, at: int, table: Floats, row: int) -> int:
    """Write each number of a row after a blank, in scientific notation."""
    for column in range(table.shape[1]):
        size = math.fabs(table[row, column])
        if size < 1e-280:
            at = _integer(text, at, _BLANK, _NONE)
            continue
        exponent = math.floor(math.log10(size))
        digits = max(int(size * 10.0 ** float(_DECIMALS - exponent) + 0.5), _SMALLEST_DIGITS)
        if digits >= 10 * _SMALLEST_DIGITS:
            digits //= 10
            exponent += 1
        text[at] = _BLANK
        text[at + 1] = _MINUS
        at += 2 if table[row, column] < 0 else 1
        end = _integer(text, at, _POINT, digits)
        text[at] = text[at + 1]
        text[at + 1] = _POINT
        at = _integer(text, end, _E, exponent)
    return at
