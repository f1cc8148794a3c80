"""A spot check that the lowest order in alpha, when it is only a guess, is the one that matters.

It is not where a file holds resonant production without resonance lines, as in e+ e- > 4 quarks
through two W bosons.
"""

import numpy as np

from dipolegraphs.amplitudes import Orders, Process
from dipolegraphs.amplitudes.on_shell import map_on_shell
from dipolegraphs.provenance.amplitude_choice import AmplitudeChoice
from dipolegraphs.subevents.borns import gather
from dipolegraphs.subevents.plans import Plan, make_plan
from dipolegraphs.subevents.recipe import Recipe
from dipolegraphs.subevents.splitter import SplitBatch

_PROCESSES, _EVENTS = 3, 16
_DOMINANT = 10.0  # all orders over the lowest, in most of the events and at least three


def dominance_warnings(batch: SplitBatch, amplitudes: AmplitudeChoice) -> list[str]:
    """Tries a few events of the most frequent processes that have two quark lines or more."""
    if not amplitudes.guesses_orders:
        return []
    split = batch.kept < 0
    frequent = np.argsort(
        -np.bincount(batch.plan[split], minlength=len(batch.plans)), kind="stable"
    )
    tried = [index for index in frequent.tolist() if _has_higher_orders(batch.plans[index])]
    for index in tried[:_PROCESSES]:
        lowest, members = (
            batch.plans[index],
            np.flatnonzero(split & (batch.plan == index))[:_EVENTS],
        )
        every = make_plan(lowest.system, Recipe(), lambda system: amplitudes.find(system, Orders()))
        ratios = _borns(batch, every, members) / _borns(batch, lowest, members)
        if (ratios > _DOMINANT).sum() > max(len(ratios) / 2, 2):
            return [
                f"{lowest.system.name} was split at the lowest order in alpha, but at these "
                "momenta higher orders are far larger. If the generator used them, set --orders"
            ]
    return []


def _has_higher_orders(plan: Plan) -> bool:
    process = plan.channel.process if plan.channel else None
    if not isinstance(process, Process) or process.provider:
        return False
    colourless = process.legs - 2 * process.quarks - process.gluons
    return max(qed for _, qed in process.orders) < colourless + 2 * (process.quarks - 1)


def _borns(batch: SplitBatch, plan: Plan, members: np.ndarray) -> np.ndarray:
    if not plan.channel or plan.legs is None:
        return np.full(len(members), np.nan)
    borns = gather(
        batch.events, members, np.tile(plan.legs, (len(members), 1, 1)), plan.channel.space
    )
    return plan.channel.process.correlate(
        map_on_shell(borns.momenta, borns.masses)[0], borns.masses
    ).born
