"""Time and memory of the whole `dipolegraphs split` command, start-up included.

    python benchmarks/split.py madgraph5-3.5.8-pp_to_jj.lhe.gz [--only rate jobs]

The argument is a dijet file with extra weights, such as that one from scikit-hep-testdata. The
peers are pylhe, timed in the same run, and MadGraph's stored times, scaled by the yardstick.
It needs about 6 GB in the temporary folder.
"""

import argparse
import filecmp
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

import numpy as np
from amplitudes import STORED
from isal import igzip
from support import flat_points
from yardstick import slowness

import lhe_io

SPLIT = (sys.executable, "-m", "dipolegraphs", "split", "--quiet")
PYLHE = "import pylhe, sys; pylhe.LHEFile.fromfile(sys.argv[1]).tofile(sys.argv[2])"
EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "dijets.lhe.gz"
# A child's peak memory starts from its parent's, so a small process launches each command.
LAUNCHER = """
import os, sys
_, status, used = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
sys.exit(status != 0)
"""


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def cost(*command: str | Path, repeats: int = 3, **environment: str) -> Cost:
    """The least of each measure in several runs."""
    costs = []
    for _ in range(repeats):
        start = time.perf_counter()
        used = subprocess.check_output(
            [sys.executable, "-S", "-c", LAUNCHER, *command], env=os.environ | environment
        )
        costs.append((time.perf_counter() - start, *map(float, used.split())))
    return Cost(*np.min(costs, axis=0))


def repeated(source: Path, events: int, name: str, *, weights: bool = True) -> Path:
    """A file with the source's events over and over."""
    text = igzip.decompress(source.read_bytes())
    if not weights:
        text = re.sub(rb"<(rwgt|initrwgt)>.*?</\1>\n", b"", text, flags=re.DOTALL)
    head, tag, rest = text.partition(b"<event")
    body, end, _ = (tag + rest).rpartition(b"</LesHouchesEvents>")
    with (igzip.open if name.endswith(".gz") else open)(name, "wb") as file:
        file.writelines([head, *[body] * (events // body.count(b"</event>")), end, b"\n"])
    return Path(name)


def gluon_events(gluons: int) -> Path:
    init = lhe_io.Init(
        (2212, 2212), (6500.0, 6500.0), (0, 0), (0, 0), -4, (lhe_io.InitProcess(1.0, 0.0, 1.0, 1),)
    )
    path = Path("gluons.lhe.gz")
    with lhe_io.Writer(path, lhe_io.Prologue("", init)) as writer:
        for momenta in flat_points(np.zeros(gluons - 2), 1000, least=0):
            event = lhe_io.Event(
                ids=np.full(gluons, 21),
                status=np.array([-1, -1] + [1] * (gluons - 2)),
                mothers=np.array([(0, 0)] * 2 + [(1, 2)] * (gluons - 2)),
                colours=np.zeros((gluons, 2), int),
                momenta=momenta,
                masses=np.zeros(gluons),
            )
            writer.write(event)
    return path


def start_up(_dijets: Path, _scale: float) -> None:
    cache = str(Path("cache").resolve())
    first = cost(*SPLIT, EXAMPLE, "-o", "out.lhe", repeats=1, NUMBA_CACHE_DIR=cache)
    later = cost(*SPLIT, EXAMPLE, "-o", "out.lhe", repeats=5)
    print(f"300 dijets, first use:       {first.wall:.1f} s, {first.megabytes:.0f} MB")
    print(f"300 dijets, later runs:      {later.wall:.2f} s")


def weights(dijets: Path, _scale: float) -> None:
    source = repeated(dijets, 40_000, "in.lhe")
    ours = cost(*SPLIT, source, "-o", "out.lhe").cpu
    peer = cost(sys.executable, "-c", PYLHE, source, "out.lhe", repeats=1).cpu
    print(f"40,000 dijets with weights:  {ours:.1f} s, pylhe {peer:.1f} s, ratio {ours / peer:.2f}")


def rate(dijets: Path, scale: float) -> None:
    for events in (100_000, 1_000_000):
        used = cost(*SPLIT, repeated(dijets, events, "in.lhe", weights=False), "-o", "out.lhe")
        speed = events / used.cpu
        print(
            f"{f'{events:,} dijets:':29}{speed:,.0f} a CPU second, or {speed * scale:,.0f} scaled; "
            f"{used.megabytes:.0f} MB"
        )


def gluons(_dijets: Path, scale: float) -> None:
    for count, events in ((6, 50_000), (7, 10_000)):
        used = cost(*SPLIT, repeated(gluon_events(count), events, "in.lhe"), "-o", "out.lhe")
        each = 1e6 * used.cpu / events
        peer = f"; ratio to MadGraph {each / (STORED['g g > g g g g'] * scale):.3f}" * (count == 6)
        label = f"{events:,} of {count} gluons:"
        print(f"{label:29}{each:.0f} us a Born{peer}; {used.megabytes:.0f} MB")


def jobs(dijets: Path, _scale: float) -> None:
    source = repeated(dijets, 2_000_000, "in.lhe.gz", weights=False)
    one, two = (cost(*SPLIT, source, "-o", f"{n}.lhe.gz", "--jobs", n, repeats=2) for n in "12")
    same = "the same" if filecmp.cmp("1.lhe.gz", "2.lhe.gz", shallow=False) else "DIFFERENT"
    print(
        f"2,000,000 dijets, gzip:      {one.wall:.1f} s; --jobs 2 {two.wall:.1f} s; "
        f"speed-up {one.wall / two.wall:.2f}, {same} bytes; {two.megabytes:.0f} MB"
    )


def main() -> None:
    parts = {part.__name__: part for part in (start_up, weights, rate, gluons, jobs)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("dijets", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    dijets, scale = arguments.dijets.resolve(), slowness()
    print(f"Yardstick: this machine takes {scale:.2f} times as long as the reference.\n")
    for name in arguments.only:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            parts[name](dijets, scale)


if __name__ == "__main__":
    main()
