"""Full colour in the user's own Pythia."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from dipolegraphs_pythia.errors import ShowerError

if TYPE_CHECKING:
    from dipolegraphs import Model
    from dipolegraphs_pythia.colour import ColourHook


class FullColour:
    """What `attach` returns. Its attributes describe the last event of `pythia.next()`."""

    def __init__(self, hook: ColourHook) -> None:
        self._hook = hook

    @property
    def weight(self) -> float:
        """The factor on `info.weight()` that gives full colour. It is 1 for most events."""
        return self._running().weight

    @property
    def leading_weight(self) -> float:
        """The factor that gives leading colour instead, with the same settings."""
        return self._running().leading_weight

    @property
    def kept(self) -> str | None:
        """Why the hard process or one of its decays stayed at leading colour, if it did."""
        return self._running().kept

    @property
    def kept_events(self) -> dict[str, int]:
        """The number of events so far in which a system stayed at leading colour, by reason."""
        return dict(self._hook.kept_events)

    def _running(self) -> ColourHook:
        if not self._hook.started:
            raise ShowerError(
                "Pythia has not started the colour hook: call init() after attach, and add other "
                "hooks with addUserHooksPtr, since setUserHooksPtr removes it"
            )
        return self._hook


def attach(
    pythia: Any,
    *,
    orders: str | None = None,
    model: Model | Mapping[str, float] | None = None,
    ufo: str | PathLike[str] | None = None,
) -> FullColour:
    """Give every emission of a `pythia8mc.Pythia` its full-colour soft pattern.

    Call this after the settings and before `init()`, and multiply each event's weight by the
    result's `weight`. It works in the default shower and in Vincia, on Les Houches events and on
    Pythia's own processes. The amplitudes follow the file's cards or the process code, unless
    `orders`, `model` or `ufo` say otherwise, as for `dipolegraphs.split_file`.
    """
    # Imported here, so that run cards can be written without Pythia.
    from dipolegraphs_pythia.colour import Pattern, install

    return FullColour(install(pythia, Pattern.FULL, orders=orders, model=model, ufo=ufo))
