"""Damaged files are refused with place and cause, and salvaging loses only what it counts."""

import bz2
import gzip
import io
import lzma
import tarfile
import tracemalloc
import zipfile

import pytest
from lhe_forms import (
    CLEAN,
    END,
    EVENTS,
    PROLOGUE,
    between_events,
    by_pylhe,
    content,
    copied,
    with_header,
    with_third_event,
)

from lhe_io import LHEError, Reader, limits
from lhe_io.errors import place

PX = b"+4.4232724688e+01"
CLEAN_EVENTS = content(by_pylhe(CLEAN))

THIRD_EVENT = {
    "overflow": (PX, b"*" * 17, 29, "px is .*overflowed its Fortran format"),
    "infinity": (PX, b"-Infinity", 29, "px is -Infinity: not a finite number"),
    "too large": (PX, b"1e999", 29, "px is 1e999"),
    "NaN weight": (b"+1.2067674e+07", b"nan", 26, "XWGTUP is nan"),
    "a word": (PX, b"oops", 29, "not a line of numbers.*oops"),
    "a number lost": (PX, b"", 29, "12 numbers, not 13"),
    "a number too many": (PX, PX + b" 1.0", 29, "14 numbers, not 13"),
    "tags fused": (b"503  501", b"503501", 29, "12 numbers, not 13"),
    "huge id": (b"   21 ", b" 9876543210 ", 29, "PDG id is 9876543210"),
    "too few declared": (b" 5 ", b" 4 ", 26, "declares 4 particles, but has 5"),
    "none declared": (b" 5 ", b" 0 ", 26, "declares 0 particles"),
    "past the limit": (b" 5 ", b" 2000000000 ", 26, f"limits are 1 and {limits.PARTICLES}"),
    "short first line": (b" 1.50808200e-01", b"", 26, "first line has 5 numbers"),
    "no such mother": (b"1    2  503", b"1    6  503", 29, "mother 6 is not one of the 5"),
    "zero bytes": (PX, bytes(17), 29, "zero bytes"),
    "no closing tag": (b"</event>\n", b"", 32, "without </event>"),
    "no opening tag": (b"<event>\n", b"", 25, "<event> tag is missing"),
    "broken opening tag": (b"<event>", b"<event a='>", 25, "tag is malformed"),
    "bad trials": (b"<event>", b"<event trials='many'>", 25, "not a number of trials"),
    "open weights": (b"</event>", b"<weights> 1 2\n</event>", 32, "extra weights are malformed"),
    "bad weight": (b"</event>", b"<rwgt><wgt id='a'>x</wgt></rwgt>\n</event>", 32, "not a number"),
    "endless numbers": (b"</event>", b"9*1 " * 30_000 + b"\n</event>", 32, "more numbers than fit"),
    "long line": (b"</event>", b"#" * (limits.LINE_BYTES + 1) + b"\n</event>", 32, "limit of 1 MB"),
}


@pytest.mark.parametrize("damage", THIRD_EVENT)
def test_a_damaged_event_is_named_or_dropped(damage):
    old, new, line, cause = THIRD_EVENT[damage]
    text = with_third_event(old, new)
    with pytest.raises(LHEError, match=rf"stream: event 2 \(the 3rd\), line {line}: .*{cause}"):
        copied(text)
    result = copied(text, salvage=True)
    assert (result.numbers, result.dropped) == ([0, 1, 3, 4], 1)
    assert content(by_pylhe(result.text)) == CLEAN_EVENTS[:2] + CLEAN_EVENTS[3:]
    assert f"line {line}" in result.warnings[0]


def test_the_first_of_several_faults_is_named():
    with pytest.raises(LHEError, match="event 2 "):
        copied(with_third_event(PX, b"NaN")[:-100])


@pytest.mark.parametrize("padding", [0, 4096])
def test_a_file_cut_anywhere_is_refused_and_salvaged(padding):
    for size in range(len(PROLOGUE), len(CLEAN) - len(END) + 2, 11):
        text = CLEAN[:size] + bytes(padding)
        with pytest.raises(LHEError, match=r"line \d+: .*truncated"):
            copied(text)
        result = copied(text, salvage=True)
        assert result.numbers == list(range(text.count(b"</event>")))
        assert result.dropped >= text.count(b"<event>") - text.count(b"</event>")
        assert result.warnings


def test_a_file_cut_before_its_events_is_refused():
    for size in range(len(PROLOGUE) - 1):
        with pytest.raises(LHEError):
            copied(CLEAN[:size], salvage=True)


@pytest.mark.parametrize("size", [len(PROLOGUE) + len(EVENTS[0]), 1500, 1530])
def test_a_killed_job_joined_to_a_whole_one(size):
    with pytest.raises(LHEError, match=r"truncated|breaks off"):
        copied(CLEAN[:size] + CLEAN)
    events = content(by_pylhe(copied(CLEAN[:size] + CLEAN, salvage=True).text))
    assert events == CLEAN_EVENTS[:1] + CLEAN_EVENTS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (between_events(bytes(512)), "zero bytes stand where events may have been"),
        (CLEAN + gzip.compress(CLEAN), "compressed data follows plain text"),
        (CLEAN + CLEAN[:100], "ends before its <init> block"),
        (CLEAN + CLEAN[:10], "truncated"),
        (gzip.compress(CLEAN)[:-4], "gzip data is cut short"),
        (CLEAN.replace(END, b""), "without </LesHouchesEvents>: it is truncated"),
    ],
    ids=range(6),
)
def test_a_loss_that_cannot_be_counted_is_still_a_fault(text, cause):
    with pytest.raises(LHEError, match=cause):
        copied(text)
    result = copied(text, salvage=True)
    assert result.numbers == [0, 1, 2, 3, 4]
    assert cause in result.warnings[0]


