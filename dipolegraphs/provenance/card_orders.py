"""From the lines of a process card to the coupling orders of an event's production system."""

from collections.abc import Sequence
from dataclasses import replace

from dipolegraphs.amplitudes import Orders
from dipolegraphs.events.production import System
from dipolegraphs.madgraph.cards import ProcessLine
from dipolegraphs.models.fields import BOTTOM, W, Z
from dipolegraphs.models.particles import NAMES, name_of
from dipolegraphs.models.selection import WEIGHTED

_JETS = {"g", "p", "j"} | {name for pdg, name in NAMES.items() if abs(pdg) <= BOTTOM}
_SHIFTED = ("QCD", "QED", WEIGHTED)
_WEAK_BOSONS = {"z", "w+", "w-"}
# With MadGraph's own labels for sets of particles, and the bar that separates alternatives.
_STANDARD_NAMES = {*NAMES.values(), *map(str, NAMES), "p", "j", "l+", "l-", "vl", "vl~", "w", "|"}


def matching_line(lines: Sequence[ProcessLine], system: System) -> ProcessLine | None:
    """Lines may share a process number, and then their particles decide."""
    names = [*(leg.name for leg in system.legs), *map(name_of, system.leptonic)]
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
    """None is the lowest order."""
    if not line.orders or (line.has_decays and system.resonances):
        return None
    return _with_decays(_shifted(line.orders, line, system), line, system)


def _with_decays(orders: Orders, line: ProcessLine, system: System) -> Orders:
    """The line's selection of propagators, as far as it speaks of those of the system.

    A boson that the system has with its leptons is a propagator, which the line cannot forbid. And
    if the system has fewer particles than the line, a required one may be among its legs.
    """
    opened = {name_of(sign * pdg) for pdg in system.leptonic for sign in (1, -1)}
    legs = {name for leg in system.legs for name in (leg.name, str(leg.pdg))}
    selection, shortened = orders.selection, len(system.legs) < line.legs

    def rest(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in names if not (line.has_decays and name in opened))

    met = shortened and any(legs.intersection(names) for names in selection.required)
    return replace(
        orders,
        selection=replace(
            selection,
            forbidden=rest(selection.forbidden),
            no_s_channel=rest(selection.no_s_channel),
            off_shell=rest(selection.off_shell),
            required=() if met else selection.required,
        ),
    )


def _shifted(orders: Orders, line: ProcessLine, system: System) -> Orders:
    """The line's orders, plus or less the decay vertices by which the system differs from it."""
    strong = 0 if line.has_decays else -system.decay_gluons
    if line.nlo:  # A real emission adds a leg too, so count the bosons that have decayed.
        weak = sum(name in _WEAK_BOSONS for name in line.final)
        weak -= sum(abs(leg.pdg) in (Z, W) for leg in system.legs)
    else:
        weak = len(system.legs) - line.legs - strong
    shifted = orders.shifted(strong, weak)
    if weak >= 0:
        return shifted
    # The decays that the system lacks may have had any of the other couplings.
    constraints = [
        c if c.name in _SHIFTED else replace(c, relation="<=")
        for c in shifted.constraints
        if c.name in _SHIFTED or c.relation != ">"
    ]
    return replace(shifted, constraints=tuple(constraints))
