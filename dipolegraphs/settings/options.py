"""The settings of a split, checked as they are made."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from dipolegraphs.errors import SettingsError
from dipolegraphs.madgraph.process_syntax import parse_process
from dipolegraphs.models.parameters import Model, Orders
from dipolegraphs.settings import values
from dipolegraphs.subevents.recipe import LIKE_SIGN_MODES, SCHEMES

MOST_DRAWS = 10_000
_ORDER = re.compile(r"(QCD|QED)\s*(==|<=|=|>)\s*(\d{1,2})(?:[\s,]+|$)")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `dipolegraphs split`. None leaves the choice to the input file.

    >>> Settings(scheme="Exact", seed="1e3").seed
    1000
    """

    scheme: str = "matched"
    like_sign: str | None = None
    positive: bool = False
    rings: bool | None = None
    subevents: str | int | None = None
    seed: int = 0
    jobs: int = 1
    shower: str | None = None
    shower_model: str | None = None
    strict: bool = False
    salvage: bool = False
    force_nlo: bool = False
    cross_section: float | None = None
    orders: str | None = None
    model: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if value is not None or each.default is not None:
                object.__setattr__(self, each.name, read_setting(each.name, value))
        if self.positive and self.scheme != "matched":
            raise SettingsError(
                f"positive: the scheme '{self.scheme}' needs negative weights; use 'matched'"
            )
        if self.shower_model and not self.shower:
            raise SettingsError("shower_model: it needs a shower as well")

    @property
    def coupling_orders(self) -> Orders | None:
        return _parse_orders(self.orders) if self.orders else None


def make_settings(options: Mapping[str, Any]) -> Settings:
    """Like `Settings(**options)`, but a misspelt name gets a suggestion."""
    return Settings(**{known_key(name, READERS): value for name, value in options.items()})


def known_key(name: object, known: Mapping[str, Any], what: str = "setting") -> str:
    key = values.key_of(name)
    if key in known:
        return key
    hint = "It belongs under 'model'." if key in PARAMETERS else values.suggestion(key, known)
    raise SettingsError(f"unknown {what} '{name}'. {hint}")


def read_setting(key: str, value: Any, readers: Mapping[str, values.Reader] | None = None) -> Any:
    try:
        return (readers or READERS)[key](value)
    except ValueError as error:
        raise SettingsError(f"{key}: {error}") from None


def _subevents(value: Any) -> str | int:
    if re.match(r"\s*[-+.\d]", str(value)):
        return int(values.whole(1, MOST_DRAWS)(value))
    return str(values.choice("balanced", "all")(value))


def _parse_orders(text: str) -> Orders | None:
    return parse_process(f"p p > j j {text}").orders


def _orders(value: Any) -> str:
    """MadGraph's syntax, or a mapping of the highest powers."""
    if isinstance(value, Mapping):
        couplings = values.choice("qcd", "qed")
        value = " ".join(
            f"{couplings(name)}={values.whole(0, 99)(power)}" for name, power in value.items()
        )
    spelt = str(value).strip().upper()
    if not spelt or _ORDER.sub("", spelt):
        raise ValueError(
            f"expected powers in the amplitude, such as 'QCD=0' or 'QED<=2', not {value!r}"
        )
    spelt = " ".join("".join(parts) for parts in _ORDER.findall(spelt))
    _parse_orders(spelt)
    return spelt


def _ckm(value: Any) -> tuple[tuple[complex, ...], ...]:
    try:
        rows = tuple(tuple(complex(str(each).replace(" ", "")) for each in row) for row in value)
    except (TypeError, ValueError):
        raise ValueError(f"expected three rows of three numbers, not {value!r}") from None
    return rows


def _model(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(f"expected parameters such as 'mt: 172.5', not {value!r}")
    keys = {known_key(name, PARAMETERS, "parameter"): each for name, each in value.items()}
    parameters = {key: read_setting(key, each, PARAMETERS) for key, each in keys.items()}
    Model(**parameters)
    return parameters


PARAMETERS: dict[str, values.Reader] = {each.name: values.number for each in fields(Model)}
PARAMETERS |= {"ckm": _ckm, "spacelike_widths": values.truth}

READERS: dict[str, values.Reader] = {
    "scheme": values.choice(*SCHEMES),
    "like_sign": values.choice(*LIKE_SIGN_MODES),
    "positive": values.truth,
    "rings": values.truth,
    "subevents": _subevents,
    "seed": values.whole(0, 2**64 - 1),
    "jobs": values.whole(1, 1024),
    "shower": values.word,
    "shower_model": values.word,
    "strict": values.truth,
    "salvage": values.truth,
    "force_nlo": values.truth,
    "cross_section": values.number,
    "orders": _orders,
    "model": _model,
}
