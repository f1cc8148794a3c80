"""Forms that Fortran, editors, compressors and scripts give a file, and which change no event."""

import bz2
import gzip
import io
import lzma
import re
import textwrap

import pylhe
import pytest
from lhe_forms import (
    CLEAN,
    END,
    EVENTS,
    PROLOGUE,
    between_events,
    by_pylhe,
    by_pythia,
    content,
    copied,
    with_header,
    with_particles,
    with_trailer,
)

INIT = PROLOGUE[PROLOGUE.index(b"<init>") :]
DECOY = INIT.replace(b"2212", b"11") + EVENTS[4]


def fused(line):
    words = line.split()
    return b" ".join(words[:6]) + b"".join(w if w[0] in b"+-" else b"+" + w for w in words[6:])


def wrapped(line):
    return textwrap.fill(line.decode(), 72, break_on_hyphens=False).encode()


SILENT = {
    "lower-case d": CLEAN.replace(b"e+", b"d+").replace(b"e-", b"d-"),
    "quadruple precision": CLEAN.replace(b"e+", b"Q+"),
    "no exponent letter": re.sub(rb"(\d)e([+-])", rb"\1\g<2>0", CLEAN),
    "three-digit exponents": re.sub(rb"(\d)e([+-])", rb"\1E\g<2>0", CLEAN),
    "columns fused at signs": with_particles(fused),
    "columns fused at digits": with_particles(lambda line: re.sub(rb"(e.\d\d) \+?", rb"\1", line)),
    "wrapped lines": with_particles(wrapped),
    "one line an event": re.sub(rb"\n {5,}", b" ", CLEAN),
    "commas": with_particles(lambda line: b", ".join(line.split())),
    "repeat counts": CLEAN.replace(b"-1    0    0", b"-1 2*0"),
    "decimal commas": with_particles(lambda line: line.replace(b".", b",")),
    "integers as reals": CLEAN.replace(b"   21 ", b"   21.0 "),
    "remarks on particle lines": with_particles(lambda line: line + b" # parton"),
    "lines among the particles": with_particles(lambda line: b"\n# next\n<!-- a\nb -->\n" + line),
    "padded lines": CLEAN.replace(b"\n", b"   \n  "),
    "tabs": re.sub(rb" +(?=[\d+-])", b"\t", CLEAN).replace(b"\n<", b"\n\t<"),
    "no-break spaces": with_particles(lambda line: line.replace(b" ", "\xa0".encode())),
    "carriage returns": CLEAN.replace(b"\n", b"\r"),
    "line ends converted twice": CLEAN.replace(b"\n", b"\r\r\n"),
    "tags on the lines of numbers": CLEAN.replace(b">\n", b">").replace(b"\n<", b"<"),
    "spaces in tags": CLEAN.replace(b"event>", b"event >"),
    "no last line end": CLEAN.rstrip(),
    "DOS end of file": CLEAN + b"\x1a",
    "zero padding": CLEAN + bytes(70_000),
    **{
        encoding: CLEAN.decode().replace("\n", "\r\n").encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "gzip members": b"".join(gzip.compress(CLEAN[at : at + 999]) for at in range(0, 5000, 999)),
    "gzip twice": gzip.compress(gzip.compress(CLEAN)),
    "padded gzip": gzip.compress(CLEAN) + bytes(5000),
    "gzip then plain": gzip.compress(CLEAN[:2000]) + CLEAN[2000:],
    "bzip2": bz2.compress(CLEAN),
    "xz": lzma.compress(CLEAN, preset=0),
    "log before the file": b"Job started\n" + CLEAN,
    "no header": CLEAN.replace(PROLOGUE, b"<LesHouchesEvents version='1.0'>\n" + INIT),
    "header never closed": CLEAN.replace(b"</header>\n", b""),
    "init inside the header": CLEAN.replace(b"</header>\n", b"").replace(
        b"</init>", b"</init>\n</header>"
    ),
    "events in a header comment": with_header(b"<!--\n" + DECOY + END + b"</header>\n-->"),
    "events in CDATA": with_header(b"<card><![CDATA[\n" + DECOY + b"]]></card>"),
    "comment never closed": with_header(b"<!-- begun"),
    "comment in a comment": with_header(b"<!-- a <!-- b --> -- c --->"),
    "comment in CDATA": with_header(b"<a><![CDATA[ <!-- ]]></a>\n<!-- <![CDATA[ -->"),
    "tags after a comment": with_header(b"<!-- a --><b>\n</b>\n<!-- a\n--><c>\n</c>"),
    "tags in the last line of CDATA": with_header(b"<![CDATA[\n</a>]]>"),
    "tag over two lines": with_header(b"<a\n b='1'>\n</a>"),
    "odd attributes": with_header(b'<a b=1 b="it\'s x" c="a<b" d="C:\\">\n</a>'),
    "namespaces": with_header(b"<mg:card>\n</mg:card>"),
    "deep nesting": with_header(b"<a>" * 2000 + b"</a>" * 2000),
    "weights without ids": with_header(
        b"<initrwgt><weightgroup combine='x'><weight name='a'/></weightgroup></initrwgt>"
    ),
    "wrapped init": CLEAN.replace(b" 247000 -4", b"\n247000 -4"),
    "fused PDF sets": CLEAN.replace(b" 247000 247000", b"247000247000"),
    "remarks in init": CLEAN.replace(b"<init>\n", b"<init>\n# beams\n\n<!-- a -->\n"),
    "words after the particles": with_trailer(b"\nsome words\n\n# a < b & c\n1 2 3"),
    "tags in a comment of the event": with_trailer(b"<!-- </event> <event> -->\n# an <event> too"),
    "broken tags in the event": with_trailer(b"<a><b x=1></a></c> \xe9\x1b<![CDATA[<]]>"),
    "Fortran #pdf line": with_trailer(b"#pdf 21 21 0.1D-01 0.2-100 9.1D+01 1.0 1.0"),
    "short #pdf line": with_trailer(b"#pdf 21 21"),
    "short #scaleShowers line": with_trailer(b"<a/>#scaleShowers 1.0"),
    "a tag like <header> in init": CLEAN.replace(b"</init>", b"<a><!--<headers>-->\n</a>\n</init>"),
    "a line end as a reference": with_trailer(b"# one&#10;two"),
    "a bare weight": with_header(
        b"<initrwgt><weightgroup name='a'><weight/></weightgroup></initrwgt>"
    ),
    "odd scales": with_trailer(b"<scales muf='9.1D+01' kind='fixed'></scales>"),
    "odd event attributes": CLEAN.replace(b"<event>", b"<event n=1 n='a>b'\n by=\"it's me\">"),
    "text between events": between_events(b"<!-- a -->\n# b\n<c/>\n\n"),
}

WARNED = {
    "end tag in other letters": (CLEAN.replace(END, b"</leshouchesevents>\n"), "misspelt"),
    "end tag without slash": (CLEAN.replace(END, b"<LesHouchesEvents>\n"), "misspelt"),
    "end tag cut": (CLEAN[:-6], "misspelt"),
    "events after the end": (between_events(END), "follow the end tag"),
    "events commented out": (between_events(b"<!--\n" + EVENTS[0] + b"-->\n"), "inside a comment"),
    "events quoted in the header": (with_header(DECOY), "kept as text of the header"),
    "init without NPRUP": (CLEAN.replace(b"-4 1\n", b"-4\n"), "first line of <init>"),
    "init with a wrong NPRUP": (CLEAN.replace(b"-4 1\n", b"-4 3\n"), "announces 3 processes"),
    "overflow in init": (CLEAN.replace(b"6.236154e+04", b"********"), "process line"),
    "init never closed": (CLEAN.replace(b"</init>\n", b""), "never closed"),
    "an extra column": (with_particles(lambda line: line + b" 7"), "beyond the standard columns"),
    "a weight that is NaN": (with_trailer(b"<rwgt><wgt id='a'>NaN</wgt></rwgt>"), "not a finite"),
    "a weight overflowed": (with_trailer(b"<weights>1. *****</weights>"), "not a finite"),
    "empty weights": (with_trailer(b"<weights></weights>"), "empty <weights>"),
    "entities": (
        b'<!DOCTYPE a [<!ENTITY b "expanded">]>\n' + with_header(b"<c>&b;</c>"),
        "entities are not expanded",
    ),
}


def assert_same_events(text, tmp_path):
    assert content(by_pylhe(text)) == content(by_pylhe(CLEAN))
    assert pylhe.LHEFile.frombuffer(io.BytesIO(text)).init.initInfo.beamA == 2212
    assert text.startswith(b'<LesHouchesEvents version="3.0"')
    # Pythia is slow to start, so the forms with the usual prologue share one run, below.
    if prologue_of(text) != prologue_of(copied(CLEAN).text):
        assert_pythia_reads(text, 5, tmp_path)


def prologue_of(text):
    return text[: text.index(b"</init>\n") + len("</init>\n")]


def assert_pythia_reads(text, events, tmp_path):
    (tmp_path / "out.lhe").write_bytes(text)
    assert by_pythia(tmp_path / "out.lhe")[0] == pytest.approx([1.2067674e7] * events)


def test_pythia_reads_the_events_of_every_form(tmp_path):
    texts = [copied(text).text for text in (*SILENT.values(), *(t for t, _ in WARNED.values()))]
    events = b"".join(text[len(prologue_of(text)) : -len(END)] for text in texts)
    assert_pythia_reads(prologue_of(copied(CLEAN).text) + events + END, 5 * len(texts), tmp_path)


@pytest.mark.parametrize("form", SILENT)
def test_form_is_read_as_the_clean_file(form, tmp_path):
    assert SILENT[form] != CLEAN
    result = copied(SILENT[form])
    assert result.warnings == []
    assert result.prologue.init.pdf_sets == (247000, 247000)
    assert_same_events(result.text, tmp_path)
    assert copied(result.text).text == result.text


@pytest.mark.parametrize("form", WARNED)
def test_form_is_read_with_a_warning(form, tmp_path):
    text, words = WARNED[form]
    result = copied(text)
    assert [warning for warning in result.warnings if words in warning]
    assert b"expanded" not in result.text
    assert_same_events(result.text, tmp_path)


def test_missing_lifetimes_and_spins_are_filled_in():
    result = copied(with_particles(lambda line: line.rsplit(None, 2)[0]))
    assert "lack the lifetime or spin" in result.warnings[0]
    particle = by_pylhe(result.text)[0].particles[0]
    assert (particle.e, particle.lifetime, particle.spin) == (74.882940315, 0, 9)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (b"ptj > 30 && eta < 5", "ptj > 30 && eta < 5"),
        (b"r\xe9glage \x80", "réglage €"),
        ("réglage".encode(), "réglage"),
        (b"&lt; &nbsp; &#27;", "< &nbsp; &#27;"),
        (b"mail <who@where.org> <br>", "mail <who@where.org> <br>"),
        (b"\x1b[0m", "\\x1b[0m"),
    ],
)
def test_header_text_keeps_its_meaning(written, meant):
    text = copied(with_header(b"<cuts>" + written + b"</cuts>")).text
    (cuts,) = pylhe.LHEFile.frombuffer(io.BytesIO(text)).header.extra_elements
    assert cuts.text == meant


def test_remarks_pass_through():
    text = between_events(b"<!-- between -->\n").replace(b"</init>", b"# in init\n</init>")
    text = with_trailer(b"# in event\n<other a='1'> 2 </other>", text)
    written = copied(text.replace(b"<header>", b"<!-- before -->\n<header>")).text
    for remark in (b"<!-- before -->", b"# in init", b"<!-- between -->"):
        assert written.count(remark) == 1
    assert written.count(b"# in event\n<other a='1'> 2 </other>\n") == 5


def test_a_short_process_line_takes_its_id_from_the_events():
    text = CLEAN.replace(b" 1.206767e+07 1\n", b"\n").replace(b" 5      1 ", b" 5 66 ")
    assert [process.id for process in copied(text).prologue.init.processes] == [66]
