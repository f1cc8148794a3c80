"""The settings of a split, checked as they are made."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from dipolegraphs.errors import SettingsError
from dipolegraphs.madgraph.cards import Cards
from dipolegraphs.models.orders import Orders
from dipolegraphs.models.parameters import Model
from dipolegraphs.models.theories import check_orders
from dipolegraphs.settings import values
from dipolegraphs.settings.model import choose_model, read_folder, read_path, read_ufo_parameters
from dipolegraphs.settings.orders import parse_orders, read_orders
from dipolegraphs.subevents.recipe import LIKE_SIGN_MODES, SCHEMES

MOST_DRAWS = 10_000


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
    model: Mapping[str, Any] | Model = field(default_factory=dict)
    ufo: str | None = None
    param_card: str | None = None

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if value is not None or each.default is not None:
                object.__setattr__(
                    self, each.name, read_setting(each.name, value, readers_for(self.ufo))
                )
        if self.positive and self.scheme != "matched":
            raise SettingsError(
                f"positive: the scheme '{self.scheme}' needs negative weights; use 'matched'"
            )
        if self.shower_model and not self.shower:
            raise SettingsError("shower_model: it needs a shower as well")
        if isinstance(self.model, Model) and (self.ufo or self.param_card):
            raise SettingsError("model: a Model is complete, and takes no ufo or param_card")
        if self.orders and not (self.ufo or (isinstance(self.model, Model) and self.model.ufo)):
            check_orders(Model(), self.coupling_orders)

    def model_with(self, cards: Cards | None = None) -> Model:
        """The model in force for a file with these cards. This runs the code of a UFO."""
        model = choose_model(self.model, self.ufo, self.param_card, cards or Cards())
        if model.ufo:
            check_orders(model, self.coupling_orders)
        return model

    @property
    def coupling_orders(self) -> Orders | None:
        return parse_orders(self.orders) if self.orders else None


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


def _ckm(value: Any) -> tuple[tuple[complex, ...], ...]:
    try:
        rows = tuple(tuple(complex(str(each).replace(" ", "")) for each in row) for row in value)
    except (TypeError, ValueError):
        raise ValueError(f"expected three rows of three numbers, not {value!r}") from None
    return rows


def _model(value: Any) -> dict[str, Any] | Model:
    if isinstance(value, Model):
        return value
    if not isinstance(value, Mapping):
        raise ValueError(f"expected parameters such as 'mt: 172.5', not {value!r}")
    keys = {known_key(name, PARAMETERS, "parameter"): each for name, each in value.items()}
    parameters = {key: read_setting(key, each, PARAMETERS) for key, each in keys.items()}
    Model(**parameters)
    return parameters


PARAMETERS: dict[str, values.Reader] = {
    each.name: values.number for each in fields(Model) if each.name != "ufo"
}
PARAMETERS |= {"ckm": _ckm, "spacelike_widths": values.truth, "heft": values.truth}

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
    "orders": read_orders,
    "model": _model,
    "ufo": read_folder,
    "param_card": read_path,
}


def readers_for(ufo: object) -> dict[str, values.Reader]:
    """With a UFO, parameters have that model's names."""
    return READERS | {"model": read_ufo_parameters} if ufo else READERS
