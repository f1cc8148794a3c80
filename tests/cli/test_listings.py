"""The commands `graphs` and `flows`."""

import json
import re
import shlex
import shutil
import subprocess

import paper
import pytest
import split_files

from dipolegraphs.colour import ClosedFlow, Flow, N, Pattern
from dipolegraphs.graphs import DipoleGraph, dipole_graphs


def run(line):
    return split_files.run(*shlex.split(line))


def as_json(line):
    return json.loads(run(f"{line} --json").stdout)


def words(line):
    return [" ".join(row.split()) for row in run(line).stdout.splitlines()]


def test_graphs_as_json():
    assert as_json("graphs 1 1 --self-connected") == {
        "graphs": [[[-2, -1], [1, 1]], [[-2, 1], [-1, 1]]]
    }
    assert as_json("graphs 0 1") == {"graphs": []}
    assert as_json("graphs 0 2 --matrix")["matrices"] == [[[0, 2], [2, 0]]]
    assert len(as_json("graphs 2 1 --self-connected --identities")["identities"]) == 2


def test_graphs_as_text_and_latex():
    lines = words("graphs 1 2 --self-connected --identities --matrix")
    assert "G1 (-2,-1)(1,1)(2,2) self-connected gluons" in lines
    assert "G2 + G3 + G6 - G1 - G4 - G5 = 0" in lines
    assert lines[lines.index("Matrix of G2") + 6] == "1 0 0 0 2"
    assert r"$\Gamma_{1}$ & $\{(-4,-3),(-2,-1)\}$ & like-sign dipoles \\" in words(
        "graphs 2 0 --latex"
    )


def named_graphs(line):
    return dict(row.split()[1::-1] for row in words(line) if re.match(r"G'?\d+ \(", row))


@pytest.mark.parametrize(
    "line",
    [
        "graphs 2 2",
        "graphs 2 2 --sample 5",
        "graphs 2 2 --self-connected --sample 5",
        "flows 2 2",
        "flows 2 2 --no-u1 --order 2",
        "flows 2 2 --pair (-1;1;-3)(-2;-4) (-1;-4)(-2;1;-3)",
    ],
)
def test_a_graph_has_one_number(line):
    every = dipole_graphs(2, 2, self_connected=True)
    names = {str(graph): f"G{number}" for number, graph in enumerate(every, start=1)}
    assert named_graphs("graphs 2 2 --self-connected") == names
    assert named_graphs(line)
    assert named_graphs(line).items() <= names.items()


def test_numbers_too_long_to_read_give_way_to_other_names():
    assert list(named_graphs("graphs 50 50 --sample 2").values()) == ["G'1", "G'2"]


WIDE = [
    "flows 2 1",
    "flows 3 1",
    "flows 0 5 --limit 40",
    "flows 5 20 --sample 2",
    "graphs 2 2 --self-connected --identities",
    "graphs 12 14 --sample 1 --matrix",
    "graphs 4 9 --self-connected --sample 3",
]


@pytest.fixture(scope="module")
def tables():
    return "\n\n".join(run(f"{line} --latex").stdout for line in WIDE)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("size", [10, 11, 12])
