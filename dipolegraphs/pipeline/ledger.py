"""Keeping count, process by process, of what the batches of one input gave."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from dipolegraphs.events.batch import INCOMING, Events
from dipolegraphs.pipeline.summary import ProcessSummary, by_frequency
from dipolegraphs.provenance.amplitude_choice import AmplitudeChoice
from dipolegraphs.provenance.dominance import dominance_warnings
from dipolegraphs.soft.patterns import residuals, rest_frame
from dipolegraphs.subevents.channels import Solution
from dipolegraphs.subevents.splitter import SplitBatch
from dipolegraphs_jit.arrays import Floats, Indices

_MOST_SAMPLED = 100  # Borns of one process whose residual is computed
_SAMPLED_AT_ONCE = 16


@dataclass(slots=True)
class _Account:
    partons: int = 0
    borns: int = 0
    subevents: int = 0
    absolute_weight: float = 0.0
    negative_weight: float = 0.0
    kept: Counter[str] = field(default_factory=Counter)
    residuals: list[list[float]] = field(default_factory=list)  # before and after

    @property
    def wanted_samples(self) -> int:
        """Frequent processes weigh most in the total, so they get more, in few large steps."""
        wanted = min(4 + math.isqrt(self.borns) // 2, _MOST_SAMPLED) - len(self.residuals)
        return wanted if wanted >= len(self.residuals) else 0


class Ledger:
    """Takes the batches in order, so that its sums do not depend on the number of workers."""

    def __init__(self, amplitudes: AmplitudeChoice) -> None:
        self._amplitudes = amplitudes
        self._dominance: list[str] | None = None
        self._accounts: defaultdict[str, _Account] = defaultdict(_Account)
        self._subleading = self._mistagged = 0

    def add(self, batch: SplitBatch, weights: Floats) -> None:
        """`weights` are those of the subevents."""
        accounts = [self._accounts[plan.system.name] for plan in batch.plans]
        for account, each in zip(accounts, batch.plans, strict=True):
            account.partons = each.system.partons
        plan = batch.plan[batch.subevents.source]
        columns = (
            np.bincount(batch.plan),
            np.bincount(plan),
            np.bincount(plan, np.abs(weights)),
            np.bincount(plan, np.maximum(-weights, 0.0)),
        )
        for account, borns, subevents, absolute, negative in zip(
            accounts, *(column.tolist() for column in columns), strict=True
        ):
            account.borns += borns
            account.subevents += subevents
            account.absolute_weight += absolute
            account.negative_weight += negative
        for solution in batch.solutions if any(each.wanted_samples for each in accounts) else ():
            _sample_residuals(batch, solution, accounts)
        self.add_kept(batch)

    def add_kept(self, batch: SplitBatch) -> None:
        """Count only what the warnings need."""
        kept = batch.kept >= 0
        causes = Counter(zip(batch.plan[kept].tolist(), batch.kept[kept].tolist(), strict=True))
        for (plan, reason), count in causes.items():
            self._accounts[batch.plans[plan].system.name].kept[batch.reasons[reason]] += count
        if self._dominance is None:
            self._dominance = dominance_warnings(batch, self._amplitudes)
        self._subleading += sum(solution.subleading for solution in batch.solutions)
        self._mistagged += sum(solution.mistagged for solution in batch.solutions)

    def processes(self) -> tuple[ProcessSummary, ...]:
        return by_frequency(_summarised(name, account) for name, account in self._accounts.items())

    def warnings(self) -> list[str]:
        kept: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for name, account in self._accounts.items():
            for reason, count in account.kept.items():
                kept[reason][name] += count
        warnings = [_kept_warning(reason, processes) for reason, processes in kept.items()]
        if self._subleading:
            warnings.append(
                f"{_events(self._subleading)} came with a colour flow that is subleading at the "
                "coupling orders stated. If the sample is electroweak production, correct --orders"
            )
        if self._mistagged:
            warnings.append(
                f"{_events(self._mistagged)} came with colour tags that are no valid flow, such as "
                "a quark with an anticolour. Right ones were written in their place"
            )
        return [*self._amplitudes.warnings, *(self._dominance or ()), *warnings]


def _sample_residuals(batch: SplitBatch, solution: Solution, accounts: list[_Account]) -> None:
    plan = batch.plan[solution.members]
    chosen: list[tuple[int, _Account]] = []
    taken: Counter[int] = Counter()
    for index in np.flatnonzero(np.bincount(plan)).tolist():
        account = accounts[index]
        if (wanted := account.wanted_samples - taken[id(account)]) > 0:
            events = np.flatnonzero(plan == index)[:wanted].tolist()
            chosen += [(event, account) for event in events]
            taken[id(account)] += len(events)
    for start in range(0, len(chosen), _SAMPLED_AT_ONCE):
        some = chosen[start : start + _SAMPLED_AT_ONCE]
        found = _residuals(batch.events, solution, np.array([event for event, _ in some]))
        for (_, account), pair in zip(some, found.tolist(), strict=True):
            if all(map(math.isfinite, pair)):
                account.residuals.append(pair)


def _residuals(events: Events, solution: Solution, chosen: Indices) -> Floats:
    space, rows = solution.space, solution.rows[chosen]
    momenta = events.momenta[rows]
    total = (momenta * (events.status[rows] != INCOMING)[..., None]).sum(axis=1)
    xs = (
        np.stack([solution.leading[chosen], solution.fractions[chosen]], axis=1)
        @ space.multiplicities
    )
    with np.errstate(all="ignore"):
        partons = rest_frame(momenta[:, : len(space.charges)], total)
        return residuals(partons, solution.b[chosen], xs, space.charges)


def _summarised(name: str, account: _Account) -> ProcessSummary:
    before, after = (
        np.mean(account.residuals, axis=0).tolist() if account.residuals else (None, None)
    )
    return ProcessSummary(
        name=name,
        borns=account.borns,
        subevents=account.subevents,
        kept=dict(account.kept),
        absolute_weight=account.absolute_weight,
        negative_weight=account.negative_weight / (account.absolute_weight or 1.0),
        sampled=len(account.residuals),
        residual_before=before,
        residual_after=after,
        partons=account.partons,
    )


def _events(count: int) -> str:
    return f"{count:,} event{'s' * (count != 1)}"


def _kept_warning(reason: str, processes: Counter[str]) -> str:
    named = ", ".join(name for name, _ in processes.most_common(3))
    if len(processes) > 3:
        named += f" and {len(processes) - 3} more"
    return f"{_events(processes.total())} kept unsplit ({named}): {reason}"
