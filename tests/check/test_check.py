"""`check` passes what `split` writes, and fails on each of a set of damaged samples."""

import gzip
import random
import re
import shutil
import subprocess
import sys

import pytest
from lhe_forms import CLEAN, END, INPUTS, with_beam_lines, with_trailer
from records import DIJETS, event, flat_points, write_lhe
from split_files import run

from dipolegraphs.check import streams, strict_reader

EVENT = re.compile(r"<event .*?</event>\n", re.DOTALL)
OPTIONS = {
    "matched": (),
    "exact": ("--scheme", "exact"),
    "flows": ("--scheme", "flows"),
    "positive": ("--positive",),
    "herwig": ("--shower", "herwig"),
    "siblings": ("--like-sign", "all"),
    "drawn": ("--subevents", "3", "--scheme", "exact"),
}


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    weighted = with_trailer(b"<rwgt>\n<wgt id='1'> 2.5 </wgt>\n</rwgt>", CLEAN)
    for name, options in OPTIONS.items():
        (folder / name).mkdir()
        source = DIJETS if name in ("siblings", "drawn") else "-"
        result = run("split", source, "-o", folder / name / "out.lhe", *options, stdin=weighted)
        assert result.exit_code == 0
    return folder


@pytest.fixture(params=["read", "skimmed"])
def either_way(request, monkeypatch):
    """Large samples are skimmed by a kernel, and come in many blocks."""
    if request.param == "skimmed":
        monkeypatch.setattr(streams, "SKIMMED_FROM", 0)
        monkeypatch.setattr(streams, "BLOCK_BYTES", 3000)
        monkeypatch.setattr(strict_reader, "_READ_AHEAD", 3000)


def replacing(pattern, new, count=1):
    return lambda text: re.sub(pattern, new, text, count=count)


def in_event(change, containing='born="2" subevent="1"'):
    """Apply a change to the first event that has some text in it."""

    def damage(text):
        event = next(found[0] for found in EVENT.finditer(text) if containing in found[0])
        return text.replace(event, change(event), 1)

    return damage


def column(line, index, change):
    """Change a number of an event; line 1 is the one after the tag."""

    def damage(event):
        lines = event.split("\n")
        words = lines[line].split()
        words[index] = str(change(words[index]))
        return "\n".join([*lines[:line], " ".join(words), *lines[line + 1 :]])

    return damage


def without_born(number):
    return lambda text: EVENT.sub(lambda e: "" if f'born="{number}"' in e[0] else e[0], text)


def tags_of_the_first_subevent(text):
    first, second = (found[0].split("\n")[2:7] for found in list(EVENT.finditer(text))[:2])
    return text.replace("\n".join(second), "\n".join(first), 1)


def without_negative_draws(text):
    """Every Born is still a possible draw, but the sample is biased."""
    return EVENT.sub(lambda e: re.sub(r'(fraction="|>\n *\d+ +\d+ +)-', r"\1", e[0]), text)


