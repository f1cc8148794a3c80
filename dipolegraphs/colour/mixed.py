"""Matrix elements in QCD and QED together, power by power in the couplings (section 8)."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from itertools import combinations, product

from dipolegraphs.colour.flows import Flow, as_flow
from dipolegraphs.colour.matrix_elements import MatrixElement, interference
from dipolegraphs.colour.patterns import Coefficient, Pattern
from dipolegraphs.colour.polynomial import N, Real
from dipolegraphs.errors import SettingsError

Orders = dict[tuple[Fraction | int, Fraction | int], dict[tuple[str, str], MatrixElement]]


@dataclass(frozen=True, slots=True)
class DualAmplitude:
    """One term of an amplitude: g^qcd e^qed times `factor`, the flow's colour string and A_name.

    `factor` holds the sign, the charges and N^-rho. With equal flavours or photon exchange rho
    does not follow from the flow, so nothing is added here: give -1/N for a U(1)-gluon exchange.
    """

    flow: Flow | str
    name: str
    factor: Coefficient = 1
    _: KW_ONLY
    qcd: int = 0
    qed: int = 0


def mixed_orders(terms: Iterable[DualAmplitude]) -> Orders:
    """The square of an amplitude: result[n, m][a, b] multiplies g^2n e^2m Re(conj(A_a) A_b).

    Each pair of names occurs once, sorted. The soft-gluon limit in an entry has one more power of
    alpha_s than its Born, and may be there when the Born is zero, as in eq. (8.32).
    """
    orders: Orders = {}
    for left, right in product(terms, repeat=2):
        bare = N ** (as_flow(left.flow).rho + as_flow(right.flow).rho)
        term = interference(left.flow, right.flow) * (bare * left.factor * right.factor)
        order = orders.setdefault((_half(left.qcd + right.qcd), _half(left.qed + right.qed)), {})
        names = (min(left.name, right.name), max(left.name, right.name))
        order[names] = term + order.get(names, 0)
    return {power: dict(sorted(orders[power].items())) for power in sorted(orders, reverse=True)}


def _half(power: int) -> Fraction | int:
    return Fraction(power, 2) if power % 2 else power // 2


def photon_pattern(charges: Mapping[int, Real]) -> Pattern:
    """-sum e_k e_l [k,l] over pairs, from the charge of each outgoing label, eq. (8.36).

    A soft photon multiplies the Born of any order by 2 e^2 times this, as a soft gluon does with
    2 g^2. The paper prints the opposite sign, which would make the pattern negative.

    >>> photon_pattern({-1: Fraction(2, 3), -2: Fraction(-2, 3)})
    4/9 [-2,-1]
    """
    if abs(total := math.fsum(charges.values())) > 1e-9:
        raise SettingsError(f"the charges of the outgoing particles sum to {total:.3g}, not to 0")
    return Pattern(((k, l), -charges[k] * charges[l]) for k, l in combinations(charges, 2))
