"""The choices of a shower run."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from dipolegraphs import SettingsError
from dipolegraphs_pythia.cards import MODELS, VINCIA
from dipolegraphs_pythia.errors import warn
from dipolegraphs_pythia.matching import NAMES, Plan

# Pythia would obey these, and the weights that are written would then be wrong.
_RESERVED = {
    r"beams:(frametype|lhef|id[ab]|e[ab]|ecm|lhefheader|newlhefsameinit)$|processlevel:all$": (
        "the events and their beams come from the file"
    ),
    r"beams:nskiplhefatinit$|main:numberofevents$": "use --events",
    r"random:": "use --seed",
    r"partonshowers:model$": "use --shower-model",
    r"jetmatching:(setmad|merge|doveto|dofxfx)$": "use --matching and --matching-scale",
    r"merging:(includeweightinxsection|applyveto)$|check:abortifveto$": (
        "vetoes and merging weights are always applied"
    ),
    r"merging:do(umeps|nl3|unlops|user|mg|xsection)": "that merging needs stock Pythia",
    r"(enhancements|uncertaintybands|variationfrag):": "Pythia's own weights are not written",
}
# Those that only steer Pythia's own loop over a file. Leaving them out changes nothing.
_IDLE = r"main:numberofevents|beams:(nskiplhefatinit|lhefheader|newlhefsameinit)|check:abortifveto"
_MOST_HEADROOM = 4
# The settings of `split` that take the least work, where only b and leading colour are used.
WITHOUT_SUBEVENTS = {"scheme": "exact", "like_sign": "off", "subevents": 1}
_LARGEST_CARD = 2**22  # bytes
_CARD_COMMENT = re.compile(r"^\s*/\*.*?(^\s*\*/.*?$|\Z)", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True, kw_only=True)
class ShowerSettings:
    """The keywords of `shower`, `shower_files` and `ShowerRun`."""

    exponentiate: bool = False
    """Another name for `full_colour`."""
    unsplit: bool = False
    """Take unsplit files at leading colour, with the settings and the repair of `full_colour`."""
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
    """With `full_colour`: `model`, `orders`, `force_nlo` and the like, as in `Settings`."""
    full_colour: bool = False
    """Take unsplit files, and give every emission the full-colour soft pattern."""
    stock: bool = False
    """Take unsplit files, and shower them with Pythia's settings as shipped."""
    events: int | None = None
    """Shower only so many Born events."""
    card: str | os.PathLike[str] | None = None
    """A Pythia command file, which is read before the lines of `pythia`."""
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers take the place of `jobs`."""
    matching: str = "auto"
    """auto goes by the file. Or: none, mlm, ckkwl, powheg, mcatnlo, fxfx."""
    matching_scale: float | None = None
    """In GeV. By default 1.5 times xqcut for MLM, the cut itself for CKKW-L, 2 ptj for FxFx."""
    combine: str | None = None
    """Whether to "add" several samples or to "average" them. None averages runs of one process."""
    salvage: bool = False
    """Leave out the damaged events of unsplit files."""
    strict: bool = False
    """With `full_colour`: a Born event that must stay at leading colour is an error."""
    headroom: float = 1.0
    """Up to 4. More makes the shower slower, and `leading_weight` more even."""

    def __post_init__(self) -> None:
        _choose("shower model", self.shower_model, list(MODELS))
        _choose("matching", self.matching, ["auto", *NAMES])
        _choose("way to combine samples", self.combine or "add", ["add", "average"])
        if self.corrects_colour + self.unsplit + self.stock > 1:
            raise SettingsError(
                "--full-colour (or --exponentiate), --unsplit and --stock exclude each other"
            )
        if self.takes_split and (self.cross_section is not None or self.salvage):
            raise SettingsError("--cross-section and --salvage apply to unsplit files only")
        if self.amplitudes and not self.corrects_colour:
            raise SettingsError(f"{', '.join(self.amplitudes)}: this needs --full-colour")
        if self.jobs < 1 or self.seed < 0 or (self.events is not None and self.events < 1):
            raise SettingsError("jobs and events must be at least 1, and the seed at least 0")
        if self.cross_section is not None and not math.isfinite(self.cross_section):
            raise SettingsError("the cross section must be a finite number")
        if self.matching_scale is not None and not 0 < self.matching_scale < math.inf:
            raise SettingsError("the matching scale must be a positive number of GeV")
        if not 1 <= self.headroom <= _MOST_HEADROOM:
            raise SettingsError(f"the headroom must be between 1 and {_MOST_HEADROOM}")
        if isinstance(self.pythia, str):
            raise SettingsError("`pythia` takes a list of lines, not one string")
        for line in self.pythia:
            if reason := _reserved(line):
                if not re.fullmatch(_IDLE, setting_of(line)[0]):
                    raise SettingsError(f"the Pythia setting {line!r} cannot be used: {reason}")
                warn(f"the Pythia setting {line!r} is ignored: {reason}")
        _ = self._card_lines  # Read now, so that the lines travel to workers that lack the file.

    @cached_property
    def _card_lines(self) -> tuple[str, ...]:
        return () if self.card is None else _read_card(Path(self.card), self.shower_model)

    @property
    def _set_lines(self) -> list[str]:
        return [line for line in self.pythia if not _reserved(line)]

    @property
    def corrects_colour(self) -> bool:
        """Whether `full_colour` is asked for, by either name."""
        return self.full_colour or self.exponentiate

    @property
    def takes_split(self) -> bool:
        return not (self.corrects_colour or self.unsplit or self.stock)

    @property
    def user_lines(self) -> list[str]:
        """Those of the card, and then those of `pythia`."""
        return [*self._card_lines, *self._set_lines]

    def pythia_lines(self, plan: Plan | None = None) -> list[str]:
        """What Pythia is told, in order; the user's lines come last and win."""
        plan = plan or Plan()
        if self.stock or plan.fixes_shower:
            lines = [VINCIA] * (self.shower_model == "vincia")
        else:
            lines = [line for _, settings in MODELS[self.shower_model] for line in settings]
        lines += [*plan.lines, *self._card_lines]
        if not self.mpi:
            lines.append("PartonLevel:MPI = off")
        if not self.hadronisation:
            lines.append("HadronLevel:all = off")
        return [*lines, *self._set_lines]


