"""The particles, vertices and parameter card of a `Model`, built in or from a UFO."""

import difflib
from functools import lru_cache

from dipolegraphs.errors import SettingsError
from dipolegraphs.models.builtin import builtin_theory
from dipolegraphs.models.orders import Orders
from dipolegraphs.models.parameters import Model
from dipolegraphs.models.selection import UNNAMED, WEIGHTED
from dipolegraphs.models.slha import write_parameters
from dipolegraphs.models.theory import Theory
from dipolegraphs.models.ufo.rules import ufo_card, ufo_theory
from dipolegraphs.models.ufo.values import values_of


@lru_cache(maxsize=32)
def theory_of(model: Model) -> Theory:
    return ufo_theory(model.ufo_in_force) if model.ufo else builtin_theory(model)


def model_warnings(model: Model) -> list[str]:
    """Where a UFO and its parameter card do not quite fit."""
    return values_of(model.ufo_in_force).warnings if model.ufo else []


def parameter_card(model: Model) -> str:
    """The SLHA text that gives the model's numbers back."""
    return ufo_card(model.ufo_in_force) if model.ufo else write_parameters(model)


def check_orders(model: Model, orders: Orders | None) -> None:
    """Refuse a coupling or particle that the model lacks. Amplitudes just take it to be absent."""
    if orders is None:
        return
    theory = theory_of(model.for_orders(orders))
    couplings = {constraint.name for constraint in orders.constraints} - {WEIGHTED, UNNAMED}
    for what, named, known in (
        (
            "coupling order",
            couplings,
            {*theory.couplings, "HIG", "HIW"} if not model.ufo else {*theory.couplings},
        ),
        ("particle", orders.selection.names, set(theory.ids)),
    ):
        for name in sorted(named - known):
            near = difflib.get_close_matches(name, known, n=1)
            hint = "" if model.ufo else "; for another model, give its folder with --ufo"
            raise SettingsError(
                f"orders: the model '{theory.name}' has no {what} '{name}'"
                + (f"; did you mean '{near[0]}'?" if near else hint)
            )
