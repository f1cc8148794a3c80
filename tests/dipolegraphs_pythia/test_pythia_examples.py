import gzip
import math
import runpy
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from records import DIJETS, ROOT


@pytest.fixture
def example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        return runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")

    yield run
    plt.close("all")


def test_jet_veto(example, capsys):
    script = example("04_jet_veto_in_pythia.py", "400")
    fractions, errors = script["gap_fractions"](script["hardest"], script["full"])
    assert capsys.readouterr().out.endswith(f"{fractions[-1]:.3f} +- {errors[-1]:.3f}\n")
    assert 0.05 < fractions[1] < 0.5 < fractions[-1] < 1

    fractions, errors = script["gap_fractions"]([0, 7, 15, 50], [1, 2, 2, 3])
    assert fractions == pytest.approx([1 / 8, 3 / 8, 5 / 8, 5 / 8])
    assert errors[0] == pytest.approx(math.sqrt(49 + 17) / 64)

    event = script["pythia"].event
    for second, expected in (-1.5, 12), (0.5, None):
        event.reset()
        # Beside a leading jet and beyond one, jets do not count.
        for pt, y, phi in (100, 2, 0), (90, second, 3), (30, 1.8, 2), (25, 3, 1), (12, 0, 1):
            p = pt * np.array([math.cos(phi), math.sin(phi), math.sinh(y), math.cosh(y)])
            event.append(22, 1, 0, 0, *p)
        assert script["hardest_between"](event) == pytest.approx(expected)


def test_gluon_jets(example, tmp_path):
    head, *events = gzip.decompress(DIJETS.read_bytes()).split(b"<event>")
    few = b"<event>".join([head, *events[:6]]) + b"</LesHouchesEvents>\n"
    (tmp_path / "in.lhe.gz").write_bytes(gzip.compress(few))
    filled = example("05_gluon_jets.py", "in.lhe.gz")["filled"]
    total, alone = (filled[name, 1].result().sum(flow=True).value for name in dict(filled.keys()))
    assert alone / total == pytest.approx(-1 / 8, abs=0.02)
    assert (tmp_path / "gluon_jets.png").exists()
