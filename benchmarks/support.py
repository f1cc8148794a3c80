"""What the benchmarks borrow from the tests' support code."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import pythia_events
from collisions import IDS, evaluate, evaluate_reference
from records import flat_points

__all__ = ["IDS", "evaluate", "evaluate_reference", "flat_points", "pythia_events"]
