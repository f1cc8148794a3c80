"""From a file's bytes to chunks of text: decompression, encodings and line ends."""

import bz2
import codecs
import itertools
import lzma
import re
from collections.abc import Callable, Iterator
from typing import Any

from isal import igzip_lib

from lhe_io.errors import LHEError, SourceError

Chunks = Iterator[bytes]

CHUNK_BYTES = 1 << 18
_SNIFFED_BYTES = 512
_MOST_LAYERS = 3
_HDF5 = b"\x89HDF\r\n\x1a\n"
COMPRESSORS: dict[bytes, tuple[str, Callable[[], Any]]] = {
    b"\x1f\x8b": ("gzip", lambda: igzip_lib.IgzipDecompressor(flag=igzip_lib.DECOMP_GZIP)),
    b"BZh": ("bzip2", bz2.BZ2Decompressor),
    b"\xfd7zXZ\0": ("xz", lambda: lzma.LZMADecompressor(memlimit=1 << 28)),
}
_CORRUPT: Any = (igzip_lib.IsalError, lzma.LZMAError, OSError)
_LONGEST_MAGIC = max(map(len, COMPRESSORS))
# By byte-order mark, or without one by the zero bytes around the first characters.
_ENCODINGS = {
    rb"\xff\xfe\0\0|[^\0]\0\0\0[^\0]\0\0\0": "utf-32-le",
    rb"\0\0\xfe\xff|\0\0\0[^\0]\0\0\0[^\0]": "utf-32-be",
    rb"\xff\xfe|([^\0]\0){4}": "utf-16-le",
    rb"\xfe\xff|(\0[^\0]){4}": "utf-16-be",
}
_ARCHIVES = {
    rb"PK\x03\x04": "a zip archive; unpack it with unzip",
    rb"(?s:.{257})ustar": "a tar archive; unpack it with tar",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; pipe it through `zstd -dc`",
    rb"\x04\x22\x4d\x18": "compressed with lz4; pipe it through `lz4 -dc`",
    rb"\x1f\x9d": "compressed with compress; pipe it through `gzip -dc`",
    rb"7z\xbc\xaf": "a 7-Zip archive; unpack it with 7z",
}
_OTHER_FORMATS = {
    rb"\s*+\0[\s\0]*+\Z": "filled with zero bytes, as a killed job leaves it",
    rb"\s*\Z": "empty",
    rb"\s*HepMC::": "a HepMC file",
    rb"root\0": "a ROOT file",
    rb"%PDF": "a PDF document",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with `git lfs pull`",
    rb"(?i)\s*(<!doctype html|<html)": "an HTML page, perhaps from a failed download",
    rb"(?s).*<(event|init)[\s>]": "a piece of one, without the <LesHouchesEvents> tag",
    rb"\s*<": "XML without the <LesHouchesEvents> tag",
    rb"(?s).*[\0-\x08]": "binary data",
}


class CutShortError(LHEError):
    """The input ends too early. What came before is sound."""


def describe(start: bytes) -> str:
    """Say what a file that is no Les Houches file is instead."""
    for pattern, description in _OTHER_FORMATS.items():
        if re.match(pattern, start):
            return description
    first_line = start.strip().partition(b"\n")[0][:60].decode(errors="replace")
    return f"text that starts with {first_line!r}"


def text_chunks(chunks: Chunks) -> Chunks:
    """The text in a stream of bytes, ASCII-compatible and with plain line feeds."""
    start, chunks = _peek(chunks, _SNIFFED_BYTES)
    for _ in range(_MOST_LAYERS):
        if start.startswith(tuple(COMPRESSORS)):
            start, chunks = _peek(_decompress(chunks), _SNIFFED_BYTES)
    for pattern, description in _ARCHIVES.items():
        if re.match(pattern, start):
            raise SourceError(f"the file is {description}")
    if start.startswith(_HDF5):
        from lhe_io.read.lheh5 import convert

        chunks = convert(chunks)
    for pattern, encoding in _ENCODINGS.items():
        if re.match(pattern, start):
            chunks = (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))
            break
    yield from _unify_line_ends(chunks)


def _peek(chunks: Chunks, size: int) -> tuple[bytes, Chunks]:
    """The first bytes, and the whole stream. An early end is reported in its place."""
    start = b""
    try:
        while len(start) < size and (chunk := next(chunks, None)) is not None:
            start += chunk
    except CutShortError as error:
        chunks = _raising(error)
    return start[:size], itertools.chain([start], chunks)


def _raising(error: Exception) -> Chunks:
    yield from ()
    raise error


def _decompress(chunks: Chunks) -> Chunks:
    """All members of a compressed file, in bounded chunks, and any plain file joined to them."""
    data = b""
    while True:
        data = data.lstrip(b"\0")
        if len(data) < _LONGEST_MAGIC and (chunk := next(chunks, None)) is not None:
            data += chunk
            continue
        known = [entry for magic, entry in COMPRESSORS.items() if data.startswith(magic)]
        if not known:
            yield data
            yield from chunks
            return
        name, start = known[0]
        member = start()
        while not member.eof:
            starved = member.needs_input and not data
            if starved and (chunk := next(chunks, None)) is not None:
                data = chunk
                continue
            try:
                text = member.decompress(data, CHUNK_BYTES)
            except _CORRUPT as error:
                raise SourceError(
                    f"the {name} data is corrupt ({error}), so no event in it can be trusted"
                ) from error
            if starved and not text and not member.eof:
                raise CutShortError(f"the {name} data is cut short")
            data = b""
            yield text
        data = member.unused_data


def _unify_line_ends(chunks: Chunks) -> Chunks:
    after_return = False
    for chunk in filter(None, chunks):
        text = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
