"""The weighted veto: one draw that serves two emission probabilities."""

# No trial multiplies the leading-colour weight by more than this.
_LARGEST_FACTOR = 6.0
_USUAL = 1 / _LARGEST_FACTOR
# An event of weight zero passes for a vetoed one, and would be lost to leading colour.
_LEAST = 1e-12


def weighted_veto(wanted: float, leading: float, chance: float) -> tuple[bool, float, float]:
    """Whether to accept a trial, and the factors for the weight and the leading-colour weight.

    A trial that is accepted with probability a counts as one of probability R at the weights R/a on
    acceptance and (1 - R)/(1 - a) on rejection. Here a = R if it can be, which leaves the weight at
    1, and R/(2R - 1) above 1. But both outcomes stay likely enough to reach leading colour.
    `chance` is uniform in [0, 1).
    """
    if _USUAL <= wanted <= 1 - _USUAL and leading <= 1:  # No limit applies.
        if chance < wanted:
            return True, 1.0, leading / wanted
        return False, 1.0, (1 - leading) / (1 - wanted)
    if leading > 0:
        wanted = max(wanted, _LEAST)
    accept = wanted if wanted <= 1 else wanted / (2 * wanted - 1)
    if leading != wanted:
        least, most = min(leading, 1.0) / _LARGEST_FACTOR, 1 - abs(1 - leading) / _LARGEST_FACTOR
        accept = min(max(accept, least), max(most, 0.5))
    if chance < accept:
        return True, wanted / accept, leading / accept
    return False, (1 - wanted) / (1 - accept), (1 - leading) / (1 - accept)
