"""Every `sh` and `python` block of the manual runs, page by page, and every link holds."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from records import DIJETS, ROOT

from dipolegraphs import split_file

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(<!-- not run: [^\n]+ -->\n)?^```(sh|python)\n(.*?)^```$", re.DOTALL | re.MULTILINE
)
# .ci/run runs the README's installations whole; here the package is installed already.
INSTALLATION = re.compile(r"python3 -m venv .*&& \.venv/bin/")
# A reader showers whole samples. Of a repeated option the last counts, so the tests ask for fewer.
SHOWER = re.compile(r"^dipolegraphs (?:shower|compare) (?:.*\\\n)*.*", re.MULTILINE)

for_each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@for_each_page
@pytest.mark.usefixtures("workplace")
def test_blocks_run(page):
    namespace = {"__name__": "manual"}
    for excuse, language, code in BLOCK.findall(page.read_text()):
        code = INSTALLATION.sub("", code)
        if excuse or code.strip() == "pytest":
            continue
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        else:
            code = SHOWER.sub(r"\g<0> --events 4 --jobs 1", code)
            result = subprocess.run(
                ["sh", "-ec", code], capture_output=True, text=True, errors="replace"
            )
            assert result.returncode == 0, f"{code}\n{result.stderr}"


@for_each_page
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
            ]


@pytest.mark.parametrize(("index", "entry"), [("README.md", "(docs/{})"), ("mkdocs.yml", " {}\n")])
def test_every_page_is_listed(index, entry):
    text = (ROOT / index).read_text()
    assert [page.name for page in PAGES[2:] if entry.format(page.name) not in text] == []


def test_every_picture_is_shown():
    text = "".join(page.read_text() for page in PAGES)
    pictures = (ROOT / "docs" / "images").iterdir()
    assert [each.name for each in pictures if f"images/{each.name})" not in text] == []


def test_the_readme_quotes_what_its_first_command_prints(tmp_path):
    total = split_file(DIJETS, tmp_path / "subevents.lhe").total
    quoted = re.search(r"falls from\s+(\S+%) to (\S+%)", PAGES[0].read_text()).groups()
    assert quoted == (f"{total.residual_before:.1%}", f"{total.residual_after:.1%}")


@pytest.mark.usefixtures("workplace")
def test_the_first_example_showers_the_inputs_cross_section():
    printed = subprocess.check_output(
        [sys.executable, "examples/01_prepare_for_pythia.py"], text=True
    )
    before, after = re.search(r"([\d.]+) pb in, ([\d.]+) pb out", printed).groups()
    assert float(before) == float(after) > 0
