"""LHEH5 input: pylhe reads it, and it goes on as Les Houches text."""

import math
import tempfile
from collections.abc import Iterator

import h5py
import pylhe

from lhe_io import markup
from lhe_io.errors import SourceError
from lhe_io.prologue import EPILOGUE, Init, InitProcess, Prologue, render_prologue

# An empty format writes the shortest text that reads back exactly.
_EXACT = pylhe.LHEXMLFormat(
    eventinfo="{nparticles} {pid} {weight} {scale} {aqed} {aqcd}",
    particle="{id:8d} {status:2d} {mother1:4d} {mother2:4d} {color1:4d} {color2:4d}"
    " {px} {py} {pz} {e} {m} {lifetime} {spin}",
)


def convert(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The text of an LHEH5 file. HDF5 needs to seek, so the bytes go to a temporary file."""
    with tempfile.TemporaryFile() as copy:
        copy.writelines(chunks)
        try:
            with h5py.File(copy) as file:
                yield from _text(pylhe.LHEFile.frombuffer(file))
        except (OSError, LookupError, ValueError, TypeError, ArithmeticError, SyntaxError) as error:
            raise SourceError(f"the file is HDF5, but not readable as LHEH5 ({error})") from error


def _text(file: pylhe.LHEFile) -> Iterator[bytes]:
    info = file.init.initInfo
    init = Init(
        beams=(info.beamA, info.beamB),
        energies=(info.energyA, info.energyB),
        pdf_groups=(info.PDFgroupA, info.PDFgroupB),
        pdf_sets=(info.PDFsetA, info.PDFsetB),
        weighting=info.weightingStrategy,
        processes=tuple(
            InitProcess(p.xSection, p.error, p.unitWeight, p.procId) for p in file.init.procInfo
        ),
        extra="\n".join(generator.tolhe() for generator in file.init.generators),
    )
    header = file.header.tolhe().partition(">")[2].rpartition("</")[0] if file.header else ""
    if file.comment:
        header = f"{markup.comment(file.comment)}\n{header}"
    yield render_prologue(Prologue(header, init))
    for event in file.events:
        for column in ("scale", "aqed", "aqcd"):
            if math.isnan(getattr(event.eventinfo, column)):
                setattr(event.eventinfo, column, -1.0)
        yield f"{event.tolhe(_EXACT)}\n".encode()
    yield EPILOGUE
