"""Which quark and antiquark may trade PDG ids, to turn like-sign dipoles into a colour flow."""

from collections.abc import Sequence
from typing import NamedTuple

from dipolegraphs.events.production import Leg
from dipolegraphs.models.fields import TOP

_INTERCHANGEABLE = (1, 2, 3)  # d, u and s are all but massless


class Exchange(NamedTuple):
    """Two partons by index. A lower rank disturbs the event less."""

    rank: int
    quark: int
    antiquark: int


def allowed_exchanges(legs: Sequence[Leg], quarks: int, mode: str) -> tuple[Exchange, ...]:
    """The exchanges that `mode` allows among `legs` (quarks, then antiquarks), the best first."""
    if mode == "off" or quarks < 2:
        return ()
    ranks = {
        (k, l): exchange_rank(legs[k], legs[l], mode)
        for k in range(quarks)
        for l in range(quarks, 2 * quarks)
    }
    return tuple(sorted(Exchange(rank, *pair) for pair, rank in ranks.items() if rank is not None))


def exchange_rank(quark: Leg, antiquark: Leg, mode: str) -> int | None:
    flavours = abs(quark.pdg), abs(antiquark.pdg)
    same_flavour = flavours[0] == flavours[1]
    incoming = quark.incoming + antiquark.incoming
    # An exchange across a decay vertex would break the charge of that vertex, and tops and new
    # particles may yet decay.
    if max(flavours) >= TOP or quark.mother != antiquark.mother:
        return None
    if incoming:
        return 1 + incoming if mode == "all" and same_flavour else None
    if same_flavour:
        return 0
    return 1 if all(flavour in _INTERCHANGEABLE for flavour in flavours) else None
