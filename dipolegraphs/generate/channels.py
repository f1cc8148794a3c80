"""From a process with its decay chains to its subprocesses, grouped by equal amplitudes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain as chained
from itertools import combinations_with_replacement, permutations, product
from typing import NamedTuple

from dipolegraphs.amplitudes import Orders, Process, UnsupportedProcess, find_process
from dipolegraphs.errors import SettingsError
from dipolegraphs.generate.chains import Chain
from dipolegraphs.generate.particles import Spectrum, is_parton
from dipolegraphs.madgraph.process_syntax import ProcessLine
from dipolegraphs.models.fields import GLUON, is_fermion
from dipolegraphs.models.theories import check_orders

Ids = tuple[int, ...]

_MOST_SUBPROCESSES = 200_000


class Stage(NamedTuple):
    """The collision or one decay. Leg j of `process` is the particle on line `lines[j]`."""

    process: Process
    lines: tuple[int, ...]
    incoming: tuple[int, ...]

    @property
    def outgoing(self) -> list[int]:
        return sorted(set(self.lines) - set(self.incoming))


class Flavours(NamedTuple):
    """The ids on the lines of an event; see `Beams.collisions` for `mirrored`."""

    ids: Ids
    mirrored: bool = False


@dataclass
class Channel:
    """Subprocesses that differ only by flavours that the amplitudes and cuts cannot tell apart.

    Lines are the two incoming particles, the outgoing ones, and then the products of each decay.
    `stages` are the collision, whose amplitudes have the `orders`, and then the decays.
    """

    stages: tuple[Stage, ...]
    orders: Orders | None
    masses: tuple[float, ...]
    factor: float  # 1 / (incoming states, and permutations of identical particles)
    flavours: list[Flavours] = field(default_factory=list)

    @property
    def ids(self) -> Ids:
        return self.flavours[0].ids

    @property
    def decaying(self) -> list[int]:
        return [stage.incoming[0] for stage in self.stages[1:]]

    @property
    def final(self) -> list[int]:
        return [line for line in range(2, len(self.masses)) if line not in self.decaying]


class _Tree(NamedTuple):
    """A reaction with definite flavours, and the decay, if any, of each outgoing particle."""

    incoming: Ids
    outgoing: Ids
    process: Process
    order: tuple[int, ...]
    decays: tuple["_Tree | None", ...] = ()


def find_channels(
    chain: Chain, collisions: Iterable[tuple[Ids, bool]], spectrum: Spectrum
) -> list[Channel]:
    """All subprocesses of the `collisions`, which are those of `Beams.collisions`."""
    mirrors = defaultdict(list)
    for pair, mirrored in collisions:
        mirrors[pair].append(mirrored)
    channels: dict[object, Channel] = {}
    for tree in _trees(chain, list(mirrors), spectrum):
        ids, stages, factor = _laid_out(tree, spectrum)
        masses = tuple(map(spectrum.mass, ids))
        key = stages, factor, _kinematics(ids, stages, masses)
        channel = channels.setdefault(key, Channel(stages, chain.line.orders, masses, factor))
        channel.flavours += [Flavours(ids, mirrored) for mirrored in mirrors[tree.incoming]]
    return list(channels.values())


def grouped(channels: Iterable[Channel]) -> list[list[Channel]]:
    """Channels that can share their phase space: they differ only by light flavours."""
    groups = defaultdict(list)
    for channel in channels:
        groups[_kinematics(channel.ids, channel.stages, channel.masses)].append(channel)
    return list(groups.values())


def _kinematics(ids: Ids, stages: Sequence[Stage], masses: Sequence[float]) -> object:
    """All that the cuts and the phase space know of a subprocess."""

    def kind(pdg: int, mass: float) -> object:
        if mass or not is_fermion(pdg):
            return pdg
        return "quark" if is_parton(pdg) else (pdg % 2, pdg > 0)

    leptons = [pdg for pdg in ids[2:] if abs(pdg) in (11, 13, 15)]
    return (
        tuple(map(kind, ids, masses)),
        tuple(a == -b for a in leptons for b in leptons),
        tuple((stage.incoming, len(stage.lines)) for stage in stages),
    )


def _laid_out(tree: _Tree, spectrum: Spectrum) -> tuple[Ids, tuple[Stage, ...], float]:
    ids, stages, factor = list(tree.incoming), [], 1.0
    pending: list[tuple[tuple[int, ...], _Tree]] = [((0, 1), tree)]
    for incoming, node in pending:
        outgoing = range(len(ids), len(ids) + len(node.outgoing))
        lines = (*incoming, *outgoing)
        ids += node.outgoing
        stages.append(Stage(node.process, tuple(lines[k] for k in node.order), incoming))
        factor /= math.prod(map(math.factorial, Counter(node.outgoing).values()))
        factor /= math.prod(map(spectrum.states, node.incoming))
        pending += [((j,), decay) for j, decay in zip(outgoing, node.decays, strict=True) if decay]
    return tuple(ids), tuple(stages), factor


def _trees(chain: Chain, initial_states: Sequence[Ids], spectrum: Spectrum) -> list[_Tree]:
    reactions = _reactions(chain.line, initial_states, spectrum)
    produced = {pdg for reaction in reactions for pdg in reaction.outgoing}
    modes: dict[int, list[list[_Tree]]] = defaultdict(list)
    for decay in chain.decays:
        (name,) = decay.line.initial
        parents = [pdg for pdg in spectrum.options(name) if pdg in produced]
        if not parents:
            raise SettingsError(
                f"cannot generate '{chain.text}': '{chain.line.text}' has no {name} to decay. "
                "The decay of a decay product goes in brackets, as in (t > b w+, w+ > l+ vl)"
            )
        for pdg in parents:
            if not (spectrum.mass(pdg) and spectrum.width(pdg)):
                raise SettingsError(
                    f"cannot generate '{decay.text}': {spectrum.name(pdg)} has no width in this "
                    "model, so it does not decay"
                )
            modes[pdg].append(_trees(decay, [(pdg,)], spectrum))
    trees = []
    for reaction in reactions:
        for decays in _assignments(reaction.outgoing, modes):
            trees.append(reaction._replace(decays=decays))
            if len(trees) > _MOST_SUBPROCESSES:
                raise SettingsError(
                    f"cannot generate '{chain.text}': it has over {_MOST_SUBPROCESSES:,} "
                    "subprocesses; name fewer flavours"
                )
    return trees


def _assignments(
    outgoing: Ids, modes: dict[int, list[list[_Tree]]]
) -> Iterator[tuple[_Tree | None, ...]]:
    """As many decays as there are such particles take one each; else each particle takes any."""
    options: list[Iterable[tuple[_Tree | None, ...]]] = []
    for pdg, count in Counter(outgoing).items():  # Identical particles stand together.
        lines = modes.get(pdg, [])
        if not lines:
            options.append([(None,) * count])
        elif len(lines) == count:
            orderings = (product(*ordering) for ordering in permutations(lines))
            options.append(dict.fromkeys(chained.from_iterable(orderings)))
        else:
            options.append(product(dict.fromkeys(chained(*lines)), repeat=count))
    return (tuple(chained(*choice)) for choice in product(*options))


def _reactions(line: ProcessLine, initial_states: Sequence[Ids], spectrum: Spectrum) -> list[_Tree]:
    """Without coupling orders, only those of the lowest order that any of them has."""
    check_orders(spectrum.model, line.orders)
    choices = (
        combinations_with_replacement(spectrum.options(name), count)
        for name, count in Counter(line.final).items()
    )
    final_states = sorted({tuple(sorted(chained(*choice))) for choice in product(*choices)})
    by_charges = defaultdict(list)
    for final in final_states:
        by_charges[spectrum.charges(final)].append(final)
    found = []
    reason = "it does not conserve charge, colour, lepton flavour or quark generation"
    for initial in initial_states:
        for final in by_charges[spectrum.charges(initial)]:
            outgoing = tuple(sorted(final, key=lambda pdg: _place(pdg, initial)))
            ids = (*map(spectrum.anti, initial), *outgoing)
            massive = [bool(spectrum.mass(pdg)) for pdg in ids]
            try:
                process, order = find_process(ids, massive, spectrum.model, line.orders)
            except UnsupportedProcess as error:
                reason = str(error)
                continue
            found.append(_Tree(initial, outgoing, process, order))
    if not found:
        mixed = [
            {spectrum.charges(ids, mixing=True) for ids in side}
            for side in (initial_states, final_states)
        ]
        if reason.startswith("it does not conserve") and mixed[0] & mixed[1]:
            reason = "it needs quark mixing; give the model a ckm matrix in --config"
        if "h" in line.final and (GLUON, GLUON) in initial_states and spectrum.theory.name == "sm":
            reason += "; for gluon fusion, add HIG=1"
        raise SettingsError(f"cannot generate '{line.text}': {reason}")
    if line.orders is None or line.orders.lowest:
        lowest = min(tree.process.weight for tree in found)
        found = [tree for tree in found if tree.process.weight == lowest]
    for tree in found:
        if obstacle := _obstacle(tree.process):
            raise SettingsError(f"cannot generate '{line.text}': {obstacle}")
    return found


def _obstacle(process: Process) -> str | None:
    if process.interference:
        return "its orders leave only part of a squared amplitude, which can be negative"
    return process.untaggable


def _place(pdg: int, initial: Ids) -> tuple[object, ...]:
    """An order in which equivalent flavours stand alike, and scattered quarks come first."""
    scattered = initial.index(pdg) if pdg in initial and is_parton(pdg) and pdg != GLUON else 2
    isospin = abs(pdg) % 2 if is_fermion(pdg) else 2
    return is_parton(pdg), scattered, isospin, abs(pdg), -pdg
