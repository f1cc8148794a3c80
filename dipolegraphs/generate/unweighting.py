"""Training, integration and unweighting over all channels of a process."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.generate.integrand import Integrand, Points
from dipolegraphs_jit.arrays import Floats, Indices

Report = Callable[[str, int, int | None], None]

_TRAINING_ROUNDS = 12
_LARGEST_BATCH = 20_000
_SMALLEST_BATCH = 200
_FEWEST_TRIALS_OF_2_TO_2 = 200_000  # for a good cross section even with few events
_MOST_TRIALS_PER_EVENT = 100_000


@dataclass(frozen=True)
class Unweighted:
    """Events in random order, as the channel, physical momenta and colour flow of each.

    `cross_sections` holds that of each channel in pb, and `error` that of their sum.
    `overweight` is the share of the cross section that lay above the unweighting threshold.
    """

    channels: Indices
    momenta: Floats
    flows: Indices
    cross_sections: Floats
    error: float
    trials: int
    overweight: float

    @property
    def cross_section(self) -> float:
        return float(self.cross_sections.sum())


def train(
    integrands: Sequence[Integrand], events: int, rng: np.random.Generator, report: Report
) -> Floats:
    """Adapt each channel's phase space, and return the share of the trials that each should get."""
    outgoing = len(integrands[0].channel.masses) - 2
    budget = 1.5**outgoing * np.clip(2 * events, 2000, 40_000) / 4
    shares = np.full(len(integrands), 1 / len(integrands))
    for step in range(_TRAINING_ROUNDS):
        report("adapting", step, _TRAINING_ROUNDS)
        counts = np.clip(budget * shares, 1500, _LARGEST_BATCH).astype(int)
        batches = [f.sample(n, rng, learn=True) for f, n in zip(integrands, counts, strict=True)]
        # Trials go where the weights are large, by a measure that is steadier than the maximum.
        sizes = np.array([(b.weights**2).sum() / (b.weights.sum() or 1) for b in batches])
        if sizes.any():
            shares = (shares + sizes / sizes.sum()) / 2
    if not sizes.any():
        raise DipoleGraphsError(
            "no point passes the cuts with a non-zero amplitude; raise --energy or loosen the "
            "cuts (the defaults include --ptj 20)"
        )
    for integrand, batch in zip(integrands, batches, strict=True):
        if batch.share_at_poles(integrand.channel.masses) > 0.01:
            raise DipoleGraphsError(
                "the cross section diverges where massless particles are soft or collinear; "
                "set cuts that keep them apart and away from the beams, such as --ptj and --drjj"
            )
    return shares


class _Reservoir:
    """The points that hit-or-miss accepts at the highest threshold that leaves enough of them.

    A point of weight w with the random number r is accepted if w/r is above the threshold, so the
    threshold can be raised afterwards, and need not be guessed before all weights are known.
    """

    def __init__(self, size: int, legs: int) -> None:
        self._size = size
        self._threshold = 0.0
        self._keys, self._weights = np.empty(0), np.empty(0)
        self.channels, self.flows = np.empty(0, np.intp), np.empty(0, np.intp)
        self.momenta = np.empty((0, legs, 4))

    def add(self, batches: Sequence[Points], scales: Floats, rng: np.random.Generator) -> None:
        """Offer one batch of each channel, with its weights multiplied by that channel's scale."""
        weights = np.concatenate(
            [b.weights * scale for b, scale in zip(batches, scales, strict=True)]
        )
        channels = [np.full(len(b.weights), index) for index, b in enumerate(batches)]
        keys = np.concatenate([self._keys, weights / (1 - rng.random(len(weights)))])
        if len(keys) > self._size:
            next_best = np.partition(keys, -self._size - 1)[-self._size - 1]
            self._threshold = max(self._threshold, next_best)
        kept = keys > self._threshold
        self._keys = keys[kept]
        self._weights = np.concatenate([self._weights, weights])[kept]
        self.channels = np.concatenate([self.channels, *channels])[kept]
        self.flows = np.concatenate([self.flows, *(b.flows for b in batches)])[kept]
        self.momenta = np.concatenate([self.momenta, *(b.momenta for b in batches)])[kept]

    def excess(self) -> float:
        """The summed weight above the threshold, for which no event stands."""
        return float(np.maximum(self._weights - self._threshold, 0).sum())

    def ready(self, allowed_excess: float) -> int:
        """How many events there are at the lowest threshold with no more than this excess."""
        if self._threshold and self.excess() <= allowed_excess:
            return self._size
        largest = np.sort(self._weights)[::-1]
        # The excess is the largest of (sum of the k largest weights) - k * threshold.
        needed = (np.cumsum(largest) - allowed_excess) / np.arange(1, len(largest) + 1)
        return min(int((self._keys > needed.max(initial=0)).sum()), self._size - 1)


def unweight(
    integrands: Sequence[Integrand],
    shares: Floats,
    events: int,
    overweight: float,
    rng: np.random.Generator,
    report: Report,
) -> Unweighted:
    """Try points until `events` are accepted with at most the share `overweight` cut off."""
    round_size = _LARGEST_BATCH / shares.max() if events > 2000 else _LARGEST_BATCH
    counts = np.maximum(round_size * shares, _SMALLEST_BATCH).astype(int)
    legs = len(integrands[0].channel.masses)
    fewest_trials = _FEWEST_TRIALS_OF_2_TO_2 / 2 ** (legs - 4)
    reservoir = _Reservoir(events, legs)
    sums, squares = np.zeros(len(counts)), np.zeros(len(counts))
    rounds = ready = 0
    while ready < events or rounds * counts.sum() < fewest_trials:
        report("generating", ready, events)
        if rounds * counts.sum() > _MOST_TRIALS_PER_EVENT * (ready + 50):
            raise DipoleGraphsError(
                f"only {ready} events were accepted in {rounds * counts.sum():,} trials: the "
                "amplitude has a pole that neither a width nor a cut regulates, or the cuts "
                "leave almost no room"
            )
        batches = [f.sample(n, rng) for f, n in zip(integrands, counts, strict=True)]
        reservoir.add(batches, 1 / counts, rng)
        sums += [batch.weights.sum() for batch in batches]
        squares += [(batch.weights**2).sum() for batch in batches]
        rounds += 1
        ready = reservoir.ready(overweight * (sums / counts).sum())
    tried = rounds * counts
    variance = ((squares / tried - (sums / tried) ** 2) / (tried - 1)).sum()
    order = rng.permutation(events)
    return Unweighted(
        channels=reservoir.channels[order],
        momenta=reservoir.momenta[order],
        flows=reservoir.flows[order],
        cross_sections=sums / tried,
        error=math.sqrt(max(variance, 0)),
        trials=int(tried.sum()),
        overweight=reservoir.excess() / (sums / counts).sum(),
    )