def test_latex_tables_stay_on_the_page(tmp_path, tables, size):
    (tmp_path / "tables.tex").write_text(
        f"\\documentclass[{size}pt]{{article}}\\begin{{document}}\n{tables}\n\\end{{document}}\n"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "tables.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert re.findall("Overfull.*", log) == []


def test_wrapped_latex_keeps_every_term_and_row():
    (closed,) = as_json("flows 5 20 --sample 1")["closed_flows"]
    table = run("flows 5 20 --sample 1 --latex").stdout.split("% ")[3]
    cells = [row.split("&")[-1] for row in table.splitlines() if "[" in row]
    assert len(cells) > 1
    text = "".join(cell.strip("$\\ ").removeprefix("{}") for cell in cells)
    assert text == Pattern(((k, l), c) for k, l, c in closed["pattern"]).latex()
    assert run("graphs 3 2 --latex").stdout.count(r"\Gamma") == 195


@pytest.mark.parametrize("example", [paper.QQGG, paper.QQQQG], ids=["qqgg", "qqqqg"])
def test_flows_as_json_are_the_tables_of_the_paper(example):
    rows = as_json(f"flows {example.q} {example.n}")["closed_flows"]
    closed = [ClosedFlow(Flow(row["left"]), Flow(row["right"]), row["u1"]) for row in rows]
    assert closed == example.closed
    for i, row in enumerate(rows):
        assert tuple(map(tuple, row["loops"])) == example.loops[i]
        assert tuple(row["rho"]) == example.rhos[i]
        factor = row["colour_factor"]
        assert factor["sign"] * N ** factor["power"] == example.factors[i]
        assert Pattern(((k, l), c) for k, l, c in row["pattern"]) == example.patterns[i]
        graphs = {DipoleGraph(term["dipoles"]): term["coefficient"] for term in row["graphs"]}
        assert graphs == example.decompositions[i]


def test_flows_as_text_and_latex():
    lines = words("flows 2 1")
    assert "F0.1 F0.4 0 1 1 1 N^-1 (-2,1,-1,-3,1,-4)" in lines
    assert "F1.2 F1.2 G5 [-4,-1] + [-3,-2]" in lines
    assert "G5 (-4,-1)(-3,-2)(1,1)" in lines
    row = r"$\bar\gamma_{2,1}$ & $\bar\gamma_{2,1}$ & $2$ & $0$ & $0$ & $1$ & $N^{-1}$ & $(-1,-2)$"
    assert row + r" \\" in words("flows 1 2 --latex")


@pytest.mark.parametrize(
    ("options", "rows"),
    [
        ("0 4", 21),
        ("0 3 --u1", 10),
        ("2 1 --no-u1", 10),
        ("2 1 --order 0", 2),
        ("2 1 --order 2", 10),
        ("2 1 --order 2 --sample 3", 3),
        ("0 0", 1),
    ],
)
def test_choosing_closed_flows(options, rows):
    assert len(as_json(f"flows {options}")["closed_flows"]) == rows


def test_one_closed_flow():
    (row,) = as_json("flows 1 3 --pair '(-1;1,3;-2)' '(-1;3,1;-2)'")["closed_flows"]
    assert (row["u1"], row["pattern"]) == ([2], [[-2, -1, 1]])
    assert len(as_json("flows 1 1 --no-u1 --pair (-1;1;-2) (-1;1;-2)")["closed_flows"]) == 1


@pytest.mark.parametrize("command", ["graphs", "flows"])
def test_limits_and_samples(command):
    def listed(options):
        (rows,) = as_json(f"{command} {options}").values()
        return [json.dumps(row) for row in rows]

    assert listed("2 2 --limit 4") == listed("2 2")[:4]
    assert listed("2 2 --sample 999") == listed("2 2")
    assert len(set(listed("2 2 --sample 10"))) == 10
    assert len(set(listed("2 2 --sample 20"))) == 20
    assert len(listed("9 9 --limit 2")) == 2
    assert listed("9 9 --sample 2") == listed("9 9 --sample 2") != listed("9 9 --sample 2 --seed 1")


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("graphs 4 6 --self-connected", "15,250,200"),
        ("graphs 4 6 --limit 8000000", "8,183,490"),
        ("graphs 50 50 --json", "about 4.902e+171"),
        ("graphs 3 3 --draw many.svg", "1,050"),
        ("graphs 4 6 --identities", "8,183,490"),
        ("flows 0 8", "12,703,320"),
        ("flows 0 8 --order 0", "12,703,320"),
    ],
)
def test_too_many_are_refused_with_their_count(line, count):
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(part in result.stderr for part in (count, "--limit", "--sample"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("graphs 1 2 --json --latex", "cannot be used together"),
        ("flows 1 2 --limit 1 --sample 1", "cannot be used together"),
        ("flows 1 2 --pair x y", "cannot read the flow"),
        ("flows 2 1 --pair (1) (1)", "not a flow of 2 quark pairs and 1 gluon"),
        ("flows 1 2 --no-u1 --pair (-1;1;-2) (-1;1;-2)", "lack the gluon 2"),
        ("graphs 1 2 --draw graphs.gif", ".svg, .pdf or .png"),
        ("graphs 0 1 --draw graphs.svg", "nothing to draw"),
        ("graphs 500 500 --limit 1 --draw graphs.png", "room for 0 panels"),
    ],
)
def test_wrong_usage(line, message):
    result = run(line)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(("kind", "mark"), [("svg", b"<svg"), ("pdf", b"%PDF"), ("png", b"PNG")])
@pytest.mark.parametrize("command", ["graphs 2 0", "flows 0 2 --u1"])
def test_pictures_are_written(tmp_path, command, kind, mark):
    path = tmp_path / f"picture.{kind}"
    result = run(f"{command} --draw '{path}'")
    assert (result.exit_code, result.stdout) == (0, "")
    assert mark in path.read_bytes()[:300]
