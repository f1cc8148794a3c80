"""From a list of particles to the one `Process` that serves all its crossings and flavours."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from dipolegraphs.amplitudes.limits import MAX_LEGS, MAX_PARTONS, check_size
from dipolegraphs.amplitudes.process import Process
from dipolegraphs.amplitudes.providers import AmplitudeRequest, provided_process
from dipolegraphs.amplitudes.standard_model import StandardModelProcess
from dipolegraphs.amplitudes.tables.diagrams import Diagrams
from dipolegraphs.amplitudes.tables.reaction import Reaction
from dipolegraphs.models import fields as p
from dipolegraphs.models.orders import LOWEST, Orders
from dipolegraphs.models.parameters import Model, UnsupportedProcess
from dipolegraphs.models.particles import NAMES
from dipolegraphs.models.selection import WEIGHTED, admitted_pairs
from dipolegraphs.models.vertices import feynman_rules

__all__ = ["MAX_LEGS", "MAX_PARTONS", "find_process"]

_ELECTROWEAK = frozenset([p.PHOTON, p.Z, p.W, p.HIGGS])
_HEAVY = frozenset([p.BOTTOM, p.TOP, p.TAU])
_SAME_CHARGE = ((1, 3, 5), (2, 4), (11, 13, 15), (12, 14, 16))
_QUARK_GENERATIONS = {1: 3, 2: 4, 3: 1, 4: 2}
_LEPTON_GENERATIONS = {11: 13, 12: 14, 13: 11, 14: 12}

Relabelling = dict[int, int]


def find_process(
    ids: Sequence[int], massive: Sequence[bool], model: Model, orders: Orders | None = None
) -> tuple[Process, tuple[int, ...]]:
    """The process of the outgoing particles `ids`, and which of them each of its legs is.

    `massive` says for each leg whether it has a mass; in the Standard Model only t, b and tau have
    the choice. Without `orders`, the lowest weighted order that has a diagram is taken. If they
    select s-channels, the first two particles are the incoming ones. Installed plugins are asked
    first. Raises `UnsupportedProcess` if there are no amplitudes.

    >>> find_process([-2, 21, 2, 21], [False] * 4, Model())[1]
    (2, 0, 1, 3)
    """
    if len(ids) != len(massive):
        raise ValueError(f"{len(ids)} ids need as many entries in massive, not {len(massive)}")
    return _find(tuple(map(int, ids)), tuple(map(bool, massive)), model, orders)


@cache
def _find(
    ids: tuple[int, ...], massive: tuple[bool, ...], model: Model, orders: Orders | None
) -> tuple[Process, tuple[int, ...]]:
    order = _leg_order(ids)
    ordered = tuple(ids[leg] for leg in order)
    request = AmplitudeRequest(ordered, tuple(massive[leg] for leg in order), model, orders)
    if _suits_plugins(ids, model) and (process := provided_process(request)):
        return process, order
    model, orders = model.for_orders(orders), orders or LOWEST
    if not model.ufo:
        _check_standard(ids)
    forbidden = _forbidden_bosons(orders)
    if not (model.ufo or model.heft or forbidden is None or (forbidden and len(ids) == 3)):
        heavy = _HEAVY & {abs(pdg) for pdg, has_mass in zip(ids, massive, strict=True) if has_mass}
        if found := _standard_model(ordered, heavy, model, orders, forbidden):
            return found[0], _leg_order(_relabel(ids, found[1]))
    return _general(ids, massive, model, orders)


def _general(
    ids: tuple[int, ...], massive: tuple[bool, ...], model: Model, orders: Orders
) -> tuple[Process, tuple[int, ...]]:
    # Imported here, since most runs never need it.
    from dipolegraphs.amplitudes.general.lookup import NoDiagram, general_process

    if model.ufo:
        return general_process(ids, massive, model, orders)
    massive = tuple(
        has_mass if abs(pdg) in _HEAVY else bool(model.pole(abs(pdg))[0])
        for pdg, has_mass in zip(ids, massive, strict=True)
    )
    try:
        return general_process(ids, massive, model, orders)
    except NoDiagram:
        if model.ckm is not None:
            raise
    return general_process(ids, massive, replace(model, ckm=_measured_ckm()), orders)


def _suits_plugins(ids: tuple[int, ...], model: Model) -> bool:
    """Whether the coloured particles are quarks and gluons that have colour flows to work with."""
    colours = list(map(p.colour_of, ids))
    if model.ufo:
        from dipolegraphs.models.theories import theory_of

        particles = theory_of(model).particles
        if any(
            particles[pdg].colour != 1 for pdg in particles.keys() & set(ids) - p.STANDARD_MODEL
        ):
            return False
    return len(ids) - colours.count(1) <= MAX_PARTONS and colours.count(3) == colours.count(-3)


def _check_standard(ids: tuple[int, ...]) -> None:
    if unknown := sorted({abs(pdg) for pdg in set(ids) - p.STANDARD_MODEL}):
        names = ", ".join(map(str, unknown))
        raise UnsupportedProcess(f"particles outside the Standard Model (PDG id {names})")
    colours = list(map(p.colour_of, ids))
    if colours.count(3) != colours.count(-3):
        raise UnsupportedProcess("quarks and antiquarks do not pair up")
    check_size(colours)


def _forbidden_bosons(orders: Orders) -> frozenset[int] | None:
    """The electroweak bosons that may not be internal, or None if more is selected than that."""
    ids = {name: abs(pdg) for pdg, name in NAMES.items() if abs(pdg) in _ELECTROWEAK}
    if orders.selection.needs_beams or not set(orders.selection.forbidden) <= ids.keys():
        return None
    return frozenset(ids[name] for name in orders.selection.forbidden)


def _leg_order(ids: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(range(len(ids)), key=lambda leg: p.leg_rank(ids[leg])))


def _relabel(ids: tuple[int, ...], relabelling: Relabelling) -> tuple[int, ...]:
    return tuple(
        relabelling.get(pdg, pdg) if pdg > 0 else -relabelling.get(-pdg, -pdg) for pdg in ids
    )


@cache
def _standard_model(
    ids: tuple[int, ...],
    massive: frozenset[int],
    model: Model,
    orders: Orders,
    forbidden: frozenset[int],
) -> tuple[Process, Relabelling] | None:
    """None if the orders select interference terms."""
    diagrams = Diagrams(ids, feynman_rules(model), forbidden)
    if not diagrams.qed_powers and model.ckm is None:
        model = replace(model, ckm=_measured_ckm())
        diagrams = Diagrams(ids, feynman_rules(model), forbidden)
    vertices = len(ids) - 2
    available = [
        {"QCD": vertices - n, "QED": n, WEIGHTED: vertices + n} for n in diagrams.qed_powers
    ]
    if not available:
        selected = " with this selection of propagators" * bool(forbidden)
        raise UnsupportedProcess(f"no tree diagram in the Standard Model{selected}")
    pairs = admitted_pairs(available, orders.every_constraint, lowest=orders.lowest)
    powers = sorted({available[index]["QED"] for index, _ in pairs})
    if not powers:
        listed = " or ".join(f"QCD={each['QCD']} QED={each['QED']}" for each in available)
        raise UnsupportedProcess(f"no tree diagram at these coupling orders, only at {listed}")
    if len(pairs) < len(powers) ** 2:
        return None

    lines = diagrams.lines(powers)
    without = _ELECTROWEAK - {abs(line.particle) for line in lines}
    internal = {abs(line.particle) for line in lines if 1 < line.legs.bit_count() < len(ids) - 1}
    resonances = frozenset(internal & (massive | {p.TOP, p.Z, p.W, p.HIGGS}))
    reaction = Reaction(ids, massive, model, tuple(powers), without, forbidden - without)
    # Of the equivalent labellings, the one that sorts first stands for all.
    labellings = [
        (tuple(sorted(_relabel(ids, relabelling), key=p.leg_rank)), relabelling)
        for relabelling in _equivalent_flavours(reaction)
    ]
    standard, relabelling = min(labellings, key=lambda labelling: labelling[0])
    return _process(replace(reaction, ids=standard), resonances), relabelling


_process = cache(StandardModelProcess)


def _equivalent_flavours(reaction: Reaction) -> list[Relabelling]:
    """Changes of flavour that leave the amplitudes as they are, one of them to a standard form."""
    if p.W not in reaction.without:
        quarks = [{}, _QUARK_GENERATIONS] if reaction.model.ckm is None else [{}]
        return [swap | other for swap in quarks for other in ({}, _LEPTON_GENERATIONS)]
    special = reaction.massive if p.HIGGS in reaction.without else _HEAVY
    families = [(1, 2, 3, 4, 5)] if reaction.without == _ELECTROWEAK else _SAME_CHARGE
    relabelling: Relabelling = {}
    for family in families:
        alike = [flavour for flavour in family if flavour not in special]
        commonest = sorted(alike, key=lambda flavour: -reaction.ids.count(flavour))
        relabelling.update(zip(commonest, alike, strict=True))
    return [relabelling]


def _measured_ckm() -> tuple[tuple[complex, ...], ...]:
    """The standard parametrisation, with angles and phase rounded from global fits."""
    s12, s13, s23, phase = 0.2250, 0.00373, 0.0418, cmath.exp(1.147j)
    c12, c13, c23 = (math.sqrt(1 - sine**2) for sine in (s12, s13, s23))
    return (
        (c12 * c13, s12 * c13, s13 / phase),
        (-s12 * c23 - c12 * s23 * s13 * phase, c12 * c23 - s12 * s23 * s13 * phase, s23 * c13),
        (s12 * s23 - c12 * c23 * s13 * phase, -c12 * s23 - s12 * c23 * s13 * phase, c23 * c13),
    )
