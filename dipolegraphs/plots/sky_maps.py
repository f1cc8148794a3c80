"""Drawing a `Sky`: three maps, each above the dipoles that radiate it."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, permutations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullLocator

from dipolegraphs.plots.graphs import INK, NEGATIVE, POSITIVE, add_dipoles
from dipolegraphs.plots.pictures import Picture, new_figure
from dipolegraphs.plots.sky import Sky
from dipolegraphs.subevents.results import Subevent
from dipolegraphs_jit.arrays import Floats

_WIDTH, _HEIGHT = 12.0, 5.3
_COLUMNS = (0.005, 0.34, 0.675)  # left edges, as shares of the width
_COLUMN = 0.32
_MOST_GRAPHS = 4
_GREY = "#5a646e"
_LETTERS = {">": r"\to", "a": r"\gamma", "z": "Z", "w": "W", "h": "H", "mu": r"\mu", "ta": r"\tau"}
_LETTERS |= {"ve": r"\nu_e", "vm": r"\nu_\mu", "vt": r"\nu_\tau"}


def draw_sky(sky: Sky, subtitle: str) -> Picture:
    """The full-colour pattern, and its ratios to leading colour and to the subevents."""
    figure = new_figure(_WIDTH, _HEIGHT)
    title = f"Soft-gluon radiation in {' '.join(map(_symbol, sky.split.process.split()))}"
    figure.text(0.5, 0.985, title, ha="center", va="top", size=18, color=INK)
    figure.text(0.5, 0.92, subtitle, ha="center", va="top", size=11, color=_GREY)
    # An even number of rows keeps every grid point off the equator, where the partons are.
    grid = np.meshgrid(np.linspace(-np.pi, np.pi, 361), np.linspace(-np.pi / 2, np.pi / 2, 180))
    exact, *showers = sky.patterns(*grid)
    panels = [figure.add_axes((x, 0.44, _COLUMN, 0.36), projection="mollweide") for x in _COLUMNS]
    _draw_pattern(panels[0], grid, exact)
    _draw_ratios(panels[1:], grid, [exact / shower for shower in showers])
    before, after = sky.residuals()
    headings = (
        "Full colour",
        f"Full / leading colour: {before:.1%} off",
        f"Full / subevents: {after:.1%} off",
    )
    for axes, heading in zip(panels, headings, strict=True):
        axes.set_title(heading, size=14, color=INK, pad=8)
        axes.set(xticks=[], yticks=[])
        _mark_partons(axes, sky)

    _caption(figure, _COLUMNS[0], r"colour correlations $-\langle T_k \cdot T_l \rangle$")
    _draw_correlations(figure.add_axes((_COLUMNS[0], 0, _COLUMN, 0.27)), sky)
    _draw_subevents(figure, _COLUMNS[1], sky, sky.split.leading_colour, "colour flow")
    _draw_subevents(figure, _COLUMNS[2], sky, sky.split.subevents, "weighted dipole graph")
    return Picture(figure)


def _draw_pattern(axes: Axes, grid: Sequence[Floats], exact: Floats) -> None:
    low, high = np.quantile(exact[exact > 0], [0.002, 0.985])
    levels = np.geomspace(low, high, 40)
    shown = np.clip(exact, low, high)
    filled = axes.contourf(*grid, shown, levels, norm=LogNorm(), cmap="magma", extend="both")
    filled.set_rasterized(True)
    bar = _colour_bar([axes], filled, 0.58)
    ticks = LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)).tick_values(low, high)
    bar.set_ticks([tick for tick in ticks if low <= tick <= high])
    _beside(bar, -1, "intensity")


def _draw_ratios(panels: Sequence[Axes], grid: Sequence[Floats], ratios: list[Floats]) -> None:
    reach = float(np.clip(np.quantile(np.abs(np.array(ratios) - 1), 0.995), 0.02, 1))
    # An even number of edges puts 1 in the middle of a band, and rounding errors with it.
    levels = np.linspace(1 - reach, 1 + reach, 32)
    scale = Normalize(1 - reach, 1 + reach)
    for axes, ratio in zip(panels, ratios, strict=True):
        filled = axes.contourf(*grid, ratio, levels, norm=scale, cmap="RdBu_r", extend="both")
        filled.set_rasterized(True)
    bar = _colour_bar(panels, filled, 0.55)
    ticks = MaxNLocator(8, steps=(1, 2, 5, 10)).tick_values(1 - reach, 1 + reach)
    bar.set_ticks([tick for tick in ticks if abs(tick - 1) <= reach])
    _beside(bar, -1, "too much emitted")
    _beside(bar, +1, "too little")


def _beside(bar: Any, side: int, words: str) -> None:
    place = {"transform": bar.axes.transAxes, "ha": "left" if side > 0 else "right", "va": "center"}
    bar.axes.text(0.5 + 0.57 * side, 0.5, words, size=10.5, color=_GREY, **place)


def _colour_bar(panels: Sequence[Axes], filled: Any, share: float) -> Any:
    """A bar below the middle of these panels. Returns its axis."""
    left, right = panels[0].get_position().x0, panels[-1].get_position().x1
    width = share * (right - left)
    figure = panels[0].figure
    axes = figure.add_axes(((left + right - width) / 2, 0.395, width, 0.022))
    figure.colorbar(filled, cax=axes, orientation="horizontal")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.tick_params(labelsize=10.5, colors=INK)
    return axes.xaxis


def _symbol(name: str) -> str:
    """A word of MadGraph's process syntax, typeset."""
    stem = name.rstrip("~+-")
    letter = _LETTERS.get(stem, stem)
    return {"~": rf"$\bar{{{letter}}}$", "": f"${letter}$"}.get(
        name[len(stem) :], f"${letter}^{{{name[len(stem) :]}}}$"
    )


