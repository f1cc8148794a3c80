"""What a file on disk says of the sample that it belongs to."""

from pathlib import Path

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.sample.header import SampleHeader
from dipolegraphs.sample.names import beside
from lhe_io import LHEError, Prologue

_RUN_CARDS = (".cmnd", ".in")


def sample_prologue(file: Path) -> Prologue | None:
    """The start of a file that `split` wrote, or None for any other file."""
    from lhe_io import Reader

    if not file.is_file():
        return None
    try:
        with Reader(file) as reader:
            return reader.prologue if SampleHeader.read(reader.prologue) else None
    except (OSError, LHEError, DipoleGraphsError):
        return None


def companions(file: Path) -> list[Path]:
    """The files and run cards of the split sample that `file` is part of, if it is."""
    prologue = sample_prologue(file)
    header = SampleHeader.read(prologue) if prologue else None
    if not header:
        return []
    files = [file, *(file.parent / Path(other.name).name for other in header.others)]
    return files + [beside(each, end) for each in files for end in _RUN_CARDS if header.shower]
