"""Drawing a dipole graph: its partons on a circle, joined by its dipoles."""

import cmath
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch

from dipolegraphs.graphs import DipoleGraph

INK, POSITIVE, NEGATIVE = "#1c2733", "#0072b2", "#d55e00"
_PARTONS: dict[str, dict[str, Any]] = {
    "quark": {"marker": "o", "mfc": INK},
    "antiquark": {"marker": "o", "mfc": "white"},
    "gluon": {"marker": "s", "mfc": "#f2c14e"},
}
# Told apart by dashes and shape as well as by colour, for print.
_DIPOLES: dict[str, dict[str, Any]] = {
    "dipole": {"color": POSITIVE},
    "like-sign dipole": {"color": NEGATIVE, "linestyle": (0, (2.5, 1.5))},
    "self-connected gluon": {"color": "#009e73", "linewidth": 2},
}
_MARGIN = 0.9


def _radius(graph: DipoleGraph) -> float:
    return max(1.0, (2 * graph.quarks + graph.gluons) / 9)


def panel_size(graph: DipoleGraph) -> tuple[float, float]:
    """The width and height in inches that a graph needs."""
    side = 1.15 * (_radius(graph) + _MARGIN)
    return side, side


def draw_graph(axes: Axes, graph: DipoleGraph, title: str) -> None:
    """Draw the quarks on the left, the antiquarks on the right and the gluons between, on top."""
    q, radius = graph.quarks, _radius(graph)
    order = [*range(-q, 0), *range(1, graph.gluons + 1), *range(-q - 1, -2 * q - 1, -1)]
    outward = {
        label: -1j * cmath.exp(-2j * math.pi * (place + 0.5) / len(order))
        for place, label in enumerate(order)
    }

    def point(label: int, beyond: float = 0) -> tuple[float, float]:
        place = outward[label] * (radius + beyond)
        return place.real, place.imag

    for (k, l), count in Counter(graph.dipoles).items():
        if k == l:
            style = _DIPOLES["self-connected gluon"]
            axes.add_patch(Circle(point(k, -0.21), 0.21, fill=False, **style))
            continue
        style = _DIPOLES["like-sign dipole" if (k, l) in graph.like_sign else "dipole"]
        add_dipoles(axes, point(k), point(l), count, **style)
    for label in order:
        kind = "gluon" if label > 0 else "quark" if label >= -q else "antiquark"
        axes.plot(*point(label), markersize=9, mec=INK, zorder=3, **_PARTONS[kind])
        axes.text(*point(label, 0.36), f"${label}$", ha="center", va="center", color=INK)
    edge = radius + _MARGIN
    axes.text(0.2 - edge, edge - 0.2, title, va="top", weight="bold", color=INK)
    axes.set(xlim=(-edge, edge), ylim=(-edge, edge))


def add_dipoles(
    axes: Axes, start: tuple[float, float], end: tuple[float, float], count: int, **style: Any
) -> None:
    """Join two points by a line, or by two arcs for the two dipoles of a ring of two gluons."""
    for bend in (0.0,) if count == 1 else (-0.18, 0.18):
        arc = f"arc3,rad={bend}"
        axes.add_patch(
            FancyArrowPatch(start, end, arrowstyle="-", connectionstyle=arc, linewidth=2, **style)
        )


def add_legend(figure: Figure, graphs: Sequence[DipoleGraph]) -> None:
    """Explain, below the panels, the symbols that they use."""
    used = {
        "quark": any(graph.quarks for graph in graphs),
        "antiquark": any(graph.quarks for graph in graphs),
        "gluon": any(graph.gluons for graph in graphs),
        "dipole": True,
        "like-sign dipole": any(graph.like_sign for graph in graphs),
        "self-connected gluon": any(graph.self_connected for graph in graphs),
    }
    styles = {name: {"ls": "", "mec": INK, **style} for name, style in _PARTONS.items()} | _DIPOLES
    styles["self-connected gluon"] = {
        **{"ls": "", "marker": "o", "mfc": "none", "mew": 2},
        **_DIPOLES["self-connected gluon"],
    }
    handles = [Line2D([], [], label=name, ms=8, **styles[name]) for name in used if used[name]]
    figure.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=len(handles) if figure.get_figwidth() > 6 else 2,
        frameon=False,
        fontsize=9,
        columnspacing=1.2,
        handletextpad=0.5,
    )
