"""One observable's plot, with its ratio panel."""

from __future__ import annotations

import io
import warnings
from typing import TYPE_CHECKING

import numpy as np

from dipolegraphs import require
from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.comparison.tally import FULL, LEADING, ROUTE_NAMES, STOCK, SUBEVENTS
from dipolegraphs_pythia.comparison.verdicts import Finding

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = {LEADING: "#444c55", FULL: "#c8401e", SUBEVENTS: "#1f6fb4", STOCK: "#2c8c6c"}
_MARKERS = {FULL: "o", SUBEVENTS: "s", STOCK: "^"}


def draw(finding: Finding) -> Figure:
    """Full colour has a ratio panel of its own, since the other routes would set its scale."""
    require("matplotlib", "plot")
    from matplotlib.figure import Figure

    others = [route for route in (SUBEVENTS, STOCK) if route in finding.curves]
    panels = [[FULL], others] if others else [[FULL]]
    height = 3.0 + 1.15 * len(panels)
    figure = Figure(figsize=(4.8, height))
    figure.subplots_adjust(0.165, 0.5 / height, 0.975, 1 - 0.5 / height, hspace=0.09)
    top, *lower = figure.subplots(
        1 + len(panels), sharex=True, height_ratios=[2, *[1.15] * len(panels)]
    )
    edges, cumulative = np.array(finding.edges), finding.below is not None
    x = edges if cumulative else (edges[1:] + edges[:-1]) / 2
    widths = 1 if cumulative else np.diff(edges)
    base = np.array(finding.curves[LEADING].values) / widths
    line = {"color": _COLOURS[LEADING], "linewidth": 1.2, "label": ROUTE_NAMES[LEADING]}
    if cumulative:
        top.plot(x, base, **line)
    else:
        top.stairs(np.nan_to_num(base), edges, **line)
    for axes, routes in zip(lower, panels, strict=True):
        for route in routes:
            curve = finding.curves[route]
            _points(top, route, x, np.array(curve.values) / widths, np.array(curve.errors) / widths)
            _points(axes, route, x, np.array(curve.ratios), np.array(curve.ratio_errors))
        axes.axhline(1, color=_COLOURS[LEADING], linewidth=1)
        axes.set_ylim(_ratio_range(finding, routes))
        axes.set_ylabel(f"{routes[0] if len(routes) == 1 else 'other'} / leading")
        axes.ticklabel_format(axis="y", useOffset=False)
    top.set_ylabel("share of events" if cumulative else "normalised distribution")
    top.legend(ncols=2, frameon=False, loc="lower center", bbox_to_anchor=(0.5, 0.98))
    lower[-1].set_xlabel(_printable(finding.label), parse_math=False)
    if cumulative and 0 < 5 * edges[0] < edges[-1] and len(edges) < 12:
        top.set_xscale("log")
        top.set_xticks(edges, [f"{edge:g}" for edge in edges])
        top.set_xticks([], minor=True)
    for axes in (top, *lower):
        axes.tick_params(direction="in", top=True, right=True)
        if finding.below is not None:
            axes.axvline(finding.below, color="0.7", linewidth=0.8, linestyle=":", zorder=0)
    figure.align_ylabels()
    return figure


def as_svg(figure: Figure) -> bytes:
    """With text left to the browser's fonts, and the same bytes for the same figure."""
    data = io.BytesIO()
    style = {"svg.fonttype": "none", "svg.hashsalt": "dipolegraphs"}
    with require("matplotlib", "plot").rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(data, format="svg", metadata={"Date": None})
    return data.getvalue()


def _points(axes: Axes, route: str, x: Floats, values: Floats, errors: Floats) -> None:
    known = np.isfinite(values + errors)
    axes.errorbar(
        x[known],
        values[known],
        errors[known],
        fmt=_MARKERS[route],
        color=_COLOURS[route],
        markersize=3.5,
        linewidth=1,
        label=ROUTE_NAMES[route],
        zorder=4 if route == FULL else 3,
    )


def _ratio_range(finding: Finding, routes: list[str]) -> tuple[float, float]:
    """It holds 1, and is not stretched by the points of nearly empty bins."""
    ratios = np.concatenate([finding.curves[route].ratios for route in routes])
    errors = np.concatenate([finding.curves[route].ratio_errors for route in routes])
    known = np.isfinite(ratios + errors)
    if not known.any():
        return 0.5, 1.5
    precise = known & (errors <= 4 * np.median(errors[known]))
    low = min(float((ratios - errors)[precise].min()), 1)
    high = max(float((ratios + errors)[precise].max()), 1)
    margin = max(0.15 * (high - low), 0.002)
    return low - margin, high + margin


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)
