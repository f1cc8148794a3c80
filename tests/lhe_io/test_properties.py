"""Seeded property tests of the reader and the writer."""

import gzip
import io
import re
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lhe_forms import CLEAN, END, EVENTS, INPUTS, PROLOGUE, Dribble, by_pylhe, copied

from lhe_io import LHEError, Reader, markup
from lhe_io.batch import Rewrites
from lhe_io.events import format_event
from lhe_io.read import framing
from lhe_io.write.rendering import render_events

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

reals = st.floats(allow_nan=False, allow_infinity=False).filter(
    lambda value: value == 0 or 1e-270 < abs(value) < 1e300
)
numerals = st.builds(format, reals, st.sampled_from(["", "+.10e", ".16E", ".3f", ".25e", "#.0e"]))
integers = st.integers(1 - 2**31, 2**31 - 1).map(str)
blanks = st.text(" ", min_size=1, max_size=3)
TRAILERS = ("", "# a\n", "<rwgt>\n<wgt id='1'> 0.5E+01 </wgt>\n</rwgt>\n", "<a b='1'/>\nc\n  ")
PIECES = (
    *("<event>", "</event>", "<init>", "</init>", "<header>", "</header>", END.decode(), "<a>"),
    *("</a>", "<a b='", "<wgt id='1'>", "</wgt>", "<weights>", "</weights>", "<scales a='1'/>"),
    *("<!--", "-->", "<![CDATA[", "]]>", "&", "&#0;", "#", "#pdf ", "\n", "\r", " ", "\0", "é"),
    *("1", "-", ".", "D", "*", "'", '"', "<", ">", ":"),
)


@st.composite
def event_texts(draw):
    count = draw(st.integers(1, 3))
    rows = [[str(count), draw(integers), *draw(st.lists(numerals, min_size=4, max_size=4))]]
    for _ in range(count):
        whole = [draw(integers), "1", "0", str(count), draw(integers), draw(integers)]
        rows.append(whole + draw(st.lists(numerals, min_size=7, max_size=7)))
    lines = "".join(draw(blanks).join(["", *row]) + "\n" for row in rows)
    tag = draw(st.sampled_from(["<event>", "<event a='1' b=\"x\" >"]))
    return f"{tag}\n{lines}{draw(st.sampled_from(TRAILERS))}</event>\n".encode()


@st.composite
def mangled_files(draw):
    text = bytearray(draw(st.sampled_from([CLEAN, CLEAN * 2, (INPUTS / "crlf.lhe").read_bytes()])))
    line_starts = [at + 1 for at, code in enumerate(text) if code == 10]
    places = st.sampled_from(line_starts) | st.integers(0, len(text))
    for at in draw(st.lists(places, max_size=3)):
        insertion = "".join(draw(st.lists(st.sampled_from(PIECES), max_size=4)))
        text[at : at + draw(st.sampled_from([0, 0, 1, 50]))] = insertion.encode()
    return bytes(text)


def outcome(source, salvage):
    try:
        result = copied(source, salvage=salvage)
    except LHEError as error:
        return str(error)
    lines = [line for batch in result.batches for line in batch.records.line.tolist()]
    return result.text, result.numbers, lines, result.warnings, result.dropped


@settings(seeded, max_examples=50)
@given(st.lists(event_texts(), max_size=2))
def test_reading_then_writing_changes_nothing(events):
    text = PROLOGUE + b"".join(events) + END
    result = copied(text)
    assert result.text.partition(b"</init>\n")[2] == b"".join(events) + END
    expected = by_pylhe(text)
    momenta = [row for batch in result.batches for row in batch.records.momenta.tolist()]
    assert momenta == [[p.e, p.px, p.py, p.pz] for event in expected for p in event.particles]
    one_by_one = "".join(map(format_event, Reader(io.BytesIO(text)).events()))
    assert by_pylhe(PROLOGUE + one_by_one.encode() + END) == expected


