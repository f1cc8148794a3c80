"""Draws Rivet's jet-veto and coherence analyses at full and leading colour, beside their data.

Each YODA file is an independent run of ATLAS_2011_S9126244 and CMS_2013_I1265659. The spread of
the runs gives the errors, since Rivet's own do not know that two weights share their events.

Usage: python benchmarks/rivet.py --data FOLDER --full FILE... [--stock FILE...] [-o PLOT]
"""

import argparse
import gzip
import re
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from dipolegraphs_pythia.comparison.jackknife import error_of, jackknife

ATLAS, CMS = "ATLAS_2011_S9126244", "CMS_2013_I1265659"
GAP_BINS = 8  # up to 4 units of rapidity; wider gaps need far more events
JOINED = 3  # of CMS's 18 bins
PANELS = (
    (ATLAS, "d07-x01-y01", 1, r"ATLAS, $90 < \bar{p}_T < 120$ GeV"),
    (ATLAS, "d08-x01-y01", 2, r"ATLAS, $120 < \bar{p}_T < 150$ GeV"),
    (CMS, "d01-x01-y01", None, r"CMS, $|\eta_2| < 0.8$"),
    (CMS, "d01-x01-y02", None, r"CMS, $0.8 < |\eta_2| < 2.5$"),
)
STYLES = {"leading colour": "#444c55", "full colour": "#c8401e", "Pythia as shipped": "#2c8c6c"}


def read_yoda(path):
    """The rows of numbers of each one-dimensional histogram or scatter, by its path."""
    raw = Path(path).read_bytes()
    text = (gzip.decompress(raw) if raw.startswith(b"\x1f\x8b") else raw).decode()
    blocks = re.findall(r"BEGIN YODA_(?:HISTO1D|SCATTER2D)\S* (\S+)\n(.*?)^END", text, re.S | re.M)
    return {name: re.findall(r"^-?\d.*", body, re.M) for name, body in blocks}


def sums(runs, name):
    return np.array([np.loadtxt(run[f"/RAW/{name}"])[:, 2] for run in runs])


def fraction_parts(runs, analysis, name, place, weight=""):
    """A numerator and a denominator for each run and bin."""
    if analysis == ATLAS:
        stem = f"{ATLAS}/TMP/gapDeltaY{{}}_highestPt_{place}{weight}"
        return [sums(runs, stem.format(kind))[:, :GAP_BINS] for kind in ("Veto", "Inclusive")]
    counts = sums(runs, f"{CMS}/{name}{weight}").reshape(len(runs), -1, JOINED).sum(axis=-1)
    return [counts, counts.sum(axis=1, keepdims=True)]


def measured(folder, analysis, name):
    """Bin centres, values and errors. Those of joined bins add, as systematic ones would."""
    path = next(folder.glob(f"{analysis}.yoda*"))
    x, _, _, y, down, up = np.loadtxt(read_yoda(path)[f"/REF/{analysis}/{name}"]).T
    table = np.array([x, y, (down + up) / 2])
    if analysis == ATLAS:
        return table[:, :GAP_BINS]
    return table.reshape(3, -1, JOINED).sum(axis=-1) / [[JOINED], [y.sum()], [y.sum()]]


def estimate(statistic, *parts):
    value, deviations = jackknife(statistic, *parts)
    return value, error_of(deviations)


def over_data(vetoed, inclusive, data):
    """The events with a gap, over as many as the data's gap fractions would give."""
    return estimate(np.divide, vetoed.sum(axis=1), inclusive @ data)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="Rivet's reference files")
    parser.add_argument("--full", nargs="+", required=True, help="from shower --full-colour")
    parser.add_argument("--stock", nargs="+", default=[], help="from shower --stock")
    parser.add_argument("-o", "--output", default="rivet.png")
    options = parser.parse_args()
    full, stock = ([*map(read_yoda, paths)] for paths in (options.full, options.stock))

    figure = Figure(figsize=(13, 6.2), layout="constrained")
    columns = figure.subplots(3, len(PANELS), sharex="col", height_ratios=(2, 1.1, 1.1)).T
    for (top, middle, bottom), (*key, title) in zip(columns, PANELS, strict=True):
        x, data, data_errors = measured(options.data, *key[:2])
        parts = {
            "leading colour": fraction_parts(full, *key, "[leading_colour]"),
            "full colour": fraction_parts(full, *key),
        } | ({"Pythia as shipped": fraction_parts(stock, *key)} if stock else {})
        step = x[1] - x[0]
        band = {"width": step, "color": "#f2d98a", "label": "data"}
        top.bar(x, 2 * data_errors, bottom=data - data_errors, **band)
        middle.bar(x, 2 * data_errors / data, bottom=1 - data_errors / data, **band)
        is_gap = key[0] == ATLAS
        print(*key[:2])
        for place, (route, pair) in enumerate(parts.items()):
            values, errors = estimate(np.divide, *pair)
            style = {"fmt": "so^"[place], "color": STYLES[route], "markersize": 4, "linewidth": 1}
            beside = x + 0.18 * step * (place - 1)
            top.errorbar(beside, values, errors, label=route, **style)
            middle.errorbar(beside, values / data, errors / data, **style)
            if is_gap:
                print("  {} over data: {:.3f} +- {:.3f}".format(route, *over_data(*pair, data)))
        both = *parts["full colour"], *parts["leading colour"]
        ratios, errors = estimate(lambda a, b, c, d: a / b / (c / d), *both)
        print(
            "  full/leading:", *(f"{r:.3f}({e:.3f})" for r, e in zip(ratios, errors, strict=True))
        )
        bottom.errorbar(x, ratios, errors, fmt="o", color=STYLES["full colour"], markersize=4)
        for axes in (top, middle):
            axes.use_sticky_edges = False
        for axes in (middle, bottom):
            axes.axhline(1, color="0.4", linewidth=0.8)
        top.set(title=title, ylabel="gap fraction" if is_gap else "share of events")
        middle.set(ylabel="over data")
        bottom.set(ylabel="full / leading", xlabel=r"$\Delta y$" if is_gap else r"$\beta$")
    columns[0][0].legend(frameon=False, loc="lower left", fontsize=9)
    figure.savefig(options.output, dpi=100)


if __name__ == "__main__":
    main()
