"""What to generate."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from dipolegraphs.amplitudes import Model
from dipolegraphs.generate.defaults import DEFAULT_BWCUTOFF, DEFAULT_OVERWEIGHT


@dataclass(frozen=True, kw_only=True)
class Request:
    """`energy` is that of the centre-of-mass frame, or those of the two beams.

    `cuts` replace entries of `DEFAULT_CUTS`, and `orders` are for a process that names none.
    Without `scale` it is dynamic. With hadron beams, alpha_s runs with the set `pdf` unless
    `running` is false, and then it is the model's.
    """

    process: str
    energy: float | tuple[float, float]
    events: int
    seed: int = 0
    jobs: int = 1
    model: Model = field(default_factory=Model)
    orders: str | None = None
    pdf: str | None = None
    scale: float | None = None
    running: bool = True
    cuts: Mapping[str, float] = field(default_factory=dict)
    cut_decays: bool = False
    bwcutoff: float = DEFAULT_BWCUTOFF
    overweight: float = DEFAULT_OVERWEIGHT
