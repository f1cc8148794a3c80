"""What is measured on each showered event, and how users' functions are loaded."""

import inspect
import pickle
import runpy
import sys
import traceback
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from dipolegraphs import SettingsError, require
from dipolegraphs_pythia.errors import ShowerError
from dipolegraphs_pythia.records import ShoweredSubevent

MOST_BINS = 200
_MODULE = "dipolegraphs_observables"


@dataclass(frozen=True, slots=True)
class Observable:
    """A function of a showered event: a number, an array for several entries, or None for none.

    The verdict is on its mean or, with `below`, on the share of entries below that value.
    """

    function: Callable[[ShoweredSubevent], Any]
    _: KW_ONLY
    name: str = ""
    """By default the function's."""
    bins: Sequence[float] | None = None
    """Edges. By default they are chosen from the first entries."""
    below: float | None = None
    label: str = ""
    """For the plot's axis."""
    description: str = ""
    """By default the first paragraph of the function's docstring."""

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise SettingsError(f"an observable must be a function, not {self.function!r}")
        if not self.name:
            object.__setattr__(self, "name", getattr(self.function, "__name__", "observable"))
        if not self.description and inspect.isroutine(self.function):
            paragraph = (inspect.getdoc(self.function) or "").partition("\n\n")[0]
            object.__setattr__(self, "description", " ".join(paragraph.split()))
        if self.below is not None and not _finite(self.below, 0):
            raise SettingsError(f"observable {self.name}: `below` must be a finite number")
        if self.bins is not None and not (
            _finite(self.bins, 1)
            and 2 <= len(self.bins) <= MOST_BINS + 1
            and (np.diff(self.bins) > 0).all()
        ):
            raise SettingsError(
                f"observable {self.name}: `bins` must be the finite, rising edges of 1 to "
                f"{MOST_BINS} bins"
            )

    def entries(self, event: ShoweredSubevent) -> list[float]:
        """The function's result as a list. Any fault of it stops the run."""
        try:
            result = self.function(event)
        except (Exception, SystemExit) as error:
            fault = f"raised {_described(error)}"
            raise ShowerError(self._failure(event, fault)) from error
        if result is None:
            return []
        if not (_finite(result, 0) or _finite(result, 1)):
            fault = f"gave {result!r:.80}, not a finite number, a flat array of them, or None"
            raise ShowerError(self._failure(event, fault))
        return list(map(float, np.atleast_1d(result).tolist()))

    def _failure(self, event: ShoweredSubevent, fault: str) -> str:
        number = event.hard.attributes.get("born", event.hard.number)
        return f"event {number}: the observable {self.name} {fault}"


class Analysis:
    """What runs on each showered event, in the worker that made it."""

    def __init__(self, observables: Sequence[Observable]) -> None:
        self._observables = observables

    def __call__(self, event: ShoweredSubevent) -> list[list[float]]:
        return [each.entries(event) for each in self._observables]

    def __getstate__(self) -> list[bytes]:
        """A worker cannot import a lambda, or a function of a notebook: send the code itself."""
        packed = []
        for each in self._observables:
            try:
                packed.append(require("cloudpickle", "pythia").dumps(each))
            except (pickle.PicklingError, TypeError) as error:
                raise SettingsError(
                    f"the observable {each.name} cannot be sent to a worker ({error}): make that "
                    "object inside the function, or use one job"
                ) from error
        return packed

    def __setstate__(self, packed: list[bytes]) -> None:
        self._observables = list(map(pickle.loads, packed))


def as_observables(given: Any) -> list[Observable]:
    """From an `Observable`, a function, "FILE.py:NAME", a list of those, or a mapping by name."""
    if isinstance(given, str | Path):
        return _load(str(given))
    if isinstance(given, dict):
        return [
            replace(each, name=str(name))
            for name, value in given.items()
            for each in as_observables(value)
        ]
    if isinstance(given, list | tuple):
        return [each for value in given for each in as_observables(value)]
    return [given if isinstance(given, Observable) else Observable(given)]


def _load(reference: str) -> list[Observable]:
    """Without a name: the file's `Observable`s, or else all its public functions."""
    file, colon, name = reference.rpartition(":")
    if not (colon and name.isidentifier()):
        file, name = reference, ""
    if not Path(file).is_file():
        raise SettingsError(f"observable {reference}: there is no file {file}; give FILE.py:NAME")
    sys.path.append(str(Path(file).resolve().parent))  # for the modules beside it
    try:
        names = runpy.run_path(file, run_name=_MODULE)
    except (Exception, SystemExit) as error:
        raise SettingsError(f"{file} cannot be loaded: {_described(error)}") from error
    declared = [key for key, value in names.items() if isinstance(value, Observable)]
    functions = [
        key
        for key, value in names.items()
        if inspect.isfunction(value) and value.__module__ == _MODULE and not key.startswith("_")
    ]
    chosen = [name] if name else declared or functions
    if not chosen or chosen[0] not in names:
        known = ", ".join(declared + functions) or "none"
        raise SettingsError(f"{file} has no observable {name}".strip() + f"; it has {known}")
    found = [(key, each) for key in chosen for each in as_observables(names[key])]
    return [replace(each, name=key) if each.name == "<lambda>" else each for key, each in found]


def _finite(values: Any, dimensions: int) -> bool:
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return False
    return (
        array.ndim == dimensions and array.dtype.kind in "biuf" and bool(np.isfinite(array).all())
    )


def _described(error: BaseException) -> str:
    """The error, with the first line outside this module that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [each for each in frames if each.filename != __file__ and "runpy" not in each.filename]
    place = f" ({theirs[0].filename}, line {theirs[0].lineno})" if theirs else ""
    return f"{type(error).__name__}: {error}{place}"
