"""From a list of particles to its process, in a UFO model or with a selection of diagrams."""

from collections.abc import Sequence
from functools import cache

from dipolegraphs.amplitudes.general.diagrams import (
    STRONG,
    UNKNOWN_POWER,
    Closing,
    Diagrams,
    Scattering,
)
from dipolegraphs.amplitudes.general.process import Description, GeneralProcess
from dipolegraphs.amplitudes.general.reaction import (
    REPRESENTATIONS,
    Reaction,
    check_particle,
    make_reaction,
)
from dipolegraphs.amplitudes.limits import check_size
from dipolegraphs.models.orders import Orders
from dipolegraphs.models.parameters import Model, UnsupportedProcess
from dipolegraphs.models.selection import UNNAMED, WEIGHTED, Constraint, admitted_pairs
from dipolegraphs.models.theories import theory_of
from dipolegraphs.models.theory import Theory


class NoDiagram(UnsupportedProcess):
    """The particles have no tree diagram at any order."""


_PROCESSES: dict[tuple[Reaction, Description], GeneralProcess] = {}


def general_process(
    ids: tuple[int, ...], massive: tuple[bool, ...], model: Model, orders: Orders
) -> tuple[GeneralProcess, tuple[int, ...]]:
    """As `find_process`."""
    theory = theory_of(model)
    particles = theory.particles
    if unknown := sorted({abs(pdg) for pdg in ids} - {abs(pdg) for pdg in particles}):
        names = ", ".join(map(str, unknown))
        raise UnsupportedProcess(f"particles that the model '{theory.name}' lacks (PDG id {names})")
    ids = tuple(pdg if pdg in particles else -pdg for pdg in ids)
    for pdg in ids:
        check_particle(particles[pdg], internal=False)
    check_size([particles[pdg].colour for pdg in ids])
    ranks = [(REPRESENTATIONS.index(particles[pdg].colour), abs(pdg), -pdg) for pdg in ids]
    order = tuple(sorted(range(len(ids)), key=ranks.__getitem__))
    beams = sum(1 << order.index(leg) for leg in (0, 1)) if orders.selection.needs_beams else 0
    scattering = Scattering(theory, tuple(ids[leg] for leg in order), orders.selection, beams)
    heavy = frozenset(abs(pdg) for pdg, has_mass in zip(ids, massive, strict=True) if has_mass)
    return _process(scattering, heavy, orders, model.spacelike_widths), order


@cache
def _process(
    scattering: Scattering, massive: frozenset[int], orders: Orders, spacelike_widths: bool
) -> GeneralProcess:
    constraints = _constraints(scattering.theory, orders)
    # Currents are kept apart only by the orders that decide which of them count.
    deciding = sorted({c.name for c in constraints} | ({WEIGHTED} if orders.lowest else set()))
    diagrams, available, pairs = _admitted(scattering, deciding, constraints, orders.lowest)
    if not pairs:
        raise _refusal(scattering, constraints)

    # Orders that interfere with the same others are one amplitude.
    closings = list(diagrams.closings.values())
    partners = {i: tuple(l for k, l in pairs if k == i) for i, _ in pairs}
    amplitudes: dict[tuple[int, ...], list[Closing]] = {}
    for index, others in partners.items():
        amplitudes.setdefault(others, []).extend(closings[index])
    number = {index: list(amplitudes).index(others) for index, others in partners.items()}
    products = sorted({(number[i], number[j]) for i, j in pairs})
    reaction = make_reaction(
        scattering, diagrams, list(amplitudes.values()), products, massive, spacelike_widths
    )

    every = sorted({*deciding, "QCD", "QED", WEIGHTED, STRONG})
    _, available, pairs = _admitted(scattering, every, constraints, orders.lowest)
    used = [available[index] for index, _ in pairs]
    strong = tuple(sorted({powers[STRONG] for powers in used}))
    lines = diagrams.lines(pair for each in amplitudes.values() for pair in each)
    internal = {
        line.particle for line in lines if 1 < line.legs.bit_count() < len(scattering.ids) - 1
    }
    description = Description(
        orders=tuple(sorted({(p["QCD"], p["QED"]) for p in used}, key=lambda pair: pair[::-1])),
        strong_powers=strong if strong[-1] < UNKNOWN_POWER // 2 else (),
        weight=min(powers[WEIGHTED] for powers in used),
        resonances=frozenset(abs(pdg) for pdg in internal if scattering.theory.particles[pdg].mass),
    )
    process = GeneralProcess(scattering.ids, reaction, description)
    return _PROCESSES.setdefault((reaction, description), process)


def _constraints(theory: Theory, orders: Orders) -> list[Constraint]:
    """With the model's own limits, and with the bound on unnamed couplings spelt out."""
    given = orders.every_constraint
    unnamed = sorted(theory.couplings.keys() - {"QCD", "QED", *(c.name for c in given)})
    return [
        *(
            Constraint(n, c.squared, c.relation, c.power)
            for c in given
            for n in (unnamed if c.name == UNNAMED else [c.name])
        ),
        *(Constraint(name, False, "<=", most) for name, most in theory.limits.items()),
    ]


def _admitted(
    scattering: Scattering, tracked: list[str], constraints: Sequence[Constraint], lowest: bool
) -> tuple[Diagrams, list[dict[str, int]], list[tuple[int, int]]]:
    diagrams = Diagrams(scattering, tracked, constraints)
    available = [dict(zip(tracked, powers, strict=True)) for powers in diagrams.closings]
    return diagrams, available, admitted_pairs(available, constraints, lowest=lowest)


def _refusal(scattering: Scattering, constraints: Sequence[Constraint]) -> UnsupportedProcess:
    theory = scattering.theory
    names = sorted({"QCD", "QED", *(c.name for c in constraints)} & theory.couplings.keys())
    available = sorted(Diagrams(scattering, names, ()).closings)
    if not available:
        selected = " with this selection of propagators" * bool(scattering.selection)
        return NoDiagram(f"no tree diagram in the model '{theory.name}'{selected}")
    listed = " or ".join(
        " ".join(f"{name}={power}" for name, power in zip(names, powers, strict=True))
        for powers in available[:4]
    )
    return UnsupportedProcess(f"no tree diagram at these coupling orders, only at {listed}")
