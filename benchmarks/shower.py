"""What `dipolegraphs shower` adds to stock Pythia, as ratios of CPU times for each event.

The routes take turns, and the start of a run is left out. MPI and hadronisation are on.

Usage: python benchmarks/shower.py FILE [--events N] [--rounds N]
"""

import argparse
import os
import resource
import statistics
import time

import pythia8mc

from dipolegraphs_pythia import shower_files

WARM_UP = 5  # events


def stock_pythia(path, events):
    pythia = pythia8mc.Pythia("", False)
    for line in ("Print:quiet = on", "SLHA:verbose = 0", "Beams:frameType = 4"):
        pythia.readString(line)
    pythia.settings.word("Beams:LHEF", path)
    pythia.init()
    times = []
    for _ in range(events):
        pythia.next()
        times.append(time.process_time())
    return times


def ours(path, events, output=None, **settings):
    times = []

    def progress(*_):
        times.append(time.process_time())

    shower_files(path, output, progress=progress, stock=True, events=events, **settings)
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file")
    parser.add_argument("--events", type=int, default=300)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    run = arguments.file, arguments.events
    routes = {
        "stock Pythia": lambda: stock_pythia(*run),
        "shower --stock": lambda: ours(*run),
        "  with -o, full history": lambda: ours(*run, os.devnull),
        "  with -o, --short-record": lambda: ours(*run, os.devnull, short_record=True),
    }
    costs = {name: [] for name in routes}
    for _ in range(arguments.rounds):
        for name, route in routes.items():
            times = route()[WARM_UP:]
            costs[name].append((times[-1] - times[0]) / (len(times) - 1))
    stock = statistics.median(costs["stock Pythia"])
    for name, each in costs.items():
        cost = statistics.median(each)
        print(f"{name:28}{1e3 * cost:6.1f} ms{cost / stock:6.2f} times stock")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
