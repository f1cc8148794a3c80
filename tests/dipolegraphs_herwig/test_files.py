"""The rules of ThePEG's reader, checked on the text. `test_herwig.py` runs the reader itself."""

import re
from xml.etree import ElementTree

import numpy as np
import pylhe
import pytest
from records import DIJETS, ROOT, event, flat_points, write_lhe
from split_files import read_events, run, tags

from dipolegraphs import DipoleGraphsWarning, load_shower
from lhe_io import Init, Prologue


def split(source, output, *options):
    result = run("split", source, "-o", output, *options)
    assert result.exit_code == 0, result.stderr
    return result


@pytest.fixture(scope="module")
def tailored(awkward, tmp_path_factory):
    path = tmp_path_factory.mktemp("tailored") / "out.lhe"
    split(awkward, path, "--shower", "herwig")
    return path


def declared(text):
    """Ids and names, from lines in the one form that ThePEG understands."""
    groups = re.findall(r"^<weightgroup .*\n((?:<weight .*\n)+)</weightgroup>$", text, re.MULTILINE)
    return re.findall(
        r"^<weight id='(\S+?)'[^>]*> (\S.*) </weight>$", "".join(groups), re.MULTILINE
    )


def test_tailoring_changes_no_physics(awkward, tailored, tmp_path):
    split(awkward, tmp_path / "plain.lhe")
    ElementTree.parse(tailored)
    for plain, ours in zip(read_events(tmp_path / "plain.lhe"), read_events(tailored), strict=True):
        assert (ours.particles, tags(ours)) == (plain.particles, tags(plain))
        assert ours.eventinfo.weight == plain.eventinfo.weight
        assert list(ours.weights.values()) == list(plain.weights.values())
        assert int(ours.attributes["idprup"]) == plain.eventinfo.pid
    assert run("check", tailored).exit_code == 0


def test_there_is_one_process_with_the_mean_weight(tailored):
    (process,) = pylhe.LHEFile.fromfile(tailored, generator=False).init.procInfo
    events = read_events(tailored)
    assert {each.eventinfo.pid for each in events} == {process.procId}
    assert process.xSection == pytest.approx(2)
    assert np.mean([each.eventinfo.weight for each in events]) == pytest.approx(2)


def test_every_weight_has_a_line_an_id_and_a_name_of_its_own(tailored, awkward_ratios):
    text = tailored.read_text()
    ids, names = zip(*declared(text), strict=True)
    assert len(set(ids)) == len(set(names)) == 5
    assert names[:3] == ("outside any group", "mu R=1/2 MUR=0.5 same", "2 MUR=2 same")
    blocks = re.findall(r"^<rwgt>\n(.*?)^</rwgt>$", text, re.MULTILINE | re.DOTALL)
    for block, each in zip(blocks, read_events(tailored), strict=True):
        words = [line.split() for line in block.splitlines()]
        assert [w[1] for w in words] == [f"id='{i}'>" for i in ids]
        assert [float(w[2]) / each.eventinfo.weight for w in words] == pytest.approx(awkward_ratios)


def test_no_line_misleads_a_search_for_substrings(tailored):
    lines = tailored.read_text().splitlines()
    assert lines[0].startswith("<LesHouchesEvents")
    marks = [line for line in lines if "<init" in line or "</init" in line]
    assert marks == ["<initrwgt>", "</initrwgt>", "<init>", "</init>"]
    assert max(len(line) for line in lines if line.startswith(("<event", "<weight"))) < 1023
    assert '<_scales muf="9"/>' in lines
    assert any("n" * 1500 in line for line in lines)
    starts = [re.search(r'born="(\d+)"', line)[1] for line in lines if line.startswith("<event")]
    others = [line for line in lines if "<event" in line and not line.startswith("<event")]
    assert others == [f"<!-- <event num> {born} -->" for born in starts]
    assert [line for line in lines if "</event" in line] == ["</event>"] * len(starts)


