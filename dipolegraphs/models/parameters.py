"""A model with its parameters: the built-in one, or a UFO."""

from __future__ import annotations

import cmath
import math
import os
from dataclasses import dataclass, fields, replace
from numbers import Real
from pathlib import Path
from typing import Any

from dipolegraphs.errors import DipoleGraphsError, SettingsError
from dipolegraphs.models import fields as p
from dipolegraphs.models.blocks import Address, read_entries
from dipolegraphs.models.orders import Orders
from dipolegraphs.models.ufo.values import ALPHA_S, Ufo, values_of

_POSITIVE = ("alpha_s", "alpha_inverse", "fermi_constant", "mz", "mw", "mh", "mt")
_SWITCHES = ("spacelike_widths", "heft")
_LARGEST_CARD = 2**22  # bytes
# The parameters that every UFO keeps in the same place.
_IN_UFO: dict[str, Address] = {
    "alpha_s": ALPHA_S,
    **{f"m{name}": ("mass", (pdg,)) for name, pdg in (("b", 5), ("t", 6), ("tau", 15), ("h", 25))},
    **{f"m{name}": ("mass", (pdg,)) for name, pdg in (("z", 23), ("w", 24))},
    **{f"width_{n}": ("decay", (pdg,)) for n, pdg in (("t", 6), ("z", 23), ("w", 24), ("h", 25))},
}


class UnsupportedProcess(DipoleGraphsError):
    """No amplitudes exist for these particles. The text is the reason."""


@dataclass(frozen=True, kw_only=True)
class Model:
    """Inputs of the tree-level Standard Model, in GeV, with the defaults of MadGraph's `sm`.

    `mw` follows from alpha, G_F and `mz` unless it is given. The `yukawa_*` are the masses that
    set the Higgs couplings. `ckm` has rows u, c, t and columns d, s, b. Widths enter time-like
    propagators, and with `spacelike_widths` all of them. `heft` adds the Higgs boson's couplings
    to gluons and photons. For any other model, see `from_ufo`.

    >>> round(Model().w_mass, 3)
    80.419
    """

    alpha_s: float = 0.118
    alpha_inverse: float = 132.507
    fermi_constant: float = 1.16639e-5
    mz: float = 91.188
    mw: float | None = None
    mh: float = 125.0
    mt: float = 173.0
    mb: float = 4.7
    mtau: float = 1.777
    width_z: float = 2.441404
    width_w: float = 2.0476
    width_h: float = 6.382339e-3
    width_t: float = 1.4915
    yukawa_t: float = 173.0
    yukawa_b: float = 4.7
    yukawa_tau: float = 1.777
    ckm: tuple[tuple[complex, ...], ...] | None = None
    spacelike_widths: bool = False
    heft: bool = False
    ufo: Ufo | None = None

    def __post_init__(self) -> None:
        for each in fields(self):
            name, value = each.name, getattr(self, each.name)
            if name in _SWITCHES and not isinstance(value, bool):
                raise ValueError(f"{name} must be true or false, not {value!r}")
            if name in ("ckm", "ufo", *_SWITCHES) or (name == "mw" and value is None):
                continue
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise ValueError(f"{name} must be a finite number, not {value!r}")
            if float(value) < 0 or (value == 0 and name in _POSITIVE):
                bound = "positive" if name in _POSITIVE else "zero or positive"
                raise ValueError(f"{name} must be {bound}, not {value!r}")
            object.__setattr__(self, name, float(value))
        if not isinstance(self.ufo, Ufo | None):
            raise ValueError("ufo cannot be set; use Model.from_ufo(folder)")
        if self.ckm is not None:
            object.__setattr__(self, "ckm", _checked_ckm(self.ckm))
        if self.w_mass >= self.mz:
            raise ValueError(f"mw ({self.w_mass}) must be below mz ({self.mz})")

    @classmethod
    def from_ufo(
        cls,
        folder: str | os.PathLike[str],
        card: str | os.PathLike[str] | None = None,
        **parameters: Any,
    ) -> Model:
        """The UFO model in `folder`. This runs the model's Python files.

        Its parameters are those of the SLHA file `card`, or else of the event file that it is used
        on, or else its own. `parameters` replace single ones, by the model's names or by ours.
        """
        ufo = Ufo(Path(folder).expanduser().resolve(), "" if card is None else read_card(card))
        values = values_of(ufo)
        changes = []
        for name in set(parameters) - {"spacelike_widths"}:
            address, value = values.address_of(name) or _IN_UFO.get(name), parameters.pop(name)
            if address not in values.names:
                raise SettingsError(
                    f"the model '{ufo.folder.name}' has no parameter '{name}' to set. "
                    + values.hint(name)
                )
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise SettingsError(f"{name} must be a finite number, not {value!r}")
            changes.append((address, float(value)))
        return replace(_mirror(replace(ufo, changes=tuple(sorted(changes)))), **parameters)

    def with_card(self, card: str, restriction: str | None) -> Model:
        """A UFO model with the text of an event file's parameter card, unless it has its own."""
        if not self.ufo or self.ufo.card:
            return self
        mirror = _mirror(replace(self.ufo_in_force, card=card, restriction=restriction))
        return replace(mirror, spacelike_widths=self.spacelike_widths)

    @property
    def ufo_in_force(self) -> Ufo:
        """The UFO, with those of this object's masses, widths and alpha_s that were replaced."""
        assert self.ufo
        mirror = _mirror(self.ufo)
        changes = {
            address: getattr(self, name)
            for name, address in _IN_UFO.items()
            if getattr(self, name) not in (getattr(mirror, name), None)
        }
        return replace(self.ufo, changes=tuple(sorted((dict(self.ufo.changes) | changes).items())))

    def changes(self) -> dict[str, Any]:
        """The parameters that differ from the defaults, or from a UFO's card."""
        if self.ufo:
            names = values_of(self.ufo).names
            changed = {names[a]: value for a, value in self.ufo_in_force.changes if a in names}
            return changed | ({"spacelike_widths": True} if self.spacelike_widths else {})
        own = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in own.items() if value != getattr(Model, name)}

    def for_orders(self, orders: Orders | None) -> Model:
        """The built-in model has gluon fusion as soon as the orders allow a power of HIG or HIW."""
        asked = orders and any(
            c.name in ("HIG", "HIW") and (c.power > 0 or c.relation == ">")
            for c in orders.constraints
        )
        return replace(self, heft=True) if asked and not (self.heft or self.ufo) else self

    def pole(self, flavour: int) -> tuple[float, float]:
        """The mass and width of a Standard Model particle."""
        return {
            p.BOTTOM: (self.mb, 0.0),
            p.TOP: (self.mt, self.width_t),
            p.TAU: (self.mtau, 0.0),
            p.Z: (self.mz, self.width_z),
            p.W: (self.w_mass, self.width_w),
            p.HIGGS: (self.mh, self.width_h),
        }.get(flavour, (0.0, 0.0))

    @property
    def w_mass(self) -> float:
        """`mw` if given, else the root of mw^2 (1 - mw^2/mz^2) = pi alpha / (sqrt(2) G_F)."""
        if self.mw is not None:
            return self.mw
        product = math.pi / (math.sqrt(2) * self.alpha_inverse * self.fermi_constant)
        discriminant = self.mz**4 / 4 - product * self.mz**2
        if discriminant < 0:
            raise ValueError("alpha_inverse, fermi_constant and mz give no real W mass; set mw")
        return math.sqrt(self.mz**2 / 2 + math.sqrt(discriminant))


