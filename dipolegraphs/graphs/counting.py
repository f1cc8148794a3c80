"""The number of dipole graphs, from the generating functions of section 7.2."""

from functools import lru_cache
from math import prod
from operator import index

from dipolegraphs.colour.labels import check_partons


def graph_counts(q: int, most_gluons: int, self_connected: bool = False) -> list[int]:
    """The numbers of graphs of q quark pairs and 0, 1, ... `most_gluons` gluons.

    The generating function is exp(-+y/2 + y^2/4) / sqrt(1 - 2x - y) by eq. (7.29), with the plus
    for self-connected gluons. Its q-th derivative at x = 0 is
    f(y) = (2q-1)!! exp(-+y/2 + y^2/4) (1-y)^(-q-1/2), which obeys
    (1-y) f' = (q + s + (1-s) y - y^2/2) f with s = 0 or 1. That gives each derivative of f at
    y = 0 from the three before it, in integers.
    """
    check_partons(q, most_gluons)
    q, s = index(q), int(self_connected)  # a numpy integer would overflow in the sums
    counts = [0, 0, prod(range(1, 2 * q, 2))]
    for n in range(most_gluons):
        counts.append(
            (n + q + s) * counts[-1] + n * (1 - s) * counts[-2] - n * (n - 1) // 2 * counts[-3]
        )
    return counts[2:]


@lru_cache(maxsize=16384)
def count_graphs(q: int, n: int, self_connected: bool = False) -> int:
    """The number of graphs of q quark pairs and n gluons (tables 3 and 4).

    >>> count_graphs(4, 6), count_graphs(4, 6, self_connected=True)
    (8183490, 15250200)
    """
    return graph_counts(q, n, self_connected)[n]
