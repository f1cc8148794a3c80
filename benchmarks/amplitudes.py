"""CPU time for the Born and every b_kl, over that of MadGraph's SIMD back end for the Born alone.

    python benchmarks/amplitudes.py [--madgraph FOLDER] [--plot cost.png]

FOLDER has the standalone processes gg_tt.sa to gg_ttggg.sa of madgraph5/madgraph4gpu, compiled for
the widest vectors of this machine. Both programs get the same points, and take turns.
"""

import argparse
import ctypes
import ctypes.util
import math
import multiprocessing
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from support import IDS, flat_points

from dipolegraphs.amplitudes import Model, find_process
from dipolegraphs.amplitudes.kernels.registers import LANES
from dipolegraphs.models.fields import TOP, anti

# Each series gains one gluon a step, up to seven partons or eight legs.
SERIES = ("g g > t t~", "g g > g g", "u u~ > g g", "u d > u d", "u u~ > e+ e- g")
MODEL = Model()
ROUNDS = 9  # The fastest counts.

Job = Callable[[], NDArray[np.float64]]


class Timing(NamedTuple):
    """Microseconds a point, and how far the two Borns differ at most."""

    legs: int
    ours: float
    madgraph: float = math.nan
    difference: float = math.nan


def madgraph_job(library: Path, momenta: NDArray[np.float64]) -> Job:
    """The averaged |M|^2, through the interface that MadEvent uses."""
    os.chdir(library.parent)  # It reads ../Cards/param_card.dat.
    code, bridge = ctypes.CDLL(str(library)), ctypes.c_void_p()
    code.fbridgecreate_(
        ctypes.byref(bridge), *(ctypes.byref(ctypes.c_int(n)) for n in momenta.shape)
    )
    ctypes.CDLL(ctypes.util.find_library("m")).fedisableexcept(-1)  # It turns traps on.
    events = len(momenta)
    coupling = np.full(events, math.sqrt(4 * math.pi * MODEL.alpha_s))
    chance, born, chosen = np.full(events, 0.5), np.empty(events), np.empty(events, np.int32)

    def job() -> NDArray[np.float64]:
        inputs = (array.ctypes for array in (momenta, coupling, chance, chance))
        outputs = (array.ctypes for array in (born, chosen, chosen))
        code.fbridgesequence_nomultichannel_(
            ctypes.byref(bridge), *inputs, None, *outputs, ctypes.byref(ctypes.c_bool(False))
        )
        return born

    return job


def measure(name: str, madgraph: Path | None) -> Timing:
    """Time one process, given in MadGraph's syntax."""
    physical = [IDS[word] for word in name.replace(">", "").split()]
    ids = [anti(pdg) for pdg in physical[:2]] + physical[2:]
    masses = np.array([MODEL.mt * (abs(pdg) == TOP) for pdg in ids])
    momenta = np.tile(flat_points(masses[2:], 16, least=0), (6 ** max(7 - len(ids), 0) * 2, 1, 1))

    process, order = find_process(ids, list(masses > 0), MODEL)
    signs = np.array([-1, -1] + [1] * (len(ids) - 2))
    outgoing = np.ascontiguousarray((momenta * signs[:, None])[:, order])
    event_masses = np.tile(masses[list(order)], (len(momenta), 1))
    jobs: list[Job] = [lambda: process.correlate(outgoing, event_masses).born]
    short = name.translate(str.maketrans(">~", "_x", " "))
    built = madgraph.glob(f"*/lib/**/libmg5amc_{short}_cpp.so") if madgraph else ()
    jobs += [madgraph_job(library, momenta) for library in sorted(built)[:1]]

    ours, *theirs = (job() for job in jobs)  # This builds tables, and finds vanishing helicities.
    seconds = np.empty((ROUNDS, len(jobs)))
    for place in np.ndindex(seconds.shape):
        start = time.thread_time()
        jobs[place[1]]()
        seconds[place] = time.thread_time() - start
    timing = Timing(len(ids), *(1e6 * seconds.min(axis=0) / len(momenta)))
    if not theirs:
        return timing
    averaged = ours / 16**2 / math.factorial(len(ids) - 4)
    return timing._replace(difference=np.abs(theirs[0] / averaged - 1).max())


def plot(series: dict[str, list[Timing]], path: Path) -> None:
    """Cost against multiplicity."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    for name, timings in series.items():
        legs, ours, peer, _ = np.array(timings).T
        (line,) = axes.plot(legs, ours, "o-", label=f"{name} + gluons")
        if np.isfinite(peer).any():
            style = {"color": line.get_color(), "markerfacecolor": "white", "linewidth": 1}
            axes.plot(legs, peer, "s--", label="the same in MadGraph, Born alone", **style)
    axes.set(xlabel="External particles", ylabel="CPU microseconds a point", yscale="log")
    axes.set(title="The Born and all its colour correlations", xticks=range(4, 9))
    axes.grid(alpha=0.3)
    axes.legend(frameon=False, fontsize="small")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--madgraph", type=Path, metavar="FOLDER")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw cost against multiplicity")
    parser.add_argument("--series", nargs="+", default=SERIES, metavar="PROCESS")
    arguments = parser.parse_args()
    madgraph = arguments.madgraph and arguments.madgraph.resolve()
    if madgraph and not any(madgraph.glob("*/lib/**/libmg5amc_gg_ttx*_cpp.so")):
        parser.error(f"{madgraph} has no compiled */lib/libmg5amc_gg_ttx*_cpp.so")

    os.environ["DIPOLEGRAPHS_COMPILE"] = "1"
    measure("e+ e- > u u~", None)  # Loads the kernel, or compiles it.
    print(f"{LANES} lanes\n{'Process':24}{'us/point':>10}{'MadGraph':>10}{'ratio':>8}  deviation")
    series: dict[str, list[Timing]] = {}
    # MadGraph's libraries share their names, so each gets a process of its own.
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        for base in arguments.series:
            for name in (base + " g" * gluons for gluons in range(4)):
                _, ours, peer, difference = timing = pool.apply(measure, (name, madgraph))
                series.setdefault(base, []).append(timing)
                against = f"{peer:10.2f}{ours / peer:8.3f}{difference:9.0e}" if peer > 0 else ""
                print(f"{name:24}{ours:10.2f}{against}", flush=True)
    if arguments.plot:
        plot(series, arguments.plot)


if __name__ == "__main__":
    main()
