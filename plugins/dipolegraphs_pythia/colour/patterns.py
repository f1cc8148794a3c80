"""The soft pattern that a system of partons should radiate, in the direction of one trial gluon.

    target = (N/2) sum over its present dipoles of [i,j]
           + W_G (R_Born - 1)
           - (1/2N) sum over the quark pairs made in the shower of [q,q~]

W_G is N/2 times the dipoles of the starting graph G, taken between the Born's legs. R_Born is the
sum of b_kl [k,l] over the mean of W_G in the mixture that G was drawn from. A massive dipole is
[i,j] - [i,i]/2 - [j,j]/2, and all are taken on the partons' present momenta.
"""

import math
from enum import Enum, auto

import numpy as np

from dipolegraphs_jit.arrays import Codes, Floats
from dipolegraphs_jit.compiled import inner_kernel, kernel
from dipolegraphs_pythia import memory
from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.memory import PX, PY, PZ, E

N = 3.0
C_F = (N * N - 1) / (2 * N)
HALF_C_A = N / 2

# A system's table has each parton's ENTRY in the record. LEG numbers the Born's legs and PAIR the
# shower's quark pairs, both from 1. The columns before these are scratch space: the momentum,
# m^2/2, the tags of an outgoing parton, and 1/(p.k).
HALF_M2, COLOUR, ANTICOLOUR, INVERSE, ENTRY, LEG, PAIR, COLUMNS = range(E + 1, E + 9)

# Layers of a Born's table, each over pairs of legs. The diagonal of WANTED holds the colour factors
# of the legs' dipole ends, where the wanted pattern is a shower's.
GRAPH, WANTED, MEAN = range(3)
LEADING_COLOUR: Floats = np.zeros((3, 0, 0))


class Pattern(Enum):
    """What the production system radiates."""

    FULL = auto()
    LEADING = auto()  # its present dipoles, with C_F or C_A/2 by dipole end
    MATCHED = auto()  # a subevent's graph, with C_F or C_A/2 by dipole end
    QUARK_LIKE = auto()  # a subevent's graph, with C_F from every end


def casimirs_of(graph: Floats) -> Floats:
    """C_F for a parton with one dipole, C_A for one with two."""
    casimirs: Floats = np.where(graph.sum(axis=1) > 1, N, C_F)
    return casimirs


def born_table(graph: Floats, wanted: Floats, mean: Floats) -> Floats:
    return np.array([graph, wanted, mean])


def is_uniform(born: Floats) -> bool:
    """Whether its target is leading colour's: by choice, or for a few gluons until one splits."""
    return not born.size or bool(abs(born[WANTED] - HALF_C_A * born[MEAN]).max() < 1e-9)


def fixed_by_casimirs(graph: Floats) -> Floats:
    """Up to three partons: b_kl = (C_k + C_l - C_j)/2, from T_k + T_l = -T_j."""
    casimirs = casimirs_of(graph)
    b = casimirs[:, None] + casimirs - casimirs.sum() / 2
    np.fill_diagonal(b, 0.0)
    return born_table(graph, b, graph)


def own_graph(graph: Floats, pattern: Pattern) -> Floats:
    """The Born whose pattern is that of its one graph."""
    if pattern is Pattern.QUARK_LIKE:
        return born_table(graph, C_F * graph, graph)
    ends = np.where(graph.sum(axis=1) > 1, HALF_C_A, C_F)
    return born_table(graph, graph + np.diag(ends), graph)


@inner_kernel
def _dipole(rows: Floats, i: int, j: int) -> float:
    near, far = rows[i, INVERSE], rows[j, INVERSE]
    product = rows[i, E] * rows[j, E] - rows[i, PX] * rows[j, PX]
    product -= rows[i, PY] * rows[j, PY] + rows[i, PZ] * rows[j, PZ]
    cones = rows[i, HALF_M2] * near * near + rows[j, HALF_M2] * far * far
    dipole: float = product * near * far - cones
    return dipole


@kernel(nogil=False, _nrt=False)
def patterns(
    codes: Codes, momenta: Floats, rows: Floats, count: int, incoming: int, born: Floats, gluon: int
) -> tuple[float, float, float]:
    """For the record's entry `gluon`: Vincia's pattern, that of leading colour, and the target.

    At leading colour the dipole [i,j] has the factor (c_i p_j.k + c_j p_i.k)/(p_i.k + p_j.k), with
    c = C_F for a triplet and C_A/2 for an octet. Vincia gives an outgoing octet no dead cone.
    """
    x, y, z = momenta[gluon, PX], momenta[gluon, PY], momenta[gluon, PZ]
    energy = math.sqrt(x * x + y * y + z * z)
    filled = 0.0
    for i in range(count):
        entry = int(rows[i, ENTRY])
        for column in range(E + 1):
            rows[i, column] = momenta[entry, column]
        mass = 0.0 if codes[entry, memory.ID] == GLUON else momenta[entry, memory.MASS]
        rows[i, HALF_M2] = mass * mass / 2
        colour, anticolour = codes[entry, memory.COLOUR], codes[entry, memory.ANTICOLOUR]
        rows[i, COLOUR] = anticolour if i < incoming else colour
        rows[i, ANTICOLOUR] = colour if i < incoming else anticolour
        dot = rows[i, E] * energy - rows[i, PX] * x - rows[i, PY] * y - rows[i, PZ] * z
        rows[i, INVERSE] = 1 / dot
    dipoles = leading = pairs = graph = wanted = mean = 0.0
    for i in range(count):
        near, colour, leg, pair = rows[i, INVERSE], rows[i, COLOUR], rows[i, LEG], rows[i, PAIR]
        for j in range(count if colour else 0):
            if colour == rows[j, ANTICOLOUR] and i != j:
                far, dipole = rows[j, INVERSE], _dipole(rows, i, j)
                own = other = C_F
                if rows[i, ANTICOLOUR]:
                    own = HALF_C_A
                    filled += rows[i, HALF_M2] * near * near if i >= incoming else 0.0
                if rows[j, COLOUR]:
                    other = HALF_C_A
                    filled += rows[j, HALF_M2] * far * far if j >= incoming else 0.0
                dipoles += HALF_C_A * dipole
                leading += dipole * (own * near + other * far) / (near + far)
        for j in range(i if pair else 0):
            if pair == rows[j, PAIR]:
                pairs += _dipole(rows, i, j)
        for j in range(count if leg and born.shape[1] else 0):
            if 0 < rows[j, LEG] < leg:
                k, l = int(leg) - 1, int(rows[j, LEG]) - 1
                far, dipole = rows[j, INVERSE], _dipole(rows, i, j)
                graph += born[GRAPH, k, l] * dipole
                mean += born[MEAN, k, l] * dipole
                if born[WANTED, k, k] != 0:
                    dipole *= (born[WANTED, k, k] * near + born[WANTED, l, l] * far) / (near + far)
                wanted += born[WANTED, k, l] * dipole
    vincia = dipoles + HALF_C_A * filled
    if not born.shape[1]:
        return vincia, leading, leading
    target = dipoles - pairs / (2 * N)
    if mean > 0:
        target += graph * (wanted / mean - HALF_C_A)
    return vincia, leading, target if target > 0 else 0.0
