"""The outcome of a comparison, for Python, the terminal and results.json."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, fields, is_dataclass
from typing import TYPE_CHECKING, Any

from dipolegraphs import __version__
from dipolegraphs_pythia.comparison.estimates import Estimate
from dipolegraphs_pythia.comparison.figures import draw
from dipolegraphs_pythia.comparison.verdicts import Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Comparison:
    """What `compare` found. `comparison["gap_fraction"]` is that observable's `Finding`."""

    verdict: str
    warnings: list[str]
    """What the verdict must not be read without."""
    files: list[str]
    borns: int
    tests: int
    threshold: float
    """The standard deviations from which a test counts as significant."""
    observables: list[Finding]
    notes: dict[str, str]
    """How to read the result, by heading."""
    cross_sections_pb: dict[str, Estimate]
    runs: dict[str, dict[str, Any]]
    """Each shower run's summary, and the lines that Pythia was given."""
    settings: dict[str, Any]

    def __getitem__(self, name: str) -> Finding:
        return {each.name: each for each in self.observables}[name]

    def figure(self, name: str) -> Figure:
        """The page's plot of an observable, as a matplotlib figure."""
        return draw(self[name])

    def as_json(self) -> str:
        """The text of results.json. A number that is not known is null."""
        content = {"format": 1, "version": __version__, **_plain(self)}
        return json.dumps(content, indent=1, allow_nan=False, default=str) + "\n"

    def __repr__(self) -> str:
        width = max(len(each.title) for each in self.observables)
        lines = [f"  {each.title:{width}}  {each.text}" for each in self.observables]
        return "\n".join([self.verdict, *lines])


def _plain(content: Any) -> Any:
    if is_dataclass(content):
        content = {field.name: getattr(content, field.name) for field in fields(content)}
    if isinstance(content, dict):
        return {key: _plain(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return list(map(_plain, content))
    return None if isinstance(content, float) and not math.isfinite(content) else content
