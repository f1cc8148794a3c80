"""The residual and the statistical cost of each scheme, process by process, as Markdown tables.

    python benchmarks/schemes.py [--points 1000]

The points are flat in phase space, with all p_i.p_j above a share of s.
"""

import argparse
import itertools

import numpy as np
from support import IDS, flat_points

from dipolegraphs import Split, split_points
from dipolegraphs.soft.patterns import residuals

PROCESSES = (
    "u d > u d",
    "u u > u u",
    "u u~ > d d~",
    "u g > u g",
    "u u~ > g g",
    "g g > g g",
    "g g > t t~",
    "u d > u d g",
    "u g > u g g",
    "g g > g g g",
    "g g > g g g g",
    "u u~ > e+ e- g g",
    "e+ e- > u u~ d d~",
)
VARIANTS = {
    "like-sign `off`": {"like_sign": "off"},
    "merged": {"like_sign": "off", "rings": False},
    "default": {},
    "like-sign `all`": {"like_sign": "all"},
    "`--positive`": {"positive": True},
    "`exact`": {"scheme": "exact"},
    "`flows`": {"scheme": "flows"},
}
ENERGY, TOP_MASS = 500.0, 173.0


def residual(splits: list[Split], kind: str, gluon_charge: float) -> float:
    lines = list(splits[0].partons)
    pairs = list(itertools.combinations(lines, 2))
    charges = np.where(splits[0].pdg_ids[lines] == 21, gluon_charge, 4 / 3)
    x = [
        [[sum(s.fraction * s.dipoles.count(pair) for s in getattr(split, kind)) for pair in pairs]]
        for split in splits
    ]
    b = [[split.b[pair] for pair in pairs] for split in splits]
    momenta = [split.momenta[lines] for split in splits]
    return float(residuals(np.array(momenta), np.array(b), np.array(x), charges).mean())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--points", type=int, default=1000)
    count = parser.parse_args().points
    matched = [name for name, options in VARIANTS.items() if "scheme" not in options]
    missed = [["Process", "Leading colour", *matched, "`flows` in a stock shower"]]
    costs = [["Process", *VARIANTS]]
    for process in PROCESSES:
        ids = [IDS[word] for word in process.replace(">", "").split()]
        points = flat_points(
            [TOP_MASS * (abs(pdg) == 6) for pdg in ids[2:]],
            count,
            ENERGY,
            least=0.02 if len(ids) <= 5 else 0.01,
        )
        splits = {
            name: split_points(
                ids, points, subevents="all" if name == "`flows`" else "balanced", **options
            )
            for name, options in VARIANTS.items()
        }
        shares = [residual(splits["default"], "leading_colour", 1.5)]
        shares += [residual(splits[name], "subevents", 1.5) for name in (*matched, "`flows`")]
        missed.append([f"`{process}`", *(f"{100 * share:.1f}" for share in shares)])
        sums = (
            np.mean(
                [
                    (sum(abs(s.fraction) for s in each.subevents), len(each.subevents))
                    for each in found
                ],
                axis=0,
            )
            for found in splits.values()
        )
        costs.append([f"`{process}`", *(f"{size:.2f} ({number:.0f})" for size, number in sums)])
    for heading, *rows in (missed, costs):
        for row in (heading, ["---"] * len(heading), *rows):
            print(f"| {' | '.join(row)} |")
        print()


if __name__ == "__main__":
    main()
