"""From a list of particles to the one `Process` that serves all its crossings and flavours."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from dipolegraphs.amplitudes.process import Process
from dipolegraphs.amplitudes.providers import AmplitudeRequest, provided_process
from dipolegraphs.amplitudes.standard_model import StandardModelProcess
from dipolegraphs.amplitudes.tables.diagrams import Diagrams
from dipolegraphs.amplitudes.tables.reaction import Reaction
from dipolegraphs.models import fields as p
from dipolegraphs.models.parameters import Model, Orders, UnsupportedProcess
from dipolegraphs.models.vertices import feynman_rules

MAX_LEGS, MAX_PARTONS = 8, 7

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

    `massive` says for each leg whether it has a mass; only t, b and tau have the choice. Without
    `orders`, the lowest power of alpha that has a diagram is taken. Installed plugins are asked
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
    obstacle = _colour_obstacle(ids)
    request = AmplitudeRequest(ordered, tuple(massive[leg] for leg in order), model, orders)
    if not obstacle and (process := provided_process(request)):
        return process, order
    if unknown := sorted({abs(pdg) for pdg in set(ids) - p.STANDARD_MODEL}):
        names = ", ".join(map(str, unknown))
        raise UnsupportedProcess(f"particles outside the Standard Model (PDG id {names})")
    if obstacle:
        raise UnsupportedProcess(obstacle)
    heavy = _HEAVY & {abs(pdg) for pdg, has_mass in zip(ids, massive, strict=True) if has_mass}
    process, relabelling = _standard_model(ordered, heavy, model, orders)
    return process, _leg_order(_relabel(ids, relabelling))


def _colour_obstacle(ids: tuple[int, ...]) -> str | None:
    """Why these partons have no colour flows to work with, whoever supplies the amplitudes."""
    partons = sum(p.is_quark(pdg) or pdg == p.GLUON for pdg in ids)
    if partons > MAX_PARTONS:
        return f"{partons} coloured partons, and the limit is {MAX_PARTONS}"
    if sum(1 if pdg > 0 else -1 for pdg in ids if p.is_quark(pdg)):
        return "quarks and antiquarks do not pair up"
    return None


def _leg_order(ids: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(range(len(ids)), key=lambda leg: p.leg_rank(ids[leg])))


def _relabel(ids: tuple[int, ...], relabelling: Relabelling) -> tuple[int, ...]:
    return tuple(
        relabelling.get(pdg, pdg) if pdg > 0 else -relabelling.get(-pdg, -pdg) for pdg in ids
    )


@cache
def _standard_model(
    ids: tuple[int, ...], massive: frozenset[int], model: Model, orders: Orders | None
) -> tuple[Process, Relabelling]:
    if not 3 <= len(ids) <= MAX_LEGS:
        raise UnsupportedProcess(
            f"{len(ids)} external particles, where 3 to {MAX_LEGS} are covered"
        )

    diagrams = Diagrams(ids, feynman_rules(model))
    if not diagrams.qed_powers and model.ckm is None:
        model = replace(model, ckm=_measured_ckm())
        diagrams = Diagrams(ids, feynman_rules(model))
    available = diagrams.qed_powers
    if not available:
        raise UnsupportedProcess("no tree diagram in the Standard Model")
    powers = available[:1]
    if orders is not None:
        powers = [qed for qed in available if orders.allows(len(ids) - 2 - qed, qed)]
    if not powers:
        listed = " or ".join(f"QCD={len(ids) - 2 - qed} QED={qed}" for qed in available)
        raise UnsupportedProcess(f"no tree diagram at these coupling orders, only at {listed}")

    without = _ELECTROWEAK - {abs(line.particle) for line in diagrams.lines(powers)}
    reaction = Reaction(ids, massive, model, tuple(powers), without)
    # Of the equivalent labellings, the one that sorts first stands for all.
    labellings = [
        (tuple(sorted(_relabel(ids, relabelling), key=p.leg_rank)), relabelling)
        for relabelling in _equivalent_flavours(reaction)
    ]
    standard, relabelling = min(labellings, key=lambda labelling: labelling[0])
    return _process(replace(reaction, ids=standard)), relabelling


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
