"""|M|^2 and b for events whose subevents do without them: few partons, sextets or junctions."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dipolegraphs.amplitudes import UnsupportedProcess
from dipolegraphs.amplitudes.on_shell import map_on_shell
from dipolegraphs.events.production import System
from dipolegraphs.subevents.borns import gather_kinematics
from dipolegraphs.subevents.channels import MOMENTUM_TOLERANCE
from dipolegraphs.subevents.plans import Source, leg_table
from dipolegraphs.subevents.results import Split
from dipolegraphs.subevents.splitter import SplitBatch


def with_correlations(
    splits: Sequence[Split], batch: SplitBatch, find_process: Callable[[System], Source]
) -> list[Split]:
    """The `splits` of a batch, with `me2` and `b` filled in wherever there are amplitudes."""
    filled = list(splits)
    for index, plan in enumerate(batch.plans):
        members = np.flatnonzero(batch.plan == index)
        members = members[[splits[member].me2 is None for member in members.tolist()]]
        if not len(members) or (plan.channel and (batch.kept[members] >= 0).any()):
            continue
        with suppress(UnsupportedProcess):
            process, order, _ = find_process(plan.system)
            if plan.kept and not process.untaggable:
                continue
            legs = leg_table([plan.system.legs[place] for place in order])
            borns = gather_kinematics(batch.events, members, np.tile(legs, (len(members), 1, 1)))
            found = process.correlate(map_on_shell(borns.momenta, borns.masses)[0], borns.masses)
            good = np.isfinite(found.born) & (borns.imbalance.sum(axis=1) <= MOMENTUM_TOLERANCE)
            k, l = np.triu_indices(process.legs - process.colours.count(1), 1)
            for place in np.flatnonzero(good):
                member = members[place]
                lines = borns.rows[place] - batch.events.offsets[member]
                b = np.zeros_like(splits[member].b)
                b[lines[k], lines[l]] = b[lines[l], lines[k]] = found.b[place]
                filled[member] = replace(splits[member], me2=float(found.born[place]), b=b)
    return filled
