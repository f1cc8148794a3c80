"""The choices of a shower run."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dipolegraphs import SettingsError
from dipolegraphs_pythia.cards import MODELS

# Pythia would obey these, and the weights that are written would then be wrong.
_RESERVED = {
    r"(Merging|JetMatching|POWHEG):": "merging and matching need stock Pythia and the run card",
    r"Beams:(frameType|LHEF|id[AB]|e[AB]|eCM)\b": "the beams come from the file",
    r"Random:": "use --seed",
    r"PartonShowers:model\b": "use --shower-model",
    r"(Enhancements|UncertaintyBands|VariationFrag):": "Pythia's own weights are not written",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class ShowerSettings:
    """The keywords of `shower` and `shower_files`."""

    exponentiate: bool = False
    """Take unsplit files, and correct each event's first emission with a weighted veto."""
    unsplit: bool = False
    """Take unsplit files, and shower them as they are: leading colour, for comparison."""
    mpi: bool = True
    hadronisation: bool = True
    shower_model: str = "default"
    pythia: Sequence[str] = ()
    """More lines for Pythia's `readString`, such as "Tune:pp = 21"."""
    seed: int = 0
    jobs: int = 1
    cross_section: float | None = None
    """In pb, for unsplit files that do not give theirs."""
    amplitudes: Mapping[str, Any] = field(default_factory=dict)
    """With `exponentiate`: `model`, `orders` or `force_nlo`, as in `dipolegraphs.Settings`."""

    def __post_init__(self) -> None:
        if self.shower_model not in MODELS:
            raise SettingsError(
                f"unknown shower model {self.shower_model!r}: choose from {', '.join(MODELS)}"
            )
        if self.exponentiate and self.unsplit:
            raise SettingsError("--exponentiate and --unsplit exclude each other")
        if self.exponentiate and self.shower_model != "default":
            raise SettingsError("--exponentiate works with Pythia's default shower only")
        if self.cross_section is not None and not (self.exponentiate or self.unsplit):
            raise SettingsError("--cross-section applies to unsplit files only")
        if self.amplitudes and not self.exponentiate:
            raise SettingsError("settings of the amplitudes (--config) need --exponentiate")
        if self.jobs < 1 or self.seed < 0:
            raise SettingsError("jobs must be at least 1, and the seed at least 0")
        if isinstance(self.pythia, str):
            raise SettingsError("`pythia` takes a list of lines, not one string")
        for line in self.pythia:
            for pattern, reason in _RESERVED.items():
                if re.match(pattern, line.strip(), re.IGNORECASE):
                    raise SettingsError(f"the Pythia setting {line!r} cannot be used: {reason}")

    def pythia_lines(self) -> list[str]:
        """What Pythia is told, in order; the user's lines come last and win."""
        lines = [line for _, settings in MODELS[self.shower_model] for line in settings]
        if not self.mpi:
            lines.append("PartonLevel:MPI = off")
        if not self.hadronisation:
            lines.append("HadronLevel:all = off")
        return [*lines, *self.pythia]
