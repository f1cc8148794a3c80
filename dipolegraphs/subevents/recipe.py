"""The choices that fix how Borns become subevents."""

from dataclasses import dataclass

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

    def borns_at_once(self, partons: int) -> int:
        """As many as keep their fractions and subevents within some tens of megabytes."""
        graphs = 4 ** min(max(partons - 2, 1), 5)  # roughly
        written = {"all": graphs, "balanced": 1 + partons * (partons - 1) // 4}
        subevents = self.subevents if isinstance(self.subevents, int) else written[self.subevents]
        return int(min(2**19 // graphs, max(2**17 // subevents, 1)))
