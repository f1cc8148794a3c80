"""The Born of each parton system of an event: the hard process, decays and further scatterings."""

from collections.abc import Callable

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.colour.flows import write_flow
from dipolegraphs_pythia.colour.hard_process import MOST_BY_CASIMIRS, Production
from dipolegraphs_pythia.colour.patterns import (
    LEADING_COLOUR,
    Pattern,
    born_table,
    fixed_by_casimirs,
    own_graph,
)
from dipolegraphs_pythia.colour.scatterings import scattering
from dipolegraphs_pythia.colour.systems import System
from dipolegraphs_pythia.memory import Record

_TOP = 6
_JUNCTION = "its colour tags do not form dipoles, as at a junction or a sextet"


class Borns:
    """For one evolution of one event. `production` is None where the Casimirs suffice.

    `kept` says why the hard process or a decay stays at leading colour, and `others` the same for
    further scatterings.
    """

    def __init__(self, pattern: Pattern, production: Production | None) -> None:
        self._pattern, self._production = pattern, production
        self._redrawn: dict[int, Floats] = {}
        self.kept = production.kept if production else None
        self.others: set[str] = set()

    def redraw(self, record: Record, size: int, number: int, chance: Callable[[], float]) -> float:
        """Fill the dead zones of a further scattering. Returns its leading-colour weight."""
        self._redrawn.pop(number, None)
        if record.ids[size] != -record.ids[size + 1]:  # Only annihilation has any.
            return 1.0
        entries = range(size, size + 4)
        found = scattering([*map(record.parton, entries)])
        if not found or found.widened is found.leading:
            return 1.0
        flow, weight = found.widened.draw(chance())
        write_flow(record.event, entries, (True, True, False, False), flow)
        self._redrawn[number] = found.widened.mean
        return weight

    def of(self, system: System) -> Floats:
        """The table that `patterns` takes, for a system that has not yet radiated."""
        if self._pattern is Pattern.LEADING or not system.legs:
            return LEADING_COLOUR
        is_production = self.is_production(system)
        if (graph := system.graph()) is None:
            return _keep(system, _JUNCTION)
        if is_production and (born := self._of_production(graph)) is not None:
            return born
        if len(graph) <= MOST_BY_CASIMIRS:
            return fixed_by_casimirs(graph)
        if system.incoming == 1 and _is_through_a_w(system.born_ids, graph):
            return own_graph(graph, Pattern.MATCHED)
        if system.incoming < 2:
            return _keep(system, "a decay has four or more coloured particles")
        found = None
        if system.count == len(graph):
            found = scattering([*map(system.record.parton, system.entries)])
        mean = self._redrawn.get(system.number, found.leading.mean) if found else None
        # A flow that QCD does not have comes from the exchange of a photon, W or Z.
        if not found or mean is None or graph[mean == 0].any():
            return _keep(system, "it is not a scattering of two light partons in QCD")
        return born_table(graph, found.leading.b, mean)

    def is_production(self, system: System) -> bool:
        if not self._production:
            return False
        if source := self._production.source:
            return system.incoming == 1 and system.record.ids[system.resonance] == source
        return system.number == 0 and system.incoming == 2

    def _of_production(self, graph: Floats) -> Floats | None:
        production = self._production
        assert production
        if self._pattern is not Pattern.FULL:
            return own_graph(graph, self._pattern)
        if production.kept:
            return LEADING_COLOUR
        if production.b is None or production.mean is None:
            return own_graph(graph, Pattern.MATCHED)
        if production.b.shape != graph.shape:  # Another hook or the merging has changed it.
            return None
        return born_table(graph, production.b, production.mean)

    def note(self, system: System) -> None:
        """Count a system that radiates a gluon at leading colour."""
        if system.number and system.incoming == 2:
            self.others.add(f"a further scattering: {system.kept}")
        else:
            self.kept = self.kept or system.kept


def _is_through_a_w(ids: tuple[int, ...], graph: Floats) -> bool:
    """t > b q q~ with no line for its W, which leaves each quark line a dipole of its own."""
    quarks = len(ids) == 4 and all(abs(pdg_id) <= _TOP for pdg_id in ids)
    return quarks and abs(ids[0]) == _TOP and ids[graph[0].argmax()] % 2 == 1


def _keep(system: System, reason: str) -> Floats:
    system.kept = reason
    return LEADING_COLOUR
