"""The ways in which a sample may have been made, among which its colour tags choose."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from dipolegraphs.amplitudes import Model, Orders, Process, UnsupportedProcess, find_process
from dipolegraphs.events.production import System
from dipolegraphs.models.orders import GLUON_FUSION

# A system's amplitudes, and the place of each of their legs among the system's.
Found = tuple[Process, tuple[int, ...]]


@dataclass(frozen=True)
class Candidate:
    """`find` raises `UnsupportedProcess` for a system that cannot be made this way."""

    name: str  # completes "the colour tags fit ..."
    find: Callable[[System, Model], Found]
    higgs_only: bool = False  # for a Higgs with four or more light partons
    model: str = "sm"  # Tags that fit two models equally well decide nothing.


def amplitudes_at(system: System, model: Model, orders: Orders | None) -> Found:
    ids = tuple(leg.outgoing_pdg for leg in system.legs)
    return find_process(ids, tuple(leg.massive for leg in system.legs), model, orders)


def _with_exchanges(system: System, model: Model, least: int = 1) -> Found:
    """The lowest order at which `least` electroweak bosons or more join the quark lines."""
    colourless = len(system.legs) - system.partons
    for exchanges in range(least, system.quark_lines):
        power = colourless + 2 * exchanges
        with suppress(UnsupportedProcess):
            return amplitudes_at(system, model, Orders(qed_min=power, qed_max=power))
    raise UnsupportedProcess("no tree diagram with electroweak exchange, which the sample shows")


def _without_gluon_exchange(system: System, model: Model) -> Found:
    return _with_exchanges(system, model, max(system.quark_lines - 1, 1))


# Of two that explain a sample's tags equally well, the earlier is taken. They go to other
# processes by pickle, so hold no lambda.
CANDIDATES = [
    Candidate("boson fusion", _with_exchanges, higgs_only=True),
    Candidate(
        "gluon fusion", partial(amplitudes_at, orders=GLUON_FUSION), higgs_only=True, model="heft"
    ),
    Candidate("the lowest order in alpha", partial(amplitudes_at, orders=None)),
    Candidate("electroweak exchange", _with_exchanges),
    Candidate("electroweak exchange between all quark lines", _without_gluon_exchange),
    Candidate("the sum of all coupling orders", partial(amplitudes_at, orders=Orders())),
]
