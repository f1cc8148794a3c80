"""What the hook needs from a shower model."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from dipolegraphs_pythia.colour.systems import System

Setting = bool | int | float

# The emitted particle's entry, whether it is a gluon, and the leading-colour rate of this branching
# over the rate at which the shower proposes it.
Trial = tuple[int, bool, float]


class Shower(ABC):
    """A shower model that radiates more than it should, so that a veto can bring it down."""

    # name: (value, why)
    NEEDS: ClassVar[dict[str, tuple[Setting, str]]]
    # Whether `Trial` gives its rate for N/2 on every dipole instead.
    SAME_CHARGE: ClassVar[bool]
    # The enhancement that it takes to reach leading colour with no weights.
    LEADING_HEADROOM: ClassVar[float]

    @abstractmethod
    def enhance(self, pythia: Any, headroom: float) -> None:
        """Prepare `pythia`, during its `init()`, to radiate so many times the usual excess."""

    @abstractmethod
    def enter(self, process: Any, event: Any) -> None:
        """Called as the evolution of an event begins."""

    @abstractmethod
    def start_decays(self) -> None:
        """Called when the collision has showered, and the resonances' decays are next."""

    @abstractmethod
    def leave(self, process: Any, event: Any) -> None:
        """Called when the evolution of an event is over, or given up."""

    @abstractmethod
    def final_trial(self, size: int, system: System) -> Trial:
        """The final-state branching whose entries start at `size`."""

    @abstractmethod
    def initial_trial(self, size: int, system: System) -> Trial:
        """The initial-state branching whose entries start at `size`."""

    @abstractmethod
    def connect(self, size: int, system: System) -> None:
        """Mend the colour tags of an accepted initial-state gluon."""
