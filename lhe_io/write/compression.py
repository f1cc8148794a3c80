"""The compression that a file's name asks for."""

import bz2
import lzma
import os
from collections.abc import Callable
from functools import partial
from pathlib import PurePath

from isal import igzip_lib

from lhe_io.errors import LHEError

Compressor = Callable[[bytes | bytearray | memoryview], bytes]


def compress(data: bytes | bytearray | memoryview) -> bytes:
    """One gzip member, with no date in it. Members written one after another are a gzip file."""
    return igzip_lib.compress(data, level=1, flag=igzip_lib.COMP_GZIP)


COMPRESSED: dict[str, Compressor] = {
    ".gz": compress,
    ".bz2": bz2.compress,
    ".xz": partial(lzma.compress, preset=1),
}
_NOT_WRITTEN = (
    *(".zst", ".zstd", ".lz4", ".lz", ".lzma", ".br", ".z", ".gzip", ".bzip2", ".bz"),
    *(".zip", ".7z", ".rar", ".tar", ".tgz", ".h5", ".hdf5", ".root"),
)


def compressor(path: str | os.PathLike[str]) -> Compressor:
    """What packs blocks of the file `path`: gzip, bzip2 or xz by its ending, or else `bytes`.

    Blocks written one after another are a whole file. A name that promises another format raises
    `LHEError`.
    """
    name = PurePath(os.fspath(path).lower())
    packed = name.suffix in COMPRESSED
    if (promised := PurePath(name.stem).suffix if packed else name.suffix) in _NOT_WRITTEN:
        raise LHEError(
            f"{os.fspath(path)}: {promised} files cannot be written. For a compressed file, end "
            "the name in .gz, .bz2 or .xz"
        )
    return COMPRESSED.get(name.suffix, bytes)
