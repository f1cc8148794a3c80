import runpy
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "examples" / "03_paper_tables.py"


@pytest.mark.parametrize(
    ("sizes", "loop"), [([], "(-2,1,-1,-3,1,-4)"), (["3", "0"], "(-1,-5,-2,-6,-3,-4)")]
)
def test_the_example_prints_the_tables(monkeypatch, capsys, sizes, loop):
    monkeypatch.setattr(sys, "argv", [str(SCRIPT), *sizes])
    runpy.run_path(str(SCRIPT), run_name="__main__")
    printed = capsys.readouterr().out
    assert "15250200" in printed
    assert loop in printed
    assert "alpha_s^1 alpha^1, st: Born -4 N^2 + 4" in printed