def test_undeclared_weights_stay_and_are_reported(tmp_path):
    text = event([11, -11, 13, -13], flat_points([0, 0], 1)[0])
    text = text.replace("</event>", "<rwgt>\n<wgt id='a'> 2.0 </wgt>\n</rwgt>\n</event>")
    output = tmp_path / "out.lhe"
    result = split(write_lhe(tmp_path / "in.lhe", [text]), output, "--shower", "herwig")
    assert "Herwig will not read them" in result.stderr
    assert "<wgt id='a'>" in output.read_text()


def test_all_145_weights_of_madgraph_are_declared(shared, tmp_path):
    source = shared / "samples" / "public" / "madgraph5-3.5.8-pp_to_jj.lhe.gz"
    split(source, tmp_path / "out.lhe", "--shower", "herwig")
    text = (tmp_path / "out.lhe").read_text()
    ids, names = zip(*declared(text), strict=True)
    assert len(set(ids)) == len(set(names)) == 145
    assert text.count("\n<wgt id='") == 145 * text.count("</event>")


def test_each_file_of_a_sample_gets_its_own_input_file(tmp_path):
    options = "--shower", "herwig", "--shower-model", "dipole", "--like-sign", "all"
    split(DIJETS, tmp_path / "out.lhe.gz", *options)
    files = list(tmp_path.glob("*.lhe.gz"))
    assert len(files) > 1
    seeds = set()
    for path in files:
        card = path.with_name(path.name.replace(".lhe.gz", ".in")).read_text()
        settings = dict(re.findall(r"^set \S*:(\w+) (\S+)$", card, re.MULTILINE))
        assert settings["FileName"] == f"./{path.name}"
        assert int(settings["NumberOfEvents"]) == len(read_events(path))
        assert "DipoleShower" in settings["CascadeHandler"]
        seeds.add(settings["Seed"])
    assert len(seeds) == len(files)


def prologue(beams=(2212, 2212)):
    return Prologue("", Init(beams, (100.0, 100.0), (0, 0), (0, 0), -4, ()))


def test_a_gluon_takes_its_scale_from_the_partner_in_whose_frame_it_radiates():
    """benchmarks/herwig_closure.py fails with any other choice."""
    (card,) = load_shower("herwig").run_cards("a.lhe", prologue(), "angular").values()
    found = dict(re.findall(r"PartnerFinder:(\w+) (\w+)", card))
    assert found == {"PartnerMethod": "Random", "ScaleChoice": "Partner"}


@pytest.mark.parametrize("name", ["a\nrm X.lhe", "touch X|", "a#X.lhe", "$(X).lhe.bz2", "X.lhe\\"])
def test_a_file_name_never_becomes_a_command(name):
    with pytest.warns(DipoleGraphsWarning, match="rename the file"):
        (card,) = load_shower("herwig").run_cards(name, prologue(), "angular").values()
    commands = [line for line in card.splitlines() if "X" in line and not line.startswith("#")]
    assert len(commands) == 1
    assert re.fullmatch(r"saverun [\w.]+ /Herwig/Generators/EventGenerator", commands[0])


def test_beams_that_the_input_file_cannot_set_up_are_reported():
    with pytest.warns(DipoleGraphsWarning, match="beam 211"):
        load_shower("herwig").run_cards("a.lhe", prologue((211, 2212)), "angular")


@pytest.mark.parametrize("scheme", ["exact", "flows"])
def test_other_schemes_are_refused_with_the_reason(scheme, tmp_path):
    result = run(
        "split", DIJETS, "-o", tmp_path / "a.lhe", "--shower", "herwig", "--scheme", scheme
    )
    assert result.exit_code == 2
    assert "self-connected gluons" in result.stderr
    assert not list(tmp_path.iterdir())


def test_mc_at_nlo_for_another_shower_is_refused_and_for_herwig_warned_of(tmp_path):
    source = ROOT / "tests" / "data" / "reported" / "mcatnlo-wrong-shower-card.lhe"
    result = run("split", source, "-o", tmp_path / "out.lhe", "--shower", "herwig")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "HERWIG6" in result.stderr
    (tmp_path / "in.lhe").write_text(source.read_text().replace("HERWIG6 =", "HERWIGPP ="))
    result = run("split", tmp_path / "in.lhe", "-o", tmp_path / "out.lhe", "--shower", "herwig")
    assert result.exit_code == 0
    assert "no settings for this sample's matching (mcatnlo)" in result.stderr