def read_card(path: str | os.PathLike[str]) -> str:
    """The text of an SLHA file."""
    try:
        with Path(path).expanduser().open(errors="replace") as file:
            card = file.read(_LARGEST_CARD + 1)
    except OSError as error:
        raise SettingsError(f"param_card: cannot read '{path}': {error.strerror}") from None
    if len(card) > _LARGEST_CARD or not any(block for block, _ in read_entries(card)):
        raise SettingsError(f"param_card: '{path}' is no SLHA parameter card")
    return card


def _mirror(ufo: Ufo) -> Model:
    """The model whose attributes show a UFO's values, as far as the Standard Model allows them."""
    values = values_of(ufo)
    found = {
        name: value
        for name, address in _IN_UFO.items()
        if (value := values.at(address)) is not None
        and (0 < value < math.inf or (value == 0 and name not in _POSITIVE))
    }
    if found.get("mw", math.inf) >= found.get("mz", 0):
        found = {name: value for name, value in found.items() if name not in ("mw", "mz")}
    return Model(ufo=ufo, **found)  # type: ignore[arg-type]


def _checked_ckm(ckm: tuple[tuple[complex, ...], ...]) -> tuple[tuple[complex, ...], ...]:
    try:
        rows = tuple(tuple(complex(element) for element in row) for row in ckm)
    except (TypeError, ValueError):
        rows = ()
    if [len(row) for row in rows] != [3, 3, 3] or not cmath.isfinite(sum(map(sum, rows))):
        raise ValueError(f"ckm must be three rows of three finite numbers, not {ckm!r}")
    return tuple(tuple(v if v.imag else v.real for v in row) for row in rows)