def setting_of(line: str) -> tuple[str, str]:
    """The name, in lower case, and the value's first word, as Pythia reads them."""
    name, value, *_ = *line.replace("=", " ").split(), "", ""
    return name.lower().replace("::", ":"), value


def _choose(what: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise SettingsError(f"unknown {what} {value!r}: choose from {', '.join(choices)}")


def _reserved(line: str) -> str | None:
    name = setting_of(line)[0]
    return next((why for pattern, why in _RESERVED.items() if re.match(pattern, name)), None)


def _read_card(path: Path, model: str) -> tuple[str, ...]:
    """Cards for stock Pythia name a file, a seed and so on, which are not ours to obey."""
    with path.open("rb") as file:
        raw = file.read(_LARGEST_CARD + 1)
    if len(raw) > _LARGEST_CARD or b"\0" in raw:
        raise SettingsError(f"{path}: this is no Pythia command file")
    lines: list[str] = []
    passed: dict[str, list[str]] = {}
    open_braces = 0
    for line in _CARD_COMMENT.sub("", raw.decode("utf-8-sig", errors="replace")).splitlines():
        if not (open_braces or line.strip()[:1].isalnum()):
            continue
        name, value = setting_of(line)
        if name == "main:subrun":
            raise SettingsError(f"{path}: a card with subruns cannot be used; give one of them")
        if name == "partonshowers:model" and (value == "2") != (model == "vincia"):
            raise SettingsError(f"{path}: {line.strip()!r} needs the same choice of --shower-model")
        if reason := _reserved(line):
            passed.setdefault(reason, []).append(line.replace("=", " ").split()[0])
        else:
            lines.append(line)
            open_braces = max(open_braces + line.count("{") - line.count("}"), 0)
    if passed:
        listed = (f"{', '.join(names)} ({reason})" for reason, names in passed.items())
        warn(f"{path}: ignored {'; '.join(listed)}")
    return tuple(lines)
