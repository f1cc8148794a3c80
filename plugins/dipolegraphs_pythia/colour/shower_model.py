"""Pythia's default shower model, with the raised showers in place of its own."""

from typing import Any

import pythia8mc

from dipolegraphs_pythia.colour.space_shower import SpaceShower
from dipolegraphs_pythia.colour.time_shower import TimeShower


class ShowerModel(pythia8mc.SimpleShowerModel):  # type: ignore[misc]
    """`weights` are those of Pythia's showers."""

    def __init__(self, space: SpaceShower, time: TimeShower) -> None:
        super().__init__()
        self.space, self.time = space, time
        self.weights: Any = None

    def init(self, merging: Any, merging_hooks: Any, vertex: Any, weights: Any) -> bool:
        ready = pythia8mc.SimpleShowerModel.init(self, merging, merging_hooks, vertex, weights)
        # Pythia keeps bare pointers to these.
        self._replaced: Any = self.getSpaceShower(), self.getTimeShower()
        self.spacePtr, self.timesPtr, self.timesDecPtr = self.space, self.time, self.time
        self.registerSubObject(self.space)
        self.registerSubObject(self.time)
        self.weights = weights.weightsSimpleShower
        return bool(ready)
