"""CPU time and memory of the whole commands `split` and `check`, start-up included.

    python benchmarks/split.py madgraph5-3.5.8-pp_to_jj.lhe.gz [--only weights plain]

The argument is a dijet file with extra weights, such as that one from scikit-hep-testdata. The
peers, timed in the same run, are `cat` copying the output, and pylhe rewriting the input.
It needs about 6 GB in the temporary folder.
"""

import argparse
import filecmp
import re
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
from costs import DIPOLEGRAPHS, Cost, cost
from isal import igzip
from support import flat_points

import lhe_io

SPLIT = (*DIPOLEGRAPHS, "split", "--quiet")
CHECK = (*DIPOLEGRAPHS, "check", "--quiet")
PYLHE = "import pylhe, sys; pylhe.LHEFile.fromfile(sys.argv[1]).tofile(sys.argv[2])"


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


def against_cat(source: Path, label: str) -> Cost:
    """Print the costs of `split` and of `check`, and return the former."""
    ours = cost(*SPLIT, source, "-o", "out.lhe")
    copy = cost("/bin/sh", "-c", "cat out.lhe > copy.lhe").cpu
    Path("copy.lhe").unlink()
    check = cost(*CHECK, "out.lhe")
    print(
        f"{label}: split {ours.cpu:.1f} s, {ours.cpu / copy:.1f} of cat, {ours.megabytes:.0f} MB; "
        f"check {check.cpu / ours.cpu:.2f} of split, {check.megabytes:.0f} MB"
    )
    return ours


def weights(dijets: Path) -> None:
    for events in (10_000, 100_000):
        ours = against_cat(repeated(dijets, events, "in.lhe"), f"{events:,} dijets with weights")
        if events == 10_000:
            peer = cost(sys.executable, "-c", PYLHE, "in.lhe", "out.lhe", repeats=1).cpu
            print(f"  {ours.cpu / peer:.2f} of pylhe's time to read and rewrite the input")


def plain(dijets: Path) -> None:
    for events in (50_000, 500_000):
        against_cat(repeated(dijets, events, "in.lhe", weights=False), f"{events:,} plain dijets")


def gluons(_dijets: Path) -> None:
    for count, events in ((6, 50_000), (7, 10_000)):
        source = repeated(gluon_events(count), events, "in.lhe")
        ours = cost(*SPLIT, source, "-o", "out.lhe")
        peer = cost(sys.executable, "-c", PYLHE, source, "out.lhe", repeats=1).cpu
        print(
            f"{events:,} of {count} gluons: {1e6 * ours.cpu / events:.0f} us a Born, "
            f"{ours.cpu / peer:.2f} of pylhe's time; {ours.megabytes:.0f} MB"
        )


def jobs(dijets: Path) -> None:
    source = repeated(dijets, 2_000_000, "in.lhe.gz", weights=False)
    one, two = (cost(*SPLIT, source, "-o", f"{n}.lhe.gz", "--jobs", n, repeats=2) for n in "12")
    same = "the same" if filecmp.cmp("1.lhe.gz", "2.lhe.gz", shallow=False) else "DIFFERENT"
    print(
        f"2,000,000 dijets, gzip: --jobs 2 is {one.wall / two.wall:.2f} times as fast by the "
        f"clock, with {same} bytes; {two.megabytes:.0f} MB"
    )


def main() -> None:
    parts = {part.__name__: part for part in (weights, plain, gluons, jobs)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("dijets", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    dijets = arguments.dijets.resolve()
    for name in arguments.only:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            parts[name](dijets)


if __name__ == "__main__":
    main()
