"""Splitting a batch of events: group them by channel, solve each channel, write the tags."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock
from typing import Generic, Self, TypeVar

import numpy as np

from dipolegraphs.events.batch import Events, Subevents
from dipolegraphs.events.decay_tree import signatures
from dipolegraphs.events.production import System, production_system
from dipolegraphs.events.streams import born_keys
from dipolegraphs.models.theory import Particles
from dipolegraphs.subevents.borns import gather
from dipolegraphs.subevents.channels import REASONS, Guard, Solution, solve
from dipolegraphs.subevents.plans import Channel, Plan, ProcessFinder, make_plan
from dipolegraphs.subevents.recipe import Recipe
from dipolegraphs.subevents.tags import tag_subevents
from dipolegraphs_jit.arrays import Codes, Indices

T = TypeVar("T")

_REMEMBERED = 30_000  # kinds of record; bounds the memory whatever the file holds
_CELLS = 2**19  # events times graphs that are solved at once


class BySystem(Generic[T]):
    """Applies a function to the production system of events, once for each kind of record."""

    def __init__(self, function: Callable[[System], T], particles: Particles | None = None) -> None:
        self._function, self._particles = function, particles
        self._known: dict[int, T] = {}
        self._lock = Lock()

    def __call__(self, events: Events) -> tuple[list[T], Indices]:
        """The distinct results, and the place of each event's among them."""
        hashes, kind = np.unique(signatures(events), return_inverse=True)
        examples = np.empty(len(hashes), np.int64)
        examples[kind] = np.arange(len(events))
        with self._lock:
            if len(self._known) > _REMEMBERED:
                self._known.clear()
            results = []
            for signature, event in zip(hashes.tolist(), examples.tolist(), strict=True):
                if signature not in self._known:
                    self._known[signature] = self._function(
                        production_system(events, event, self._particles)
                    )
                results.append(self._known[signature])
        return results, kind


@dataclass(frozen=True, slots=True)
class SplitBatch:
    events: Events
    plans: list[Plan]
    plan: Indices  # of each event
    reasons: list[str]
    kept: Codes  # each event's place in `reasons`, or -1
    solutions: list[Solution]
    subevents: Subevents


class Splitter:
    """May be called from several threads. `keep_all` is a reason to split nothing.

    `particles` are those of the model that the Standard Model lacks.
    """

    def __init__(
        self,
        recipe: Recipe,
        find_process: ProcessFinder,
        keep_all: str | None = None,
        particles: Particles | None = None,
    ) -> None:
        self._particles = particles
        self.recipe, self._find_process, self.keep_all = recipe, find_process, keep_all
        self._plans = BySystem(
            lambda system: (
                Plan(system, kept=keep_all) if keep_all else make_plan(system, recipe, find_process)
            ),
            particles,
        )

    def __reduce__(
        self,
    ) -> tuple[type[Self], tuple[Recipe, ProcessFinder, str | None, Particles | None]]:
        """Another process makes its own plans."""
        return type(self), (self.recipe, self._find_process, self.keep_all, self._particles)

    def split(self, events: Events) -> SplitBatch:
        plans, plan = self._plans(events)
        keys = born_keys(self.recipe.seed, self.recipe.stream, events.number)
        reasons = [*REASONS.values(), *dict.fromkeys(each.kept for each in plans if each.kept)]
        kept = np.array(
            [reasons.index(each.kept) if each.kept else -1 for each in plans], np.int32
        )[plan]
        solutions = []
        for channel, members, legs in by_channel(plans, plan):
            block = _CELLS // max(len(channel.space.graphs), len(channel.space.flow_keys))
            for start in range(0, len(members), block):
                part = members[start : start + block]
                borns = gather(events, part, legs[start : start + block], channel.space)
                solution, guards = solve(channel, part, borns, keys[part], self.recipe)
                kept[part] = guards - (Guard.PASSED + 1)  # REASONS lists the guards in order
                solutions.append(solution)
        return SplitBatch(
            events, plans, plan, reasons, kept, solutions, tag_subevents(events, solutions)
        )


def by_channel(plans: list[Plan], plan: Indices) -> list[tuple[Channel, Indices, Codes]]:
    """Each channel with its events, and the table of legs for each of those."""
    places: dict[Channel, list[int]] = {}
    for index, each in enumerate(plans):
        if each.channel:
            places.setdefault(each.channel, []).append(index)
    grouped = []
    for channel, indices in places.items():
        table = np.full(len(plans), -1)
        table[indices] = range(len(indices))
        table = table[plan]
        members = np.flatnonzero(table >= 0)
        legs = np.array([plans[index].legs for index in indices])
        grouped.append((channel, members, legs.take(table[members], axis=0)))
    return grouped
