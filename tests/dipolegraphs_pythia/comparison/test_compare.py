import base64
import json
from html.parser import HTMLParser
from xml.etree import ElementTree

import hist
import numpy as np
import pytest
from pythia_samples import FAST, write_events
from records import DIJETS
from split_files import run

from dipolegraphs import DipoleGraphsWarning, SettingsError
from dipolegraphs_pythia import BornHistogram, Observable, compare, shower

PARTONS = {"mpi": False, "hadronisation": False}
MARKUP = "</title><script>alert(1)</script> $x^{ & \x07"
BEAMS = ["11 -1 0 0 0 0 0 0 250 250 0", "-11 -1 0 0 0 0 0 0 -250 250 0"]


def pair(tmp_path, pdg_id, tag, count):
    lines = [
        f"{pdg_id} 1 1 2 {tag} 0 200 0 150 250 0",
        f"{-pdg_id} 1 1 2 0 {tag} -200 0 -150 250 0",
    ]
    return write_events(tmp_path / "pair.lhe", [("", BEAMS + lines)] * count, "11 -11 250 250")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data.replace("\N{NO-BREAK SPACE}", " ")


def test_the_command_writes_a_page_that_is_whole_and_keeps_text_as_text(tmp_path):
    source, mine = tmp_path / "<img src=x>.lhe.gz", tmp_path / "mine.py"
    source.write_bytes(DIJETS.read_bytes())
    mine.write_text(
        "from dipolegraphs_pythia import Observable\n"
        f"size = Observable(lambda e: len(e.momenta), name={MARKUP!r}, label={MARKUP!r})\n"
        "never = Observable(lambda e: None)\n"
    )
    folder = tmp_path / "new" / "folder"
    flags = ["--events", 40, "--stock", "--subevents", "--observable", mine, *FAST]
    result = run("compare", source, "-o", folder, *flags)
    assert result.exit_code == 0, result.stderr
    results, page = json.loads((folder / "results.json").read_text()), Page(folder / "index.html")
    assert results["borns"] == 40
    assert list(results["cross_sections_pb"]) == ["full", "leading", "stock", "subevents"]
    assert results["observables"][1]["values"]["full"] == {"value": None, "error": None}
    assert results["verdict"] in result.stderr
    places = [page.text.index(each["text"]) for each in results["observables"]]
    assert (
        page.text.index(results["verdict"]) < min(places) <= max(places) < page.text.index("Plots")
    )
    for words in (MARKUP, source.name, "dipoleRecoil", "Coulomb", "Pythia as shipped"):
        assert words in page.text
    assert "script" not in page.tags
    assert all(link.startswith(("#", "data:")) for link in page.links)
    picture = next(link for link in page.links if link.startswith("data:")).partition(",")[2]
    assert MARKUP[:-1] in "".join(ElementTree.fromstring(base64.b64decode(picture)).itertext())


def test_results_are_those_of_the_shower_for_any_jobs():

    edges = [0, 60, 1000]
    size = Observable(lambda event: len(event.momenta), name="size", bins=edges)
    settings = {"events": 24, "seed": 3, **PARTONS}
    one, two = (compare(DIJETS, observables=size, jobs=jobs, **settings) for jobs in (1, 2))
    assert one.as_json() == two.as_json()
    full, leading = (BornHistogram(hist.axis.Variable(edges), leading_colour=k) for k in (0, 1))
    for born in shower(DIJETS, full_colour=True, headroom=2.5, **settings):
        full.fill(born, size.function)
        leading.fill(born, size.function)
    ratio, curve = full.ratio(leading, normalise=True), one["size"].curves["full"]
    np.testing.assert_allclose(curve.ratios, ratio.values())
    np.testing.assert_allclose(np.square(curve.ratio_errors), ratio.variances())


def test_the_second_weight_agrees_with_a_separate_run(tmp_path):
    """After the first gluons a quark pair radiates less at wide angles at full colour."""

    def wide(event):
        size = np.linalg.norm(event.momenta[:, 1:], axis=1)
        return np.count_nonzero(np.abs(event.momenta[:, 1:] @ [0.8, 0, 0.6]) < 0.9 * size)

    source = pair(tmp_path, 1, 501, 1500)
    weighted, separate = (
        compare(source, observables=[wide], built_in=False, separate=choice, seed=choice, **PARTONS)
        for choice in (0, 1)
    )
    first, second = weighted["wide"].values["leading"], separate["wide"].values["leading"]
    assert abs(first.value - second.value) < 3 * np.hypot(first.error, second.error)
    # Separate runs share their random numbers too, so their shifts are the sharper check.
    one, two = weighted["wide"].shift, separate["wide"].shift
    assert abs(one.value - two.value) < 3 * np.hypot(one.error, two.error)
    assert one.error < first.error / first.value / 2
    assert weighted["wide"].shift.value < -2 * weighted["wide"].shift.error


def test_lepton_beams_get_their_own_observables(tmp_path):
    found = compare(pair(tmp_path, 1, 501, 5))
    assert 0 < found["one_minus_thrust"].values["full"].value < 1 / 3
    assert 10 < found["charged_multiplicity"].values["full"].value < 100


def test_events_that_cannot_have_full_colour_give_no_verdict():
    with pytest.warns(DipoleGraphsWarning):
        found = compare(DIJETS, events=35, amplitudes={"orders": "QCD=0 QED=0"}, **PARTONS)
    assert found.verdict.startswith("No verdict: none of these events")
    assert "of 35 events stay at leading colour" in found.warnings[0]
    assert sum(json.loads(found.as_json())["runs"]["full"]["kept"].values()) == 35


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--observable", "mine.py:broken"], 1, "event 0: the observable broken raised KeyError"),
        (["--observable", "other.py"], 2, "there is no file other.py"),
        (["--observable", "mine.py", "--observable", "mine.py"], 2, "two observables are called"),
        (["--no-built-in"], 2, "give one of your own"),
        (["-o", "mine.py"], 2, "is a file"),
    ],
)
def test_a_failure_leaves_nothing_behind(tmp_path, monkeypatch, arguments, status, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("def broken(event):\n    return {}[0]\n")
    result = run("compare", pair(tmp_path, 13, 0, 2), "-o", "a/b", *FAST, *arguments)
    assert result.exit_code == status
    assert message in result.stderr
    assert sorted(each.name for each in tmp_path.iterdir()) == ["mine.py", "pair.lhe"]


def test_the_mode_is_not_the_callers_to_choose():
    with pytest.raises(SettingsError, match="takes no `unsplit`"):
        compare(DIJETS, unsplit=True)
