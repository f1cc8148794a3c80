"""Judging by its colour tags how each family of a sample's events was made.

What the cards or the defaults say stands unless the tags reject it. Then the candidate that
explains them is taken, and if there is none the events are kept as they are.
"""

import math
from collections import Counter
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.events.batch import Events
from dipolegraphs.provenance.amplitude_choice import AmplitudeChoice, Verdict
from dipolegraphs.provenance.candidates import CANDIDATES, Candidate
from dipolegraphs.provenance.families import Family, Specimens
from dipolegraphs.provenance.likelihood import Odds, odds_of
from dipolegraphs.subevents.plans import ProcessFinder, make_plan
from dipolegraphs.subevents.recipe import Recipe
from dipolegraphs.subevents.splitter import BySystem

# Logarithms of likelihood ratios.
_PROOF, _STRONG, _HINT, _SLIGHT = map(math.log, (1e4, 100, 10, 5))
# Generators draw flows only nearly as we do. This much misfit an event is no evidence.
_LEEWAY, _LEEWAY_OF_GRAPHS = 0.1, 0.25
_STRAYS = 0.05  # Up to this share of impossible events is kept, without condemning the others.
_MOST_SUBLEADING = 0.4  # With 1/N terms a generator writes a tenth, or more for six quarks.
_UNANIMOUS = 7  # events, which an even mixture would make alike less than once in a hundred times

_UNEXPLAINED = (
    "its sample's colour tags fit none of our amplitudes, as with new physics or a mixture of "
    "QCD and electroweak samples; say how it was made with --orders or --ufo"
)


def weigh_tags(specimens: Specimens, amplitudes: AmplitudeChoice, recipe: Recipe) -> None:
    """Enter a verdict on each family in `amplitudes`."""
    trials = {
        family: _Trial(family, _distinct(events), amplitudes, recipe)
        for family, events in sorted(specimens.families.items(), key=lambda item: repr(item[0]))
    }
    verdicts = {family: trial.verdict(_PROOF) for family, trial in trials.items()}
    # Beside a family that is known to be made otherwise, less will do to convict a small one.
    if any(verdict.candidate or verdict.kept for verdict in verdicts.values()):
        verdicts = {family: trial.verdict(_HINT) for family, trial in trials.items()}
    for family, verdict in verdicts.items():
        amplitudes.verdicts[family, None] = verdict
        if verdict.kept and not family.has_one_order:
            for name, exception in trials[family].exceptions().items():
                amplitudes.verdicts[family, name] = exception


def _distinct(events: Events) -> Events:
    """Copies of an event are no further evidence."""
    columns = events.momenta, events.colours, events.ids
    places = {
        b"".join(column[events.rows(event)].tobytes() for column in columns): event
        for event in range(len(events))
    }
    return events.take(np.array(sorted(places.values())))


