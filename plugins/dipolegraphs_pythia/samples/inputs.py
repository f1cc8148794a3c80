"""Several samples as one."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from dipolegraphs import SettingsError
from dipolegraphs_pythia.errors import ShowerError, warn
from dipolegraphs_pythia.samples.census import Census
from dipolegraphs_pythia.samples.sample import Sample
from dipolegraphs_pythia.samples.split import SplitSample
from dipolegraphs_pythia.samples.unsplit import UnsplitSample
from dipolegraphs_pythia.settings import ShowerSettings
from dipolegraphs_pythia.tasks import Born

_SIGMAS, _SLACK = 5, 0.02  # by how much the cross sections of runs of one process may differ
_WAYS = "--combine add sums their cross sections, and --combine average takes their mean"


class Inputs:
    """The Born events of a run, whose mean weight is the cross section in pb.

    A sample that is named by two of its files counts once.
    """

    def __init__(self, paths: Sequence[Path], settings: ShowerSettings) -> None:
        kind = SplitSample if settings.takes_split else UnsplitSample
        self.samples: list[Sample] = []
        self.paths: set[Path] = set()
        self.census = Census()
        for path in paths:
            if path.resolve() not in self.paths:
                sample: Sample = kind(path, settings)
                self.samples.append(sample)
                self.paths.update(each.resolve() for each in sample.paths)
                self.census.absorb(sample.census)
        if not self.samples:
            raise SettingsError("there is no file to shower")
        self.beams = self.samples[0].beams
        for sample in self.samples:
            if sample.beams != self.beams:
                raise ShowerError(f"{sample.paths[0]} and {paths[0]} have different beams")
        self.samples = [sample for sample in self.samples if sample.borns]
        if not self.samples:
            raise ShowerError(f"{paths[0]} has no events")
        if settings.combine is None:
            _check_alike(self.samples)
        if self.census.silent and not settings.corrects_colour:  # where the amplitudes say so
            warn(
                f"{self.census.silent} of {self.census.events} events have a SCALUP of zero or "
                "nearly so, and will not radiate: set it to the scale of the hard process"
            )

        sizes = [sample.borns for sample in self.samples]
        adding = settings.combine == "add"
        self._counts = (_shared_out if adding else _first)(sizes, settings.events or sum(sizes))
        self.borns = sum(self._counts)
        shares = [1.0 if adding else count / self.borns for count in self._counts]
        self._scales = [self.borns / count if adding else 1.0 for count in self._counts]
        self._parts = list(zip(self.samples, shares, strict=True))
        self.cross_section = sum(share * each.cross_section for each, share in self._parts)
        self.error = math.hypot(*(share * each.error for each, share in self._parts))

    def extra_cross_sections(self) -> dict[str, float]:
        """By the extra weights' names. All events must have the same ones."""
        if len(self.census.names) > 1:
            (names, place), (others, elsewhere), *_ = self.census.names.values()
            odd = ", ".join(map(repr, sorted(set(names) ^ set(others))[:5]))
            raise ShowerError(
                f"{elsewhere} has other extra weights than {place} (they differ in {odd}), which "
                "a HepMC3 file cannot hold. --no-extra-weights leaves them all out"
            )
        return {
            name: sum(
                share * each.cross_section * each.weight_ratios.get(name, 0.0)
                for each, share in self._parts
            )
            for name in self.census.weight_names
        }

    def __iter__(self) -> Iterator[Born]:
        following = 0
        for place, sample in enumerate(self.samples):
            first = following
            for born in itertools.islice(sample.read(self._scales[place]), self._counts[place]):
                following = first + born.number + 1
                tasks = tuple(dataclasses.replace(task, sample=place) for task in born.tasks)
                yield Born(first + born.number, tasks, born.kept)


def _first(sizes: list[int], wanted: int) -> list[int]:
    before = itertools.accumulate(sizes, initial=0)
    return [min(max(wanted - start, 0), size) for size, start in zip(sizes, before, strict=False)]


def _shared_out(sizes: list[int], wanted: int) -> list[int]:
    """In proportion to the sizes. Each term of a sum needs an event."""
    spare, rest = min(wanted, sum(sizes)) - len(sizes), sum(sizes) - len(sizes)
    if spare < 0:
        raise SettingsError(f"--events must be at least {len(sizes)}, to add so many samples")
    before = itertools.accumulate((size - 1 for size in sizes), initial=0)
    marks = [count * spare // max(rest, 1) for count in before]
    return [1 + end - start for start, end in itertools.pairwise(marks)]


def _check_alike(samples: Sequence[Sample]) -> None:
    """Only runs of one process may be averaged without being asked."""
    first = samples[0]
    for sample in samples[1:]:
        pair = f"{first.paths[0]} and {sample.paths[0]}"
        mine, theirs = set(first.matching.processes), set(sample.matching.processes)
        same = mine == theirs if mine and theirs else first.census.resembles(sample.census)
        if not same:
            raise ShowerError(f"{pair} hold different processes: {_WAYS}")
        allowed = _SIGMAS * math.hypot(first.error, sample.error)
        if abs(first.cross_section - sample.cross_section) > allowed + _SLACK * abs(
            first.cross_section
        ):
            warn(
                f"{pair} have cross sections of {first.cross_section:.6g} and "
                f"{sample.cross_section:.6g} pb, and are averaged as runs of one process: {_WAYS}"
            )
            return
