"""Solving the events of one channel: amplitudes, guards, fractions and thinning."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.amplitudes import Correlations
from dipolegraphs.amplitudes.on_shell import map_on_shell
from dipolegraphs.events.streams import Keys
from dipolegraphs.subevents import schemes
from dipolegraphs.subevents.borns import ENTANGLED, MISTAGGED, Borns
from dipolegraphs.subevents.casimirs import CasimirProcess
from dipolegraphs.subevents.plans import Channel
from dipolegraphs.subevents.recipe import Recipe
from dipolegraphs.subevents.space import GraphSpace
from dipolegraphs.subevents.thinning import Selection, select
from dipolegraphs_jit.arrays import Floats, Indices

# Pythia's own limit; momenta written with six digits pass it.
MOMENTUM_TOLERANCE = 1e-4
# A squared amplitude this far below the others is a zero with rounding errors.
_VANISHING = 1e-24
_CANCELLED = 1e-12  # The same for an interference, beside the squares of its amplitudes.


class Guard(IntEnum):
    """Why an event of a splittable process is kept unsplit."""

    PASSED = 0
    IMBALANCE = 1
    TAGS = 2
    OFF_SHELL = 3
    AMPLITUDE = 4
    OWN_FLOW = 5
    FRACTIONS = 6
    STRAY = 7


REASONS = {
    Guard.IMBALANCE: "momentum is not conserved",
    Guard.TAGS: "the colour tags of its production system do not pair up, as at a junction",
    Guard.OFF_SHELL: "its momenta cannot be put on shell",
    Guard.AMPLITUDE: "its amplitude vanishes or is not finite",
    Guard.OWN_FLOW: "its own colour flow has no amplitude in our model",
    Guard.FRACTIONS: "no finite fractions reach its pattern",
    Guard.STRAY: "its colour flow is not a leading one at the orders that fit its sample, so it "
    "may be electroweak; --orders (such as QED=0 for pure QCD) splits it all the same",
}


@dataclass(frozen=True, slots=True)
class Solution:
    """The events of a channel that passed every guard."""

    channel: Channel
    members: Indices  # their places in the batch
    rows: Indices  # (events, legs) in the particle arrays
    tagged: NDArray[np.bool_]
    keys: Keys
    born: Floats
    b: Floats
    leading: Floats  # (events, graphs) f_LC
    fractions: Floats  # (events, graphs) before thinning
    selection: Selection
    subleading: int  # events whose own flow has no weight at leading colour
    mistagged: int  # events whose wrong tags are replaced

    @property
    def space(self) -> GraphSpace:
        return self.channel.space


class Evaluation(NamedTuple):
    """The amplitudes at each event's momenta, and what they say of its own flow."""

    guards: NDArray[np.int8]
    momenta: Floats  # on shell
    found: Correlations
    flow: Indices  # the event's own, where `is_flow`
    is_flow: NDArray[np.bool_]
    has_leading: NDArray[np.bool_]  # some flow has weight at leading colour
    subleading: NDArray[np.bool_]  # but its own has not


def evaluate(channel: Channel, borns: Borns) -> Evaluation:
    guards = np.zeros(len(borns.rows), np.int8)

    def stop(failed: NDArray[np.bool_], guard: Guard) -> None:
        if failed.any():
            guards[failed & (guards == Guard.PASSED)] = guard

    # The beams may be written before or after they radiated, so then only px and py must balance.
    imbalance = borns.imbalance[:, 1:3] if channel.radiated else borns.imbalance
    stop(~(_row_sums(imbalance) <= MOMENTUM_TOLERANCE), Guard.IMBALANCE)
    stop(borns.own_flow <= (ENTANGLED if channel.known_colours else MISTAGGED), Guard.TAGS)
    momenta = borns.momenta
    if not isinstance(channel.process, CasimirProcess):
        momenta, on_shell = map_on_shell(momenta, borns.masses)
        stop(~on_shell, Guard.OFF_SHELL)
    with np.errstate(all="ignore"):
        found = channel.process.correlate(momenta, borns.masses)
        size = found.born
        if channel.process.interference:  # It has either sign, and may cancel down to rounding.
            size = abs(size) - _CANCELLED * _row_sums(found.full)
        stop(~(np.isfinite(size + _row_sums(found.b)) & (size > 0)), Guard.AMPLITUDE)
        flow, is_flow = _find_flows(channel.space, borns.own_flow)
        own = np.arange(len(guards)), flow
        floor = _VANISHING * _row_sums(found.full)
        stop((borns.own_flow >= 0) & ~(is_flow & (found.full[own] > floor)), Guard.OWN_FLOW)
        has_leading = _row_sums(found.leading) > floor
        subleading = is_flow & (found.leading[own] <= floor) & has_leading
        subleading &= not channel.process.interference
    if channel.guessed:
        stop(subleading, Guard.STRAY)
    return Evaluation(guards, momenta, found, flow, is_flow, has_leading, subleading)


def solve(
    channel: Channel, members: Indices, borns: Borns, keys: Keys, recipe: Recipe
) -> tuple[Solution, NDArray[np.int8]]:
    """The solution, and the `Guard` that stopped each of the `members`."""
    space = channel.space
    guards, momenta, found, *_, subleading = evaluate(channel, borns)
    good: slice | Indices = np.flatnonzero(guards == Guard.PASSED) if guards.any() else slice(None)
    leading = schemes.leading_fractions(space, found.leading[good], found.full[good])
    if recipe.scheme == "flows":
        fractions = _flow_fractions(channel, momenta[good], borns.masses[good])
    elif recipe.scheme == "exact":
        fractions = schemes.exact_fractions(space, leading, found.b[good])
    else:
        fractions = schemes.matched_fractions(
            space, leading, found.b[good], borns.momenta[good], positive=recipe.positive
        )
    if not (finite := np.isfinite(_row_sums(fractions))).all():
        passed = np.arange(len(members))[good]
        guards[passed[~finite]] = Guard.FRACTIONS
        good, leading, fractions = passed[finite], leading[finite], fractions[finite]
    solution = Solution(
        channel=channel,
        members=members[good],
        rows=borns.rows[good],
        tagged=borns.own_flow[good] >= 0,
        keys=keys[good],
        born=found.born[good],
        b=found.b[good],
        leading=leading,
        fractions=fractions,
        selection=select(space, fractions, keys[good], recipe.subevents),
        subleading=int(subleading[good].sum()),
        mistagged=int((borns.own_flow[good] == MISTAGGED).sum()),
    )
    return solution, guards


def _row_sums(values: Floats) -> Floats:
    sums: Floats = np.einsum("ij->i", values)  # several times faster than sum() on short rows
    return sums


def _find_flows(space: GraphSpace, keys: Indices) -> tuple[Indices, NDArray[np.bool_]]:
    order = np.argsort(space.flow_keys)
    flow = order[np.searchsorted(space.flow_keys, keys, sorter=order) % len(order)]
    return flow, space.flow_keys[flow] == keys


def _flow_fractions(channel: Channel, momenta: Floats, masses: Floats) -> Floats:
    """In blocks, since the dual amplitudes of seven gluons take over a megabyte an event."""
    process, space = channel.process, channel.space
    block = max(2**20 // (len(space.flow_keys) * 2**channel.legs), 1)
    fractions = np.empty((len(momenta), len(space.graphs)))
    for start in range(0, len(momenta), block):
        part = slice(start, start + block)
        amplitudes = process.dual_amplitudes(momenta[part], masses[part])
        fractions[part] = schemes.flow_fractions(
            space, amplitudes, process.pairs, u1=not process.u1_decouples
        )
    return fractions
