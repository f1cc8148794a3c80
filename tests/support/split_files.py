"""Split files as an outsider reads them: through pylhe, from the tags alone."""

from collections import defaultdict

import numpy as np
import pylhe
from click.testing import CliRunner

from dipolegraphs.cli import cli


def run(*arguments, stdin=None):
    return CliRunner().invoke(
        cli, [str(each) for each in arguments], input=stdin, catch_exceptions=False
    )


def read_events(path):
    return list(pylhe.LHEFile.fromfile(path, with_attributes=True).events)


def read_borns(*paths):
    """The subevents of each Born, in order."""
    borns = defaultdict(list)
    for path in paths:
        for event in read_events(path):
            borns[int(event.attributes["born"])].append(event)
    return [sorted(borns[n], key=lambda e: int(e.attributes["subevent"])) for n in sorted(borns)]


def fraction(event):
    return float(event.attributes["fraction"])


def tags(event):
    return [(p.color1, p.color2) for p in event.particles]


def dipole_matrix(colours):
    """How many tags each two different particles share."""
    return np.array(
        [
            [
                sum(a == b != 0 for a in one for b in other) * (k != l)
                for l, other in enumerate(colours)
            ]
            for k, one in enumerate(colours)
        ]
    )


def mean_dipoles(subevents):
    return sum(fraction(event) * dipole_matrix(tags(event)) for event in subevents)
