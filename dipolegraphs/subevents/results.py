"""One Born event with its colour correlations and subevents, as the Python API gives it."""

from __future__ import annotations

import html
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from dipolegraphs.colour import FlowAmplitudes, colour_flows
from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.events.batch import Events, Subevents
from dipolegraphs.subevents.borns import gather
from dipolegraphs.subevents.casimirs import CasimirProcess
from dipolegraphs.subevents.channels import evaluate
from dipolegraphs.subevents.plans import Plan
from dipolegraphs.subevents.splitter import SplitBatch
from dipolegraphs.subevents.tags import tag_subevents
from dipolegraphs.subevents.thinning import select
from dipolegraphs_jit.arrays import Codes, Floats, pair_indices

if TYPE_CHECKING:
    from lhe_io import Event


@dataclass(frozen=True, kw_only=True, eq=False)
class Subevent:
    """One dipole graph of a Born. Particles are named by their line in the event, from 0.

    `dipoles` has (k, k) for a self-connected gluon. `pdg_ids` and `colours` cover all lines, as
    they would be written. `exchanged` holds the two lines that traded ids, or nothing.
    """

    fraction: float
    dipoles: tuple[tuple[int, int], ...]
    pdg_ids: Codes
    colours: Codes
    exchanged: tuple[int, ...]


class _Point:
    """What it takes to compute one event's dual amplitudes, which few callers ask for.

    It is no dataclass, which `asdict` of a `Split` would take apart.
    """

    def __init__(self, events: Events, event: int, plan: Plan) -> None:
        self.events, self.event, self.plan = events, event, plan

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        return type(None), ()  # A pickled Split does not take its whole batch along.

    def amplitudes(self) -> FlowAmplitudes:
        channel, legs, name = self.plan.channel, self.plan.legs, self.plan.system.name
        assert channel is not None
        assert legs is not None
        process = channel.process
        if process.interference:
            raise DipoleGraphsError(f"{name}: interference terms are the square of no amplitude")
        borns = gather(self.events, np.array([self.event]), legs[None], channel.space)
        momenta = evaluate(channel, borns).momenta
        bare = process.dual_amplitudes(momenta, borns.masses)[0].T
        if len(bare) > len(colour_flows(process.quarks, process.gluons)):
            raise DipoleGraphsError(f"{name}: some of its colour flows are not among the paper's")
        partons = slice(2 * process.quarks + process.gluons)
        lines = borns.rows[0, partons] - self.events.offsets[self.event]
        return FlowAmplitudes(
            process.quarks, lines.tolist(), momenta[0, partons].tolist(), bare.tolist()
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Split:
    """A Born event, split. Particles are named by their line in the event, from 0.

    `partons` are the coloured particles of the production system, and `b[k, l]` is
    -<T_k.T_l>/|M|^2 among them. `me2` is |M|^2 summed over helicities and colours; it is None for
    up to three partons, where no amplitude is needed. `leading_colour` is the mixture that a
    generator would have drawn the tags from. If the event cannot be split, `kept` says why, `b` is
    nan and the one subevent is the event itself. Single points of another model get `me2` and `b`
    wherever there are amplitudes. `iter_splits` adds the `event` as read, and its `weight`, whose
    mean is the cross section in pb.
    """

    process: str
    pdg_ids: Codes
    momenta: Floats
    partons: tuple[int, ...]
    b: Floats
    me2: float | None
    subevents: tuple[Subevent, ...]
    leading_colour: tuple[Subevent, ...]
    kept: str | None
    event: Event | None = None
    weight: float | None = None
    _point: _Point | None = None

    def dual_amplitudes(self) -> FlowAmplitudes:
        """The amplitude of each colour flow, eq. (2.16) of the paper, for the colour library.

        Up to three partons colour alone fixes their ratios, and their size is arbitrary.
        """
        if self._point is None:
            cause = self.kept or ("it is a copy" if self.partons else "it has no coloured parton")
            raise DipoleGraphsError(f"{self.process} has no dual amplitudes: {cause}")
        return self._point.amplitudes()

    def __repr__(self) -> str:
        return "\n".join(
            [self._title(), *("{:>10}  {:9}  {}".format(*row) for row in self._rows())]
        )

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in self._rows())
        return f"<table><caption>{html.escape(self._title())}</caption>{rows}</table>"

    def _title(self) -> str:
        return f"{self.process}, kept unsplit: {self.kept}" if self.kept else self.process

    def _rows(self) -> Iterator[tuple[str, str, str]]:
        yield "fraction", "exchanged", "dipoles"
        for each in self.subevents:
            dipoles = " ".join(f"{k}-{l}" for k, l in each.dipoles)
            yield f"{each.fraction:+.6f}", " ".join(map(str, each.exchanged)), dipoles


def splits_of(batch: SplitBatch) -> Iterator[Split]:
    events = batch.events
    leading = [
        replace(s, selection=select(s.space, s.leading, s.keys, "all")) for s in batch.solutions
    ]
    mixture = tag_subevents(events, leading)
    solved = {
        member: (s, place)
        for s in batch.solutions
        for place, member in enumerate(s.members.tolist())
    }
    for event in range(len(events)):
        rows = events.rows(event)
        plan = batch.plans[batch.plan[event]]
        system = plan.system
        partons = tuple(sorted(leg.line for leg in system.legs if leg.coloured))
        kept = batch.reasons[batch.kept[event]] if batch.kept[event] >= 0 else None
        b = np.full((rows.stop - rows.start,) * 2, np.nan if kept else 0.0)
        me2 = None
        if event in solved:
            solution, place = solved[event]
            lines = solution.rows[place] - rows.start
            k, l = pair_indices(len(partons))
            b[lines[k], lines[l]] = b[lines[l], lines[k]] = solution.b[place]
            if not isinstance(solution.channel.process, CasimirProcess):
                me2 = float(solution.born[place])
        yield Split(
            process=system.name,
            pdg_ids=events.ids[rows].copy(),
            momenta=events.momenta[rows].copy(),
            partons=partons,
            b=b,
            me2=me2,
            subevents=_subevents_of(batch.subevents, event, partons),
            leading_colour=_subevents_of(mixture, event, partons),
            kept=kept,
            _point=_Point(events, event, plan) if event in solved else None,
        )


def _subevents_of(
    subevents: Subevents, event: int, partons: tuple[int, ...]
) -> tuple[Subevent, ...]:
    first, last = np.searchsorted(subevents.source, [event, event + 1]).tolist()
    found = []
    for place in range(first, last):
        rows = slice(subevents.offsets[place], subevents.offsets[place + 1])
        colours = subevents.colours[rows].copy()
        found.append(
            Subevent(
                fraction=float(subevents.fraction[place]),
                dipoles=dipoles_of(colours.tolist(), partons),
                pdg_ids=subevents.ids[rows].copy(),
                colours=colours,
                exchanged=tuple(line - 1 for line in subevents.exchanged[place].tolist() if line),
            )
        )
    return tuple(found)


def dipoles_of(colours: list[list[int]], partons: tuple[int, ...]) -> tuple[tuple[int, int], ...]:
    """Two partons that share a tag form a dipole."""
    ends: dict[int, list[int]] = {}
    for line in partons:
        for tag in filter(None, colours[line]):
            ends.setdefault(tag, []).append(line)
    return tuple(sorted((pair[0], pair[1]) for pair in ends.values() if len(pair) == 2))
