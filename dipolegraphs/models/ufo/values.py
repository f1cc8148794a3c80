"""A UFO with its parameter card, and the values of its parameters."""

import cmath
import difflib
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from types import CodeType
from typing import Any

from dipolegraphs.errors import SettingsError
from dipolegraphs.models.blocks import Address, Entry, read_entries
from dipolegraphs.models.ufo.files import load_objects
from dipolegraphs.models.ufo.restrictions import complete

ALPHA_S: Address = ("sminputs", (3,))
_FOREIGN_BLOCKS = ("", "qnumbers", "mass", "decay", "loop")  # may hold more than the parameters


@dataclass(frozen=True)
class Ufo:
    """A model's folder, the text of a parameter card, and values that replace the card's.

    `restriction` is the one with which MadGraph imported the model, if that is known.
    """

    folder: Path
    card: str = field(default="", repr=False)
    restriction: str | None = None
    changes: tuple[tuple[Address, float], ...] = ()


def name_of(parameter: Any) -> str:
    """Early models give a particle's mass and width as names, not as objects."""
    return str(getattr(parameter, "name", parameter))


@cache
def _compiled(formula: str) -> CodeType:
    return compile(formula.strip(), "<formula>", "eval")


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Turns an object that lacks what the format asks of it into an error of the settings."""
    try:
        yield
    except SettingsError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise SettingsError(f"ufo: '{folder}' does not follow the UFO format: {error!r}") from None


class Values(dict[str, Any]):
    """The namespace of a model's formulae. An internal parameter is worked out at first use.

    One that cannot be is nan, so that only the processes that need it are refused.
    """

    def __init__(self, ufo: Ufo) -> None:
        super().__init__(cmath=cmath, math=math, ZERO=0.0)
        self._lock = threading.RLock()
        self._pending: set[str] = set()
        objects = load_objects(ufo.folder)
        self._parameters = {each.name: each for each in objects.get("Parameter", ())}
        self.particles = {each.pdg_code: each for each in objects.get("Particle", ())}
        self.names: dict[Address, str] = {
            (each.lhablock.lower(), tuple(each.lhacode)): name
            for name, each in self._parameters.items()
            if each.nature == "external"
        }
        card = read_entries(ufo.card)
        defaults = {a: complex(self._parameters[n].value).real for a, n in self.names.items()}
        given, guessed = complete(card, defaults, self.names, ufo.folder, ufo.restriction)
        self.warnings = [text for text in (guessed, self._mismatch(card, ufo.folder)) if text]
        for pdg, particle in self.particles.items():  # A card's width wins over a formula too.
            address, width = ("decay", (pdg,)), name_of(particle.width)
            if address in card and not card[address].derived and width != "ZERO":
                self.names.setdefault(address, width)
                given.setdefault(address, card[address].value)
        self.external = given | {a: v for a, v in ufo.changes if a in self.names}
        self.update({self.names[address]: value for address, value in self.external.items()})
        for function in objects.get("Function", ()):
            arguments = function.arguments
            listed = arguments if isinstance(arguments, str) else ",".join(arguments)
            self[function.name] = self._evaluate(f"lambda {listed}: {function.expression}")

    def _mismatch(self, card: dict[Address, Entry], folder: Path) -> str | None:
        blocks = {block for block, _ in card} - {block for block, _ in self.names}
        if unknown := sorted(blocks - set(_FOREIGN_BLOCKS)):
            return (
                f"the parameter card has blocks that the model in '{folder}' lacks "
                f"({', '.join(unknown[:5])}): is it the right model?"
            )
        return None

    def __missing__(self, name: str) -> complex:
        parameter = self._parameters[name]
        with self._lock:
            if name in self._pending:  # a circular definition
                return math.nan
            self._pending.add(name)
            value = self.number(parameter.value)
            self._pending.remove(name)
        self[name] = value = value.real if parameter.type == "real" else value
        return value

    def _evaluate(self, formula: object) -> Any:
        try:
            return eval(_compiled(str(formula)), self)
        except Exception:
            return math.nan

    def number(self, formula: object) -> complex:
        value = self._evaluate(formula)
        return complex(value) if isinstance(value, int | float | complex) else complex(math.nan)

    def at(self, address: Address) -> float | None:
        """An external parameter, or the mass or width of a particle."""
        block, indices = address
        if block in ("mass", "decay") and indices[0] in self.particles:
            particle = self.particles[indices[0]]
            return float(self[name_of(particle.mass if block == "mass" else particle.width)].real)
        return self.external.get(address)

    def address_of(self, name: str) -> Address | None:
        """Of the external parameter of that name, in any case if that is unique."""
        exact = [address for address, own in self.names.items() if own == name]
        alike = [address for address, own in self.names.items() if own.lower() == name.lower()]
        return exact[0] if exact else alike[0] if len(alike) == 1 else None

    def hint(self, name: str) -> str:
        """A sentence for a name that is no external parameter."""
        if name.lower() in map(str.lower, self._parameters):
            return "The model derives it from others."
        near = difflib.get_close_matches(name.lower(), map(str.lower, self.names.values()), n=1)
        return f"Did you mean '{near[0]}'?" if near else "See its parameters.py."


@lru_cache(maxsize=32)
def values_of(ufo: Ufo) -> Values:
    with reading(ufo.folder):
        return Values(ufo)
