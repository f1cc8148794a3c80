"""From a Lorentz structure to the bilinear `operations` that give the current of one slot.

Every fermion is a column spinor, whichever way its arrow points, so Majorana fermions and clashing
arrows need no rules of their own. As in `models.vertices`, bar(x) y = <xy> - [xy].
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Union

from dipolegraphs.amplitudes.general.colour import parity
from dipolegraphs.amplitudes.general.lorentz import (
    CURRENT,
    FIRST,
    SHARED,
    UNIT_VECTOR,
    Atom,
    Chain,
    Monomial,
    Monomials,
    read_lorentz,
)
from dipolegraphs.amplitudes.general.momenta import Shell, shortest, without
from dipolegraphs.models import operations as op
from dipolegraphs.models.theory import SCALAR, TENSOR, VECTOR
from dipolegraphs.models.vertices import DOTTED

ONE = Atom("one")
# The metric is the sum over k of this weight times the unit vectors k and 3 - k.
_METRIC = (2, -2, -2, 2)


class Operation(NamedTuple):
    code: int
    a: "Tree"
    b: "Tree"


class Sum(NamedTuple):
    terms: tuple[tuple[complex, "Tree"], ...]


Tree = Union[Atom, Operation, Sum]  # noqa: UP007
Plan = dict[int | Atom, Sum]  # by the result's component: a Weyl one, or spin 2's first vector


class _Product(NamedTuple):
    """Scalar factors, times the spinor or vector `carrier` that is the result, if there is one."""

    scalars: tuple[Tree, ...]
    carrier: Tree | None


def make_plan(
    polynomial: Monomials,
    spins: tuple[int, ...],
    out: int,
    components: tuple[int, ...],
    shells: tuple[Shell, ...],
    cubic: bool,
) -> Plan:
    """The current of slot `out`, for these Weyl `components` of the fermions in the other slots.

    Its sign is that for the fermion `out` first, and then the others in the order of their slots.
    With `cubic`, it may use that operation.
    """
    sums: dict[int | Atom, dict[_Product, complex]] = defaultdict(lambda: defaultdict(complex))
    scale = max(abs(coefficient) for _, coefficient in polynomial)
    if cubic and spins == (VECTOR,) * 3 and (strength := _cubic_strength(polynomial, out)):
        a, b = (Atom(CURRENT, slot) for slot in range(3) if slot != out)
        sums[0][_Product((), Operation(op.CUBIC, a, b))] = strength / 2
        polynomial = [(m, c) for m, c in polynomial if len(m.dots) != 2]
    planner = _Planner(spins, out, components)
    for monomial, coefficient in shortest(polynomial, shells):
        versions = (
            _by_first(monomial, out, shells) if spins[out] == TENSOR else [(None, 1, monomial)]
        )
        for first, weight, version in versions:
            for c, component, product in planner.products(version):
                sums[first or component][product] += coefficient * weight * c
    kept = {
        component: [(c, product) for product, c in products.items() if abs(c) > 1e-14 * scale]
        for component, products in sums.items()
    }
    return {component: _factored(terms) for component, terms in kept.items() if terms}


def _cubic_strength(polynomial: Monomials, out: int) -> complex:
    """The factor of the Yang-Mills vertex, if that is all that is linear in the momenta, or 0."""
    a, b = (slot + 1 for slot in range(3) if slot != out)
    text = "Metric({0},{1})*(P({2},{0})-P({2},{1}))"
    terms = (text.format(*slots) for slots in ((a, b, out + 1), (b, out + 1, a), (out + 1, a, b)))
    yang_mills = read_lorentz("+".join(terms), (VECTOR,) * 3, {}).items()
    linear = [(m, c) for m, c in polynomial if len(m.dots) == 2]
    found, wanted = (dict(without([*each], out, [Shell.OFF] * 3)) for each in (linear, yang_mills))
    if found.keys() != wanted.keys():
        return 0
    first, *others = (c / wanted[monomial] for monomial, c in found.items())
    return first if all(abs(other - first) < 1e-14 * abs(first) for other in others) else 0


def _by_first(
    monomial: Monomial, out: int, shells: tuple[Shell, ...]
) -> list[tuple[Atom | None, int, Monomial]]:
    """A term of a spin-2 current, as first vectors with a weight and the rest.

    Four unit vectors will do for any current, however many vertices follow. If none does, the
    vectors that the term itself offers are cheaper, and an external one is shared by most terms.
    """
    first, second = Atom(FIRST, out), Atom(CURRENT, out)
    offered = [
        (not shells[atom.number], atom, dot)
        for dot in monomial.dots
        for own, atom in (dot, dot[::-1])
        if own in (first, second)
    ]
    if shells[out] and offered:
        _, atom, dot = min(offered)
        rest = monomial._replace(dots=tuple(each for each in monomial.dots if each != dot))
        return [(atom, 1, rest.replaced({first: [second]}))]
    return [
        (Atom(UNIT_VECTOR, k), weight, monomial.replaced({first: [Atom(UNIT_VECTOR, 3 - k)]}))
        for k, weight in enumerate(_METRIC)
    ]


class _Planner:
    def __init__(self, spins: tuple[int, ...], out: int, components: tuple[int, ...]) -> None:
        self._spins, self._components = spins, components
        self._out = Atom(CURRENT, out)

    def products(self, monomial: Monomial) -> Iterator[tuple[complex, int, _Product]]:
        """Each with its coefficient, and the Weyl component of its result."""
        if not all(map(self._is_fed, monomial.chains)):
            return
        order = self._order(monomial.chains)
        if isinstance(order, Atom):  # No chain can go first, so sum over this index by hand.
            for k, weight in enumerate(_METRIC):
                units = Atom(UNIT_VECTOR, k), Atom(UNIT_VECTOR, 3 - k)
                for part, component, product in self.products(monomial.replaced({order: units})):
                    yield weight * part, component, product
            return
        ends = [end for chain in monomial.chains for end in (chain.left, chain.right)]
        c: complex = parity([-1 if e == self._out else e.number for e in ends if e.kind == CURRENT])
        scalars: list[Tree] = [*monomial.scalars]
        scalars += [
            Atom(CURRENT, slot)
            for slot, spin in enumerate(self._spins)
            if spin == SCALAR and slot != self._out.number
        ]
        carrier, component = None, 0
        for a, b in monomial.dots:
            if self._out in (a, b):
                carrier = b if a == self._out else a
            else:
                scalars.append(Operation(op.DOT, a, b))
                c /= 2
        vectors: dict[Atom, Tree] = {}
        for chain in order:
            factor, tree, free, result = self._evaluate(chain, vectors)
            c *= factor
            if free is None:
                scalars.append(tree)
            elif free == self._out:
                carrier, component = tree, result  # type: ignore[assignment]
            else:
                vectors[free] = tree
        yield c, component, _Product(tuple(sorted(scalars, key=repr)), carrier)

    def _is_fed(self, chain: Chain) -> bool:
        wanted = (
            (chain.right, chain.component),
            (chain.left, chain.component ^ len(chain.gammas) % 2),
        )
        return all(
            end == self._out or end.kind != CURRENT or self._components[end.number] == component
            for end, component in wanted
        )

    def _order(self, chains: Sequence[Chain]) -> list[Chain] | Atom:
        """Such that each has at most one free end or index; or else a shared index in the way."""
        pending, order = list(chains), []
        known: set[Atom] = set()
        while pending:
            free = [
                [
                    a
                    for a in (c.left, c.right, *c.gammas)
                    if a == self._out or (a.kind == SHARED and a not in known)
                ]
                for c in pending
            ]
            ready = [i for i, atoms in enumerate(free) if len(atoms) <= 1]
            if not ready:
                return next(atom for atom in free[0] if atom.kind == SHARED)
            known.update(free[ready[0]])
            order.append(pending.pop(ready[0]))
        return order

    def _evaluate(
        self, chain: Chain, vectors: dict[Atom, Tree]
    ) -> tuple[int, Tree, Atom | None, int]:
        """A factor, the value, what was left free, and the Weyl component of a spinor value."""
        left, gammas, right, component = chain
        other, sign = component ^ len(gammas) % 2, 1
        if right == self._out:  # bar(x) G y = -(-1)^n bar(y) G' x, with the n gammas of G reversed
            left, gammas, right = right, gammas[::-1], left
            component, other, sign = other, component, -((-1) ** len(gammas))
        free = [a for a in gammas if a == self._out or (a.kind == SHARED and a not in vectors)]
        cut = gammas.index(free[0]) if free else -1
        factor, y, component = _slash(
            [vectors.get(a, a) for a in gammas[cut + 1 :][::-1]], right, component
        )
        sign *= factor
        if left == self._out:
            return sign, y, left, component
        if not free:
            return -sign if component == DOTTED else sign, Operation(op.BRACKET, left, y), None, 0
        # bar(x) a z = -bar(a x) z, and bar(x) gamma y is -2 times their outer product.
        factor, x, _ = _slash([vectors.get(a, a) for a in gammas[:cut]], left, other)
        outer = Operation(op.OUTER, x, y) if component == DOTTED else Operation(op.OUTER, y, x)
        return -2 * sign * factor * (-1) ** cut, outer, free[0], 0


def _slash(vectors: Sequence[Tree], spinor: Tree, component: int) -> tuple[int, Tree, int]:
    sign = 1
    for vector in vectors:
        dotted = component == DOTTED
        spinor = Operation(op.SLASH_DOTTED if dotted else op.SLASH_UNDOTTED, spinor, vector)
        sign, component = sign if dotted else -sign, 1 - component
    return sign, spinor, component


def _spins(tree: Tree) -> int:
    """How many currents it has."""
    if isinstance(tree, Operation):
        return _spins(tree.a) + _spins(tree.b)
    return int(isinstance(tree, Atom) and tree.kind == CURRENT)


def _factored(products: list[tuple[complex, _Product]]) -> Sum:
    """Horner's scheme: the factor that most products have is taken out first.

    Vectors and spinors go before scalars, which are cheaper. Products of momenta alone come last,
    since they are the same for all spin states.
    """
    terms: list[tuple[complex, Tree]] = []
    pending = []
    for c, product in products:
        factors = [*product.scalars, *([product.carrier] if product.carrier else [])]
        if len(factors) > 1:
            pending.append((c, product))
        else:
            terms.append((c, factors[0] if factors else ONE))
    while pending:
        counts = Counter((p.carrier, True) for _, p in pending if p.carrier)
        counts.update((tree, False) for _, p in pending for tree in dict.fromkeys(p.scalars))
        factor, carries = max(
            counts, key=lambda key: (key[1], _spins(key[0]) > 0, counts[key], _spins(key[0]))
        )
        inner, rest = [], []
        for c, (scalars, carrier) in pending:
            if carries and carrier == factor:
                inner.append((c, _Product(scalars, None)))
            elif not carries and factor in scalars:
                place = scalars.index(factor)
                inner.append((c, _Product(scalars[:place] + scalars[place + 1 :], carrier)))
            else:
                rest.append((c, _Product(scalars, carrier)))
        operands = (_factored(inner), factor) if carries else (factor, _factored(inner))
        terms.append((1, Operation(op.SCALE, *operands)))
        pending = rest
    return Sum(tuple(terms))
