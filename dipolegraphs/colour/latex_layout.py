"""Fitting a table on the page, without LaTeX packages and without running LaTeX.

Long cells go on over several lines, and a table that is still too wide or too long becomes several.
Widths are in em, estimated from above for Computer Modern.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

# What the class `article` has room for, at any of its font sizes.
_PAGE_WIDTH, _PAGE_LINES = 32.5, 34
_COLUMN_GAP = 1.2
_NARROWEST = 7.0  # for a column that is wrapped

# The places to break a cell, best first: before a term, between dipoles or loops, after a label.
_BREAKS = tuple(
    map(
        re.compile,
        (r"(?= [-+=] )|(?<=[a-z,])(?= [a-z])", r"(?<=\),)|(?<=\\,)|(?<=\))(?=\()", r"(?<=\d[,;])"),
    )
)
_SYMBOLS = re.compile(r"[_^]\{[^}]*\}| [-+=] |\\[A-Za-z]+|\\.|.")
_WIDTHS = {
    **dict.fromkeys((" - ", " + ", " = "), 1.34),
    **dict.fromkeys("-N", 0.92),
    **dict.fromkeys("[]'", 0.3),
    **dict.fromkeys("(),;", 0.45),
    **dict.fromkeys(("{", "}", " ", r"\bar"), 0.0),
    r"\,": 0.17,
    r"\Gamma": 0.65,
}


class Source(NamedTuple):
    """A cell's LaTeX."""

    text: str
    is_math: bool

    @property
    def width(self) -> float:
        if not self.is_math:
            return sum(0.8 if letter.isupper() else 0.5 for letter in self.text)
        return sum(
            0.42 * len(symbol[2:-1]) + 0.1 if symbol[0] in "_^" else _WIDTHS.get(symbol, 0.52)
            for symbol in _SYMBOLS.findall(self.text)
        )

    def lines(self, room: float) -> list[str]:
        """The cell on as many lines as it needs."""
        lines, used = [""], 0.0
        for piece, width in self._pieces(room, _BREAKS):
            if lines[-1] and used + width > room:
                lines.append("")
                used = 0.0
            lines[-1] += piece
            used += width
        if not self.is_math:
            return [line.strip() for line in lines]
        # A sign that opens a line is still a binary one.
        return [f"${{}}{line}$" if line.startswith(" ") else f"${line}$" for line in lines]

    def _pieces(
        self, room: float, breaks: Sequence[re.Pattern[str]]
    ) -> Iterator[tuple[str, float]]:
        if (width := self.width) <= room or not breaks:
            yield self.text, width
            return
        piece = ""
        for part in breaks[0].split(self.text):
            piece += part
            grouping = re.sub(r"\\[{}]", "", piece)
            if piece and grouping.count("{") == grouping.count("}"):
                yield from self._replace(text=piece)._pieces(room, breaks[1:])
                piece = ""


def tabulars(rows: Sequence[Sequence[Source]]) -> Iterator[str]:
    """The environments for these rows, of which the first holds the headings."""
    widths = [max(cell.width for cell in set(column)) for column in zip(*rows, strict=True)]
    for columns in _side_by_side(widths):
        room = _widest([widths[column] for column in columns])
        heading, *body = (_lines([row[column] for column in columns], room) for row in rows)
        opening = rf"\noindent\begin{{tabular}}{{{'l' * len(columns)}}}"
        for page in _pages(body):
            lines = [opening, r"\hline", *heading, r"\hline", *page, r"\hline", r"\end{tabular}"]
            yield "\n".join([*lines, r"\par\medskip"])


def _side_by_side(widths: Sequence[float]) -> Iterator[list[int]]:
    """The columns of each table. The first one names the rows, and is in all of them."""
    columns = [0]
    for column in range(1, len(widths)):
        needed = sum(min(widths[c], _NARROWEST) + _COLUMN_GAP for c in (*columns, column))
        if needed > _PAGE_WIDTH:
            yield columns
            columns = [0]
        columns.append(column)
    yield columns


def _widest(widths: Sequence[float]) -> float:
    """The width at which the widest columns are wrapped, when the others keep theirs."""
    room = _PAGE_WIDTH - _COLUMN_GAP * len(widths)
    for place, width in enumerate(sorted(widths)):
        if (share := room / (len(widths) - place)) < width:
            return share
        room -= width
    return _PAGE_WIDTH


def _lines(row: Sequence[Source], room: float) -> list[str]:
    cells = [cell.lines(room) for cell in row]
    return [
        " & ".join("".join(lines[line : line + 1]) for lines in cells) + r" \\"
        for line in range(max(map(len, cells)))
    ]


def _pages(rows: Sequence[list[str]]) -> Iterator[list[str]]:
    """A row stays in one piece unless it is longer than a page."""
    page: list[str] = []
    for lines in rows:
        if page and len(page) + len(lines) > _PAGE_LINES:
            yield page
            page = []
        page += lines
        while len(page) > _PAGE_LINES:
            yield page[:_PAGE_LINES]
            page = page[_PAGE_LINES:]
    yield page
