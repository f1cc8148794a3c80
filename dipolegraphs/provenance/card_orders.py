"""From the lines of a process card to the coupling orders of an event's production system."""

from collections.abc import Sequence

from dipolegraphs.amplitudes import Orders
from dipolegraphs.events.production import System
from dipolegraphs.madgraph.cards import ProcessLine
from dipolegraphs.models.fields import BOTTOM, GLUON, W, Z
from dipolegraphs.models.particles import NAMES, name_of

_WITH_GLUON = {"g", "p", "j"}
_JETS = _WITH_GLUON | {name for pdg, name in NAMES.items() if abs(pdg) <= BOTTOM}
_WEAK_BOSONS = {"z", "w+", "w-"}
_SINGLET_BOSONS = _WEAK_BOSONS | {"a", "h"}
# With MadGraph's own labels for sets of particles, and the bar that separates alternatives.
_STANDARD_NAMES = {*NAMES.values(), *map(str, NAMES), "p", "j", "l+", "l-", "vl", "vl~", "w", "|"}


def matching_line(lines: Sequence[ProcessLine], system: System) -> ProcessLine | None:
    """Lines may share a process number, and then their particles decide."""
    names = [name_of(pdg) for pdg in (*(leg.pdg for leg in system.legs), *system.leptonic)]
    return min(
        lines,
        key=lambda line: (
            line.id != system.process_id,
            sum(name in _JETS for name in line.final) != system.jets,
            -sum(name in line.initial + line.final for name in names),
            abs(line.legs - len(system.legs)),
        ),
        default=None,
    )


def foreign_propagator(line: ProcessLine) -> str | None:
    """A particle that the line requires in the s channel, and that the Standard Model lacks."""
    return next((name for name in line.required if name not in _STANDARD_NAMES), None)


def orders_for(line: ProcessLine, system: System) -> Orders | None:
    """None is the lowest order in alpha."""
    if line.has_decays and system.resonances:
        return None
    orders = line.orders and _shifted(line.orders, line, system)
    if _WITH_GLUON.intersection(line.forbidden):  # Each external gluon still has its vertex.
        gluons = sum(leg.pdg == GLUON for leg in system.legs)
        return Orders(qcd_min=gluons, qcd_max=gluons)
    if _SINGLET_BOSONS.intersection(line.required) and system.partons == len(system.legs):
        return Orders(qed_min=2, qed_max=max(orders.qed_max or 2, 2) if orders else 2)
    return orders


def _shifted(orders: Orders, line: ProcessLine, system: System) -> Orders:
    """The line's orders, plus or less the decay vertices by which the system differs from it."""
    strong = 0 if line.has_decays else -system.decay_gluons
    if line.nlo:  # A real emission adds a leg too, so count the bosons that have decayed.
        weak = sum(name in _WEAK_BOSONS for name in line.final)
        weak -= sum(abs(leg.pdg) in (Z, W) for leg in system.legs)
    else:
        weak = len(system.legs) - line.legs - strong
    return Orders(
        qcd_min=max(orders.qcd_min + strong, 0),
        qcd_max=None if orders.qcd_max is None else max(orders.qcd_max + strong, 0),
        qed_min=max(orders.qed_min + weak, 0),
        qed_max=None if orders.qed_max is None else max(orders.qed_max + weak, 0),
    )
