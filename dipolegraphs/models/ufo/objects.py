"""Our own stand-in for a UFO's `object_library.py`, which in most models is Python 2."""

from collections import defaultdict
from types import ModuleType
from typing import Any

# The arguments that a model may give by position.
_POSITIONAL = {
    "Particle": "pdg_code name antiname spin color mass width texname antitexname charge",
    "Parameter": "name nature type value texname lhablock lhacode",
    "Vertex": "name particles color lorentz couplings",
    "Coupling": "name value order",
    "Lorentz": "name spins structure",
    "Function": "name arguments expression",
    "CouplingOrder": "name expansion_order hierarchy",
    "Propagator": "name numerator denominator",
}


class Library(ModuleType):
    """Has a class of any name that is asked for. `made` lists the objects of each class."""

    def __init__(self) -> None:
        super().__init__("object_library")
        self.made: dict[str, list[Any]] = defaultdict(list)
        self.__all__ = list(_POSITIONAL)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if name.startswith("all_"):
            return []
        setattr(self, name, type(name, (_Object,), {"_made": self.made[name]}))
        return getattr(self, name)


class _Object:
    _made: list[Any]

    def __init__(self, *values: Any, **attributes: Any) -> None:
        names = _POSITIONAL.get(type(self).__name__, "").split()
        vars(self).update(zip(names, values, strict=False), **attributes)
        self._made.append(self)

    def get(self, name: str) -> Any:
        return getattr(self, name)

    def set(self, name: str, value: Any) -> None:
        setattr(self, name, value)

    def anti(self) -> "_Object":
        """The antiparticle of a particle."""
        own = vars(self)
        return type(self)(
            **own
            | {
                "pdg_code": -own["pdg_code"],
                "name": own["antiname"],
                "antiname": own["name"],
                "color": own["color"] if own["color"] in (1, 8) else -own["color"],
                "charge": -own.get("charge", 0),
            }
        )