HERE = r"\(born 2, subevent 1\), line \d+: "
DAMAGE = {
    "declaration": ("matched", lambda text: '<?xml version="1.0"?>\n' + text, "line 1"),
    "no block": ("matched", replacing("dipolegraphs", "other", 0), "not been split"),
    "later format": ("matched", replacing('format="1"', 'format="2"'), "format"),
    "no Born count": ("matched", replacing(' borns="5"', ""), "borns.* is missing"),
    "header": ("matched", replacing("<header>", "<header><a>"), "not well-formed"),
    "IDWTUP": ("matched", replacing(" -4 1\n", " 3 1\n"), "IDWTUP is 3"),
    "XSECUP": ("matched", replacing(r"(-4 1\n)1", r"\g<1>2"), "<init> says"),
    "input's total": ("matched", replacing('section_pb="1', 'section_pb="2'), "the input's was"),
    "event count": ("matched", replacing(' events="', ' events="1'), "header counts 1"),
    "no end tag": ("matched", lambda text: text[: text.rindex("</Les")], "truncated"),
    "cut in an event": ("matched", lambda text: text[:-200], "born 4.*truncated"),
    "joined": ("matched", lambda text: text * 2, "text follows the end tag"),
    "eventgroup": ("matched", in_event(lambda event: "<eventgroup>\n" + event), "eventgroup"),
    "blank line": ("matched", in_event(replacing("\n", "\n\n")), HERE + "the event's first line"),
    "# line": ("matched", in_event(replacing("\n  ", "\n#\n  ")), HERE + "this is not a particle"),
    "particle count": ("matched", in_event(column(1, 0, lambda _: 4)), HERE + "more lines follow"),
    "markup": ("matched", in_event(replacing("</rwgt>", "")), HERE + ".*not well-formed"),
    "NaN": ("matched", in_event(column(3, 8, lambda _: "nan")), HERE + ".*not a finite number"),
    "no fraction": ("matched", in_event(replacing(" fraction=", " f=")), HERE + ".*is missing"),
    "fraction": (
        "matched",
        in_event(replacing('fraction="', 'fraction="9" f="')),
        "born 2.*add up",
    ),
    "weight": ("matched", in_event(column(1, 2, lambda w: 1.0001 * float(w))), HERE + "the weight"),
    "extra weight": (
        "matched",
        in_event(replacing("'1'>.*<", "'1'>2.5<")),
        HERE + "extra weight 1",
    ),
    "missing": ("matched", in_event(lambda _: ""), "born 2.*subevent 1 of this Born is missing"),
    "repeated": ("matched", in_event(lambda event: 2 * event), HERE + "this subevent is repeated"),
    "same graph": ("matched", tags_of_the_first_subevent, "repeats the tags"),
    "miscounted": ("matched", in_event(replacing('subevents="', 'subevents="1')), HERE),
    "Born missing": ("matched", without_born(2), "Born 2 is missing"),
    "last Born missing": ("matched", without_born(4), "counts 5 Borns, but only 4"),
    "momentum": ("matched", in_event(column(4, 6, lambda _: 1.0)), HERE + "the momenta"),
    "scale": ("matched", in_event(column(1, 3, lambda _: 1.0)), HERE + "the process, scales"),
    "process": ("matched", in_event(column(1, 1, lambda _: 7)), HERE + "<init> does not list"),
    "flavour": ("matched", in_event(column(2, 0, lambda _: 4)), HERE + "the PDG ids differ"),
    "loose tag": ("matched", in_event(column(4, 4, lambda _: 999)), HERE + "the tag .* 1 end,"),
    "loose tag, exact": ("exact", in_event(column(4, 4, lambda _: 999)), HERE + "the tag"),
    "anticoloured quark": ("flows", in_event(column(2, 5, lambda _: 501)), HERE + "particle 1"),
    "wrong scheme": ("exact", replacing('"exact"', '"matched"'), "scheme matched forbids"),
    "not positive": ("exact", replacing('positive="false"', 'positive="true"'), "negative"),
    "kept": ("matched", in_event(replacing(">", ' kept="why">')), HERE + "an event kept"),
    "gluon exchanged": (
        "matched",
        in_event(replacing(">", ' exchanged="3 4">')),
        HERE + "the exch",
    ),
    "beams": ("matched", replacing("\n2212 2212", "\n2212 -2212"), "belongs in the file with"),
    "unlisted exchange": ("siblings", replacing(' exchanged="3 4"', ""), "PDG ids differ"),
    "another run": ("siblings", replacing('seed="0"', 'seed="1"'), "another run"),
    "sibling's total": ("siblings", replacing(r'(<file .*_pb=")[^"]*', r"\g<1>9"), "wrong cross"),
    "siblings not listed": ("siblings", replacing("<file .*", "", 0), "is missing"),
    "draws": ("drawn", replacing('subevents="3" seed', 'subevents="4" seed'), "4 were drawn"),
    "other N": ("drawn", replacing('subevents="3" seed', 'subevents="all" seed'), "add up to"),
    "biased draws": ("drawn", without_negative_draws, "too far from 1"),
}