class _Trial:
    """One family's specimens. Other amplitudes are computed only if the presumed ones fit badly."""

    def __init__(
        self, family: Family, events: Events, amplitudes: AmplitudeChoice, recipe: Recipe
    ) -> None:
        self._family, self._events = family, events
        self._amplitudes, self._recipe = amplitudes, recipe
        self._systems, self._kind = BySystem(lambda system: system, amplitudes.particles)(events)
        self._presumed = self._odds(amplitudes.presumed)
        # Nothing is presumed of a Higgs that may come from gluon fusion or from boson fusion.
        self._open = family.quark_lines is None and not self._presumed.choices.any()

    def _odds(self, find: ProcessFinder) -> Odds:
        plans = [make_plan(system, self._recipe, find) for system in self._systems]
        return odds_of(self._events, plans, self._kind)

    @cached_property
    def _rivals(self) -> dict[Candidate, Odds]:
        rivals: dict[Candidate, Odds] = {}
        for candidate in CANDIDATES:
            if self._family.quark_lines is None or not candidate.higgs_only:
                odds = self._odds(partial(self._amplitudes.of_candidate, candidate))
                known = (self._presumed, *rivals.values())
                if odds.choices.any() and not any(_alike(odds, other).all() for other in known):
                    rivals[candidate] = odds
        return rivals

    @cached_property
    def _sound(self) -> NDArray[np.bool_]:
        if self._open:
            sound = [odds.sound for odds in self._rivals.values()]
            return np.asarray(np.all([self._presumed.sound, *sound], axis=0), np.bool_)
        return self._presumed.sound & (self._presumed.choices > 0)

    def verdict(self, proof: float) -> Verdict:
        presumed = self._presumed[self._sound]
        if self._family.has_one_order:
            misfit = presumed.log_frequencies - presumed.log_leading
            odd = misfit > max(_PROOF, _LEEWAY_OF_GRAPHS * len(presumed))
            return self._odd_frequencies(presumed) if odd else Verdict()
        if not len(presumed) or (not self._open and _fits(presumed, _SLIGHT, strays=0)):
            return Verdict()

        # Events that every candidate makes alike would only dilute the evidence.
        alike = [_alike(self._presumed, odds) for odds in self._rivals.values()]
        chosen = self._sound & (~np.all(alike, axis=0) | self._presumed.impossible)
        chosen = chosen if chosen.any() and not self._open else self._sound
        presumed = self._presumed[chosen]
        rivals = {each: odds[chosen] for each, odds in self._rivals.items()}
        fitting = {each: odds.log_leading for each, odds in rivals.items() if _fits(odds, _HINT)}
        best = max(fitting.values(), default=-math.inf)
        likeliest = [each for each, log in fitting.items() if log > best - _HINT]
        if self._open:
            decided = len({each.model for each in likeliest}) == 1
            return Verdict(candidate=likeliest[0]) if decided else Verdict()

        lead, strays = best - presumed.log_leading, presumed.impossible.any()
        if _fits(presumed, proof) and (strays or lead <= _allowance(presumed, proof)):
            leans = not strays and lead > _HINT
            return Verdict(warning=_doubt(presumed, likeliest[0].name) if leans else None)
        mixed = max((presumed.log_mixed(odds) for odds in rivals.values()), default=-math.inf)
        # Some generators draw flows with their 1/N terms. Only the subleading ones are then kept.
        if presumed.impossible.mean() < _MOST_SUBLEADING and presumed.log_full > max(
            best, mixed - _SLIGHT, presumed.log_otherwise - _STRONG
        ):
            return Verdict()
        if likeliest and best > mixed - _allowance(presumed, _HINT):
            return Verdict(candidate=likeliest[0])
        in_part = any(_explains_a_subprocess(odds, presumed) for odds in rivals.values())
        if strays or in_part or mixed > presumed.log_frequencies:
            return Verdict(kept=_UNEXPLAINED)
        return self._odd_frequencies(presumed)

    def exceptions(self) -> dict[str, Verdict]:
        """In a mixture, the subprocesses that have only the one connection of some orders."""
        found: dict[str, Verdict] = {}
        for name in np.unique(self._presumed.subprocess[self._sound]).tolist():
            chosen = self._sound & (self._presumed.subprocess == name)
            for candidate, odds in [(None, self._presumed), *self._rivals.items()]:
                if chosen.sum() >= _UNANIMOUS and odds.leading[chosen].min() > 0.99:
                    found.setdefault(name, Verdict(candidate=candidate))
        return found

    def _odd_frequencies(self, odds: Odds) -> Verdict:
        """The flows are the presumed ones, in proportions that no candidate gives.

        New physics does that, but so does a generator that writes one flow whatever the momenta.
        """
        if not self._amplitudes.cards.standard_model or self._amplitudes.model.ufo:
            return Verdict(kept=_UNEXPLAINED)
        return Verdict(
            warning=f"{_commonest(odds)} has the Standard Model's colour flows, but not in its "
            "proportions. It was split with Standard Model amplitudes, which is right if its "
            "generator picks flows carelessly, and wrong if it is new physics: then give --ufo"
        )


def _fits(odds: Odds, margin: float, strays: float = _STRAYS) -> bool:
    """Whether, but for a few strays, the tags are not likelier otherwise by more than `margin`."""
    if odds.impossible.sum() > strays * len(odds):
        return False
    rest = odds[~odds.impossible]
    return rest.log_otherwise - rest.log_leading <= _allowance(rest, margin)


def _explains_a_subprocess(rival: Odds, presumed: Odds) -> bool:
    parts = (presumed.subprocess == name for name in np.unique(presumed.subprocess))
    return any(
        rival[part].log_leading - presumed[part].log_leading > _PROOF and _fits(rival[part], _HINT)
        for part in parts
    )


def _allowance(odds: Odds, margin: float) -> float:
    return max(margin, _LEEWAY * len(odds))


def _alike(one: Odds, other: Odds) -> NDArray[np.bool_]:
    alike: NDArray[np.bool_] = (one.full == other.full) & (one.leading == other.leading)
    return alike


def _commonest(odds: Odds) -> str:
    return str(Counter(odds.subprocess.tolist()).most_common(1)[0][0])


def _doubt(odds: Odds, rival: str) -> str:
    return (
        f"the colour tags of {_commonest(odds)} lean towards {rival}, but are too few to decide. "
        "If the sample was made so, set --orders"
    )
