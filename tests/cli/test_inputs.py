"""Files as they really come, through `split`, with pylhe and Pythia reading the result."""

import gzip
import re

import numpy as np
import pytest
from lhe_forms import CLEAN, INPUTS, by_pythia
from split_files import fraction, read_borns, read_events, run

CROSS_SECTION = 1.2067674e7
SAME = (
    *("clean", "crlf", "bom-and-declaration", "text-after-end", "escape-codes-in-header"),
    *("raw-markup-in-header", "misnested-header", "latin1-in-header", "hash-line-in-event"),
    *("blank-line-in-event", "fortran-d-exponents", "hash-line-in-init", "gzip-without-suffix"),
    *("no-colour-tags", "unit-weights", "weights-sum-to-total"),
)
WARNED = {"misspelt-end-tag": "misspelt", "short-init-line": "<init>"}
BROKEN = {
    "truncated": (4, 45, "truncated"),
    "wrong-particle-count": (2, 26, "declares 6 particles"),
    "nan-momentum": (2, 29, "NaN"),
}
# In pb. For POWHEG and MadGraph at NLO it is the mean weight, which the test computes.
PUBLIC = {
    "hpcgen.hdf5": 1617.04,
    "madgraph-2.0.0-wbj.lhe": 50.1091,
    "madgraph-2.2.1-Z-ckkwl.lhe.gz": 3244.21,
    "madgraph-2.2.1-Z-fxfx.lhe.gz": 3396.33,
    "madgraph-2.2.1-Z-mlm.lhe.gz": 3750.84,
    "madgraph5-3.5.8-pp_to_jj.lhe.gz": 6.99671e8,
    **{
        f"powheg-box-v2-{name}.lhe": None
        for name in ("W", "Z", "Zj", "directphoton", "hvq", "trijet")
    },
    "pr180.lhe": 2.89473e-19,
    "pythia-6.413-ttbar.lhe": 5.48036,
    "pythia-8.3.14-weakbosons.lhe": 48.7678,
    "sherpa-3.0.1-eejjj.lhe": 206.622,
    "testlhef3.lhe": 50.1091,
    "whizard-3.1.4-eeWW.lhe": 7.19887,
}


def split(name, folder, *options):
    return run("split", INPUTS / f"{name}.lhe", "-o", folder / "out.lhe", *options)


def subevents(path):
    return [(event.attributes, event.particles) for event in read_events(path)]


def assert_read_whole(path, cross_section):
    weights = [event.eventinfo.weight for event in read_events(path)]
    assert len(weights) == path.read_bytes().count(b"</event>")
    assert np.mean(weights) == pytest.approx(cross_section, rel=1e-6)
    assert by_pythia(path) == (pytest.approx(weights), pytest.approx(cross_section, rel=1e-6))
    assert run("check", path).exit_code == 0


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    split("clean", folder)
    return subevents(folder / "out.lhe")


def test_every_form_has_a_test():
    others = {"concatenated", "momentum-not-conserved", "no-events", "empty", "not-lhe"}
    assert {path.stem for path in INPUTS.glob("*.lhe")} == {*SAME, *WARNED, *BROKEN, *others}


@pytest.mark.parametrize("name", [*SAME, *WARNED])
def test_form_gives_the_subevents_of_the_clean_file(name, clean, tmp_path):
    result = split(name, tmp_path)
    assert result.exit_code == 0
    assert ("Warning" in result.stderr) == (name in WARNED)
    assert WARNED.get(name, "") in result.stderr
    assert subevents(tmp_path / "out.lhe") == clean
    assert_read_whole(tmp_path / "out.lhe", CROSS_SECTION)


def test_the_output_does_not_claim_that_its_weights_sum_to_the_total(tmp_path):
    split("weights-sum-to-total", tmp_path)
    assert re.findall(r"(\w+) = event_norm", (tmp_path / "out.lhe").read_text()) == ["average"]


def test_concatenated(tmp_path):
    assert split("concatenated", tmp_path).exit_code == 0
    assert len(read_borns(tmp_path / "out.lhe")) == 10
    assert_read_whole(tmp_path / "out.lhe", CROSS_SECTION)


def test_parts_with_other_beams_are_an_error(tmp_path):
    text = CLEAN + CLEAN.replace(b"2212 2212", b"2212 -2212")
    result = run("split", "-", "-o", tmp_path / "out.lhe", stdin=text)
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "beams differ" in result.stderr


def test_momentum_not_conserved(tmp_path):
    result = split("momentum-not-conserved", tmp_path)
    assert result.exit_code == 0
    assert "Warning" in result.stderr
    borns = read_borns(tmp_path / "out.lhe")
    assert ["kept" in born[0].attributes for born in borns] == [False, False, True, False, False]
    assert [fraction(event) for event in borns[2]] == [1]


def test_no_events(tmp_path):
    result = split("no-events", tmp_path)
    assert result.exit_code == 0
    assert "no events" in result.stderr
    assert read_events(tmp_path / "out.lhe") == by_pythia(tmp_path / "out.lhe")[0] == []
    assert run("check", tmp_path / "out.lhe").exit_code == 0


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_file_is_refused_or_salvaged(name, tmp_path):
    event, line, cause = BROKEN[name]
    result = split(name, tmp_path)
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert re.search(rf"{name}\.lhe: event {event} .*line {line}: .*{cause}", result.stderr)
    result = split(name, tmp_path, "--salvage")
    assert result.exit_code == 0
    assert re.search(r"\b1 [\w ]*dropped|dropped 1\b", result.stderr)
    borns = [int(born[0].attributes["born"]) for born in read_borns(tmp_path / "out.lhe")]
    assert borns == [number for number in range(5) if number != event]
    assert_read_whole(tmp_path / "out.lhe", CROSS_SECTION)


@pytest.mark.parametrize(("name", "what"), [("empty", "it is empty"), ("not-lhe", "a HepMC file")])
def test_another_kind_of_file_is_named(name, what, tmp_path):
    result = split(name, tmp_path)
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert what in result.stderr


def test_compressed_input_through_pipes(clean, tmp_path):
    result = run("split", "-", "-o", "-", stdin=gzip.compress(CLEAN))
    (tmp_path / "out.lhe").write_bytes(result.stdout_bytes)
    assert subevents(tmp_path / "out.lhe") == clean


@pytest.mark.parametrize("name", PUBLIC)
def test_public_sample(name, shared, tmp_path):
    source, output = shared / "samples" / "public" / name, tmp_path / "out.lhe"
    assert run("split", source, "-o", output, "--subevents", "1", "--positive").exit_code == 0
    expected = PUBLIC[name] or np.mean([event.eventinfo.weight for event in read_events(source)])
    weights = [event.eventinfo.weight for event in read_events(output)]
    assert len(weights) == output.read_bytes().count(b"</event>")
    assert np.mean(weights) == pytest.approx(expected, rel=1e-5, abs=0)


def test_pythia_does_not_divide_by_sherpa_s_trials_again(shared, tmp_path):
    source = shared / "samples" / "public" / "sherpa-3.0.1-eejjj.lhe"
    run("split", source, "-o", tmp_path / "out.lhe")
    assert_read_whole(tmp_path / "out.lhe", 206.622)


def test_a_public_sample_without_hard_partons(shared, tmp_path):
    result = run("split", shared / "samples" / "public" / "pr29.lhe", "-o", tmp_path / "out.lhe")
    assert result.exit_code == 1
    assert "no hard partons" in result.stderr
