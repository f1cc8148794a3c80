import gzip
import runpy
import sys

import matplotlib.pyplot as plt
import pytest
import split_files
from records import DIJETS, ROOT


@pytest.fixture
def example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        return runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")

    yield run
    plt.close("all")


def test_gaps_and_coherence(example, tmp_path):
    options = "--energy", 13000, "--ptj", 100, "--mmjj", 1200, "-n", 12, "-o", "in.lhe.gz"
    assert split_files.run("generate", "p p > j j", *options).exit_code == 0
    results = example("04_gaps_and_coherence.py", "in.lhe.gz")["results"]
    fractions, _ = results["unsplit"][0]
    assert 0 <= fractions[0] < fractions[-1] <= 1
    assert (tmp_path / "gaps_and_coherence.png").exists()


def test_gluon_jets(example, tmp_path):
    head, *events = gzip.decompress(DIJETS.read_bytes()).split(b"<event>")
    few = b"<event>".join([head, *events[:6]]) + b"</LesHouchesEvents>\n"
    (tmp_path / "in.lhe.gz").write_bytes(gzip.compress(few))
    filled = example("05_gluon_jets.py", "in.lhe.gz")["filled"]
    total, alone = (filled[name, 1].result().sum(flow=True).value for name in dict(filled.keys()))
    assert alone / total == pytest.approx(-1 / 8, abs=0.02)
    assert (tmp_path / "gluon_jets.png").exists()