def test_numbers_are_written_and_read_exactly():
    rng = np.random.default_rng(1)
    powers = 10.0 ** np.arange(-270, 300)
    edges = [powers, np.nextafter(powers, 0), np.nextafter(powers, np.inf), [0.0, 100.0, -1e-4]]
    values = np.concatenate([rng.normal(size=9000) * rng.choice(powers, 9000), *edges])
    values = np.append(values, rng.normal(size=3000))
    one = b"<event>\n1 1 1.0 0 0 0\n1 1 0 0 0 0 0 0 0 0 0 0 0\n</event>\n"
    (batch,) = copied(PROLOGUE + one + END).batches
    zeros = np.zeros(len(values), np.int64)
    particles = (np.arange(len(values) + 1), zeros, np.column_stack([zeros, zeros]))
    rewrites = Rewrites(zeros, values, *particles, [("x", values)])
    lines = bytes(render_events(batch.text, rewrites)).split(b"\n")
    written = [line.split(b'"')[1] for line in lines[:-1:4]]
    assert list(map(float, written)) == values.tolist()
    weights = [float(line.split()[2]) for line in lines[1::4]]
    np.testing.assert_allclose(weights, values, rtol=7e-16, atol=0)
    batches = copied(PROLOGUE + b"".join(one.replace(b"1.0", x) for x in written) + END).batches
    assert np.concatenate([each.records.weight for each in batches]).tolist() == values.tolist()


@seeded
@given(
    mangled_files(),
    st.lists(st.integers(1, 300), min_size=1, max_size=3),
    st.integers(1, 3000),
    st.sampled_from([bytes, gzip.compress]),
    st.booleans(),
)
def test_the_result_does_not_depend_on_where_reads_and_blocks_end(
    text, reads, block, pack, salvage
):
    expected = outcome(text, salvage)
    with patch.object(framing, "BLOCK_BYTES", block):
        assert outcome(Dribble(pack(text), reads), salvage) == expected


@settings(seeded, max_examples=300)
@given(mangled_files())
def test_whatever_is_accepted_comes_out_sound(text):
    result = outcome(text, salvage=True)
    if isinstance(result, str):
        assert result.startswith("the stream: ")
        return
    written, numbers, _, warnings, _ = result
    assert len(by_pylhe(written)) == len(numbers)
    assert warnings or len(numbers) >= sum(text.count(event) for event in EVENTS)


@settings(seeded, max_examples=300)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=2)).map("".join))
def test_any_text_becomes_well_formed_and_then_stays(text):
    mended = markup.well_formed(text)
    ElementTree.fromstring(f"<a>{mended}</a>")
    assert markup.well_formed(mended) == mended


def test_threads_give_the_same_batches():
    text = PROLOGUE + b"".join(EVENTS) * 2500 + END
    with ThreadPoolExecutor(2) as pool:
        threaded = list(Reader(io.BytesIO(text)).batches(pool.map))
    serial = copied(text).batches
    assert len(threaded) == len(serial) == 3
    for one, other in zip(threaded, serial, strict=True):
        assert np.array_equal(one.records.momenta, other.records.momenta)
    assert threaded[-1].records.line[-1] == 9 + 8 * 12_499


def test_a_reader_reads_once():
    reader = Reader(io.BytesIO(CLEAN))
    assert len(list(reader.events())) == 5
    with pytest.raises(RuntimeError, match="only once"):
        next(reader.events())


def test_extra_weights_of_any_size_are_written_with_12_digits():
    rng = np.random.default_rng(0)
    sizes = [*10.0 ** np.arange(-110, 110), *(1 - 4e-13) * 10.0 ** np.arange(-5, 5), 0.0]
    values = np.array([*sizes, *rng.normal(size=2000) * 10.0 ** rng.integers(-100, 100, 2000)])
    entries = "".join(f"<wgt id='{k}'>{value!r}</wgt>\n" for k, value in enumerate(values.tolist()))
    text = PROLOGUE + EVENTS[0].replace(b"</event>", f"<rwgt>{entries}</rwgt>\n</event>".encode())
    written = re.findall(r"'>(\S+)</wgt>", copied(text + END, scale=2.0).text.decode())
    assert written == [f"{2 * value:.11e}" for value in values]
