"""Tree-level matrix elements (section 5) and their soft limits (section 6), exact in N."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement

from dipolegraphs.colour.flows import Flow, as_flow, flow_order, u1_sets
from dipolegraphs.colour.loops import ClosedFlow
from dipolegraphs.colour.notation import Typeset
from dipolegraphs.colour.patterns import Coefficient, Pattern
from dipolegraphs.colour.polynomial import CF, Polynomial, Real, as_polynomial
from dipolegraphs.errors import SettingsError

Amplitude = Fraction | complex
Helicities = tuple[Amplitude, ...]
Amplitudes = Mapping[Flow, Amplitude | Sequence[Amplitude]]


@dataclass(frozen=True, slots=True, repr=False)
class MatrixElement(Typeset):
    """A Born, with the limit `2 g^2 soft` that it has when one more gluon is emitted softly.

    The coefficient of [k,l] in `soft` is -<T_k.T_l>, so `soft[k, l] / born` is b_kl. At leading
    colour the Born grows as N to the `leading_power`, which is q + n. Matrix elements can be
    added, and multiplied by numbers and by polynomials in N.
    """

    born: Polynomial
    soft: Pattern
    leading_power: int

    def linked_born(self, k: int, l: int) -> Polynomial:
        """The colour-linked Born M_kl = -2 <T_k.T_l> of eq. (6.13)."""
        return 2 * as_polynomial(self.soft[k, l])

    def to_order(self, order: int) -> MatrixElement:
        """Without the terms that are suppressed by more than 1/N^order; 0 is leading colour."""
        lowest = self.leading_power - order
        return MatrixElement(
            self.born.truncated(lowest), self.soft.truncated(lowest + 1), self.leading_power
        )

    def __add__(self, other: MatrixElement | int) -> MatrixElement:
        if not isinstance(other, MatrixElement):
            return self if other == 0 else NotImplemented  # `sum` starts from 0
        leading = max(self.leading_power, other.leading_power)
        return MatrixElement(self.born + other.born, self.soft + other.soft, leading)

    def __mul__(self, factor: Coefficient) -> MatrixElement:
        return MatrixElement(self.born * factor, self.soft * factor, self.leading_power)

    __radd__ = __add__
    __rmul__ = __mul__

    def __repr__(self) -> str:
        linked = (f"M[{k},{l}] = {self.linked_born(k, l)}" for k, l in self.soft)
        return "\n".join([f"Born = {self.born}", *linked])

    def latex(self) -> str:
        linked = (f"M_{{{k},{l}}} &= {self.linked_born(k, l).latex()}" for k, l in self.soft)
        lines = r" \\ ".join([f"M &= {self.born.latex()}", *linked])
        return rf"\begin{{aligned}} {lines} \end{{aligned}}"


def interference(left: Flow | str, right: Flow | str) -> MatrixElement:
    """The factor of conj(A(left)) A(right) in the Born and its soft limit, eqs. (5.31) and (6.9).

    The Born part C(left, right) is 2^-n times the sum of the closed flow's `colour_factor` over the
    sets of U(1) gluons. In the soft part each term has C_F times its pattern too. For gluons only
    these are eqs. (5.60) and (6.15).

    >>> interference("(-1;1,2;-2)", "(-1;2,1;-2)").born
    -1/4 N + 1/4 N^-1
    """
    primary = ClosedFlow(left, right)
    gluons = primary.right.gluons
    terms = ((ClosedFlow(primary.left, primary.right, u1), 1) for u1 in u1_sets(gluons))
    return _sum_closed_flows(terms, primary.right)


def secondary_amplitudes(amplitudes: Amplitudes, u1: Iterable[int]) -> dict[Flow, Helicities]:
    """Abar: the sum of A over the flows that are alike without the gluons `u1`, eq. (5.45).

    `amplitudes` gives each flow a number, or one number a helicity. An absent flow counts as zero.
    """
    dropped = set(u1)
    terms: dict[Flow, list[Sequence[Amplitude]]] = {}
    for flow, value in amplitudes.items():
        helicities = tuple(value) if isinstance(value, Iterable) else (value,)
        terms.setdefault(as_flow(flow).without(dropped), []).append(helicities)
    if len({len(row) for rows in terms.values() for row in rows}) > 1:
        raise SettingsError("every flow needs the same number of helicities")
    return {flow: tuple(map(sum, zip(*rows, strict=True))) for flow, rows in terms.items()}


def matrix_element(amplitudes: Amplitudes) -> MatrixElement:
    """The Born and its soft limit for these dual amplitudes, eqs. (5.46) and (6.11).

    The Born is the sum of the `closed_flow_weights`, as a polynomial in N. In the soft limit each
    has C_F times its pattern too.

    The amplitudes are the paper's: each multiplies its colour string and N^-rho. Integers and
    fractions give exact results. U(1) gluons are kept even when there are no quarks, so that the
    result is right whether or not the amplitudes obey the dual Ward identities.

    >>> matrix_element({Flow("(-1;1;-2)"): 1}).born
    1/2 N^2 - 1/2
    """
    return _sum_closed_flows(_products(amplitudes), _first_flow(amplitudes))


def closed_flow_weights(amplitudes: Amplitudes, *, colours: int = 3) -> dict[ClosedFlow, Real]:
    """Each closed flow's term in the Born, eq. (5.46), at N = `colours`.

    That is 2^-n times its `colour_factor` times the sum over helicities of conj(Abar(left))
    Abar(right). Each pair of flows is there once, with both of its orders.

    >>> list(closed_flow_weights({Flow("(-1;1;-2)"): 1}).values())
    [Fraction(9, 2), Fraction(-1, 2)]
    """
    scale = 2 ** len(_first_flow(amplitudes).gluons)
    return {
        closed: closed.colour_factor(colours) * product / scale
        for closed, product in _products(amplitudes)
    }


def _first_flow(amplitudes: Amplitudes) -> Flow:
    if not amplitudes:
        raise SettingsError("no dual amplitudes were given")
    return as_flow(next(iter(amplitudes)))


def _products(amplitudes: Amplitudes) -> Iterator[tuple[ClosedFlow, Real]]:
    """The closed flows, written as `closed_flows` writes them, with their secondary amplitudes."""
    first = _first_flow(amplitudes)
    for u1 in u1_sets(first.gluons):
        secondary = sorted(
            secondary_amplitudes(amplitudes, u1).items(), key=lambda a: flow_order(a[0])
        )
        for (left, a), (right, b) in combinations_with_replacement(secondary, 2):
            product = sum(x.real * y.real + x.imag * y.imag for x, y in zip(a, b, strict=True))
            yield ClosedFlow(left, right, u1), product * (1 if left == right else 2)


def _sum_closed_flows(terms: Iterable[tuple[ClosedFlow, Coefficient]], flow: Flow) -> MatrixElement:
    born = as_polynomial(0)
    eikonals = []
    for closed, product in terms:
        weight = closed.colour_factor * product
        born += weight
        eikonals += [(pair, weight * sign) for pair, sign in closed.pattern.items()]
    n = len(flow.gluons)
    return MatrixElement(born, CF * Pattern(eikonals), flow.quarks + n) * Fraction(1, 2**n)
