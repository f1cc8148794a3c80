"""What to do with each kind of event record. A plan is made once, and serves all its events."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from dipolegraphs.amplitudes import Process, UnsupportedProcess
from dipolegraphs.amplitudes.contraction import Links, flow_links
from dipolegraphs.events.production import Leg, System
from dipolegraphs.models.particles import NAMES, REPRESENTATIONS, Colour
from dipolegraphs.subevents.casimirs import MOST_PARTONS, CasimirProcess, casimir_process
from dipolegraphs.subevents.exchanges import allowed_exchanges
from dipolegraphs.subevents.recipe import Recipe
from dipolegraphs.subevents.space import GraphSpace, graph_space
from dipolegraphs_jit.arrays import Codes


class Source(NamedTuple):
    """A system's amplitudes."""

    process: Process
    order: tuple[int, ...]  # the place of each of their legs among the system's
    guessed: bool = False  # If so, an event whose flow is not a leading one is kept.


ProcessFinder = Callable[[System], Source]

# Columns of Plan.legs.
LINE, TWIN, FLAVOUR = range(3)


@dataclass(frozen=True, slots=True, eq=False)
class Channel:
    """Events that the kernels can take together, whatever their flavours and crossing."""

    process: Process | CasimirProcess
    space: GraphSpace
    legs: int
    radiated: bool
    guessed: bool
    known_colours: bool  # The ids say what colour each particle has, so bad tags can be replaced.


_channel = cache(Channel)  # Equal channels are one object, which is quick to look up.


@dataclass(frozen=True, slots=True)
class Plan:
    """A channel and the way into it; or neither, when the events are passed on as they are."""

    system: System
    channel: Channel | None = None
    # For each leg of the process: its line, the first leg that it is identical to, and the
    # flavour whose mass it has (0: massless).
    legs: Codes | None = None
    kept: str | None = None


def make_plan(system: System, recipe: Recipe, find_process: ProcessFinder) -> Plan:
    if system.fault or not system.partons:
        return Plan(system, kept=system.fault)
    process: Process | CasimirProcess
    guessed = False
    rings: tuple[Links, ...] = ()
    if system.partons <= MOST_PARTONS:
        legs = sorted(system.legs, key=lambda leg: leg.colour.value)
        colours = [leg.colour for leg in legs]
        process = casimir_process(colours.count(Colour.TRIPLET), colours.count(Colour.OCTET))
    else:
        try:
            process, order, guessed = find_process(system)
            rings = _flows_with_rings(process, [system.legs[place] for place in order], recipe)
        except UnsupportedProcess as error:
            return Plan(system, kept=str(error))
        legs = [system.legs[place] for place in order]
    exchanges = allowed_exchanges(legs, process.quarks, recipe.like_sign)
    space = graph_space(process.quarks, process.gluons, recipe, exchanges, rings)
    known = system.partons > MOST_PARTONS or all(leg.pdg in NAMES for leg in legs)
    channel = _channel(process, space, len(legs), system.radiated, guessed, known)
    return Plan(system, channel, leg_table(legs))


def leg_table(legs: Sequence[Leg]) -> Codes:
    kinds = [(leg.pdg, leg.incoming, leg.mother) for leg in legs]
    table = [
        (leg.line, kinds.index(kind), abs(leg.pdg) if leg.massive else 0)
        for leg, kind in zip(legs, kinds, strict=True)
    ]
    return np.array(table, np.int32)


def _flows_with_rings(process: Process, legs: Sequence[Leg], recipe: Recipe) -> tuple[Links, ...]:
    """Those of a process beyond the paper's. Raises `UnsupportedProcess` if it cannot be used."""
    for leg, colour in zip(legs, process.colours, strict=True):
        if leg.colour is not REPRESENTATIONS.get(colour):
            raise UnsupportedProcess(f"{leg.name} has other colour tags than its amplitudes allow")
    rings = process.flows[len(flow_links(process.quarks, process.gluons)) :]
    if rings and recipe.scheme == "flows":
        raise UnsupportedProcess(
            "it has colour flows with a closed gluon ring, which the scheme 'flows' lacks"
        )
    return rings
