"""What a split did."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from dipolegraphs.sample.header import SampleFile


@dataclass(frozen=True, kw_only=True)
class ProcessSummary:
    """`negative_weight` is the negative subevents' share of the summed abs(weight).

    The residuals are those of leading colour and of the subevents, averaged over `sampled` of the
    split Borns. They are None where there is none. `partons` counts the coloured particles that
    are split, and is None for a sum of unlike processes.
    """

    name: str
    borns: int
    subevents: int
    kept: Mapping[str, int]  # Borns by reason
    absolute_weight: float
    negative_weight: float
    sampled: int
    residual_before: float | None
    residual_after: float | None
    partons: int | None = None

    @property
    def split(self) -> int:
        """The Borns that were not kept."""
        return self.borns - sum(self.kept.values())


@dataclass(frozen=True, kw_only=True)
class InputSummary:
    """One input, the choices made for it, and all that was written for it."""

    name: str
    borns: int
    dropped: int
    cross_section_pb: float
    cross_section_error_pb: float
    normalisation: str
    scheme: str
    like_sign: str
    merged: bool
    jet_multiplicities: tuple[int, ...]
    parameters_from: str
    orders_from: str
    outputs: tuple[SampleFile, ...]
    run_cards: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Summary:
    """The inputs of a run, and its processes with the most frequent first."""

    inputs: tuple[InputSummary, ...]
    processes: tuple[ProcessSummary, ...]

    @property
    def total(self) -> ProcessSummary:
        """All processes together."""
        return combined("total", self.processes)

    @property
    def files(self) -> tuple[str, ...]:
        """Every file written."""
        return tuple(
            name
            for each in self.inputs
            for name in (*(file.name for file in each.outputs), *each.run_cards)
        )

    @property
    def cross_section_pb(self) -> float | None:
        """None for several inputs, which may be runs to average or channels to add."""
        return self.inputs[0].cross_section_pb if len(self.inputs) == 1 else None

    def to_dict(self) -> dict[str, Any]:
        """The content of `--summary FILE.json`."""
        total = {key: value for key, value in asdict(self.total).items() if key != "name"}
        return {
            **total,
            "cross_section_pb": self.cross_section_pb,
            "files": self.files,
            **asdict(self),
        }

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        inputs = []
        for each in content["inputs"]:
            outputs = tuple(
                SampleFile(**{**file, "beams": tuple(file["beams"])}) for file in each["outputs"]
            )
            lists = {
                key: tuple(each[key]) for key in ("jet_multiplicities", "run_cards", "warnings")
            }
            inputs.append(InputSummary(**{**each, **lists, "outputs": outputs}))
        return cls(tuple(inputs), tuple(ProcessSummary(**each) for each in content["processes"]))


def merged(summaries: Sequence[Summary]) -> Summary:
    processes: dict[str, list[ProcessSummary]] = {}
    for summary in summaries:
        for process in summary.processes:
            processes.setdefault(process.name, []).append(process)
    inputs = tuple(each for summary in summaries for each in summary.inputs)
    return Summary(inputs, by_frequency(combined(name, parts) for name, parts in processes.items()))


def by_frequency(processes: Iterable[ProcessSummary]) -> tuple[ProcessSummary, ...]:
    return tuple(sorted(processes, key=lambda process: (-process.borns, process.name)))


def combined(name: str, parts: Sequence[ProcessSummary]) -> ProcessSummary:
    if len(parts) == 1:
        return replace(parts[0], name=name)
    split = [part.split for part in parts]
    partons = {part.partons for part in parts}
    weights = [part.absolute_weight for part in parts]
    return ProcessSummary(
        name=name,
        borns=sum(part.borns for part in parts),
        subevents=sum(part.subevents for part in parts),
        kept=dict(sum((Counter(part.kept) for part in parts), Counter())),
        absolute_weight=sum(weights),
        negative_weight=_mean([part.negative_weight for part in parts], weights) or 0.0,
        sampled=sum(part.sampled for part in parts),
        residual_before=_mean([part.residual_before for part in parts], split),
        residual_after=_mean([part.residual_after for part in parts], split),
        partons=partons.pop() if len(partons) == 1 else None,
    )


def _mean(values: Sequence[float | None], weights: Sequence[float]) -> float | None:
    known = [
        (value, weight) for value, weight in zip(values, weights, strict=True) if value is not None
    ]
    total = sum(weight for _, weight in known)
    return sum(value * weight for value, weight in known) / total if total else None
