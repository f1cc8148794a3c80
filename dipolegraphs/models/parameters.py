"""The parameters of the Standard Model, and the coupling orders that select its diagrams."""

import cmath
import math
from dataclasses import dataclass, fields
from numbers import Integral, Real

from dipolegraphs.errors import DipoleGraphsError

_POSITIVE = ("alpha_s", "alpha_inverse", "fermi_constant", "mz", "mw", "mh", "mt")


class UnsupportedProcess(DipoleGraphsError):
    """No amplitudes exist for these particles. The text is the reason."""


@dataclass(frozen=True, kw_only=True)
class Model:
    """Inputs of the tree-level Standard Model, in GeV, with the defaults of MadGraph's `sm`.

    `mw` follows from alpha, G_F and `mz` unless it is given. The `yukawa_*` are the masses that
    set the Higgs couplings. `ckm` has rows u, c, t and columns d, s, b. Widths enter time-like
    propagators, and with `spacelike_widths` all of them.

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

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if name in ("ckm", "spacelike_widths") or (name == "mw" and value is None):
                continue
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise ValueError(f"{name} must be a finite number, not {value!r}")
            if float(value) < 0 or (value == 0 and name in _POSITIVE):
                bound = "positive" if name in _POSITIVE else "zero or positive"
                raise ValueError(f"{name} must be {bound}, not {value!r}")
            object.__setattr__(self, name, float(value))
        if not isinstance(self.spacelike_widths, bool):
            raise ValueError(
                f"spacelike_widths must be true or false, not {self.spacelike_widths!r}"
            )
        if self.ckm is not None:
            object.__setattr__(self, "ckm", _checked_ckm(self.ckm))
        if self.w_mass >= self.mz:
            raise ValueError(f"mw ({self.w_mass}) must be below mz ({self.mz})")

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


def _checked_ckm(ckm: tuple[tuple[complex, ...], ...]) -> tuple[tuple[complex, ...], ...]:
    try:
        rows = tuple(tuple(complex(element) for element in row) for row in ckm)
    except (TypeError, ValueError):
        rows = ()
    if [len(row) for row in rows] != [3, 3, 3] or not cmath.isfinite(sum(map(sum, rows))):
        raise ValueError(f"ckm must be three rows of three finite numbers, not {ckm!r}")
    return tuple(tuple(v if v.imag else v.real for v in row) for row in rows)


@dataclass(frozen=True)
class Orders:
    """Bounds on the powers of g_s (`qcd`) and e (`qed`) in the amplitude; None is no bound.

    All diagrams within the bounds are summed, with their interference.
    """

    qcd_min: int = 0
    qcd_max: int | None = None
    qed_min: int = 0
    qed_max: int | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            power = getattr(self, field.name)
            if power is None and field.name.endswith("max"):
                continue
            if isinstance(power, bool) or not isinstance(power, Integral) or power < 0:
                raise ValueError(f"{field.name} must be a whole number from 0, not {power!r}")
        for name in ("qcd", "qed"):
            low, high = getattr(self, f"{name}_min"), getattr(self, f"{name}_max")
            if high is not None and low > high:
                raise ValueError(f"{name}_min ({low}) is above {name}_max ({high})")

    def allows(self, qcd: int, qed: int) -> bool:
        """Whether diagrams with these powers are within the bounds."""
        return (
            qcd >= self.qcd_min
            and qed >= self.qed_min
            and (self.qcd_max is None or qcd <= self.qcd_max)
            and (self.qed_max is None or qed <= self.qed_max)
        )
