"""The production systems of one channel's events, gathered into arrays."""

import math
from typing import NamedTuple

import numpy as np

from dipolegraphs.events.batch import INCOMING, RESONANCE, Events
from dipolegraphs.events.decay_tree import MASSLESS_BELOW
from dipolegraphs.subevents.plans import FLAVOUR, LINE, TWIN
from dipolegraphs.subevents.space import GraphSpace
from dipolegraphs_jit.arrays import Codes, Floats, Indices
from dipolegraphs_jit.compiled import entry_kernel

# In place of a flow key. Wrong tags can be replaced, unless they mean something that new ones
# would lose: a junction, or a tie to a particle outside the system.
UNTAGGED, MISTAGGED, ENTANGLED = -1, -2, -3


class Borns(NamedTuple):
    """Arrays over events and the legs of the channel's process."""

    rows: Indices  # in the particle arrays
    momenta: Floats  # all outgoing, as written
    masses: Floats  # one for each flavour
    imbalance: Floats  # each component of the momentum sum, over the incoming energy
    own_flow: Indices  # the `flow_key` of the tags as written


def gather_kinematics(events: Events, members: Indices, legs: Codes) -> Borns:
    """`gather`, but with `own_flow` left unset."""
    shape = legs.shape[:2]
    borns = Borns(
        np.empty(shape, np.int64),
        np.empty((*shape, 4)),
        np.empty(shape),
        np.empty((len(members), 4)),
        np.empty(len(members), np.int64),
    )
    _order_legs(events.offsets[members], legs, events.status, events.momenta, borns.rows)
    _copy_kinematics(legs, events.status, events.momenta, events.masses, *borns[:4])
    return borns


def gather(events: Events, members: Indices, legs: Codes, space: GraphSpace) -> Borns:
    """`legs` holds the plan's table for each of the `members` of `events`."""
    borns = gather_kinematics(events, members, legs)
    _read_flows(
        borns.rows, space.quarks, space.gluons, events.status, events.colours, borns.own_flow
    )
    if (borns.own_flow == MISTAGGED).any():
        _find_entangled(
            borns.rows, events.offsets[members], events.offsets[members + 1],
            events.status, events.colours, borns.own_flow,
        )  # fmt: skip
    return borns


@entry_kernel
def _order_legs(first: Indices, legs: Codes, status: Codes, p: Floats, rows: Indices) -> None:
    """Order identical particles by Lorentz invariants, so that the order of lines cannot matter."""
    count = rows.shape[1]
    for event in range(len(rows)):
        for leg in range(count):
            rows[event, leg] = first[event] + legs[event, leg, LINE]
        for incoming in range(1, -1, -1):
            for k in range(count):
                for l in range(k + 1, count):
                    a, b = rows[event, k], rows[event, l]
                    if (
                        legs[event, k, TWIN] != legs[event, l, TWIN]
                        or (status[a] == INCOMING) != incoming
                    ):
                        continue
                    # Incoming twins by the nearest outgoing particle; outgoing ones by one beam.
                    key_a = key_b = np.inf
                    for leg in range(count):
                        other = rows[event, leg]
                        if (status[other] == INCOMING) != incoming and (
                            incoming or key_a == np.inf
                        ):
                            dot_a, dot_b = p[a, 0] * p[other, 0], p[b, 0] * p[other, 0]
                            for mu in range(1, 4):
                                dot_a -= p[a, mu] * p[other, mu]
                                dot_b -= p[b, mu] * p[other, mu]
                            key_a = dot_a if dot_a < key_a else key_a
                            key_b = dot_b if dot_b < key_b else key_b
                    lead = key_b - key_a
                    if abs(lead) <= 1e-7 * abs(key_a):  # a symmetry, as between the beams in 2 > 2
                        lead = 0.0
                        for mu in range(1, 4):
                            if p[a, mu] != p[b, mu]:
                                lead = p[a, mu] - p[b, mu]
                    if lead < 0.0:
                        rows[event, k], rows[event, l] = b, a


@entry_kernel
def _copy_kinematics(
    legs: Codes,
    status: Codes,
    p: Floats,
    written: Floats,
    rows: Indices,
    momenta: Floats,
    masses: Floats,
    imbalance: Floats,
) -> None:
    count = rows.shape[1]
    for event in range(len(rows)):
        energy = 0.0
        for leg in range(count):
            row = rows[event, leg]
            sign = -1.0 if status[row] == INCOMING else 1.0
            for mu in range(4):
                momenta[event, leg, mu] = sign * p[row, mu]
            energy += 0.5 * abs(p[row, 0])
            total, sharing = 0.0, 0
            for other in range(count if legs[event, leg, FLAVOUR] else 0):
                if legs[event, other, FLAVOUR] == legs[event, leg, FLAVOUR]:
                    twin = rows[event, other]
                    squared = p[twin, 0] * p[twin, 0]
                    for mu in range(1, 4):
                        squared -= p[twin, mu] * p[twin, mu]
                    # Some writers leave the mass column at zero.
                    total += (
                        written[twin] if written[twin] > MASSLESS_BELOW else math.sqrt(abs(squared))
                    )
                    sharing += 1
            masses[event, leg] = total / sharing if sharing else 0.0
        for mu in range(4):
            total = 0.0
            for leg in range(count):
                total += momenta[event, leg, mu]
            imbalance[event, mu] = abs(total) / energy


@entry_kernel
def _read_flows(
    rows: Indices, quarks: int, gluons: int, status: Codes, tags: Codes, keys: Indices
) -> None:
    partons = 2 * quarks + gluons
    for event in range(len(rows)):
        key = taken = 0
        tagged, sound = False, True
        for k in range(partons):
            crossed = int(status[rows[event, k]] == INCOMING)
            colour, anticolour = tags[rows[event, k], crossed], tags[rows[event, k], 1 - crossed]
            tagged |= colour != 0 or anticolour != 0
            sound &= (colour > 0) == (k < quarks or k >= 2 * quarks) and (anticolour > 0) == (
                k >= quarks
            )
            partners = 0
            for l in range(quarks, partons if colour > 0 else 0):
                if tags[rows[event, l], int(status[rows[event, l]] != INCOMING)] == colour:
                    key |= l << 3 * k
                    taken |= 1 << l
                    partners += 1
            sound &= partners == (colour > 0)
        sound &= taken == (1 << partons) - (1 << quarks)
        for k in range(partons, rows.shape[1]):
            if tags[rows[event, k], 0] != 0 or tags[rows[event, k], 1] != 0:
                tagged, sound = True, False
        keys[event] = key if sound else MISTAGGED if tagged else UNTAGGED


@entry_kernel
def _find_entangled(
    rows: Indices, first: Indices, last: Indices, status: Codes, tags: Codes, keys: Indices
) -> None:
    for event in range(len(rows)):
        loose, tied = 0, False
        for leg in range(rows.shape[1] if keys[event] == MISTAGGED else 0):
            row = rows[event, leg]
            for side in range(2):
                inside = everywhere = decayed = 0
                for other in range(first[event], last[event] if tags[row, side] else 0):
                    if tags[other, 0] == tags[row, side] or tags[other, 1] == tags[row, side]:
                        everywhere += 1
                        for k in range(rows.shape[1]):
                            inside += rows[event, k] == other
                            decayed += rows[event, k] == other and status[other] == RESONANCE
                # Only the decay of a leg takes a tag out of the system, and it must.
                tied |= (everywhere > inside) != (decayed > 0)
                loose += inside == 1
        # One wrong tag leaves two loose ends, and a pair of junctions at least four.
        if tied or loose > 3:
            keys[event] = ENTANGLED
