"""How likely the colour tags of some events are, if given amplitudes made them.

A generator draws each event's flow from the leading-colour mixture at its momenta. What tells a
gluon from a colourless boson is the flow's connection: which antiquark each quark's line ends on.
The order of the gluons along the lines is left out, since generators differ in it: POWHEG, for
one, attaches its emission at random. With fewer than two lines the connection is the whole graph.
"""

import math
from collections import Counter
from dataclasses import dataclass, fields
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.events.batch import Events
from dipolegraphs.subevents.borns import gather
from dipolegraphs.subevents.channels import Guard, evaluate
from dipolegraphs.subevents.plans import Plan
from dipolegraphs.subevents.space import GraphSpace
from dipolegraphs.subevents.splitter import by_channel
from dipolegraphs_jit.arrays import Floats, Indices

IMPOSSIBLE = 1e-6  # A smaller probability counts as this, so that one event cannot outweigh all.
_RANDOM_SHARES = np.array([0.03, 0.1, 0.3, 1.0])
_MIXED_SHARES = np.linspace(0.3, 0.9, 7)


@dataclass(frozen=True)
class Odds:
    """For each event, the probability of the connection that it has."""

    leading: Floats  # in the leading-colour mixture
    full: Floats  # if flows are drawn with their 1/N terms, as some generators do
    contrary: Floats  # if each connection were as rare as it is frequent at leading colour
    choices: Indices  # the number of connections; 0 without amplitudes
    connection: Indices
    subprocess: NDArray[np.str_]
    sound: NDArray[np.bool_]  # false where tags or momenta are damaged, and so say nothing

    def __len__(self) -> int:
        return len(self.leading)

    def __getitem__(self, chosen: NDArray[np.bool_]) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @property
    def impossible(self) -> NDArray[np.bool_]:
        return self.leading <= IMPOSSIBLE

    @property
    def log_leading(self) -> float:
        return float(np.log(self.leading).sum())

    @property
    def log_full(self) -> float:
        return float(np.log(self.full).sum())

    def log_mixed(self, other: Self) -> float:
        """The log likelihood if some share of the events was made in the other way."""
        shares = _MIXED_SHARES[:, None]
        logs = np.log((1 - shares) * self.leading + shares * other.leading).sum(axis=1)
        return float(np.logaddexp.reduce(logs)) - math.log(len(logs))

    @property
    def log_otherwise(self) -> float:
        """The log likelihood of "made in some other way", which needs no amplitudes.

        It is the mean of: a share of random connections; the contrary ones; and fixed frequencies.
        Each is a normalised distribution, so by Markov's inequality tags that do follow `leading`
        are k times likelier otherwise in at most one sample of k, whatever the sample's size.
        """
        shares = _RANDOM_SHARES[:, None]
        blends = (1 - shares) * self.leading + shares / np.maximum(self.choices, 1)
        logs = [*np.log(blends).sum(axis=1), np.log(self.contrary).sum(), self.log_frequencies]
        return float(np.logaddexp.reduce(logs)) - math.log(len(logs))

    @property
    def log_frequencies(self) -> float:
        """Each subprocess has frequencies of its own, whatever the momenta (a Dirichlet prior)."""
        names, choices = self.subprocess.tolist(), np.maximum(self.choices, 1).tolist()
        counts = Counter(zip(names, choices, self.connection.tolist(), strict=True))
        return sum(
            math.lgamma(count + 1 / k) - math.lgamma(1 / k) for (_, k, _), count in counts.items()
        ) - sum(math.lgamma(count + 1) for count in Counter(names).values())


def odds_of(events: Events, plans: list[Plan], plan: Indices) -> Odds:
    """Event e has the amplitudes of `plans[plan[e]]`. Without any, it is impossible."""
    count = len(events)
    leading, full, contrary = np.full((3, count), IMPOSSIBLE)
    choices, connection = np.zeros((2, count), np.int64)
    sound = np.ones(count, np.bool_)
    for channel, members, legs in by_channel(plans, plan):
        point = evaluate(channel, gather(events, members, legs, channel.space))
        sound[members] = point.is_flow & np.isin(point.guards, (Guard.PASSED, Guard.OWN_FLOW))
        good = sound[members]
        members, table = members[good], _connections(channel.space)
        own = np.arange(len(members)), table[point.flow[good]].argmax(axis=1)
        with_u1 = point.found.full[good] @ table
        without = np.where(
            point.has_leading[good, None], point.found.leading[good] @ table, with_u1
        )
        leading[members], full[members] = _shares(without)[own], _shares(with_u1)[own]
        contrary[members] = _shares(1 / _shares(without))[own]
        choices[members], connection[members] = table.shape[1], own[1]
    names = np.array([each.system.name for each in plans])[plan]
    return Odds(leading, full, contrary, choices, connection, names, sound)


def _shares(weights: Floats) -> Floats:
    shares: Floats = np.maximum(weights / weights.sum(axis=1, keepdims=True), IMPOSSIBLE)
    return shares


@cache
def _connections(space: GraphSpace) -> Floats:
    """(flows, connections): 1 where the flow has the connection."""
    labels = space.graph_of_flow
    if space.quarks > 1:
        labels = np.array([_line_ends(key, space.quarks) for key in space.flow_keys.tolist()])
    distinct, place = np.unique(labels, axis=0, return_inverse=True)
    table: Floats = np.eye(len(distinct))[place.ravel()]
    return table


def _line_ends(key: int, quarks: int) -> list[int]:
    """The antiquark at which each quark's line ends, in the flow with this `flow_key`."""
    ends = list(range(quarks))
    while any(not quarks <= end < 2 * quarks for end in ends):
        ends = [end if quarks <= end < 2 * quarks else key >> 3 * end & 7 for end in ends]
    return ends
