"""The Lorentz structures of the UFO format, as scalar products and chains of gamma matrices.

The conventions are MadGraph's: momenta are outgoing, epsilon^0123 = -1, and Sigma is i/4 times the
commutator. An epsilon tensor becomes a trace, which is a sum of chains between constant spinors.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from dipolegraphs.amplitudes.general.formulae import (
    Formula,
    Product,
    Tensor,
    Unsupported,
    fresh,
    read_formula,
)
from dipolegraphs.models.theory import FERMION, TENSOR, VECTOR
from dipolegraphs.models.vertices import DOTTED, UNDOTTED


class Atom(NamedTuple):
    """An operand of a structure: its kind, and for most kinds a slot of the vertex, from 0."""

    kind: str
    number: int = 0


# A slot's current; the fixed first vector of a spin-2 current; a slot's momentum; a unit vector or
# spinor; an index that two gamma matrices share; and a propagator's m and -1/m^2.
CURRENT, FIRST, MOMENTUM, UNIT_VECTOR, UNIT_SPINOR = "current", "first", "p", "vector", "spinor"
SHARED, MASS, INVERSE_SQUARE = "shared", "Mass", "MinusOverMass2"


class Chain(NamedTuple):
    """bar(left) gamma ... gamma right, with the Weyl `component` of the right spinor."""

    left: Atom
    gammas: tuple[Atom, ...]
    right: Atom
    component: int


class Monomial(NamedTuple):
    """Its fermions anticommute, and stand in the order of the chains' ends."""

    dots: tuple[tuple[Atom, Atom], ...]
    chains: tuple[Chain, ...]
    scalars: tuple[Atom, ...]

    def replaced(self, changes: Mapping[Atom, Sequence[Atom]]) -> "Monomial":
        """Each occurrence of a vector takes the next of its replacements."""
        remaining = {old: iter(new) for old, new in changes.items()}

        def put(atom: Atom) -> Atom:
            return next(remaining[atom]) if atom in remaining else atom

        dots = [(put(a), put(b)) for a, b in self.dots]
        return self._replace(
            dots=tuple(sorted((min(pair), max(pair)) for pair in dots)),
            chains=tuple(c._replace(gammas=tuple(map(put, c.gammas))) for c in self.chains),
        )


Polynomial = dict[Monomial, complex]
Monomials = Sequence[tuple[Monomial, complex]]  # each with its coefficient


def _tensor(
    name: str, *indices: Hashable, spinors: tuple[Hashable, ...] = (), slot: int = 0
) -> Formula:
    return Formula.of(Tensor(name, indices, spinors, slot))


def _gammas(indices: tuple[Hashable, ...], i: Hashable, j: Hashable) -> Formula:
    joints = [i, *(fresh() for _ in indices[1:]), j]
    return Formula(
        [
            (
                1,
                tuple(
                    Tensor("Gamma", (mu,), tuple(joints[k : k + 2])) for k, mu in enumerate(indices)
                ),
            )
        ]
    )


def _epsilon(a: Hashable, b: Hashable, c: Hashable, d: Hashable) -> Formula:
    """-i/4 Tr(gamma_5 a b c d); the bar of a unit spinor picks a component of what it meets."""
    terms = []
    for component, unit in product((UNDOTTED, DOTTED), (0, 1)):
        joint = fresh()
        chain = _gammas((a, b, c, d), Atom(UNIT_SPINOR, 1 - unit), joint)
        projector = "ProjM" if component == DOTTED else "ProjP"
        end = _tensor(projector, spinors=(joint, Atom(UNIT_SPINOR, unit)))
        terms += (chain * end * (-0.25j if unit else 0.25j)).terms
    return Formula(terms)


def _slashed(i: Hashable, j: Hashable, slot: int) -> Formula:
    mu = fresh()
    return _tensor("P", mu, slot=slot) * _gammas((mu,), i, j)


_READERS: dict[str, Callable[..., Formula]] = {
    "P": lambda mu, slot: _tensor("P", mu, slot=slot),
    "PSlash": _slashed,
    "Metric": lambda mu, nu: _tensor("Metric", mu, nu),
    "IdentityL": lambda mu, nu: _tensor("Metric", mu, nu),
    "Epsilon": _epsilon,
    "Gamma": lambda mu, i, j: _gammas((mu,), i, j),
    "Sigma": lambda mu, nu, i, j: (_gammas((mu, nu), i, j) - _gammas((nu, mu), i, j)) * 0.25j,
    "Identity": lambda i, j: _tensor("Identity", spinors=(i, j)),
    "ProjM": lambda i, j: _tensor("ProjM", spinors=(i, j)),
    "ProjP": lambda i, j: _tensor("ProjP", spinors=(i, j)),
    "Gamma5": lambda i, j: _tensor("ProjP", spinors=(i, j)) - _tensor("ProjM", spinors=(i, j)),
}


