"""The choices that fix how Borns become subevents."""

from dataclasses import dataclass

C_F = 4 / 3
C_A = 3.0

SCHEMES = ("matched", "exact", "flows")
LIKE_SIGN_MODES = ("off", "final", "all")


@dataclass(frozen=True, slots=True)
class Recipe:
    """The settings with every default resolved."""

    scheme: str = "matched"
    like_sign: str = "final"
    positive: bool = False
    rings: bool = True
    subevents: str | int = "balanced"
    seed: int = 0
    stream: int = 0  # the input's place among the inputs

    def most_subevents(self, partons: int) -> int:
        """Roughly how many subevents a Born can have, for sizing batches."""
        if isinstance(self.subevents, int):
            return self.subevents
        if self.subevents == "all":
            return int(4 ** max(partons - 2, 0))
        return max(partons * (partons - 3) // 2, 0) + 2
