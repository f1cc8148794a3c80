"""The exact gap fraction of a Born point, against which a shower can be judged."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dipolegraphs.amplitudes.contraction import flow_links
from dipolegraphs.api import SampleSplitter
from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.events.columns import events_at
from dipolegraphs.soft.evolution import ColourSpace, coulomb_phases, gap_integrals
from dipolegraphs.subevents.borns import gather
from dipolegraphs.subevents.channels import evaluate
from dipolegraphs_jit.arrays import Floats

MOST_RAPIDITY = 20.0
MOST_STRENGTH = 10.0
_NEAREST = 0.02  # radians from the gap, or the angle of a dead cone, that the integrals resolve


def gap_fraction(
    pdg_ids: Sequence[int],
    momenta: ArrayLike,
    gap: tuple[float, float],
    strength: float,
    *,
    coulomb: bool = False,
    **settings: Any,
) -> float:
    """The full-colour probability that a Born's partons emit no soft gluon between two rapidities.

    `momenta` has a row (E, px, py, pz) for each particle, and the first two are incoming.
    `strength` is (2/pi) times the integral of alpha_s dk/k over the vetoed transverse momenta.
    `coulomb` adds the Coulomb phases, which no shower has. Only the Born's own partons radiate, so
    there are no non-global logarithms. `settings` are as for `split_momenta`.
    """
    low, high = gap
    if not -MOST_RAPIDITY <= low < high <= MOST_RAPIDITY:
        raise DipoleGraphsError(
            f"gap must be two rising rapidities between -{MOST_RAPIDITY:g} and {MOST_RAPIDITY:g}, "
            f"not {gap!r}"
        )
    if not 0 <= strength <= MOST_STRENGTH:
        raise DipoleGraphsError(f"strength must be from 0 to {MOST_STRENGTH:g}, not {strength!r}")
    points = np.asarray(momenta, np.float64)
    events = events_at(pdg_ids, points[None])
    batch = SampleSplitter(**settings)._splitter.split(events)
    plan = batch.plans[0]
    if batch.kept[0] >= 0:
        reason = batch.reasons[batch.kept[0]]
        raise DipoleGraphsError(f"no gap fraction for {plan.system.name}: {reason}")
    if not plan.channel or plan.legs is None:  # Nothing is coloured.
        return 1.0

    process = plan.channel.process
    borns = gather(events, np.zeros(1, np.int64), plan.legs[None], plan.channel.space)
    lines = borns.rows[0, : 2 * process.quarks + process.gluons]
    partons = points[lines]
    _check_outside(partons, lines.tolist(), low, high)
    strengths = gap_integrals(partons, low, high).astype(complex)
    if coulomb:
        strengths -= 1j * coulomb_phases(partons, (lines < 2).tolist())

    space = ColourSpace(process.quarks, process.gluons)
    amplitudes = process.dual_amplitudes(evaluate(plan.channel, borns).momenta, borns.masses)[0]
    flows = getattr(process, "flows", None) or flow_links(process.quarks, process.gluons)
    before = space.state(flows, amplitudes)
    after = space.evolve(before, strength / 2 * strengths)
    pairs = getattr(process, "pairs", ((0, 0),))
    parts = 1 + max(map(max, pairs))
    born, survived = (
        sum(space.product(terms[i], terms[j]) for i, j in pairs)
        for terms in (np.hsplit(before, parts), np.hsplit(after, parts))
    )
    return survived / born


def _check_outside(partons: Floats, lines: list[int], low: float, high: float) -> None:
    """A massless parton within the gap radiates into it without bound."""
    for line, (energy, x, y, z) in zip(lines, partons.tolist(), strict=True):
        across = math.hypot(x, y)
        if not across:
            continue
        eta = math.asinh(z / across)
        dead_cone = math.sqrt(max(energy**2 - across**2 - z**2, 0.0)) / across
        if max(low - eta, eta - high, dead_cone) < _NEAREST:
            raise DipoleGraphsError(
                f"particle {line} is a light parton at rapidity {eta:.3g}, which must lie at least "
                f"{_NEAREST} outside the gap"
            )