@pytest.mark.parametrize("pack", [gzip.compress, lambda text: lzma.compress(text, preset=0)])
def test_truncated_compression_gives_up_its_sound_events(pack):
    text = pack(CLEAN)[:-200]
    with pytest.raises(LHEError, match=r"event \d .*data is cut short"):
        copied(text)
    events = content(by_pylhe(copied(text, salvage=True).text))
    assert len(events) >= 3
    assert events == CLEAN_EVENTS[: len(events)]


@pytest.mark.parametrize("pack", [lambda text: gzip.compress(text, 0), bz2.compress])
def test_corrupt_compression_is_never_salvaged(pack):
    packed = bytearray(pack(CLEAN))
    packed[500] ^= 1
    with pytest.raises(LHEError, match="data is corrupt"):
        copied(bytes(packed), salvage=True)


def archived(kind):
    stream = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr("events.lhe", CLEAN)
    else:
        with tarfile.open(fileobj=stream, mode="w:gz") as archive:
            member = tarfile.TarInfo("events.lhe")
            member.size = len(CLEAN)
            archive.addfile(member, io.BytesIO(CLEAN))
    return stream.getvalue()


def generating(process):
    return with_header(b"<MG5ProcCard>\ngenerate " + process + b"\n</MG5ProcCard>")


REFUSED = {
    "it is empty": gzip.compress(b""),
    "a zip archive": archived("zip"),
    "a tar archive": archived("tar"),
    "zstd -dc": b"\x28\xb5\x2f\xfd" + bytes(20),
    "filled with zero bytes": bytes(4096),
    "binary data": bytes(60_000) + b"x",
    "<init> is longer than the limit": CLEAN.replace(b"</init>", b"\n" * (5 << 20) + b"</init>"),
    "a ROOT file": b"root\0\0\xf3",
    "an HTML page": b"<!DOCTYPE html><html></html>",
    "Git LFS pointer": b"version https://git-lfs.github.com/spec/v1\n",
    "without the <LesHouchesEvents> tag": EVENTS[0],
    "text that starts with 'a,b'": b"a,b\n1,2\n",
    "no <init> block": b"<LesHouchesEvents>\n" + EVENTS[0] + END,
    "line 8: no <init> block": CLEAN.replace(b"\n</header>\n<init>", b"\n") + CLEAN,
    "two beams and their energies": CLEAN.replace(b"6.500000e+03", b"NaN"),
    "line 25: <eventgroup> .* cannot be showered": between_events(b"<eventgroup nreal='1'>\n"),
    "line 50: .*beams differ: 2212 at 6500 GeV on -2212": CLEAN
    + CLEAN.replace(b" 2212", b" -2212"),
    "beams differ: 2212 at 7000": CLEAN + CLEAN.replace(b"6.500000e+03", b"7000"),
    "processes differ: ids": CLEAN + CLEAN.replace(b"e+07 1\n", b"e+07 2\n"),
    "processes differ: p p > j j j after": generating(b"p p > t t~") + generating(b"p p > j j j"),
    "extra weights differ": CLEAN + with_header(b"<initrwgt><weight id='a'/></initrwgt>"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_hold_even_when_salvaging(cause):
    with pytest.raises(LHEError, match=cause):
        copied(REFUSED[cause], salvage=True)


@pytest.mark.parametrize(
    ("start", "filler", "cause"),
    [
        (b"", b"\0", "filled with zero bytes"),
        (b"<LesHouchesEvents>\n<header>\n", b"a line\n", "header is longer than the limit"),
        (b"<LesHouchesEvents>\n<!--", b" ", "header is longer than the limit"),
        (b"<LesHouchesEvents>\n", b"<!--", "pass the limit of 50000"),
        (PROLOGUE + b"<event>\n", b"1", "event is longer than the limit"),
        (PROLOGUE + EVENTS[0], b"\n", "between events is longer than the limit"),
    ],
    ids=range(6),
)
def test_gzip_that_expands_enormously_is_refused_early_in_little_memory(start, filler, cause):
    member = gzip.compress(filler * ((1 << 22) // len(filler)), 1)
    stream = io.BytesIO(gzip.compress(start) + member * 500)
    copied(CLEAN)  # Loading the kernels is not what is measured.
    tracemalloc.start()
    try:
        with pytest.raises(LHEError, match=cause):
            list(Reader(stream).batches())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 64 * limits.MEGABYTE
    assert stream.tell() < limits.MEGABYTE


def test_ordinals():
    assert [place(7, event).split()[3] for event in (0, 1, 3, 10, 20, 111)] == [
        f"{ordinal})," for ordinal in ("1st", "2nd", "4th", "11th", "21st", "112th")
    ]


def test_a_damaged_event_is_named_before_a_later_refusal():
    text = CLEAN.replace(PX, b"NaN", 1).replace(END, b"<eventgroup>\n" + END)
    with pytest.raises(LHEError, match="NaN"):
        copied(text)
    with pytest.raises(LHEError, match="fixed-order"):
        copied(text, salvage=True)
