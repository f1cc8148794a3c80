"""The coupling orders, and all else that selects a model's diagrams."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from numbers import Integral

from dipolegraphs.models.selection import WEIGHTED, Constraint, Selection


@dataclass(frozen=True)
class Orders:
    """Bounds on the powers of g_s (`qcd`) and e (`qed`) in the amplitude; None is no bound.

    All diagrams within the bounds are summed, with their interference. `constraints` bound other
    couplings and the squared amplitude, and `selection` the propagators. With `lowest`, only the
    lowest weighted order that is left counts.
    """

    qcd_min: int = 0
    qcd_max: int | None = None
    qed_min: int = 0
    qed_max: int | None = None
    constraints: tuple[Constraint, ...] = field(default=(), kw_only=True)
    selection: Selection = field(default=Selection(), kw_only=True)
    lowest: bool = field(default=False, kw_only=True)

    def __repr__(self) -> str:
        shown = (f for f in fields(self) if not f.kw_only or getattr(self, f.name))
        return f"Orders({', '.join(f'{f.name}={getattr(self, f.name)!r}' for f in shown)})"

    def __post_init__(self) -> None:
        for name in ("qcd_min", "qcd_max", "qed_min", "qed_max"):
            power = getattr(self, name)
            if power is None and name.endswith("max"):
                continue
            if isinstance(power, bool) or not isinstance(power, Integral) or power < 0:
                raise ValueError(f"{name} must be a whole number from 0, not {power!r}")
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

    @property
    def every_constraint(self) -> list[Constraint]:
        """The four bounds as constraints, and then the others."""
        bounds = ("QCD", self.qcd_min, self.qcd_max), ("QED", self.qed_min, self.qed_max)
        return [
            *(Constraint(name, False, ">", low - 1) for name, low, _ in bounds if low),
            *(Constraint(name, False, "<=", high) for name, _, high in bounds if high is not None),
            *self.constraints,
        ]

    def shifted(self, qcd: int = 0, qed: int = 0) -> Orders:
        """The orders of the same process with so many more vertices, such as those of decays."""
        steps = {"QCD": qcd, "QED": qed, WEIGHTED: qcd + 2 * qed}

        def moved(c: Constraint) -> Constraint:
            step = steps.get(c.name, 0) * (1 + c.squared)
            return c if c.power < 0 else replace(c, power=max(c.power + step, 0))

        return replace(
            self,
            qcd_min=max(self.qcd_min + qcd, 0),
            qcd_max=None if self.qcd_max is None else max(self.qcd_max + qcd, 0),
            qed_min=max(self.qed_min + qed, 0),
            qed_max=None if self.qed_max is None else max(self.qed_max + qed, 0),
            constraints=tuple(map(moved, self.constraints)),
        )


LOWEST = Orders(lowest=True)
GLUON_FUSION = Orders(
    qed_max=0, constraints=(Constraint("HIG", False, "==", 1), Constraint("HIW", False, "<=", 0))
)
