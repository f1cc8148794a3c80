"""The residual and the statistical cost of each scheme, process by process, as Markdown tables.

    python benchmarks/schemes.py [--points 1000]

The points are flat in massless phase space, with all p_i.p_j above a share of s.
"""

import argparse
import itertools

import numpy as np
from amplitudes import IDS

from dipolegraphs import Split, split_points
from dipolegraphs.soft.patterns import residuals, rest_frame

PROCESSES = (
    "u d > u d",
    "u u > u u",
    "u u~ > d d~",
    "u g > u g",
    "u u~ > g g",
    "g g > g g",
    "u d > u d g",
    "u g > u g g",
    "g g > g g g",
    "g g > g g g g",
    "u u~ > e+ e- g g",
    "e+ e- > u u~ d d~",
)
VARIANTS = {
    "like-sign `off`": {"like_sign": "off"},
    "default": {},
    "like-sign `all`": {"like_sign": "all"},
    "`--positive`": {"positive": True},
    "`exact`": {"scheme": "exact"},
    "`flows`": {"scheme": "flows"},
}
ENERGY = 500.0


def flat_points(particles: int, count: int) -> np.ndarray:
    """RAMBO, with p_i.p_j > 0.02 s for up to five particles and 0.01 s for more."""
    rng = np.random.default_rng(0)
    shape = 400 * count, particles - 2
    directions = rng.normal(size=(*shape, 3))
    directions /= np.linalg.norm(directions, axis=2, keepdims=True)
    final = rng.gamma(2, size=(*shape, 1)) * np.insert(directions, 0, 1, axis=2)
    final = rest_frame(final, final.sum(axis=1))
    final *= ENERGY / final[..., :1].sum(axis=1, keepdims=True)
    beams = np.broadcast_to(
        np.array([[1, 0, 0, 1], [1, 0, 0, -1]]) * ENERGY / 2, (len(final), 2, 4)
    )
    p = np.concatenate([beams, final], axis=1)
    k, l = np.triu_indices(particles, 1)
    least = ((p * [1, -1, -1, -1]) @ p.transpose(0, 2, 1))[:, k, l].min(axis=1)
    return p[least > (0.02 if particles <= 5 else 0.01) * ENERGY**2][:count]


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
        points = flat_points(len(ids), count)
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
