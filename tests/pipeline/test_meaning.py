"""Stock Pythia and pylhe read from a split file what they read from its input."""

import gzip
import math
import re

import numpy as np
import pylhe
import pytest
from lhe_forms import (
    CLEAN,
    END,
    INPUTS,
    REPORTED,
    by_pythia,
    pythia_on,
    with_beam_lines,
    with_header,
    with_trailer,
)
from records import DIJETS
from split_files import read_borns, read_events, run

SLHA = b"""<slha>
BLOCK QNUMBERS 9000005 # a scalar & more
 1 0
 2 1
 3 1
 4 0
BLOCK MASS
 6 1.8e2
 9000005 7.5e2
DECAY 9000005 2.5
 1.0 2 21 21
</slha>"""
VERSION_ONE = CLEAN.replace(b'version="3.0"', b'version="1.0"')
FORMS = {
    "version 1 without scales": VERSION_ONE,
    "version 1 with words before its scales": with_trailer(b"some words\n# 30 40 50", VERSION_ONE),
    "version 1 with remarks on particles": with_trailer(b"# 30 40 50", VERSION_ONE).replace(
        b"-1.0000e+00\n ", b"-1.0000e+00 # 1 2 3\n "
    ),
    "version 1 with more columns": with_trailer(b"# 30 40 50", VERSION_ONE).replace(
        b".0000e+00\n", b".0000e+00 7\n"
    ),
    "new particles": with_header(SLHA),
    "PDF line": with_trailer(b"#pdf 21 21 0.01 0.02 91.2 1.5 2.5"),
    **{
        name: (INPUTS / f"{name}.lhe").read_bytes()
        for name in ("clean", "crlf", "latin1-in-header", "unit-weights", "text-after-end")
    },
    **{
        name: (REPORTED / f"{name}.lhe").read_bytes()
        for name in (
            *("mlm-lhef1-scale-line", "powheg-hash-weights", "wgt-and-weights-together"),
            *("per-parton-scales", "two-scatterings", "displaced-decay", "junction-top-decay"),
        )
    },
}
BEAM_LINES = with_beam_lines(gzip.decompress(DIJETS.read_bytes()))


def as_pythia_reads(path):
    """The particle data, and for each event its attribute `born` and all but its colours."""
    # Pythia would draw lifetimes, and give quarks masses at the cost of their colour partners.
    untouched = ("LesHouches:setLifetime = 0", "LesHouches:setQuarkMass = 0", "Check:event = off")
    pythia = pythia_on(path, "Beams:setProductionScalesFromLHEF = on", *untouched)
    if not pythia.init():
        return None, []
    table, events = pythia.particleData, []
    modern = not re.search(rb"version=.1", path.read_bytes().partition(b"\n")[0])
    data = [(table.m0(k), table.mWidth(k), table.tau0(k)) for k in (6, 23, 25, 1000021, 9000005)]
    while pythia.next():
        info, record = pythia.infoPython(), pythia.process
        numbers = [record.scale(), record.scaleSecond(), info.alphaS(), info.alphaEM()]
        numbers += [info.x1pdf(), info.x2pdf(), info.pdf1(), info.QFac(), info.codeSub()]
        for p in map(record.at, range(3, record.size())):
            numbers += [p.status(), p.mother1(), p.mother2(), p.scale(), p.pol(), p.tau(), p.m()]
            numbers += [p.px(), p.py(), p.pz(), p.e(), p.xProd(), p.idAbs() * (p.idAbs() > 3)]
        if modern:  # Under version 1, Pythia reads no weights, and these calls crash.
            weights = [*map(info.getWeightsCompressedValue, range(info.getWeightsCompressedSize()))]
            weights += map(info.getWeightsDetailedValue, ("1", "two", "1001"))
            numbers += [weight / info.eventWeightLHEF for weight in weights]
        events.append((info.getEventAttribute("born"), numbers))
    return data, events


def as_pylhe_reads(event):
    info = event.eventinfo
    lines = [(p.status, p.mother1, p.px, p.e, p.m, p.lifetime, p.spin) for p in event.particles]
    return info.pid, info.scale, info.aqed, info.aqcd, event.scales, lines


def assert_same_meaning(text, tmp_path):
    """Returns which of the two programs can read the input."""
    source, output = tmp_path / "in.lhe", tmp_path / "out.lhe"
    source.write_bytes(text)
    result = run("split", source, "-o", output, "--force-nlo")
    if "--cross-section PB." in result.stderr:
        result = run("split", source, "-o", output, "--cross-section", 1)
    assert result.exit_code == 0, result.stderr
    assert run("check", output).exit_code == 0
    subevents = read_borns(output)
    data, borns = as_pythia_reads(source)
    if borns:
        written, events = as_pythia_reads(output)
        assert written == data
        assert (len(borns), len(events)) == (len(subevents), sum(map(len, subevents)))
        for born, numbers in events:
            np.testing.assert_allclose(numbers, borns[int(born)][1], rtol=1e-10, atol=1e-9)
    try:
        originals = read_events(source)
    except (RuntimeWarning, ValueError):
        originals = []
    for original, copies in zip(originals, subevents, strict=False):
        for copy in copies:
            assert as_pylhe_reads(copy) == as_pylhe_reads(original)
            scale = copy.eventinfo.weight / original.eventinfo.weight
            for name, weight in original.weights.items():
                assert copy.weights[name] == pytest.approx(weight * scale, rel=1e-10)
    return ["Pythia"] * bool(borns) + ["pylhe"] * bool(originals)


@pytest.mark.parametrize("form", FORMS)
def test_a_form_means_the_same(form, tmp_path):
    assert "Pythia" in assert_same_meaning(FORMS[form], tmp_path)


