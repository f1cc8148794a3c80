"""|M|^2 and b in UFO models against MadGraph5_aMC@NLO's values, and what they cost.

    python benchmarks/models.py REFERENCE.json MODELS [--only TEXT] [--time]

REFERENCE.json lists processes with MadGraph's values, and for each model its public source and its
parameter cards. MODELS holds those models, each in a folder of its own name. Every card of a model
is tried: the restricted one, the full one, and the one without widths.

With --time, the CPU time of a point is given as a ratio to that of the Standard Model process
with the same colours, and with top quarks, Z bosons and leptons for what is massive or colourless.
"""

import argparse
import json
import sys
import time
from pathlib import Path

import numpy as np
from support import evaluate_reference, flat_points

from dipolegraphs.amplitudes import Model, Process, find_process
from dipolegraphs.models.fields import anti
from dipolegraphs.models.theories import theory_of

TOLERANCE = 1e-8
CARDS = ("param_card", "param_card_full", "param_card_zero_width")


def seconds_a_point(process: Process, order: tuple[int, ...], masses: list[float]) -> float:
    momenta = flat_points(np.array(masses[2:]), 4 ** (10 - len(masses)), least=0, energy=5000.0)
    momenta[:, :2] *= -1
    arguments = momenta[:, order].copy(), np.tile(np.array(masses)[list(order)], (len(momenta), 1))
    times = []
    for _ in range(7):
        start = time.thread_time()
        process.correlate(*arguments)
        times.append(time.thread_time() - start)
    return min(times) / len(momenta)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("reference", type=Path)
    parser.add_argument("models", type=Path)
    parser.add_argument("--only", default="", metavar="TEXT", help="processes with this text")
    parser.add_argument("--time", action="store_true")
    arguments = parser.parse_args()
    reference = json.loads(arguments.reference.read_text())
    entries = [entry for entry in reference["processes"] if arguments.only in entry["name"]]
    failed = 0
    for entry in entries:
        source = reference["models"][entry["model"]]
        worst = np.zeros(2)
        start = time.thread_time()
        for card in (card for card in CARDS if card in source):
            model = Model.from_ufo(
                arguments.models / source["ufo"],
                arguments.reference.parent / source[card],
                spacelike_widths=True,
            )
            result = evaluate_reference(entry, model, zero_width=card == "param_card_zero_width")
            worst = np.maximum(worst, result.deviations)
        good = worst.max() <= TOLERANCE
        failed += not good
        print(
            f"{entry['name']:40}{worst[0]:9.0e}{worst[1]:9.0e}  {'ok' if good else 'WRONG'} {time.thread_time() - start:.2f}",
            flush=True,
        )
    print(f"{len(entries) - failed} of {len(entries)} agree")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
