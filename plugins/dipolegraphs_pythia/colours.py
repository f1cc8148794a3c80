"""Any dipole graph as an ordinary colour flow, which is all that Pythia accepts.

A chain of dipoles from quark to quark becomes an ordinary one when one of its ends is called an
antiquark, since both radiate alike. Ids are exchanged in couples, which conserves every flavour.
An incoming parton takes its beam along into the antiparticle, so that its PDF is unchanged.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from dipolegraphs_pythia.cards import GLUON, is_parton
from dipolegraphs_pythia.errors import ShowerError
from lhe_io import Event

INCOMING, FINAL, RESONANCE = -1, 1, 2
_PHOTON = 22
_STRANGE = 3
_OCTET_SLOTS = 2


@dataclass(frozen=True, slots=True)
class Flow:
    """Ids and tags for each particle line, as Pythia gets them."""

    ids: list[int]
    colours: list[list[int]]
    conjugated: frozenset[int] = frozenset()  # incoming lines whose beam becomes its antiparticle
    self_connected: frozenset[int] = frozenset()


def production_system(event: Event) -> tuple[int, list[int]]:
    """The id of the resonance that makes the hard partons (0: the collision), and their lines."""
    status, mothers = event.status.tolist(), event.mothers[:, 0].tolist()
    coloured = [any(tags) for tags in event.colours.tolist()]
    members = defaultdict(list)
    for line, mother in enumerate(mothers):
        from_decay = 0 < mother <= len(status) and status[mother - 1] == RESONANCE
        if status[line] in (INCOMING, FINAL, RESONANCE):
            members[mother - 1 if from_decay else None].append(line)
    source, lines = 0, members.pop(None, [])
    # In e+ e- > Z > partons the decay is the only colour system, perhaps beside photons.
    while not any(coloured[line] for line in lines):
        hard = [
            k for k in lines if status[k] != INCOMING and (event.ids[k] != _PHOTON or k in members)
        ]
        if len(hard) != 1 or hard[0] not in members:
            break
        source, lines = int(event.ids[hard[0]]), members.pop(hard[0])
    return source, [line for line in lines if coloured[line]]


def ordinary_flow(event: Event, partons: list[int]) -> Flow:
    """The flow with the same dipoles among the lines `partons`, where a shared tag is a dipole."""
    ids, colours = event.ids.tolist(), event.colours.tolist()
    # +1 for an outgoing line, -1 for an incoming one, whose two tags trade places on crossing.
    way = {k: -1 if event.status[k] == INCOMING else 1 for k in partons}
    silent = frozenset(k for k in partons if colours[k][0] == colours[k][1])
    if any(ids[k] != GLUON for k in silent):
        raise ShowerError("a self-connected particle is not a gluon")
    tags = {k: [tag for tag in colours[k][:: way[k]] if tag] for k in partons if k not in silent}
    chains, rings = _trace(tags)

    is_triplet = {
        k: colours[k][:: way[k]][0] != 0 for chain in chains for k in (chain[0], chain[-1])
    }
    options = (
        (cost, oriented, couples)
        for oriented in itertools.product(*((chain, chain[::-1]) for chain in chains))
        for cost, couples in _exchanges(
            event,
            [chain[0] for chain in oriented if not is_triplet[chain[0]]],
            [chain[-1] for chain in oriented if is_triplet[chain[-1]]],
        )
    )
    cost, oriented, couples = min(options, key=lambda option: option[0])
    if cost == inf:
        raise ShowerError(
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
    return Flow(ids, colours, conjugated, silent)


def _trace(tags: dict[int, list[int]]) -> tuple[list[list[int]], list[list[int]]]:
    """The open chains and the closed rings. A ring leaves its first line by its first tag."""
    holders = defaultdict(list)
    for line, own in tags.items():
        for tag in own:
            holders[tag].append(line)
    for tag, lines in holders.items():
        if len(lines) != 2:
            raise ShowerError(f"the colour tag {tag} does not join two partons")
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
    event: Event, antiquarks: list[int], quarks: list[int]
) -> Iterator[tuple[float, list[tuple[int, int]]]]:
    """Each way to couple the ends that are of the wrong kind, with its cost."""
    if len(antiquarks) != len(quarks):
        raise ShowerError("its quarks and antiquarks do not pair up")
    for partners in itertools.permutations(quarks):
        couples = list(zip(antiquarks, partners, strict=True))
        yield sum(_cost(event, k, l) for k, l in couples), couples


def _cost(event: Event, k: int, l: int) -> float:
    """Exchanges in the final state come first, then those within one flavour."""
    flavours = abs(int(event.ids[k])), abs(int(event.ids[l]))
    incoming = sum(int(event.status[line] == INCOMING) for line in (k, l))
    if not all(map(is_parton, flavours)):
        return inf
    if flavours[0] == flavours[1]:
        return 1 + 2 * incoming
    return 2 if max(flavours) <= _STRANGE and not incoming else inf
