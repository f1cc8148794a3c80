"""The files of a sample, one for each pair of beams, and their names."""

from pathlib import Path

from dipolegraphs.models.particles import conjugate
from lhe_io.write.compression import COMPRESSED

Beams = tuple[int, int]

_BEAM_NAMES = {2212: "p", -2212: "pbar", 2112: "n", -2112: "nbar", 11: "em", -11: "ep"}


def beam_pairs(beams: Beams) -> list[Beams]:
    """The beams for each value of `Subevents.conjugated`."""
    first, second = beams
    return [(a, b) for b in (second, conjugate(second)) for a in (first, conjugate(first))]


def beside(output: Path, suffix: str) -> Path:
    """out.lhe.gz and .cmnd give out.cmnd."""
    return output.with_name(output.name.removesuffix(_ending(output)) + suffix)


def sibling(output: Path, beams: Beams) -> Path:
    """out.lhe.gz and a proton and an antiproton give out.p-pbar.lhe.gz."""
    names = (_BEAM_NAMES.get(pdg, f"{abs(pdg)}{'bar' * (pdg < 0)}") for pdg in beams)
    return beside(output, f".{'-'.join(names)}{_ending(output)}")


def _ending(path: Path) -> str:
    compression = path.suffix if path.suffix.lower() in COMPRESSED else ""
    kind = Path(path.name.removesuffix(compression)).suffix
    return (kind if kind.lower() in (".lhe", ".lhef") else "") + compression
