"""Any dipole graph as an ordinary colour flow, which is all that a shower accepts.

A chain of dipoles from quark to quark becomes an ordinary one when one of its ends is called an
antiquark, since both radiate alike. Ids are exchanged in couples, which conserves every flavour.
An incoming parton takes its beam along into the antiparticle, so that its PDF is unchanged.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.events.columns import events_at
from dipolegraphs.events.production import Leg, production_system
from dipolegraphs.models.fields import GLUON
from dipolegraphs.subevents.exchanges import exchange_rank
from lhe_io import Event

_OCTET_SLOTS = 2


@dataclass(frozen=True, slots=True)
class OrdinaryFlow:
    """Ids and tags for each particle line. Lines count from 0."""

    ids: list[int]
    colours: list[list[int]]
    conjugated: frozenset[int] = frozenset()  # incoming lines whose beam becomes its antiparticle
    self_connected: frozenset[int] = frozenset()  # gluons that must not radiate
    source: int = 0  # the id of the resonance that makes the hard partons, if one does


def ordinary_flow(event: Event) -> OrdinaryFlow:
    """The flow with the dipoles of a subevent of any scheme, in which a shared tag is a dipole."""
    columns = event.status, event.mothers, event.colours, event.masses
    system = production_system(events_at(event.ids, event.momenta[None], *columns), 0)
    ids, colours = event.ids.tolist(), event.colours.tolist()
    legs = {leg.line: leg for leg in system.legs if any(colours[leg.line])}
    partons = sorted(legs)
    # +1 for an outgoing line, -1 for an incoming one, whose two tags trade places on crossing.
    way = {k: -1 if legs[k].incoming else 1 for k in partons}
    silent = frozenset(k for k in partons if colours[k][0] == colours[k][1])
    if any(ids[k] != GLUON for k in silent):
        raise DipoleGraphsError("a self-connected particle is not a gluon")
    tags = {k: [tag for tag in colours[k][:: way[k]] if tag] for k in partons if k not in silent}
    chains, rings = _trace(tags)

    is_triplet = {
        k: colours[k][:: way[k]][0] != 0 for chain in chains for k in (chain[0], chain[-1])
    }
    options = (
        (cost, oriented, couples)
        for oriented in itertools.product(*((chain, chain[::-1]) for chain in chains))
        for cost, couples in _exchanges(
            [legs[chain[0]] for chain in oriented if not is_triplet[chain[0]]],
            [legs[chain[-1]] for chain in oriented if is_triplet[chain[-1]]],
        )
    )
    cost, oriented, couples = min(options, key=lambda option: option[0])
    if cost == inf:
        raise DipoleGraphsError(
            "its like-sign dipoles need an exchange of a top quark or between flavours; "
            "split with --scheme matched"
        )
    for k, l in couples:
        ids[k], ids[l] = ids[l] * way[k] * way[l], ids[k] * way[k] * way[l]

    for chain in (*oriented, *rings):
        arriving = tags[chain[0]][1] if len(tags[chain[0]]) == _OCTET_SLOTS else 0
        for k in chain:
            leaving = sum(tags[k]) - arriving
            colours[k] = [leaving, arriving][:: way[k]]
            arriving = leaving
    conjugated = frozenset(k for couple in couples for k in couple if way[k] < 0)
    source = system.resonances[-1] if system.resonances else 0
    return OrdinaryFlow(ids, colours, conjugated, silent, source)


def _trace(tags: dict[int, list[int]]) -> tuple[list[list[int]], list[list[int]]]:
    """The open chains and the closed rings. A ring leaves its first line by its first tag."""
    holders = defaultdict(list)
    for line, own in tags.items():
        for tag in own:
            holders[tag].append(line)
    for tag, lines in holders.items():
        if len(lines) != 2:
            raise DipoleGraphsError(f"the colour tag {tag} does not join two partons")
    chains: list[list[int]] = []
    rings: list[list[int]] = []
    left = dict(sorted(tags.items(), key=lambda item: len(item[1])))  # ends of chains first
    while left:
        line = next(iter(left))
        path, tag = [], tags[line][0]
        while line in left:
            del left[line]
            path.append(line)
            if tag:
                line = sum(holders[tag]) - line
                tag = sum(tags[line]) - tag
        (rings if len(tags[path[0]]) == _OCTET_SLOTS else chains).append(path)
    return chains, rings


def _exchanges(
    antiquarks: list[Leg], quarks: list[Leg]
) -> Iterator[tuple[float, list[tuple[int, int]]]]:
    """Each way to couple the ends that are of the wrong kind, with its cost."""
    if len(antiquarks) != len(quarks):
        raise DipoleGraphsError("its quarks and antiquarks do not pair up")
    for partners in itertools.permutations(quarks):
        couples = list(zip(partners, antiquarks, strict=True))
        ranks = (exchange_rank(quark, antiquark, "all") for quark, antiquark in couples)
        cost = sum(inf if rank is None else 1 + rank for rank in ranks)
        yield cost, [(antiquark.line, quark.line) for quark, antiquark in couples]
