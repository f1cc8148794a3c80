"""Drawing each parton's Sudakov powers against the angle of emission (section 7.1.1)."""

import math
from typing import Any

import numpy as np

from dipolegraphs.angular import SudakovPower, closed_flow_powers, leading_powers, summed_powers
from dipolegraphs.colour import ClosedFlow, FlowAmplitudes
from dipolegraphs.models.particles import name_of
from dipolegraphs.plots.graphs import INK, NEGATIVE, POSITIVE
from dipolegraphs.plots.pictures import Picture, new_figure
from dipolegraphs.subevents.results import Split, dipoles_of
from dipolegraphs_jit.arrays import Floats

# For p_LC, p and p_SUM. They often coincide, so each is narrower than the one below it.
_STYLES: tuple[dict[str, Any], ...] = (
    {"color": "#c3cad1", "linewidth": 7},
    {"color": NEGATIVE, "linewidth": 3, "linestyle": (0, (2, 1.3))},
    {"color": POSITIVE, "linewidth": 1.6},
)


def draw_powers(split: Split, amplitudes: FlowAmplitudes, closed: ClosedFlow) -> Picture:
    """A panel for each parton, with p_LC, the p of `closed`, and p_SUM."""
    lines = list(amplitudes.lines.values())
    dipoles, whose = _leading_dipoles(split)
    leading = leading_powers(split.momenta, dipoles)
    summed = summed_powers(split.momenta, split.b)
    own = closed_flow_powers(split.momenta[lines], closed)
    curves = {
        rf"$p_\mathrm{{LC}}$: {whose}": [leading[line] for line in lines],
        f"$p$: the closed flow of {closed.left} with {closed.right}": list(own),
        r"$p_\mathrm{SUM}$: full colour": [summed[line] for line in lines],
    }
    values = [0.0, *(value for powers in curves.values() for p in powers for value in p.values)]
    margin = 0.08 * (max(values) - min(values))

    rows = math.ceil(len(lines) / 3)
    columns = math.ceil(len(lines) / rows)
    figure = new_figure(4.2 * columns, 2.6 * rows + 1.3)
    figure.set_layout_engine("constrained")
    for panel, (line, label) in enumerate(sorted((v, k) for k, v in amplitudes.lines.items())):
        place = lines.index(line)
        axes = figure.add_subplot(rows, columns, panel + 1)
        axes.axhline(0, color=INK, linewidth=0.6)
        for (legend, powers), style in zip(curves.items(), _STYLES, strict=True):
            axes.plot(*_steps(powers[place]), label=legend, solid_capstyle="butt", **style)
        side = "incoming" if amplitudes.momenta[place][0] < 0 else "outgoing"
        silent = "" if own[place].edges else "; no shower in the closed flow"
        name = f"{side} {name_of(int(split.pdg_ids[line]))}, label {label}{silent}"
        axes.set_title(name, loc="left", fontsize=10, color=INK, parse_math=False)
        axes.set(xlim=(0, 180), xticks=range(0, 181, 30))
        axes.set_ylim(min(values) - margin, max(values) + margin)
        if panel % columns == 0:
            axes.set_ylabel("power")
        if panel + columns >= len(lines):
            axes.set_xlabel("angle between gluon and parton, in degrees")
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", frameon=False)
    figure.suptitle(f"Sudakov powers of {split.process}", color=INK, parse_math=False)
    return Picture(figure)


def _leading_dipoles(split: Split) -> tuple[tuple[tuple[int, int], ...], str]:
    """The dipoles of the event's own tags if it has any, and words that say which they are."""
    if split.event is not None and (own := dipoles_of(split.event.colours.tolist(), split.partons)):
        return own, "the event's colour tags"
    likeliest = max(split.leading_colour, key=lambda graph: graph.fraction)
    return likeliest.dipoles, "the likeliest flow at leading colour"


def _steps(power: SudakovPower) -> tuple[Floats, Floats]:
    """The corners of the step function, from 180 degrees down to 0."""
    if not power.edges:
        return np.empty(0), np.empty(0)
    edges = np.clip([2.0, *power.edges, 0.0], 0, 2)
    heights = np.array([0.0, *power.values])
    if edges[1] > 2 - 1e-12:  # With a partner straight behind, no angle is too wide.
        edges, heights = edges[1:], heights[1:]
    angles = np.degrees(2 * np.arcsin(np.sqrt(edges / 2)))
    return np.repeat(angles, 2)[1:-1], np.repeat(heights, 2)
