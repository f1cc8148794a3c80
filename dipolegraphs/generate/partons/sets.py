"""Where sets of parton densities are installed, and what is known of each."""

import importlib.metadata
import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from dipolegraphs.errors import MissingExtraError, SettingsError
from dipolegraphs.generate.defaults import DEFAULT_PDF

_NNPDF23 = {"MCharm": 1.41421, "MBottom": 4.75, "MTop": 175.0, "NumFlavors": 6}
_NNPDF31 = {"MCharm": 1.51, "MBottom": 4.92, "NumFlavors": 5}
_CT14 = {"MCharm": 1.3, "MBottom": 4.75, "NumFlavors": 5}
# The proton grids that Pythia ships without their .info files: the LHAPDF id (0 if there is
# none), alpha_s at the Z mass, the order of its running, and the thresholds.
_PYTHIA_SETS = {
    "CT14qed_proton": (13300, 0.118, 1, _CT14),
    "NNPDF23_lo_as_0119_qed": (246800, 0.119, 0, _NNPDF23),
    "NNPDF23_lo_as_0130_qed": (247000, 0.130, 0, _NNPDF23),
    "NNPDF23_nlo_as_0119_qed": (244800, 0.119, 1, _NNPDF23),
    "NNPDF23_nnlo_as_0119_qed": (246000, 0.119, 2, _NNPDF23),
    "NNPDF31_lo_as_0118": (315000, 0.118, 0, _NNPDF31),
    "NNPDF31_lo_as_0130": (315200, 0.130, 0, _NNPDF31),
    "NNPDF31_nlo_as_0118_luxqed": (324900, 0.118, 1, _NNPDF31),
    "NNPDF31_nnlo_as_0118_luxqed": (325100, 0.118, 2, _NNPDF31),
    "NNPDF31sx_nlonllx_as_0118_LHCb_luxqed": (0, 0.118, 1, _NNPDF31),
    "NNPDF31sx_nnlonllx_as_0118_LHCb_luxqed": (0, 0.118, 2, _NNPDF31),
}
_MEMBER_FILE = re.compile(r"(.+)_(\d{4})\.dat")


@dataclass(frozen=True)
class Member:
    """One grid of a set. `info` has the keys of LHAPDF's metadata, if they are known."""

    set_name: str
    number: int
    grid: Path
    info: Mapping[str, Any]

    @property
    def name(self) -> str:
        return f"{self.set_name}/{self.number}" if self.number else self.set_name

    @property
    def lhapdf_id(self) -> int:
        """0 if it has none."""
        index = self.info.get("SetIndex")
        return index + self.number if isinstance(index, int) and index > 0 else 0


def installed_sets() -> dict[str, Path]:
    """The folder of each set: first those on `LHAPDF_DATA_PATH`, and then Pythia's."""
    places = [*os.environ.get("LHAPDF_DATA_PATH", "").split(os.pathsep)]
    places.append(str(Path(sys.prefix, "share", "LHAPDF")))
    found: dict[str, Path] = {}
    for place in filter(None, places):
        for grid in sorted(Path(place).glob("*/*_0000.dat")):
            if grid.name == f"{grid.parent.name}_0000.dat":
                found.setdefault(grid.parent.name, grid.parent)
    for grid in _pythia_grids():
        found.setdefault(grid.name.removesuffix("_0000.dat"), grid.parent)
    return found


def find_member(name: str | None) -> Member:
    """From `SET`, `SET/MEMBER`, the folder of a set, or one of its files. None is the default."""
    sets = installed_sets()
    if name is None and DEFAULT_PDF not in sets:
        raise MissingExtraError(
            f"hadron beams need parton densities. The default set, {DEFAULT_PDF}, comes with the "
            "extra 'pythia'. In the dipolegraphs checkout, run: pip install \".[pythia]\"; or "
            f"name a set with --pdf. {_listed(sets)}"
        )
    name = DEFAULT_PDF if name is None else name
    path = Path(name).expanduser()
    if name not in sets and path.is_file():
        if path.suffix == ".info":
            return _member(path.parent, path.stem, 0)
        match = _MEMBER_FILE.fullmatch(path.name)
        set_name, number = (match[1], int(match[2])) if match else (path.stem, 0)
        return Member(set_name, number, path, _info(path.parent, set_name))
    stem, _, member = name.rpartition("/")
    stem, number = (stem, int(member)) if re.fullmatch("[0-9]{1,4}", member) else (name, 0)
    if stem in sets:
        return _member(sets[stem], stem, number)
    if stem and (folder := Path(stem).expanduser()).is_dir():
        return _member(folder, folder.resolve().name, number)
    raise SettingsError(
        f"pdf: '{name}' is neither an installed set nor a path. {_listed(sets)} Others are looked "
        "for in the folders on LHAPDF_DATA_PATH"
    )


def _listed(sets: Mapping[str, Path]) -> str:
    return f"The sets found are: {', '.join(sorted(sets))}." if sets else "No set was found."


def _pythia_grids() -> list[Path]:
    try:
        distribution = importlib.metadata.distribution("pythia8mc")
    except importlib.metadata.PackageNotFoundError:
        return []
    wanted = {f"{name}_0000.dat" for name in _PYTHIA_SETS}
    return [Path(file.locate()) for file in distribution.files or () if file.name in wanted]


def _member(folder: Path, set_name: str, number: int) -> Member:
    grid = folder / f"{set_name}_{number:04}.dat"
    if not grid.is_file():
        raise SettingsError(f"pdf: there is no member {number} of {set_name}: {grid} is missing")
    return Member(set_name, number, grid, _info(folder, set_name))


def _info(folder: Path, set_name: str) -> dict[str, Any]:
    if (path := folder / f"{set_name}.info").is_file():
        return read_metadata(path.read_bytes(), path)
    if set_name not in _PYTHIA_SETS:
        return {}
    index, alpha_s, order, thresholds = _PYTHIA_SETS[set_name]
    return {"SetIndex": index, "AlphaS_MZ": alpha_s, "AlphaS_OrderQCD": order, **thresholds}


def read_metadata(text: bytes, path: Path) -> dict[str, Any]:
    """An `.info` file, or the head of a grid."""
    try:
        keys = yaml.safe_load(text.decode(errors="replace").replace("\t", " "))
    except yaml.YAMLError as error:
        raise SettingsError(f"pdf: {path} does not have LHAPDF's metadata: {error}") from None
    if not isinstance(keys, dict):
        raise SettingsError(f"pdf: {path} does not have LHAPDF's metadata, lines of 'Key: value'")
    return keys
