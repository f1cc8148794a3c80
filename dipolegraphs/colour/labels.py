"""Parton labels (section 2): quarks -1..-q, antiquarks -q-1..-2q, gluons 1..n, all outgoing."""

from dipolegraphs.errors import SettingsError

Pair = tuple[int, int]


def check_partons(q: int, n: int) -> None:
    """Refuse a negative number of quark pairs or gluons."""
    if q < 0 or n < 0:
        raise SettingsError(f"the numbers of quark pairs and gluons cannot be negative: {q}, {n}")


def parton_labels(q: int, n: int) -> tuple[int, ...]:
    """The labels of q quark pairs and n gluons, in the order that arrays use.

    >>> parton_labels(1, 2)
    (-1, -2, 1, 2)
    """
    check_partons(q, n)
    return (*range(-1, -2 * q - 1, -1), *range(1, n + 1))


def parton_index(label: int, q: int) -> int:
    """The place of a label in `parton_labels`: quarks, then antiquarks, then gluons."""
    return -label - 1 if label < 0 else 2 * q + label - 1


def sorted_pair(k: int, l: int) -> Pair:
    """The one way in which the unordered pair of k and l is stored."""
    return (k, l) if k <= l else (l, k)
