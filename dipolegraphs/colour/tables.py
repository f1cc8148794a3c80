"""Tables that print in a terminal, in a notebook and as LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from dipolegraphs.colour.latex_layout import Source, tabulars
from dipolegraphs.colour.notation import Typeset


@dataclass(frozen=True, slots=True)
class Symbol(Typeset):
    """A cell or heading with its own spelling in LaTeX."""

    text: str
    formula: str

    def __str__(self) -> str:
        return self.text

    def latex(self) -> str:
        return self.formula


Cell = Typeset | str | int

_WIDEST_PADDED = 72


@dataclass(frozen=True, slots=True, repr=False)
class Table:
    """A titled table. No cell is ever wrapped or cut: an exact number must stay whole."""

    title: str
    headings: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]

    def __repr__(self) -> str:
        columns = []
        for place, heading in enumerate(self.headings):
            cells = [row[place] for row in self.rows]
            texts = [str(cell) for cell in (heading, *cells)]
            width = max(map(len, texts))
            if all(isinstance(cell, int) or cell == "" for cell in cells) and any(
                c != "" for c in cells
            ):
                align, rule = str.rjust, "-" * width
            else:
                align, rule, width = str.ljust, "-" * len(texts[0]), min(width, _WIDEST_PADDED)
            columns.append([align(text, width) for text in (texts[0], rule, *texts[1:])])
        lines = ("  ".join(line).rstrip() for line in zip(*columns, strict=True))
        return "\n".join([self.title, "", *lines])

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Sequence[Cell]) -> str:
            opening = f'<{tag} style="text-align:left">'
            return f"<tr>{''.join(f'{opening}{escape(str(c))}</{tag}>' for c in cells)}</tr>"

        body = "".join(line("td", row) for row in self.rows)
        caption = f"<caption>{escape(self.title)}</caption>"
        return f"<table>{caption}{line('th', self.headings)}{body}</table>"

    def latex(self) -> str:
        """`tabular` environments that fit on a page of `article`, and need no LaTeX package."""
        rows = [[_source(cell) for cell in row] for row in (self.headings, *self.rows)]
        return f"% {self.title}\n" + "\n\n".join(tabulars(rows))


class Tables(tuple[Table, ...]):
    """Several tables that belong together, and print one below the other."""

    __slots__ = ()

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self))

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self)

    def latex(self) -> str:
        """The LaTeX of each table in turn."""
        return "\n\n".join(table.latex() for table in self)


def _source(cell: Cell) -> Source:
    if isinstance(cell, str):
        return Source(cell, is_math=False)
    return Source(cell.latex() if isinstance(cell, Typeset) else str(cell), is_math=True)
