"""Pictures that show in a notebook and save to a file. Needs the extra `plot`."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from dipolegraphs.colour import ClosedFlow
from dipolegraphs.errors import SettingsError
from dipolegraphs.extras import require
from dipolegraphs.graphs import DipoleGraph, GraphSum
from dipolegraphs.graphs.names import graph_names
from lhe_io import AtomicFiles

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FORMATS = ("svg", "pdf", "png")
_LARGEST_AREA = 3000  # square inches; about 70 million pixels


@dataclass(frozen=True, slots=True)
class Picture:
    """A matplotlib figure that needs no display and does not touch pyplot's state."""

    figure: Figure

    def save(self, path: str | PathLike[str]) -> None:
        """Write an .svg, .pdf or .png file, which appears whole or not at all."""
        with AtomicFiles() as files:
            files.write(path, self._rendered(picture_format(path), dpi=150))

    def _repr_png_(self) -> bytes:
        return self._rendered("png", dpi=100)

    def _rendered(self, kind: str, dpi: int) -> bytes:
        data = io.BytesIO()
        self.figure.savefig(data, format=kind, dpi=dpi, bbox_inches="tight", facecolor="white")
        return data.getvalue()


def picture_format(path: str | PathLike[str]) -> str:
    """The format that a file's name asks for."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise SettingsError(f"{path}: the name of a picture must end in .svg, .pdf or .png")
    return kind


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this size in inches."""
    require("matplotlib", "plot")
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height))


def draw(
    subject: DipoleGraph | ClosedFlow | Iterable[DipoleGraph] | Iterable[ClosedFlow],
) -> Picture:
    """Draw dipole graphs (one, several, or a sum of them), or the loops of closed flows.

    The picture shows in a notebook; `.save(path)` writes it, and `.figure` is matplotlib's.
    """
    require("matplotlib", "plot")
    from dipolegraphs.plots import graphs as draw_graphs
    from dipolegraphs.plots import loops as draw_loops

    items = list(subject) if isinstance(subject, Iterable) else [subject]
    graphs = [item for item in items if isinstance(item, DipoleGraph)]
    flows = [item for item in items if isinstance(item, ClosedFlow)]
    if not items:
        raise SettingsError("there is nothing to draw")
    if len(graphs) == len(items):
        figure, panels = _grid(len(graphs), *max(map(draw_graphs.panel_size, graphs)))
        names = graph_names(graphs)
        for axes, graph in zip(panels, graphs, strict=True):
            title = f"${subject[graph]:+d}$" if isinstance(subject, GraphSum) else str(names[graph])
            draw_graphs.draw_graph(axes, graph, title if subject is not graph else "")
        draw_graphs.add_legend(figure, graphs)
    elif len(flows) == len(items):
        figure, panels = _grid(len(flows), *max(map(draw_loops.panel_size, flows)))
        for axes, closed in zip(panels, flows, strict=True):
            draw_loops.draw_loops(axes, closed)
    else:
        raise SettingsError("a picture shows either dipole graphs or closed flows")
    return Picture(figure)


def _grid(count: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    """A figure with `count` bare panels of this size, in rows that are as full as may be."""
    if count * width * height > _LARGEST_AREA:
        room = int(_LARGEST_AREA / width / height)
        advice = ". Choose fewer, with --limit K or --sample K" if room else ""
        raise SettingsError(
            f"a picture has room for {room} panel{'s' * (room != 1)} of so many partons, "
            f"not for {count}{advice}"
        )
    rows = max(1, round(math.sqrt(count * width / height / 1.8)))
    columns = math.ceil(count / rows)
    rows = math.ceil(count / columns)
    figure = new_figure(columns * width, rows * height)
    figure.subplots_adjust(0, 0, 1, 1, wspace=0, hspace=0)
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for axes in panels:
        axes.set_axis_off()
        axes.set_aspect("equal")
    return figure, panels
