"""The colour matrices of any structures: with closed rings, sextets or epsilon tensors.

Each structure becomes a sum of permutations that take colour ends to anticolour ends, and two
permutations overlap in N to the number of cycles between them.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, product

import numpy as np

from dipolegraphs.amplitudes.general.colour import Structure, Terms, contract
from dipolegraphs.colour.correlations import COLOURS
from dipolegraphs_jit.arrays import Floats

_SPARE = 60  # Names of ends that no leg has.
_CHUNK = 2**21

Ends = tuple[list[int], list[int]]  # colours and anticolours
Permutations = dict[tuple[int, ...], int]


def overlap_matrices(colours: Sequence[int], structures: Sequence[Structure]) -> Floats:
    """<i|j>, then -<i|T_k.T_l|j> for each pair k < l of the legs, which are all coloured."""
    ends = [_ends(leg, colour) for leg, colour in enumerate(colours)]
    names = [{leg: own[side] for leg, own in enumerate(ends)} for side in (0, 1)]
    named = [structure.renamed(*names) for structure in structures]
    every = tuple([end for own in ends for end in own[side]] for side in (0, 1))
    # Projectors commute with the charges, so one side has the first and the other the second.
    bras, left = _as_permutations((_projected(each, colours) for each in named), *every)
    charged: list[Terms] = [
        [(each, 1)] if pair is None else _charges(each, *pair)
        for pair in (None, *combinations(ends, 2))
        for each in named
    ]
    kets, right = _as_permutations(charged, *every)
    overlaps = _weighted_cycles(bras, np.array(list(left)), np.array(list(right)))
    surplus = abs(len(every[0]) - len(every[1])) // 3
    matrices: Floats = (kets @ overlaps.T).reshape(-1, len(named), len(named))
    return matrices / 2.0 ** (list(colours).count(8) + surplus)


def _ends(leg: int, colour: int) -> Ends:
    own = [2 * leg, 2 * leg + 1][: 2 if abs(colour) == 6 else 1]
    return own * (colour > 0), own * (colour < 0 or colour == 8)


def _projected(structure: Structure, colours: Sequence[int]) -> Terms:
    """Traceless in each octet, and symmetric in each sextet."""
    terms: dict[Structure, complex] = {structure: 1}
    for leg, colour in enumerate(colours):
        a, b = 2 * leg, 2 * leg + 1
        before, terms = terms, defaultdict(complex)
        for each, c in before.items():
            terms[each] += c / 2 if abs(colour) == 6 else c
            if colour == 8:
                other, weight = _annihilated(each, a, a), -1 / COLOURS
            elif abs(colour) == 6:
                other, weight = _swapped(each, a, b, anti=colour < 0), 1 / 2
            else:
                continue
            for result, factor in other:
                terms[result] += c * weight * factor
    return list(terms.items())


def _swapped(structure: Structure, a: int, b: int, *, anti: bool) -> Terms:
    swap = {a: [b], b: [a]}
    return contract(structure.renamed({}, swap) if anti else structure.renamed(swap, {}))


def _annihilated(structure: Structure, colour: int, anticolour: int) -> Terms:
    traced = structure.renamed({colour: [-1]}, {anticolour: [-1]})
    return contract(traced, Structure(((colour, anticolour),)))


def _charges(structure: Structure, k: Ends, l: Ends) -> Terms:
    """-T_k.T_l on a structure, by the Fierz identity for each two ends."""
    terms: Terms = []
    for side, other in product((0, 1), repeat=2):
        sign = -0.5 if side == other else 0.5
        for a, b in product(k[side], l[other]):
            if side == other:
                moved = _swapped(structure, a, b, anti=bool(side))
            else:
                moved = _annihilated(structure, *((b, a) if side else (a, b)))
            terms += [(each, sign * c) for each, c in moved]
            terms.append((structure, -sign / COLOURS))
    return terms


def _as_permutations(
    vectors: Iterable[Terms], colours: list[int], anticolours: list[int]
) -> tuple[Floats, Permutations]:
    """Coefficients (vectors, permutations).

    Where ends of one kind are in surplus, some are each traded for an antisymmetric pair of the
    other kind. That removes all epsilon tensors, and doubles the norm for each trade.
    """
    surplus = (len(colours) - len(anticolours)) // 3
    traded = (colours if surplus > 0 else anticolours)[: abs(surplus)]
    summed = {end: [-1 - i] for i, end in enumerate(traded)}
    duals = tuple((-1 - i, _SPARE + 2 * i, _SPARE + 2 * i + 1) for i in range(len(traded)))
    unchanged: dict[int, list[int]] = {}
    renaming, dual = (summed, unchanged), Structure((), (), duals)
    if surplus < 0:
        renaming, dual = renaming[::-1], Structure((), duals)
    found: Permutations = {}
    rows: list[dict[int, float]] = []
    for terms in vectors:
        rows.append(defaultdict(float))
        for structure, c in terms:
            for each, factor in contract(structure.renamed(*renaming), dual):
                targets = [l for _, l in each.links]
                permutation = tuple(sorted(range(len(targets)), key=targets.__getitem__))
                rows[-1][found.setdefault(permutation, len(found))] += (c * factor).real
    matrix = np.zeros((len(rows), len(found)))
    for row, entries in zip(matrix, rows, strict=True):
        row[list(entries)] = list(entries.values())
    return matrix, found


def _weighted_cycles(weights: Floats, left: np.ndarray, right: np.ndarray) -> Floats:
    """`weights` times the matrix of N^cycles between the permutations `left` and `right`."""
    size = left.shape[1]
    inverses, places = np.argsort(left, axis=1).astype(np.int8), np.arange(size, dtype=np.int8)
    blocks = []
    for part in np.array_split(right, 1 + len(left) * right.size // _CHUNK):
        step = inverses[:, part]
        reached, least = step, np.minimum(step, places)
        for _ in range(size - 2):
            reached = np.take_along_axis(step, reached, axis=2)
            least = np.minimum(least, reached)
        blocks.append(weights @ float(COLOURS) ** (least == places).sum(axis=2))
    return np.concatenate(blocks, axis=1)