def _node(axes: Axes, x: float, y: float, incoming: bool) -> None:
    face = "white" if incoming else INK
    axes.plot(x, y, "o", markersize=9.5, color="white", zorder=4, clip_on=False)
    axes.plot(x, y, "o", markersize=7, mfc=face, mec=INK, mew=1.3, zorder=5, clip_on=False)


def _labels(sky: Sky, *, short: bool = False) -> list[str]:
    """Partons are told apart by "in" and "out", or if need be by their lines in the file."""
    symbols = list(map(_symbol, sky.names))
    states = ("in" if incoming else "out" for incoming in sky.incoming)
    labels = [f"{symbol} {state}" for symbol, state in zip(symbols, states, strict=True)]
    if len(set(labels)) == len(labels):
        return symbols if short else labels
    lines = sky.split.partons
    return [f"{symbol[:-1]}_{{{line + 1}}}$" for symbol, line in zip(symbols, lines, strict=True)]


def _mark_partons(axes: Axes, sky: Sky) -> None:
    halo = [withStroke(linewidth=3, foreground="white")]
    for label, incoming, x, y in zip(_labels(sky), sky.incoming, *sky.angles(), strict=True):
        _node(axes, x, y, incoming)
        axes.annotate(
            label,
            (x, y),
            xytext=(0, -16 if incoming else 15),
            textcoords="offset points",
            ha="center",
            va="center",
            size=12,
            color=INK,
            path_effects=halo,
        )


def _caption(figure: Figure, left: float, text: str) -> None:
    figure.text(left + _COLUMN / 2, 0.285, text, ha="center", size=12, color=INK)


def _draw_partons(axes: Axes, sky: Sky) -> Floats:
    """Put the incoming partons on the left of a circle and the others on its right."""
    order = [*np.flatnonzero(sky.incoming), *np.flatnonzero(~sky.incoming)[::-1]]
    steps = np.argsort(order) - (sky.incoming.sum() - 1) / 2
    angles = np.pi * (1 + 2 * steps / len(order))
    places = np.column_stack([np.cos(angles), np.sin(angles)])
    for label, incoming, place in zip(_labels(sky, short=True), sky.incoming, places, strict=True):
        _node(axes, place[0], place[1], incoming)
        x, y = 1.45 * place
        axes.text(x, y, label, ha="center", va="center", size=11, color=INK)
    axes.set(xlim=(-1.65, 1.65), ylim=(-2.45, 1.6), aspect="equal")
    axes.set_axis_off()
    return places


def _draw_correlations(axes: Axes, sky: Sky) -> None:
    """The matrix b as a table, with the partons down its side and along its top."""
    count = len(sky.names)
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": min(12, 55 / count)}
    for k, label in enumerate(_labels(sky)):
        axes.text(k, -1, label, color=_GREY, **style)
        axes.text(-1, k, label, color=_GREY, **style)
    for k, l in permutations(range(count), 2):
        b = round(sky.b[k, l], 3) + 0.0
        axes.text(l, k, f"${b:.3f}$", color=POSITIVE if b >= 0 else NEGATIVE, **style)
    spare = max(0.2, (4.5 - count) / 2)
    axes.set(xlim=(-1.5 - spare, count - 0.5 + spare), ylim=(max(count, 4) - 0.4, -1.7))
    axes.set_axis_off()


def _draw_subevents(
    figure: Figure, left: float, sky: Sky, subevents: Sequence[Subevent], kind: str
) -> None:
    shown = sorted(subevents, key=lambda each: -abs(each.fraction))[:_MOST_GRAPHS]
    shown.sort(key=lambda each: -each.fraction)
    count = len(subevents)
    largest = f"the {len(shown)} largest of " * (len(shown) < count)
    _caption(figure, left, f"{largest}{count} {kind}{'s' * (count != 1)}")
    width = _COLUMN / max(len(shown), 3)
    for place, subevent in enumerate(shown):
        x = left + _COLUMN / 2 + (place - len(shown) / 2) * width
        axes = figure.add_axes((x, 0, width, 0.27))
        colour = POSITIVE if subevent.fraction > 0 else NEGATIVE
        _draw_dipoles(axes, _draw_partons(axes, sky), sky.dipoles(subevent), colour)
        axes.text(0, -2.35, f"${subevent.fraction:+.3f}$", ha="center", size=13, color=colour)


def _draw_dipoles(axes: Axes, places: Floats, counts: Floats, colour: str) -> None:
    for k, l in combinations_with_replacement(range(len(places)), 2):
        if k == l and counts[k, l]:
            axes.add_patch(Circle(tuple(0.64 * places[k]), 0.34, fill=False, color=colour, lw=2))
        elif counts[k, l]:
            add_dipoles(axes, tuple(places[k]), tuple(places[l]), int(counts[k, l]), color=colour)
