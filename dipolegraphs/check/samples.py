"""Verifies a split sample from its files alone, without the code that wrote it."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dipolegraphs.check import columns as c
from dipolegraphs.check.borns import TOLERANCE, check_born
from dipolegraphs.check.screening import Borns
from dipolegraphs.check.streams import Rows, Stream
from dipolegraphs.check.strict_reader import Listing, SubeventFile
from dipolegraphs_jit.arrays import Floats

Progress = Callable[[str, int, int | None], None]

_FALSE_ALARM = 1e-6  # The chance that a sound sample fails a statistical test is below this.


@dataclass(frozen=True, slots=True)
class Verdict:
    """A sample that passed. `error` is that of drawing N subevents, in pb, and else 0."""

    files: tuple[str, ...]
    scheme: str
    borns: int
    dropped: int
    kept: int
    subevents: int
    cross_section: float
    input_cross_section: float
    error: float


@dataclass(slots=True)
class _Sum:
    """A sum, with the sum of sizes that sets the scale of its rounding."""

    value: float = 0.0
    size: float = 0.0

    def add(self, terms: Floats) -> None:
        self.value += float(terms.sum())
        self.size += float(np.abs(terms).sum())

    def differs_from(self, expected: float) -> bool:
        return not abs(self.value - expected) <= TOLERANCE * self.size


@dataclass(slots=True)
class _Draws:
    """How far the drawn fractions' sums stray from 1, against how far they may.

    N draws of size a/N, with mean sum 1, have the variance (a^2 - 1)/N. Negative draws can be
    rare, so Bernstein's inequality stands in for a Gaussian.
    """

    excess: float = 0.0
    variance: float = 0.0
    step: float = 0.0
    size: float = 0.0

    def add(self, run: Borns, weights: Floats) -> None:
        each = np.abs(run.fraction[run.starts])
        self.excess += float(weights @ (run.sums(run.fraction) - 1))
        self.variance += float(
            weights**2 @ (np.maximum((each * run.sizes) ** 2 - 1, 0) / run.sizes)
        )
        self.step = max(self.step, 2 * float(np.abs(weights * each).max()))
        self.size += float(np.abs(weights).sum())

    @property
    def implausible(self) -> bool:
        excess = abs(self.excess)
        if excess <= TOLERANCE * self.size:
            return False
        exponent = excess * excess / (2 * (self.variance + self.step * excess / 3))
        return not self.variance or 2 * math.exp(-exponent) < _FALSE_ALARM / 2


@dataclass(slots=True)
class _Content:
    events: int = 0
    weights: defaultdict[int, _Sum] = field(default_factory=lambda: defaultdict(_Sum))

    def add(self, rows: Rows) -> None:
        self.events += len(rows.table)
        for process in np.unique(rows.table[:, c.PROCESS]).tolist():
            self.weights[process].add(rows.reals[rows.table[:, c.PROCESS] == process, c.WEIGHT])

    @property
    def total(self) -> _Sum:
        sums = self.weights.values()
        return _Sum(sum(each.value for each in sums), sum(each.size for each in sums))


def check_sample(name: str, nearby: Sequence[str], progress: Progress) -> Verdict:
    """Verify the sample that the file `name` belongs to, or raise `CheckError`.

    Its other files are looked for beside it, and then among `nearby`, in case they were renamed.
    """
    with ExitStack() as stack, np.errstate(all="ignore"):
        main = SubeventFile(name, stack)
        files = [main, *(_sibling(main, name, other, nearby, stack) for other in main.others)]
        _check_listings(files)
        contents = {file: _Content() for file in files}
        borns = kept = 0
        total, plain, weighted = _Sum(), _Draws(), _Draws()
        for run in _checked_runs(contents):
            weights = run.weight[run.starts]
            total.add(weights)
            if main.draws:
                plain.add(run, np.ones(len(weights)))
                weighted.add(run, weights)
            borns += len(weights)
            kept += int(run.table[run.starts, c.KEPT].sum())
            progress("checking", borns, main.borns)
    if borns != main.borns:
        raise main.error(f"the header counts {main.borns} Borns, but only {borns} are there")
    if plain.implausible or weighted.implausible:
        raise main.error(
            f"the fractions drawn for a Born add up to {1 + plain.excess / borns:.6g} on average, "
            f"too far from 1 +- {math.sqrt(plain.variance) / borns:.2g} to be chance"
        )
    for file, content in contents.items():
        _check_content(file, content, files)
    if borns and total.differs_from(main.sample_cross_section * borns):
        raise main.error(
            f"the Borns' weights give a cross section of {total.value / borns:.10g} pb, "
            f"but the input's was {main.sample_cross_section:.10g} pb"
        )
    return Verdict(
        files=tuple(file.name for file in files),
        scheme=main.settings["scheme"],
        borns=borns,
        dropped=main.dropped,
        kept=kept,
        subevents=sum(content.events for content in contents.values()),
        cross_section=sum(one.total.value / one.events for one in contents.values() if one.events),
        input_cross_section=main.sample_cross_section,
        error=math.sqrt(weighted.variance) / max(borns, 1),
    )


def _checked_runs(contents: dict[SubeventFile, _Content]) -> Iterator[Borns]:
    """Runs of whole Borns that have no fault. Each file's subevents are added to its content."""
    files = list(contents)
    main, streams = files[0], [Stream(file) for file in files]
    known_tags: set[int] = set()
    done, horizon = 0, 0.0
    while horizon < math.inf:
        horizon = min(stream.horizon() for stream in streams)
        taken = [stream.take(horizon) for stream in streams]
        if not any(len(rows.table) for rows in taken):
            continue
        for content, rows in zip(contents.values(), taken, strict=True):
            content.add(rows)
        run = Borns(files, taken)
        place = done + np.arange(len(run.starts))
        gap = run.table[run.starts, c.BORN] - place > main.dropped
        doubt = run.in_doubt() | gap | (place >= main.borns)
        for born in np.flatnonzero(doubt | run.with_new_tags(known_tags)).tolist():
            tags = run.tags(born)
            if doubt[born] or not tags <= known_tags:
                entries = run.entries(born)
                if gap[born]:
                    raise entries[0].error(
                        f"Born {entries[0].born - 1} is missing before this event"
                    )
                if place[born] >= main.borns:
                    raise entries[0].error(f"the header counts only {main.borns} Borns")
                check_born(entries)
                known_tags |= tags
        done += len(place)
        yield run


