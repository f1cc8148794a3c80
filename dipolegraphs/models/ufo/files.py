"""Running the Python files of a UFO, apart from `sys.modules` and without writing to its folder."""

import builtins
import re
import threading
import traceback
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from dipolegraphs.errors import SettingsError
from dipolegraphs.models.ufo.objects import Library

_NEEDED = ("parameters", "particles", "couplings", "lorentz", "vertices")
_OPTIONAL = ("function_library", "coupling_orders")
_PYTHON_2 = [
    (re.compile(pattern, re.MULTILINE), replacement)
    for pattern, replacement in (
        (r"^(\s*)print\b(?!\s*\().*$", r"\1pass"),
        (r"^(\s*raise\s+[\w.]+)\s*,\s*(.+)$", r"\1(\2)"),
        (r"^(\s*except\s+(?:[\w.]+|\(.*\)))\s*,\s*(\w+)\s*:", r"\1 as \2:"),
        (r"^(\s*)exec\s+(?!\()(.+)$", r"\1exec(\2)"),
        (r"\b(\d+)L\b", r"\1"),
        (r"<>", "!="),
    )
]
_LOCK = threading.Lock()

Objects = Mapping[str, Sequence[Any]]


def check_folder(folder: Path) -> None:
    """Raises ValueError unless it has the files of a UFO. This runs none of them."""
    if not folder.is_dir():
        hint = "; unpack it first" if folder.is_file() else ""
        raise ValueError(f"'{folder}' is not a folder{hint}")
    if missing := [name for name in _NEEDED if not (folder / f"{name}.py").is_file()]:
        inside = sorted(path.parent.name for path in folder.glob("*/vertices.py"))
        hint = f"; did you mean '{folder / inside[0]}'?" if inside else ""
        raise ValueError(f"'{folder}' is no UFO model: it has no {missing[0]}.py{hint}")


def load_objects(folder: Path) -> Objects:
    """What the model's files make, by class: Particle, Vertex and so on. This runs its code."""
    with _LOCK:
        return _load(folder)


@cache
def _load(folder: Path) -> Objects:
    try:
        check_folder(folder)
    except ValueError as error:
        raise SettingsError(f"ufo: {error}") from None
    package = _Package(folder)
    try:
        for name in (*_OPTIONAL, *_NEEDED):
            if package.has(name):
                package.module(name)
    except (Exception, SystemExit) as error:
        raise SettingsError(f"ufo: cannot load {_place(error, folder)}: {error!r}") from None
    return dict(package.library.made)


def _place(error: BaseException, folder: Path) -> str:
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno))
    inside = [f"{name}, line {line}" for name, line in places if Path(name).parent == folder]
    return inside[-1] if inside else str(folder)


class _Package:
    """A model's modules, which import each other by plain or by relative names."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.library = Library()
        self._modules: dict[str, ModuleType] = {"object_library": self.library}
        self._builtins = vars(builtins) | {"__import__": self._import, "xrange": range}
        self._builtins["print"] = lambda *_, **__: None  # Standard output may carry events.

    def has(self, name: str) -> bool:
        return name in self._modules or (self._folder / f"{name}.py").is_file()

    def module(self, name: str) -> ModuleType:
        if name not in self._modules:
            path = self._folder / f"{name}.py"
            self._modules[name] = module = ModuleType(name)
            vars(module).update(__builtins__=self._builtins, __file__=str(path))
            exec(_compile(path), vars(module))
        return self._modules[name]

    def _import(
        self, name: str, _: Any = None, __: Any = None, names: Any = (), level: int = 0
    ) -> ModuleType:
        if name and self.has(name):
            return self.module(name)
        if not level:
            return builtins.__import__(name, None, None, names or ())
        if name:
            raise ImportError(f"the model has no {name}.py")
        package = ModuleType(self._folder.name)
        vars(package).update({each: self.module(each) for each in names if self.has(each)})
        return package


def _compile(path: Path) -> CodeType:
    source = path.read_text(encoding="utf-8-sig", errors="replace")
    source = re.sub(r"\.iter(items|keys|values)\(", r".\1(", source)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # TeX names are full of invalid escapes.
        try:
            return compile(source, str(path), "exec", dont_inherit=True)
        except SyntaxError:
            # In Python 2, \N, \u and \U were no escapes.
            source = re.sub(r"(?<!\\)\\([NuU])", r"\\\\\1", source.expandtabs(8))
            for pattern, replacement in _PYTHON_2:
                source = pattern.sub(replacement, source)
            return compile(source, str(path), "exec", dont_inherit=True)
