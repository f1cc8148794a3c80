"""Drawing the colour loops of a closed flow.

The partons cross the cut one below the other: a quark or antiquark as one line, a gluon as two.
The left flow joins those lines on the left and the right flow on the right, which closes them.
"""

import math
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon

from dipolegraphs.colour import ClosedFlow

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b52ab", "#6b4226")
_GREY = "#8a939c"
_STRAIGHT = 0.8  # how far each line runs from the cut before it turns
_GAP = 0.11  # half the distance between a gluon's two lines

Point = tuple[float, float]


def _rows(closed: ClosedFlow) -> list[int]:
    return [*(label for line in closed.right.lines for label in line), *closed.u1]


def _extent(closed: ClosedFlow) -> tuple[float, float]:
    """Half the panel's width, and its height, in rows."""
    rows = len(_rows(closed))
    caption = 0.115 * len(str(closed.right)) + 0.7
    return max(_STRAIGHT + rows / 2, caption), rows + 1.6


def panel_size(closed: ClosedFlow) -> tuple[float, float]:
    """The width and height in inches that a closed flow needs."""
    half_width, height = _extent(closed)
    return half_width, height / 2


def draw_loops(axes: Axes, closed: ClosedFlow) -> None:
    """Draw each loop in a colour of its own, with arrows along the flow of colour."""
    depth = {label: -row for row, label in enumerate(_rows(closed))}
    for place, (loop, colour) in enumerate(zip(closed.loops, cycle(_COLOURS), strict=False)):
        if not loop:  # a trace of U(1) gluons alone
            centre = ((2 * place - 1) * (_STRAIGHT + 0.3), -0.5)
            axes.add_patch(Circle(centre, 0.3, fill=False, color=colour, linewidth=2))
            continue
        # Colour leaves a gluon on its lower line and arrives on its upper one.
        heights = [depth[k] + (k > 0) * (_GAP if i % 2 else -_GAP) for i, k in enumerate(loop)]
        outline = []
        for i, (start, end) in enumerate(zip(heights, heights[1:] + heights[:1], strict=True)):
            side = -1 if i % 2 else 1
            outline += _turn(start, end, side)
            arrow = ">" if side > 0 else "<"
            axes.plot(0.6 * side, start, marker=arrow, markersize=5, color=colour)
        axes.add_patch(Polygon(outline, fill=False, color=colour, linewidth=2))
    for label, y in depth.items():
        if label in closed.u1:
            axes.plot((-_STRAIGHT, _STRAIGHT), (y, y), color=_GREY, linestyle=":", linewidth=2)
            axes.text(_STRAIGHT + 0.1, y, "U(1)", va="center", fontsize=8, color=_GREY)
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": _GREY}
        axes.text(0, y, f"${label}$", ha="center", va="center", bbox=box, fontsize=9)
    axes.plot((0, 0), (0.55, 0.55 - len(depth)), color=_GREY, linestyle="--", lw=0.8, zorder=0)
    loops = len(closed.loops)
    title = f"{loops} loop{'s' * (loops != 1)}, factor ${closed.colour_factor.latex()}$"
    axes.text(0, 1.1, title, ha="center", va="center", fontsize=10)
    for flow, x, align in ((closed.left, -0.15, "right"), (closed.right, 0.15, "left")):
        axes.text(x, 0.62, str(flow), ha=align, va="center", fontsize=8, color="#4a545e")
    half_width, height = _extent(closed)
    axes.set(xlim=(-half_width, half_width), ylim=(1.6 - height, 1.6))


def _turn(start: float, end: float, side: int) -> list[Point]:
    """Half a circle from one height to another, on the right (+1) or left (-1) of the cut."""
    middle, half = (start + end) / 2, (start - end) / 2
    angles = (math.pi * step / 40 for step in range(41))
    return [
        (side * (_STRAIGHT + abs(half) * math.sin(a)), middle + half * math.cos(a)) for a in angles
    ]
