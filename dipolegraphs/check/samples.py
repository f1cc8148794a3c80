"""Verifies a split sample from its files alone, without the code that wrote it."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path

from dipolegraphs.check.borns import TOLERANCE, born_weight, check_born
from dipolegraphs.check.strict_reader import Entry, Listing, SubeventFile

Progress = Callable[[str, int, int | None], None]

_FALSE_ALARM = 1e-6  # The chance that a sound sample fails a statistical test is below this.
_REPORT_EVERY = 1000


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

    def add(self, term: float) -> None:
        self.value += term
        self.size += abs(term)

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

    def add(self, fractions: Sequence[float], weight: float) -> None:
        size = abs(fractions[0]) * len(fractions)
        self.excess += weight * (math.fsum(fractions) - 1)
        self.variance += weight * weight * max(size * size - 1, 0.0) / len(fractions)
        self.step = max(self.step, 2 * abs(weight * fractions[0]))
        self.size += abs(weight)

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

    @property
    def total(self) -> _Sum:
        sums = self.weights.values()
        return _Sum(sum(each.value for each in sums), sum(each.size for each in sums))


def check_sample(name: str, nearby: Sequence[str], progress: Progress) -> Verdict:
    """Verify the sample that the file `name` belongs to, or raise `CheckError`.

    Its other files are looked for beside it, and then among `nearby`, in case they were renamed.
    """
    with ExitStack() as stack:
        main = SubeventFile(name, stack)
        files = [main, *(_sibling(main, name, other, nearby, stack) for other in main.others)]
        _check_listings(files)
        contents = {file: _Content() for file in files}
        streams = [_in_order(file, content) for file, content in contents.items()]
        merged = heapq.merge(*streams, key=attrgetter("born", "index"))
        borns = kept = 0
        total, plain, weighted = _Sum(), _Draws(), _Draws()
        for born, group in itertools.groupby(merged, attrgetter("born")):
            entries = list(group)
            first = entries[0]
            if born - borns > main.dropped:
                raise first.error(f"Born {born - 1} is missing before this event")
            if borns == main.borns:
                raise first.error(f"the header counts only {main.borns} Borns")
            check_born(entries)
            total.add(weight := born_weight(first, first.weight))
            if main.draws:
                plain.add([entry.fraction for entry in entries], 1.0)
                weighted.add([entry.fraction for entry in entries], weight)
            borns += 1
            kept += first.kept
            if borns % _REPORT_EVERY == 0:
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
        cross_section=sum(c.total.value / c.events for c in contents.values() if c.events),
        input_cross_section=main.sample_cross_section,
        error=math.sqrt(weighted.variance) / max(borns, 1),
    )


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


def _in_order(file: SubeventFile, content: _Content) -> Iterator[Entry]:
    last = (-1, 0)
    for entry in file.entries():
        if (entry.born, entry.index) == last:
            raise entry.error("this subevent is repeated")
        if (entry.born, entry.index) < last or entry.born < 0:
            raise entry.error(
                f"repeated or out of order: it follows born {last[0]}, subevent {last[1]}"
            )
        if entry.process not in file.cross_sections:
            raise entry.error(f"<init> does not list its process, {entry.process}")
        if file.events <= 0:
            raise entry.error("the header counts no events")
        last = (entry.born, entry.index)
        content.events += 1
        content.weights[entry.process].add(entry.weight)
        yield entry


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
