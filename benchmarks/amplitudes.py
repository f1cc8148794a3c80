"""CPU time for the Born and every b_kl, against MadGraph5_aMC@NLO's time for the Born alone.

    python benchmarks/amplitudes.py [--madgraph FOLDER] [--plot cost.png]

MadGraph's times are stored ones (version 3.2.0, -O3 -march=native -ffast-math), scaled by the
yardstick. With --madgraph, those processes that a compiled `output standalone` folder has are
timed in this run, on the same points; that needs gfortran.
"""

import argparse
import gc
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from support import IDS, flat_points
from yardstick import cpu_seconds, slowness

from dipolegraphs.amplitudes import Model, find_process
from dipolegraphs.models.fields import TOP, anti

# MadGraph's microseconds a point on the yardstick's reference machine.
STORED = {
    "g g > g g": 3.4,
    "g g > g g g": 48,
    "g g > g g g g": 1005,
    "u u~ > g g g g": 121,
    "u d > u d g g": 18,
    "g g > t t~ g g": 234,
    "u u~ > e+ e- g g": 9.7,
}
# Each series gains one gluon a step, up to seven partons or eight legs.
SERIES = ("g g > g g", "g g > t t~", "u u~ > g g", "u d > u d", "u u~ > e+ e- g")
MODEL = Model()
REPEATS = 15  # The fastest counts.


@dataclass
class Timing:
    """Seconds to build a process's tables, and microseconds a point for us and for MadGraph."""

    legs: int
    tables: float
    ours: float
    madgraph: float | None = None
    source: str = ""


def run_madgraph(folder: Path, momenta: NDArray[np.float64], passes: int) -> list[float]:
    """Seconds a point, then |M|^2 at each point, from one compiled subprocess folder."""
    root = folder.resolve().parents[1]
    text = f"{momenta.shape[1]} {len(momenta)} {passes}\n" + "\n".join(map(str, momenta.flat))
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "time_smatrix")
        sources = Path(__file__).with_name("time_smatrix.f90"), folder / "matrix.o"
        libraries = f"-L{root / 'lib'}", "-ldhelas", "-lmodel"
        subprocess.run(["gfortran", "-O2", "-o", program, *sources, *libraries], check=True)
        output = subprocess.check_output(
            [program, root / "Cards" / "param_card.dat"], input=text, text=True, cwd=folder
        )
    return [float(word) for word in output.partition("RESULT")[2].split()]


def measure(name: str, standalone: Path | None, scale: float) -> Timing:
    """Time one process, given in MadGraph's syntax."""
    physical = [IDS[word] for word in name.replace(">", "").split()]
    ids = [anti(pdg) for pdg in physical[:2]] + physical[2:]
    masses = np.array([MODEL.mt * (abs(pdg) == TOP) for pdg in ids])
    momenta = flat_points(masses[2:], 4 ** (11 - len(ids)), least=0)

    gc.collect()  # Or a collection of the compiler's objects lands in some process's tables.
    start = time.thread_time()
    process, order = find_process(ids, list(masses > 0), MODEL)
    process.correlate(np.empty((0, len(ids), 4)), np.empty((0, len(ids))))
    tables = time.thread_time() - start
    signs = np.array([-1, -1] + [1] * (len(ids) - 2))
    outgoing = np.ascontiguousarray((momenta * signs[:, None])[:, order])
    event_masses = np.tile(masses[list(order)], (len(momenta), 1))
    seconds = cpu_seconds(lambda: process.correlate(outgoing, event_masses), REPEATS)
    timing = Timing(len(ids), tables, 1e6 * seconds / len(momenta))

    short = name.translate(str.maketrans(">~+-", "_xpm", " "))
    built = sorted(standalone.glob(f"SubProcesses/P*_{short}/matrix.o")) if standalone else []
    if built:
        seconds = run_madgraph(built[0].parent, momenta[: len(momenta) // 4], REPEATS)[0]
        timing.madgraph, timing.source = 1e6 * seconds, "timed"
    elif name in STORED:
        timing.madgraph, timing.source = STORED[name] * scale, "scaled"
    return timing


def plot(series: dict[str, list[Timing]], path: Path) -> None:
    """Cost against multiplicity."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    for name, timings in series.items():
        legs, ours = [t.legs for t in timings], [t.ours for t in timings]
        (line,) = axes.plot(legs, ours, "o-", label=f"{name} + gluons")
        peer = [t.madgraph or np.nan for t in timings]
        axes.plot(legs, peer, "s--", color=line.get_color(), markerfacecolor="white", linewidth=1)
    axes.plot([], [], "s--", color="grey", markerfacecolor="white", label="MadGraph, Born alone")
    axes.set(xlabel="External particles", ylabel="CPU microseconds a point", yscale="log")
    axes.set(title="The Born and all its colour correlations", xticks=range(4, 9))
    axes.grid(alpha=0.3)
    axes.legend(frameon=False, fontsize="small")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--madgraph", type=Path, metavar="FOLDER", help="a standalone build")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw cost against multiplicity")
    arguments = parser.parse_args()
    if arguments.madgraph and not any(arguments.madgraph.glob("SubProcesses/P*/matrix.o")):
        parser.error(f"{arguments.madgraph} has no compiled SubProcesses/P*/matrix.o")

    scale = slowness()
    print(f"Yardstick: this machine takes {scale:.2f} times as long as the reference.\n")
    measure("e+ e- > u u~", None, scale)  # Loads the kernel, or compiles it.
    print(f"{'Process':26}{'tables/ms':>10}{'us/point':>10}{'MadGraph':>10}{'ratio':>8}")
    series: dict[str, list[Timing]] = {}
    for base in SERIES:
        for name in (base + " g" * gluons for gluons in range(4)):
            timing = measure(name, arguments.madgraph, scale)
            series.setdefault(base, []).append(timing)
            row = f"{name:26}{1e3 * timing.tables:10.0f}{timing.ours:10.2f}"
            if peer := timing.madgraph:
                row += f"{peer:10.1f}{timing.ours / peer:8.3f}  {timing.source}"
            print(row, flush=True)
    if arguments.plot:
        plot(series, arguments.plot)


if __name__ == "__main__":
    main()
