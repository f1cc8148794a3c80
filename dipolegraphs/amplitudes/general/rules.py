"""The vertices, propagators and closings of a model, as rules that merge currents."""

import cmath
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache, cached_property, lru_cache, partial
from itertools import combinations
from typing import Any, NamedTuple

from dipolegraphs.amplitudes.general import colour
from dipolegraphs.amplitudes.general.colour_tensors import vertex_flows
from dipolegraphs.amplitudes.general.formulae import Unsupported
from dipolegraphs.amplitudes.general.lorentz import (
    INVERSE_SQUARE,
    MASS,
    PROPAGATOR_SCALARS,
    Monomials,
    Polynomial,
    read_lorentz,
)
from dipolegraphs.amplitudes.general.plans import Plan, make_plan
from dipolegraphs.models.theory import FERMION, SCALAR, TENSOR, VECTOR, Term, Theory, Vertex


class Kinematics:
    """A Lorentz structure with numbers for its couplings, seen from the slot `out`."""

    def __init__(self, polynomial: Monomials, spins: tuple[int, ...], out: int) -> None:
        self.polynomial, self.spins, self.out = polynomial, spins, out
        self.plan: Callable[..., Plan] = cache(partial(make_plan, polynomial, spins, out))


class Piece(NamedTuple):
    """Colour flows that multiply one Lorentz structure."""

    flows: colour.Terms
    kinematics: Kinematics


_kinematics = lru_cache(maxsize=4096)(Kinematics)


class Rule:
    """The currents of all slots of some `terms` but `out` merge into that of `out`."""

    def __init__(
        self,
        terms: tuple[Term, ...],
        spins: tuple[int, ...],
        colours: tuple[int, ...],
        out: int,
        constants: Mapping[str, Any],
    ) -> None:
        self.terms, self.spins, self.colours, self.out = terms, spins, colours, out
        self._constants = constants
        self.pieces = cache(self._pieces)

    @cached_property
    def _polynomials(self) -> list[Polynomial]:
        if not all(cmath.isfinite(term.coupling) for term in self.terms):
            raise Unsupported("a coupling that is not finite with these parameters")
        read = cache(lambda text: read_lorentz(text, self.spins, self._constants))
        return [read(term.lorentz) for term in self.terms]

    def _pieces(self, u1_slots: tuple[int, ...]) -> list[Piece]:
        """Raises `Unsupported`. For `u1_slots`, see `vertex_flows`."""
        sums: dict[colour.Structure, Polynomial] = defaultdict(lambda: defaultdict(complex))
        largest: Polynomial = defaultdict(float)
        for term, polynomial in zip(self.terms, self._polynomials, strict=True):
            for flow, weight in vertex_flows(term.colour, self.colours, self.out, u1_slots):
                for monomial, c in polynomial.items():
                    part = term.coupling * weight * c
                    sums[flow][monomial] += part
                    largest[monomial] = max(abs(largest[monomial]), abs(part))
        pieces: dict[Any, Piece] = {}
        for flow, polynomial in sums.items():
            kept = sorted((m, c) for m, c in polynomial.items() if abs(c) > 1e-14 * abs(largest[m]))
            if kept:
                scale = kept[0][1]
                unit = tuple((monomial, c / scale) for monomial, c in kept)
                piece = pieces.setdefault(unit, Piece([], _kinematics(unit, self.spins, self.out)))
                piece.flows.append((flow, scale))
        return list(pieces.values())


class Merger(NamedTuple):
    """A way to use a vertex: `slots` are those of its entering particles, sorted by their ids."""

    vertex: Vertex
    rule: Rule
    slots: tuple[int, ...]
    result: int


class Rules:
    """A theory's `mergers` by their sorted entering particles, and all `parts` of those lists."""

    def __init__(self, theory: Theory) -> None:
        self.mergers: dict[tuple[int, ...], list[Merger]] = defaultdict(list)
        self.parts: set[tuple[int, ...]] = set()
        rule = cache(partial(Rule, constants=theory.constants))  # Flavours share their rules.
        for vertex in theory.vertices:
            ids = vertex.particles
            spins = tuple(theory.particles[pdg].spin for pdg in ids)
            colours = tuple(theory.particles[pdg].colour for pdg in ids)
            # A vertex is symmetric in identical particles, so one assignment of them is all.
            for out in map(ids.index, dict.fromkeys(ids if len(ids) > 2 else ())):
                slots = tuple(sorted(set(range(len(ids))) - {out}, key=lambda s: (ids[s], s)))
                entering = tuple(ids[slot] for slot in slots)
                result = theory.particles[ids[out]].anti
                self.mergers[entering].append(
                    Merger(vertex, rule(vertex.terms, spins, colours, out), slots, result)
                )
        for entering in self.mergers:
            for size in range(1, len(entering)):
                self.parts.update(combinations(entering, size))


rules_of = lru_cache(maxsize=32)(Rules)


def _projector(a: int, b: int, massive: bool) -> str:
    """g - p p/m^2."""
    return f"(Metric({a},{b})" + f"+P({a},1)*P({b},1)*{INVERSE_SQUARE}" * massive + ")"


@cache
def numerator(spin: int, massive: bool) -> Kinematics:
    """Of a propagator in unitary gauge, without its factor i, from slot 0 to slot 1."""
    if spin == FERMION:
        text = "-PSlash(2,1,1)" + f"+{MASS}*Identity(2,1)" * massive
    elif spin == VECTOR:
        text = "-" + _projector(1, 2, massive)
    else:
        pairs = (
            ((1001, 1002), (2001, 2002)),
            ((1001, 2002), (2001, 1002)),
            ((1001, 2001), (1002, 2002)),
        )
        direct, crossed, traces = ("*".join(_projector(*p, massive) for p in two) for two in pairs)
        text = f"({direct}+{crossed})/2-{traces}/{3 if massive else 2}"
    polynomial = read_lorentz(text, (spin, spin), PROPAGATOR_SCALARS)
    return Kinematics(tuple(polynomial.items()), (spin, spin), 1)


_CLOSINGS = {
    SCALAR: "1",
    FERMION: "Identity(1,2)",
    VECTOR: "Metric(1,2)",
    TENSOR: "Metric(1001,1002)*Metric(2001,2002)",
}
SPINS = frozenset(_CLOSINGS)


@cache
def closing(spin: int, representation: int) -> Rule:
    """Contracts a current, in slot 0, with an amputated one, which completes a diagram."""
    term = Term("1" if representation == 1 else "Identity(1,2)", _CLOSINGS[spin], 1)
    conjugate = representation if representation in (1, 8) else -representation
    return Rule((term,), (spin, spin, SCALAR), (representation, conjugate, 1), 2, {})
