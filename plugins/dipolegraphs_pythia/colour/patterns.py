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

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_jit.compiled import kernel

N = 3.0
C_F = (N * N - 1) / (2 * N)
HALF_C_A = N / 2

# Columns of a system's table. Tags are those of an outgoing parton. NO_CONE is HALF_M2 for an
# outgoing octet, which has no dead cone in Vincia. LEG numbers the Born's legs and PAIR the
# shower's quark pairs, both from 1. INVERSE is scratch space for 1/(p.k).
E, PX, PY, PZ, HALF_M2, NO_CONE, COLOUR, ANTICOLOUR, LEG, PAIR, INVERSE = range(11)
COLUMNS = 11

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


@kernel(inline="always")
def _dipole(rows: Floats, i: int, j: int) -> float:
    near, far = rows[i, INVERSE], rows[j, INVERSE]
    product = rows[i, E] * rows[j, E] - rows[i, PX] * rows[j, PX]
    product -= rows[i, PY] * rows[j, PY] + rows[i, PZ] * rows[j, PZ]
    dipole: float = product * near * far - rows[i, HALF_M2] * near**2 - rows[j, HALF_M2] * far**2
    return dipole


@kernel(nogil=False)
def patterns(
    rows: Floats, count: int, born: Floats, x: float, y: float, z: float
) -> tuple[float, float, float]:
    """For a gluon of momentum (x, y, z): Vincia's pattern, that of leading colour, and the target.

    At leading colour the dipole [i,j] has the factor (c_i p_j.k + c_j p_i.k)/(p_i.k + p_j.k), with
    c = C_F for a triplet and C_A/2 for an octet.
    """
    energy = math.sqrt(x * x + y * y + z * z)
    for i in range(count):
        dot = rows[i, E] * energy - rows[i, PX] * x - rows[i, PY] * y - rows[i, PZ] * z
        rows[i, INVERSE] = 1 / dot
    dipoles = filled = leading = pairs = graph = wanted = mean = 0.0
    for i in range(count):
        near = rows[i, INVERSE]
        for j in range(count):
            far = rows[j, INVERSE]
            if i != j and rows[i, COLOUR] != 0 and rows[i, COLOUR] == rows[j, ANTICOLOUR]:
                dipole = _dipole(rows, i, j)
                own = HALF_C_A if rows[i, ANTICOLOUR] != 0 else C_F
                other = HALF_C_A if rows[j, COLOUR] != 0 else C_F
                dipoles += HALF_C_A * dipole
                filled += HALF_C_A * (rows[i, NO_CONE] * near**2 + rows[j, NO_CONE] * far**2)
                leading += dipole * (own * near + other * far) / (near + far)
            if j < i and rows[i, PAIR] != 0 and rows[i, PAIR] == rows[j, PAIR]:
                pairs += _dipole(rows, i, j)
            if born.shape[1] and 0 < rows[j, LEG] < rows[i, LEG]:
                k, l = int(rows[i, LEG]) - 1, int(rows[j, LEG]) - 1
                dipole = _dipole(rows, i, j)
                graph += born[GRAPH, k, l] * dipole
                mean += born[MEAN, k, l] * dipole
                if born[WANTED, k, k] != 0:
                    dipole *= (born[WANTED, k, k] * near + born[WANTED, l, l] * far) / (near + far)
                wanted += born[WANTED, k, l] * dipole
    if not born.shape[1]:
        return dipoles + filled, leading, leading
    target = dipoles - pairs / (2 * N)
    if mean > 0:
        target += graph * (wanted / mean - HALF_C_A)
    return dipoles + filled, leading, target if target > 0 else 0.0
