"""How large a process may be."""

from collections.abc import Sequence

from dipolegraphs.models.parameters import UnsupportedProcess

MAX_LEGS, MAX_PARTONS = 9, 7


def check_size(colours: Sequence[int]) -> None:
    """Of a process whose legs are in these colour representations."""
    partons = sum(colour != 1 for colour in colours)
    if partons > MAX_PARTONS:
        raise UnsupportedProcess(f"{partons} coloured partons, and the limit is {MAX_PARTONS}")
    if not 3 <= len(colours) <= MAX_LEGS:
        raise UnsupportedProcess(
            f"{len(colours)} external particles, where 3 to {MAX_LEGS} are covered"
        )
    lines = sum({6: 2, 1: 0}.get(abs(colour), 1) * (1 + (colour == 8)) for colour in colours)
    if lines > 2 * MAX_PARTONS:
        raise UnsupportedProcess(f"its sextets make more than {MAX_PARTONS} colour lines")