def test_real_samples_mean_the_same(shared, tmp_path):
    for path in sorted((shared / "samples").glob("*/*.lhe*")):
        if path.name == "pr29.lhe":  # It has no hard partons.
            continue
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            *first, _ = file.read(400_000).split(b"</event>", 20)
        text = b"</event>".join([*first, b"\n" + END])
        assert assert_same_meaning(text, tmp_path), path.name


def test_the_scales_of_an_mlm_sample_reach_pythia(tmp_path):
    run("split", REPORTED / "mlm-lhef1-scale-line.lhe", "-o", tmp_path / "out.lhe")
    pythia = pythia_on(tmp_path / "out.lhe", "Beams:setProductionScalesFromLHEF = on")
    assert pythia.init()
    assert pythia.next()
    partons = map(pythia.process.at, range(pythia.process.size()))
    assert [p.scale() for p in partons if p.isFinal() and p.colType()] == [11.12599, 125.35]


@pytest.mark.parametrize("written", [b"1.1E+07", b"1.1D+07", b"0.11+008"])
def test_powheg_weights_on_remark_lines_are_scaled(written, tmp_path):
    text = (REPORTED / "powheg-hash-weights.lhe").read_bytes().replace(b"1.1E+07", written)
    assert run("split", "-", "-o", tmp_path / "out.lhe", stdin=text).exit_code == 0
    output = (tmp_path / "out.lhe").read_text()
    found = re.findall(r"#new weight\S* (\S+) 2.0 2.0 10800 10800 lha\n", output)
    nominal = [event.eventinfo.weight for event in read_events(tmp_path / "out.lhe")]
    np.testing.assert_allclose(np.array(found, float) / nominal, 1.1e7 / 1.2067674e7, rtol=1e-11)
    assert output.count("#rwgt 1 3 1.1e7 1 2 0") == len(nominal)  # POWHEG divides by this one.
    (tmp_path / "out.lhe").write_text(output.replace(found[1], "1.1E+07", 1))
    assert "extra weight 1 is not in proportion" in run("check", tmp_path / "out.lhe").stderr


def test_beam_lines_agree_with_init(tmp_path):
    run("split", "-", "-o", tmp_path / "out.lhe", "--like-sign", "all", stdin=BEAM_LINES)
    paths = list(tmp_path.glob("*.lhe"))
    assert len(paths) > 1
    for path in paths:
        beams = init_of(path).initInfo
        for event in read_events(path):
            assert [p.id for p in event.particles[:2]] == [beams.beamA, beams.beamB]
    assert run("check", *paths).exit_code == 0
    for path in paths:
        path.write_text(re.sub(r"-2212( -9)", r"2212\1", path.read_text()))
    assert "a beam line has the id 2212" in run("check", *paths).stderr


@pytest.mark.parametrize(
    "text",
    [BEAM_LINES, (REPORTED / "beam-lines-status-9.lhe").read_bytes()],
    ids=["dijets", "three jets"],
)
def test_a_file_made_for_pythia_has_no_beam_lines(text, tmp_path):
    text = with_trailer(b'<scales mur="9" pt_start_1="1" pt_start_6="7"/>', text)
    options = ("--like-sign", "all", "--shower", "pythia")
    assert run("split", "-", "-o", tmp_path / "out.lhe", *options, stdin=text).exit_code == 0
    paths = list(tmp_path.glob("*.lhe"))
    assert run("check", *paths).exit_code == 0
    for path in paths:
        assert by_pythia(path)[1] == pytest.approx(sum(each.xSection for each in processes(path)))
    for event in read_events(tmp_path / "out.lhe"):
        assert [p.mother1 for p in event.particles[:4]] == [0, 0, 1, 1]
        assert event.scales == {"mur": 9, "pt_start_4": 7}


def init_of(path):
    return pylhe.LHEFile.fromstring(path.read_text()).init


def processes(path):
    return init_of(path).procInfo


def test_a_placeholder_cross_section_gets_a_warning(tmp_path):
    arguments = ("split", REPORTED / "placeholder-cross-section.lhe", "-o", tmp_path / "out.lhe")
    assert re.search("Warning: .*placeholder.*--cross-section", run(*arguments).stderr)
    assert "placeholder;" not in run(*arguments, "--cross-section", 5).stderr


@pytest.mark.parametrize("stated", [b"3.3e14 1.2e12", b"1.0 1.0e14"])
def test_the_error_of_a_rejected_cross_section_is_not_written(stated, tmp_path):
    text = (REPORTED / "bias-weights.lhe").read_bytes().replace(b"3.3e14 1.2e12", stated)
    run("split", "-", "-o", tmp_path / "out.lhe", stdin=text)
    weights = [event.eventinfo.weight for event in read_events(REPORTED / "bias-weights.lhe")]
    (process,) = processes(tmp_path / "out.lhe")
    assert process.xSection == pytest.approx(np.mean(weights))
    assert process.error == pytest.approx(np.std(weights) / math.sqrt(len(weights)))


def test_each_process_keeps_its_error(tmp_path):
    text = re.sub(rb"-4 1\n.*\n", b"3 2\n8 0.1 1 1\n2 0.5 1 2\n", CLEAN)
    text = re.sub(rb"(<event>\s+5\s+)1", rb"\g<1>2", text, count=1)
    run("split", "-", "-o", tmp_path / "out.lhe", stdin=text)
    assert [each.error for each in processes(tmp_path / "out.lhe")] == pytest.approx([0.1, 0.5])


def test_the_error_covers_what_drawing_adds(tmp_path):
    run("split", "-", "-o", tmp_path / "out.lhe", "--scheme=exact", "--subevents=1", stdin=CLEAN)
    (process,) = processes(tmp_path / "out.lhe")
    assert process.error > 0.5 * abs(process.xSection - 1.2067674e7) > 6.3e4