@pytest.mark.parametrize("name", OPTIONS)
def test_sound_samples_pass(name, samples, either_way):
    result = run("check", *(samples / name).glob("*.lhe"))
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.count("OK") == 1


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_samples_fail(damage, samples, tmp_path, either_way):
    name, change, message = DAMAGE[damage]
    path = shutil.copytree(samples / name, tmp_path / name) / "out.lhe"
    text = path.read_text()
    assert change(text) != text
    path.write_text(change(text))
    result = run("check", path)
    assert result.exit_code == 1
    assert re.search(rf"out[\w.-]*\.lhe: .*{message}", result.stderr), result.stderr


def test_skimming_finds_what_reading_finds(tmp_path, monkeypatch):
    """Changes late in a sample, where the shapes and tags have all been seen before."""
    trailer = b"<rwgt><wgt id='1'> 2.5 </wgt></rwgt>\n<weights>1 2</weights>\n#new weight 3.5 1"
    head, _, body = with_beam_lines(with_trailer(trailer)).partition(b"<event>")
    source = head + b"<event a='1'>".join([b"", *[body.replace(END, b"")] * 3]) + END
    path = tmp_path / "out.lhe"
    run("split", "-", "-o", path, "--subevents", "all", "--no-rings", stdin=source)
    text = path.read_text()
    words = list(re.compile(r"""[^\s<>"']+|.""", re.DOTALL).finditer(text, text.index('born="13"')))
    rng, faults = random.Random(0), 0
    for word in rng.sample(words, 60):
        new = rng.choice(["", "0", "1", "501", "1.5", "1e999", "x", f"-{word[0]}", f"{word[0]}1"])
        path.write_text(text[: word.start()] + new + text[word.end() :])
        verdicts = []
        for fewest in (10**9, 0):
            monkeypatch.setattr(streams, "SKIMMED_FROM", fewest)
            verdicts.append(run("check", path).output)
        assert verdicts[0] == verdicts[1]
        faults += "Error" in verdicts[0]
    assert 30 < faults < 60


def test_a_sibling_is_missed_unless_it_is_named(samples, tmp_path):
    folder = shutil.copytree(samples / "siblings", tmp_path / "siblings")
    (folder / "out.p-pbar.lhe").rename(tmp_path / "moved.lhe")
    result = run("check", folder / "out.lhe")
    assert result.exit_code == 1
    assert "out.p-pbar.lhe is missing" in result.stderr
    assert run("check", folder / "out.lhe", tmp_path / "moved.lhe").exit_code == 0


def test_beams_of_partons_may_become_hadrons_for_a_shower(tmp_path):
    ids = (2, 1, 2, 1)
    events = [event(ids, point) for point in flat_points([0, 0], 5)]
    source = write_lhe(tmp_path / "in.lhe", events, beams="2 1")
    run("split", source, "-o", tmp_path / "out.lhe", "--shower", "pythia", "--like-sign", "all")
    assert len(list(tmp_path.glob("out*.lhe"))) > 1
    assert run("check", tmp_path / "out.lhe").exit_code == 0


def test_gzip_and_pipes(samples):
    packed = gzip.compress((samples / "matched" / "out.lhe").read_bytes())
    assert run("check", "-", stdin=packed).exit_code == 0
    assert "truncated or corrupt" in run("check", "-", stdin=packed[:-4]).stderr


def test_every_sample_is_judged(samples):
    result = run("check", INPUTS / "clean.lhe", "absent.lhe", samples / "exact" / "out.lhe")
    assert result.exit_code == 1
    assert "has not been split" in result.stderr
    assert "absent.lhe: No such file" in result.stderr
    assert "OK" in result.stdout


def test_check_loads_none_of_the_code_that_splits():
    code = "import sys, dipolegraphs.check.samples; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True)
    assert not re.search(r"subevents|pipeline|amplitudes|lhe_io\.(?!errors|limits)", done.stdout)
