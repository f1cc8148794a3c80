"""Each parton's first, widest soft emission, by the weighted veto method (section 7.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dipolegraphs.angular.powers import SudakovPower
from dipolegraphs.errors import SettingsError
from dipolegraphs_jit.arrays import Floats


@dataclass(frozen=True, slots=True)
class FirstEmissions:
    """Arrays of shape (draws, partons). All but `weight` are nan where a parton did not emit.

    `xi` is 1 - cos of the angle to the parton, `energy_fraction` is the gluon's share of the
    parton's energy, and `azimuth` is around the parton. `weight` is 1 unless the parton's power is
    negative somewhere; a whole draw has the product of its partons' weights.
    """

    xi: Floats
    energy_fraction: Floats
    azimuth: Floats
    weight: Floats


def first_emissions(
    powers: Sequence[SudakovPower],
    draws: int = 1,
    *,
    alpha_s: float = 0.118,
    min_xi: float = 1e-3,
    min_energy_fraction: float = 1e-2,
    rng: np.random.Generator | int | None = None,
) -> FirstEmissions:
    """Evolve each parton from xi = 2 down to `min_xi`, at fixed coupling, until it emits.

    The density is casimir * p * alpha_s/pi * d(omega)/omega * d(xi)/xi, eq. (7.4), so the mean
    weight of the draws in which a parton has not emitted above xi is exp(-casimir * alpha_s/pi *
    log(1/min_energy_fraction) * power.integral(xi)). `rng` is a generator or a seed.
    """
    if not (0 < alpha_s < math.inf and 0 < min_xi < 2 and 0 < min_energy_fraction < 1):
        raise SettingsError(
            "alpha_s must be positive, min_xi between 0 and 2, "
            "and min_energy_fraction between 0 and 1"
        )
    if draws < 0:
        raise SettingsError(f"the number of draws cannot be negative: {draws}")
    generator = np.random.default_rng(rng)
    rate = -alpha_s / math.pi * math.log(min_energy_fraction)
    xi = np.full((draws, len(powers)), np.nan)
    weight = np.ones_like(xi)
    for parton, power in enumerate(powers):
        if power.edges:
            xi[:, parton], weight[:, parton] = _evolve(power, rate, min_xi, draws, generator)
    uniform = np.where(np.isnan(xi), np.nan, generator.random((2, *xi.shape)))
    return FirstEmissions(xi, min_energy_fraction ** uniform[0], 2 * math.pi * uniform[1], weight)


def _evolve(
    power: SudakovPower, rate: float, min_xi: float, draws: int, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw trials at a constant power, and accept each with the probability |p| / ceiling.

    The true chances are p / ceiling to accept and one minus that to reject. Each outcome is
    weighted by its true chance over the one used.
    """
    # A trial at negative power must be rejected now and then, to carry the weight above 1.
    ceiling = max(*power.values, -2 * min(power.values))
    found, weight = np.full(draws, np.nan), np.ones(draws)
    active, xi = np.arange(draws), np.full(draws, power.edges[0])
    while len(active):
        xi = xi * np.exp(-generator.exponential(1 / (rate * power.casimir * ceiling), len(xi)))
        active, xi = active[xi > min_xi], xi[xi > min_xi]
        chance = power(xi) / ceiling
        accepted = generator.random(len(xi)) < np.abs(chance)
        negative = np.minimum(chance, 0)
        weight[active] *= np.where(accepted, np.sign(chance), (1 - negative) / (1 + negative))
        found[active[accepted]] = xi[accepted]
        active, xi = active[~accepted], xi[~accepted]
    return found, weight
