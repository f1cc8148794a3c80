"""The processor time of a MadEvent run on one core, with that of its compiler told apart."""

import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# The third choice of scale is half the sum of the transverse masses.
RUN_CARD = {"dynamical_scale_choice": 3, "use_syst": False, "ptj": 30, "iseed": 1}

_TIMED_COMPILER = """#!/bin/bash
TIMEFORMAT='%U %S'
{{ time "{compiler}" "$@" 2>&3; }} 3>&2 2>>"{log}"
"""


def child_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_run(folder, events):
    """Generate events in a process folder that MadGraph has written. The result is kept there."""
    kept = folder / f"timing_{events}.json"
    if kept.exists():
        return json.loads(kept.read_text())
    card = folder / "Cards" / "run_card.dat"
    text = card.read_text()
    for name, value in {**RUN_CARD, "nevents": events}.items():
        text = re.sub(rf"(?m)^\s*\S+\s*= {name}\b", f" {value} = {name}", text)
    card.write_text(text)
    run = f"timing_{events}"
    with tempfile.TemporaryDirectory() as scratch:
        wrapper, log = Path(scratch, "gfortran"), Path(scratch, "log")
        wrapper.write_text(_TIMED_COMPILER.format(compiler=shutil.which("gfortran"), log=log))
        wrapper.chmod(0o755)
        log.touch()
        start = child_seconds()
        subprocess.run(
            [sys.executable, folder / "bin" / "generate_events", run, "-f", "--nb_core=1"],
            env=os.environ | {"PATH": scratch + os.pathsep + os.environ["PATH"]},
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
            check=True,
        )
        total, compiling = child_seconds() - start, sum(map(float, log.read_text().split()))
    (sample,) = (folder / "Events" / run).glob("unweighted_events.lhe*")
    result = {"seconds": total - compiling, "compiling": compiling, "file": str(sample)}
    kept.write_text(json.dumps(result))
    return result
