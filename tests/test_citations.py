"""The paper is cited by its published numbers. Its LaTeX labels stand in one table only."""

import re

from records import ROOT

THEORY = ROOT / "docs" / "theory.md"
HEADING = "| Result | In the paper | Labels |"
FOLDERS = ("plugins", "docs", "examples", "benchmarks", "tests")


def test_no_label_occurs_outside_the_table():
    text, _, table = THEORY.read_text().partition(HEADING)
    cells = [row.split(" | ")[2] for row in table.splitlines()[2:]]
    labels = set(re.findall("`(.+?)`", " ".join(cells)))
    assert len(labels) > 70
    label = re.compile(rf"\b({'|'.join(labels)}|(eq|sec|tab):[A-Za-z]\w+)\b")

    folders = [file.parent for file in ROOT.glob("*/__init__.py")] + [ROOT / f for f in FOLDERS]
    files = [*ROOT.glob("*.md"), *(file for folder in folders for file in folder.rglob("*"))]
    texts = {file: file.read_text() for file in files if file.suffix in (".py", ".md", ".cc")}
    assert len(texts) > 200
    found = {
        (file.relative_to(ROOT).as_posix(), match[0])
        for file, source in (texts | {THEORY: text}).items()
        for match in label.finditer(source)
    }
    assert found == set()
