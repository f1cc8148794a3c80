"""The one guard of output paths: fail before the work, and write over nothing that is needed."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from dipolegraphs.errors import DipoleGraphsError, SettingsError

FileName = str | os.PathLike[str]
Keep = Mapping[str, Iterable[FileName | None]]

PIPE = Path("-")


def guard_output(
    path: FileName,
    keep: Keep,
    error: type[DipoleGraphsError] = SettingsError,
) -> None:
    """Refuse a path that cannot be written, or that is one of the files to `keep`, by any name.

    `keep` lists files under the words for them in the message, as in {"the input": [source]}.
    With a split sample, its other files and run cards are kept too. A clash raises `error`.
    """
    from dipolegraphs.sample.on_disk import companions
    from lhe_io import LHEError, compressor

    path = Path(path)
    if path == PIPE:
        return
    if path.is_dir():
        raise DipoleGraphsError(f"{path}: this is a folder, not a file")
    if not path.parent.is_dir():
        raise DipoleGraphsError(f"{path}: there is no folder {path.parent}")
    try:
        compressor(path)
    except LHEError as refusal:
        raise SettingsError(str(refusal)) from None
    for role, names in keep.items():
        for file in (Path(name) for name in names if name):
            if _replaces(path, file):
                raise error(f"{path}: writing this would replace {role}; choose another name")
            near = path.is_file() and path.resolve().parent == file.parent.resolve()
            if near and any(_replaces(path, other) for other in companions(file)):
                raise error(
                    f"{path}: writing this would replace a file of the sample {file}; "
                    "choose another name"
                )


def _replaces(path: Path, other: Path) -> bool:
    if path.exists() and not path.is_file():
        return False  # A device or a named pipe is written to, not replaced.
    try:
        return os.path.samestat(path.stat(), os.fstat(0) if other == PIPE else other.stat())
    except OSError:
        return other != PIPE and path.resolve() == other.resolve()
