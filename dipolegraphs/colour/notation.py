"""Writing signed sums, as plain text and as LaTeX."""

from abc import ABC, abstractmethod
from collections.abc import Iterable


class Typeset(ABC):
    """A value that a notebook shows as a formula."""

    __slots__ = ()

    @abstractmethod
    def latex(self) -> str:
        """The formula, for LaTeX's math mode."""

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


def signed_sum(terms: Iterable[tuple[str, str]]) -> str:
    """Join (coefficient, symbol) terms, leaving out unit coefficients and bracketing sums.

    >>> signed_sum([("1", "a"), ("-2", "b"), ("N - 1", "c"), ("-1", "")])
    'a - 2 b + (N - 1) c - 1'
    """
    text = ""
    for coefficient, symbol in terms:
        if " + " in coefficient or " - " in coefficient:
            coefficient = f"({coefficient})"
        size = coefficient.removeprefix("-")
        term = symbol if size == "1" and symbol else f"{size} {symbol}".rstrip()
        if size == coefficient:
            text += f" + {term}" if text else term
        else:
            text += f" - {term}" if text else f"-{term}"
    return text or "0"


def bracketed(labels: Iterable[int]) -> str:
    """Labels in round brackets, as loops and dipoles are written."""
    return f"({','.join(map(str, labels))})"
