"""Training, integration and unweighting over all channels of a process.

Each batch has random numbers of its own, so the events do not depend on the number of threads.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.generate.integrand import Doubts, Integrand, Points
from dipolegraphs.generate.request import Request
from dipolegraphs.pipeline.workers import Workers
from dipolegraphs_jit.arrays import Floats

Report = Callable[[str, int, int | None], None]

_TRAINING_ROUNDS = 12
_LARGEST_BATCH = 12_000
_SMALLEST_BATCH = 200
_FEWEST_TRIALS_OF_2_TO_2 = 160_000  # for a good cross section even with few events
_MOST_TRIALS_PER_EVENT = 100_000
_MOST_SWEEPS = 64  # between two looks at the reservoir
_MOST_PARTS = 200
_MARGIN = 0.9  # keeps the overweight clearly below the share that is allowed
_MOST_AT_POLES, _WEAKEST_POLE = 0.01, 1e-5  # of the cross section
_LOGARITHMIC = 0.03  # of four decades around a pole. A finite integrand has 1e-4 in the middle.
_TRAINING, _SEEKING, _GENERATING, _SHUFFLING = range(4)


@dataclass(frozen=True)
class Unweighted:
    """`points` are the events, in random order.

    `cross_sections` holds that of each channel in pb, and `error` that of their sum.
    `overweight` is the share of the cross section that lay above the unweighting threshold.
    """

    points: Points
    cross_sections: Floats
    error: float
    trials: int
    overweight: float
    doubts: Doubts

    @property
    def cross_section(self) -> float:
        return float(self.cross_sections.sum())


def _generator(seed: int, *place: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=place))


def _legs(integrands: Sequence[Integrand]) -> int:
    return max(len(integrands[0].channels[0].stages[0].lines), 4)


def _has_decays(integrands: Sequence[Integrand]) -> bool:
    return any(integrand.channels[0].decaying for integrand in integrands)


def train(
    integrands: Sequence[Integrand], request: Request, workers: Workers, report: Report
) -> tuple[Floats, float, Doubts]:
    """Adapt each phase space. Returns the share of the trials that each should get, a first
    value of the cross section, and the doubts about it.
    """

    def batch(step: int, counts: Sequence[int], index: int) -> tuple[float, float, Doubts]:
        rng = _generator(request.seed, _TRAINING, step, index)
        points, doubts = integrands[index].sample(counts[index], rng, learn=True)
        total = float(points.weights.sum())
        # Trials go where the weights are large, by a measure that is steadier than the maximum.
        return float((points.weights**2).sum()) / (total or 1), total / counts[index], doubts

    budget = 1.5 ** (_legs(integrands) - 2) * np.clip(2 * request.events, 4000, 40_000) / 4
    fewest = 1500
    if _legs(integrands) == 4 and not _has_decays(integrands):
        fewest = 700
        budget = min(budget, max(4000, request.events / 25))
    shares = np.full(len(integrands), 1 / len(integrands))
    for step in range(_TRAINING_ROUNDS):
        report("adapting", step, _TRAINING_ROUNDS)
        counts = np.clip(budget * shares, fewest, _LARGEST_BATCH).astype(int).tolist()
        results = workers.map(partial(batch, step, counts), range(len(integrands)))
        sizes, totals, doubts = map(np.array, zip(*results, strict=True))
        if sizes.any():
            shares = (shares + sizes / sizes.sum()) / 2
    if not sizes.any():
        raise DipoleGraphsError(
            "no point passes the cuts with a non-zero amplitude; raise --energy or loosen the "
            "cuts (the defaults include --ptj 20)"
        )

    def diverges(index: int) -> bool:
        count = 4 * fewest if _legs(integrands) > 4 else fewest
        near, wide = integrands[index].at_poles(count, _generator(request.seed, _SEEKING, index))
        logarithmic = near > _LOGARITHMIC * wide
        return bool(near > (_WEAKEST_POLE if logarithmic else _MOST_AT_POLES) * totals[index] > 0)

    if any(workers.map(diverges, range(len(integrands)))):
        raise DipoleGraphsError(
            "the cross section diverges where massless particles are soft or collinear; "
            "set cuts that keep them apart and away from the beams, such as --ptj and --drjj"
            + (", and --cut-decays" if _has_decays(integrands) else "")
        )
    return shares, float(totals.sum()), Doubts(*doubts.sum(axis=0))


class _Reservoir:
    """The points that hit-or-miss accepts at the highest threshold that leaves enough of them.

    A point of weight w with the random number r is accepted if w/r is above the threshold, so the
    threshold can be raised afterwards, and need not be guessed before all weights are known.
    """

    def __init__(self, size: int) -> None:
        self._size, self.threshold = size, 0.0
        self._keys: list[Floats] = []
        self._parts: list[Points] = []

    def add(self, points: Points, keys: Floats) -> None:
        self._parts.append(points)
        self._keys.append(keys)
        if sum(map(len, self._keys)) > 2 * self._size + _LARGEST_BATCH:
            self._raise_threshold()
            self._drop_rejected()

    def _raise_threshold(self) -> Floats:
        keys = np.concatenate(self._keys)
        if len(keys) > self._size:
            next_best = np.partition(keys, -self._size - 1)[-self._size - 1]
            self.threshold = max(self.threshold, next_best)
        return keys

    def _drop_rejected(self) -> None:
        kept = [np.flatnonzero(keys > self.threshold) for keys in self._keys]
        self._parts = list(map(Points.select, self._parts, kept))
        self._keys = [keys[rows] for keys, rows in zip(self._keys, kept, strict=True)]
        if len(self._parts) > _MOST_PARTS:
            self._parts, self._keys = [Points.joined(self._parts)], [np.concatenate(self._keys)]

    def accepted(self) -> Points:
        self._drop_rejected()
        return Points.joined(self._parts)

    def _weights(self) -> Floats:
        return np.concatenate([part.weights for part in self._parts])

    def excess(self) -> float:
        """The summed weight above the threshold, for which no event stands."""
        return float(np.maximum(self._weights() - self.threshold, 0).sum())

    def ready(self, allowed_excess: float) -> int:
        """How many events there are at the lowest threshold with no more than this excess."""
        keys = self._raise_threshold()
        if self.threshold and self.excess() <= allowed_excess:
            return self._size
        largest = np.sort(self._weights())[::-1]
        # The excess is the largest of (sum of the k largest weights) - k * threshold.
        needed = (np.cumsum(largest) - allowed_excess) / np.arange(1, len(largest) + 1)
        return min(int((keys > needed.max(initial=0)).sum()), self._size - 1)


def unweight(
    integrands: Sequence[Integrand],
    shares: Floats,
    request: Request,
    workers: Workers,
    report: Report,
) -> Unweighted:
    """Try points until enough are accepted with at most the share `overweight` cut off.

    A sweep is one batch of each integrand.
    """
    events = request.events
    # Once it has freed a large block, glibc keeps the memory of a batch for the next one.
    np.empty(30 << 20, np.uint8)
    sweep_size = _LARGEST_BATCH / shares.max() if events > 2000 else _LARGEST_BATCH
    counts = np.maximum(sweep_size * shares, _SMALLEST_BATCH).astype(int)
    channels = sum(len(integrand.channels) for integrand in integrands)
    fewest_sweeps = math.ceil(
        _FEWEST_TRIALS_OF_2_TO_2 / 2 ** (_legs(integrands) - 4) / counts.sum()
    )

    def batch(threshold: float, place: tuple[int, int]) -> tuple[Points, Floats, Floats]:
        """The points that may be accepted, their keys, and all that is summed over batches."""
        index, rng = place[1], _generator(request.seed, _GENERATING, *place)
        points, doubts = integrands[index].sample(counts[index], rng)
        weights = points.weights / counts[index]
        variance = (weights**2).sum() - weights.sum() ** 2 / counts[index]
        keys = weights / (1 - rng.random(len(weights)))
        sums = np.concatenate([np.bincount(points.channels, weights, channels), [variance], doubts])
        hopeful = np.flatnonzero(keys > threshold)
        return points._replace(weights=weights).select(hopeful), keys[hopeful], sums

    reservoir = _Reservoir(events)
    totals = np.zeros(channels + 1 + len(Doubts._fields))
    sweeps = ready = 0
    while ready < events or sweeps < fewest_sweeps:
        report("generating", ready, events)
        if sweeps * counts.sum() > _MOST_TRIALS_PER_EVENT * (ready + 50):
            raise DipoleGraphsError(
                f"only {ready} events were accepted in {sweeps * counts.sum():,} trials: the "
                "amplitude has a pole that neither a width nor a cut regulates, or the cuts "
                "leave almost no room"
            )
        missing = max(sweeps * (events - ready) / (ready + 1) / 2, fewest_sweeps - sweeps)
        more = max(min(int(missing), 2 * sweeps, _MOST_SWEEPS), 1)
        places = [(sweeps + k, index) for k in range(more) for index in range(len(counts))]
        for points, keys, sums in workers.map(partial(batch, reservoir.threshold), places):
            reservoir.add(points, keys)
            totals += sums
        sweeps += more
        ready = reservoir.ready(_MARGIN * request.overweight * totals[:channels].sum())
    return Unweighted(
        points=reservoir.accepted().select(
            _generator(request.seed, _SHUFFLING).permutation(events)
        ),
        cross_sections=totals[:channels] / sweeps,
        error=math.sqrt(max(totals[channels], 0)) / sweeps,
        trials=int(sweeps * counts.sum()),
        overweight=reservoir.excess() / totals[:channels].sum(),
        doubts=Doubts(*totals[channels + 1 :] / sweeps),
    )