def _sibling(
    main: SubeventFile, name: str, listing: Listing, nearby: Sequence[str], stack: ExitStack
) -> SubeventFile:
    beside = Path(name).parent / Path(listing.name).name
    if beside.is_file():
        return SubeventFile(str(beside), stack)
    for candidate in nearby:
        if candidate != name and Path(candidate).is_file():
            with ExitStack() as trial:
                other = SubeventFile(candidate, trial)
                if (other.settings, other.beams) == (main.settings, listing.beams):
                    stack.push(trial.pop_all())
                    return other
    raise main.error(f"the sample's file {beside} is missing")


def _check_listings(files: Sequence[SubeventFile]) -> None:
    """All files come from one run, and each lists all the others."""
    main = files[0]
    for file in files:
        if (file.settings, file.energies) != (main.settings, main.energies):
            raise file.error(f"its header shows another run than that of {main.name}")
    for file in files:
        listed = sorted((other.beams, other.events) for other in file.others)
        found = sorted((other.beams, other.events) for other in files if other is not file)
        if listed != found or len({file.beams, *(beams for beams, _ in found)}) < len(files):
            raise file.error("the sample's other files are not those that its header lists")


def _check_content(file: SubeventFile, content: _Content, files: Sequence[SubeventFile]) -> None:
    if content.events != file.events:
        raise file.error(f"the header counts {file.events} events, but there are {content.events}")
    if not file.borns:
        return
    events = max(content.events, 1)
    for process, stated in file.cross_sections.items():
        if (weights := content.weights[process]).differs_from(stated * events):
            raise file.error(
                f"the weights of process {process} give a cross section of "
                f"{weights.value / events:.10g} pb, but <init> says {stated:.10g} pb"
            )
    for other in files:
        for listing in other.others:
            if listing.beams == file.beams and content.total.differs_from(
                listing.cross_section * events
            ):
                raise other.error(f"its header gives a wrong cross section for {file.name}")
