"""The Feynman rules of the Standard Model in unitary gauge, as a table of three-point vertices.

All particles are outgoing and D = d - i g A. A rule gives the vertex without its factor i, which
goes with the propagators. Colour is that of U(N) with Tr(t^a t^b) = 1, and strong vertices are in
units of g_s/sqrt(2).

Fermions and antifermions are both column spinors (undotted, dotted), which for an antifermion are
the (right, left)-handed parts. A fermion x and an antifermion y close a line as <xy> - [xy].
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from dipolegraphs.models import fields as p
from dipolegraphs.models import operations as op
from dipolegraphs.models.parameters import Model

UNDOTTED, DOTTED = 0, 1  # The component of a fermion current; bosons have only component 0.

# Orders in which the colours of two currents are chained, as (second one first, sign).
Chains = tuple[tuple[bool, int], ...]
FORWARD: Chains = ((False, 1),)
BACKWARD: Chains = ((True, 1),)
COMMUTATOR: Chains = ((False, 1), (True, -1))


class Part(NamedTuple):
    """What a vertex does with one component of each of its two currents."""

    operation: int
    coupling: complex
    component: int = 0
    swapped: bool = False


class Rule(NamedTuple):
    """Currents of the particles `first` and `second` merge into one of `result`."""

    first: int
    second: int
    result: int
    qed: int
    parts: dict[tuple[int, int], Part]
    chains: Chains = FORWARD


Rules = dict[tuple[int, int], list[Rule]]


@lru_cache(maxsize=32)
def feynman_rules(model: Model) -> Rules:
    """All vertices with a non-zero coupling, by their (first, second) particles."""
    table: Rules = defaultdict(list)
    for rule in (*_strong(), *_electroweak(model), *_higgs(model), *_closings()):
        parts = {key: part for key, part in rule.parts.items() if part.coupling}
        known = table[rule.first, rule.second]
        # A vertex of identical particles offers the same merger more than once.
        if parts and all(other.result != rule.result for other in known):
            known.append(rule._replace(parts=parts))
    return dict(table)


def _strong() -> Iterator[Rule]:
    g = p.GLUON
    for rule in (*_three_vectors(g, g, g, 1), *_tensor_and_vectors(p.GLUON_TENSOR, g, g, 1)):
        yield rule._replace(qed=0, chains=COMMUTATOR)
    for quark in p.QUARKS:
        for rule in _gauge(quark, -quark, g, 1, 1):
            yield rule._replace(qed=0, chains=FORWARD if rule.result == quark else BACKWARD)
        for rule in _gauge(quark, -quark, p.U1_GLUON, 1, 1):
            yield rule._replace(qed=0)


def weak_couplings(model: Model) -> tuple[float, float, float]:
    """e, g and the cosine of the weak mixing angle."""
    e = math.sqrt(4 * math.pi / model.alpha_inverse)
    cosine = model.w_mass / model.mz
    return e, e / math.sqrt(1 - cosine**2), cosine


def _electroweak(model: Model) -> Iterator[Rule]:
    e, g, cosine = weak_couplings(model)
    for f in (*p.QUARKS, *p.LEPTONS):
        right = -p.charge(f) * (1 - cosine**2) * g / cosine
        yield from _gauge(f, -f, p.PHOTON, e * p.charge(f), e * p.charge(f))
        yield from _gauge(f, -f, p.Z, right + p.isospin(f) * g / cosine, right)
    for i, j in product(range(3), repeat=2):
        mixing = float(i == j) if model.ckm is None else model.ckm[i][j]
        for up, down, v in ((2 * i + 2, 2 * j + 1, mixing), (2 * i + 12, 2 * j + 11, i == j)):
            yield from _gauge(up, -down, -p.W, v * g / math.sqrt(2), 0)
            yield from _gauge(down, -up, p.W, v.conjugate() * g / math.sqrt(2), 0)
    yield from _tensor_and_vectors(p.W3_TENSOR, -p.W, p.W, g)
    for neutral, coupling in ((p.PHOTON, e), (p.Z, g * cosine)):
        yield from _three_vectors(-p.W, p.W, neutral, coupling)
        yield from _tensor_and_vectors(-p.W_TENSOR, p.W, neutral, coupling)
        yield from _tensor_and_vectors(p.W_TENSOR, neutral, -p.W, coupling)


def _higgs(model: Model) -> Iterator[Rule]:
    vev = 2 * model.w_mass / weak_couplings(model)[1]
    h = p.HIGGS
    for f, mass in ((p.TOP, model.yukawa_t), (p.BOTTOM, model.yukawa_b), (p.TAU, model.yukawa_tau)):
        yield Rule(f, -f, h, 1, _fermion_line(-mass / vev))
        for end in (f, -f):
            yield Rule(h, end, end, 1, {(0, c): Part(op.SCALE, -mass / vev, c) for c in (0, 1)})
    for scalar, (vector, mass) in product(
        (h, -p.HIGGS_PAIR), ((p.W, model.w_mass), (p.Z, model.mz))
    ):
        coupling = 2 * mass**2 / vev
        yield _bosonic(vector, p.anti(vector), scalar, op.DOT, coupling / 2)
        for end in (vector, p.anti(vector)):
            yield _bosonic(scalar, end, p.anti(end), op.SCALE, coupling)
    # The four-Higgs vertex -3 mh^2/v^2 arises six times: three channels, two directions.
    for scalar, coupling in (
        (h, -3 * model.mh**2 / vev),
        (p.HIGGS_PAIR, 1 / vev),
        (-p.HIGGS_PAIR, -(model.mh**2) / (2 * vev)),
    ):
        yield _bosonic(h, h, scalar, op.SCALE, coupling)
        yield _bosonic(scalar, h, h, op.SCALE, coupling)


def _closings() -> Iterator[Rule]:
    """The contraction of a current with an amputated one, which completes a diagram."""
    for f in (*p.QUARKS, *p.LEPTONS):
        yield Rule(f, -f, p.VACUUM, 0, _fermion_line(1))
    for bosons, part in (
        ((p.HIGGS, p.HIGGS_PAIR), Part(op.SCALE, 1)),
        ((p.GLUON, p.U1_GLUON, p.PHOTON, p.Z, p.W), Part(op.DOT, 1 / 2)),
        (p.TENSORS, Part(op.TENSOR_DOT, 1 / 4)),
    ):
        for boson in bosons:
            yield Rule(boson, p.anti(boson), p.VACUUM, 0, {(0, 0): part})


def _fermion_line(coupling: float) -> dict[tuple[int, int], Part]:
    return {
        (UNDOTTED, UNDOTTED): Part(op.BRACKET, coupling),
        (DOTTED, DOTTED): Part(op.BRACKET, -coupling),
    }


def _gauge(
    fermion: int, antifermion: int, boson: int, left: complex, right: complex
) -> Iterator[Rule]:
    """gamma^mu (left P_L + right P_R)."""
    for end, other, dotted, undotted in (
        (antifermion, fermion, left, -right),
        (fermion, antifermion, -right, left),
    ):
        parts = {
            (DOTTED, 0): Part(op.SLASH_DOTTED, dotted, UNDOTTED),
            (UNDOTTED, 0): Part(op.SLASH_UNDOTTED, undotted, DOTTED),
        }
        yield Rule(end, boson, -other, 1, parts)
    parts = {
        (UNDOTTED, DOTTED): Part(op.OUTER, -2 * left),
        (DOTTED, UNDOTTED): Part(op.OUTER, -2 * right, swapped=True),
    }
    yield Rule(fermion, antifermion, p.anti(boson), 1, parts)


def _three_vectors(a: int, b: int, c: int, coupling: float) -> Iterator[Rule]:
    """(a.b) (p_a - p_b).c and its cyclic permutations."""
    for first, second, third in ((a, b, c), (b, c, a), (c, a, b)):
        yield _bosonic(first, second, third, op.CUBIC, coupling / 2)


def _tensor_and_vectors(tensor: int, a: int, b: int, coupling: float) -> Iterator[Rule]:
    """T_{mu nu} a^mu b^nu; two of these make the four-point vertex of Yang-Mills theory."""
    yield _bosonic(a, b, tensor, op.WEDGE, coupling)
    yield _bosonic(tensor, a, b, op.TENSOR_VECTOR, coupling / 2, swapped=True)
    yield _bosonic(tensor, b, a, op.TENSOR_VECTOR, -coupling / 2, swapped=True)


def _bosonic(
    first: int, second: int, third: int, operation: int, coupling: float, swapped: bool = False
) -> Rule:
    return Rule(first, second, p.anti(third), 1, {(0, 0): Part(operation, coupling, 0, swapped)})