def read_lorentz(text: str, spins: tuple[int, ...], constants: Mapping[str, Any]) -> Polynomial:
    """Raises `Unsupported` for what is no polynomial in momenta, or does not fit the `spins`."""
    sums: Polynomial = defaultdict(complex)
    for coefficient, tensors in read_formula(text, _READERS, constants).terms:
        for monomial, factor in _monomials(tensors, spins):
            sums[monomial] += coefficient * factor
    # A current of spin 2 stands for its symmetric part.
    for slot in (slot for slot, spin in enumerate(spins) if spin == TENSOR):
        first, second = Atom(FIRST, slot), Atom(CURRENT, slot)
        before, sums = sums, defaultdict(complex)
        for monomial, c in before.items():
            sums[monomial] += c / 2
            sums[monomial.replaced({first: [second], second: [first]})] += c / 2
    return dict(sums)


PROPAGATOR_SCALARS = {name: _tensor(name) for name in (MASS, INVERSE_SQUARE)}


def _monomials(tensors: Product, spins: tuple[int, ...]) -> Iterator[tuple[Monomial, int]]:
    ends: dict[Hashable, list[Atom]] = defaultdict(list)
    for slot, spin in enumerate(spins):
        if spin == VECTOR:
            ends[slot + 1].append(Atom(CURRENT, slot))
        elif spin == TENSOR:
            ends[1001 + slot].append(Atom(FIRST, slot))
            ends[2001 + slot].append(Atom(CURRENT, slot))
    for place, tensor in enumerate(tensors):
        if tensor.name == "P" and tensor.slot not in range(1, len(spins) + 1):
            raise Unsupported(f"the momentum of a particle {tensor.slot} that it lacks")
        for index in tensor.indices:
            ends[index].append(
                Atom(MOMENTUM, tensor.slot - 1) if tensor.name == "P" else Atom(tensor.name, place)
            )
    if any(len(pair) != 2 for pair in ends.values()):
        raise Unsupported("Lorentz indices that do not pair up")
    pairs, factor = _without_metrics(list(ends.values()))
    dots, slashed = [], {}
    for number, (a, b) in enumerate(pairs):
        if "Gamma" not in (a.kind, b.kind):
            dots.append((min(a, b), max(a, b)))
        for gamma, other in ((a, b), (b, a)):
            if gamma.kind == "Gamma":
                slashed[gamma.number] = Atom(SHARED, number) if other.kind == "Gamma" else other
    scalars = tuple(Atom(t.name) for t in tensors if t.name in (MASS, INVERSE_SQUARE))
    for chains in product(*_chains(tensors, slashed, spins)):
        yield Monomial(tuple(sorted(dots)), chains, scalars), factor


def _without_metrics(pairs: list[list[Atom]]) -> tuple[list[list[Atom]], int]:
    factor = 1
    for metric in sorted({atom for pair in pairs for atom in pair if atom.kind == "Metric"}):
        beyond = [atom for pair in pairs if metric in pair for atom in pair if atom != metric]
        pairs = [pair for pair in pairs if metric not in pair] + [beyond] * bool(beyond)
        factor *= 1 if beyond else 4
    return pairs, factor


def _chains(
    tensors: Product, slashed: dict[int, Atom], spins: tuple[int, ...]
) -> Iterator[list[Chain]]:
    """For each chain, its versions for the components that its projectors allow."""
    unused = {place: tensor for place, tensor in enumerate(tensors) if tensor.spinors}
    fermions: dict[Hashable, Atom] = {
        slot + 1: Atom(CURRENT, slot) for slot, spin in enumerate(spins) if spin == FERMION
    }
    units = [i for t in unused.values() for i in t.spinors[:1] if isinstance(i, Atom)]
    pending: list[Hashable] = [*fermions, *units]
    while pending:
        start = index = pending.pop(0)
        steps: list[tuple[int, bool]] = []  # Each tensor, and whether it is entered by its row.
        while not steps or not (index in fermions or isinstance(index, Atom)):
            columns = (0,) if isinstance(index, Atom) else (0, 1)
            found = [(p, c) for p, t in unused.items() for c in columns if t.spinors[c] == index]
            if not found:
                raise Unsupported("spinor indices that do not pair up")
            place, column = found[0]
            index = unused.pop(place).spinors[1 - column]
            steps.append((place, not column))
        if index in fermions:
            pending.remove(index)
        forward = {by_row for place, by_row in steps if place in slashed}
        if len(forward) > 1:
            raise Unsupported("a transposed gamma matrix")
        ends = [i if isinstance(i, Atom) else fermions[i] for i in (start, index)]
        if forward == {False}:
            ends, steps = ends[::-1], steps[::-1]
        allowed, flips = {UNDOTTED, DOTTED}, 0
        for place, _ in reversed(steps):
            flips ^= place in slashed
            if (name := tensors[place].name) in ("ProjM", "ProjP"):
                allowed &= {(DOTTED if name == "ProjM" else UNDOTTED) ^ flips}
        gammas = tuple(slashed[place] for place, _ in steps if place in slashed)
        yield [Chain(ends[0], gammas, ends[1], component) for component in sorted(allowed)]
    if unused:
        raise Unsupported("a closed loop of gamma matrices")
