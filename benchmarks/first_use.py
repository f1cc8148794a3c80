"""CPU time of each command on the README's file with no kernel cached, and with all of them.

    python benchmarks/first_use.py [--other CHECKOUT] [--only split check] 2> /dev/null

CHECKOUT is another version of this repository, whose first use is timed in the same run.
"""

import argparse
import gzip
import os
import tempfile
from contextlib import chdir
from pathlib import Path

from costs import DIPOLEGRAPHS, EXAMPLE, cost

COMMANDS: dict[str, list[str | Path]] = {
    "split": [EXAMPLE, "-o", "out.lhe.gz", "--quiet"],
    "check": ["out.lhe.gz"],
    "inspect": [EXAMPLE],
    "pattern": [EXAMPLE, "-o", "pattern.png"],
    "generate": ["e+ e- > u u~ g", "--energy", "91.2", "--events", "300", "-o", "made.lhe"],
    "shower": ["few.lhe", "--exponentiate", "-o", "out.hepmc", "--quiet"],
}
SHOWERED = 20  # events
ROUNDS = 3  # Each version's time is its least.


def first_use(name: str, **environment: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        environment |= {"NUMBA_CACHE_DIR": cache, "DIPOLEGRAPHS_COMPILE": "0"}
        return cost(*DIPOLEGRAPHS, name, *COMMANDS[name], repeats=1, **environment).cpu


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--other", type=lambda name: Path(name).resolve(), metavar="CHECKOUT")
    parser.add_argument("--only", nargs="+", choices=COMMANDS, default=COMMANDS)
    arguments = parser.parse_args()
    versions: list[dict[str, str]] = [{}]
    if other := arguments.other:
        versions.append({"PYTHONPATH": f"{other}{os.pathsep}{other / 'plugins'}"})
    events = gzip.decompress(EXAMPLE.read_bytes()).split(b"</event>")[:SHOWERED]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("few.lhe").write_bytes(b"</event>".join([*events, b"\n</LesHouchesEvents>\n"]))
        cost(*DIPOLEGRAPHS, "split", *COMMANDS["split"], repeats=1)
        for name in arguments.only:
            cached = cost(*DIPOLEGRAPHS, name, *COMMANDS[name], repeats=2).cpu
            rounds = [[first_use(name, **each) for each in versions] for _ in range(ROUNDS)]
            first, *others = map(min, zip(*rounds, strict=True))
            row = f"{name:9} cached {cached:4.1f} s; first use {first:4.1f} s"
            for theirs in others:
                row += f", {first / theirs:.2f} of the other's {theirs:.1f} s"
            print(row, flush=True)


if __name__ == "__main__":
    main()
