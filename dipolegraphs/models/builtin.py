"""The Standard Model, and its Higgs boson's couplings to gluons and photons, as a `Theory`.

These tables serve what the faster rules of `vertices` do not: gluon fusion, selections of diagrams
and interference terms. The gauge is unitary, and D = d - i g A.
"""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement, product

from dipolegraphs.models import fields as p
from dipolegraphs.models.parameters import Model
from dipolegraphs.models.particles import NAMES
from dipolegraphs.models.theory import FERMION, SCALAR, VECTOR, Particle, Term, Theory, Vertex
from dipolegraphs.models.vertices import weak_couplings

_LEFT, _RIGHT = "Gamma(3,2,-1)*ProjM(-1,1)", "Gamma(3,2,-1)*ProjP(-1,1)"
_CUBIC = "+".join(
    f"Metric({a},{b})*(P({c},{a})-P({c},{b}))" for a, b, c in ((1, 2, 3), (2, 3, 1), (3, 1, 2))
)
_QUARTIC = "2*Metric(1,2)*Metric(3,4)-Metric(1,3)*Metric(2,4)-Metric(1,4)*Metric(2,3)"
_FIELD_STRENGTHS = "P(1,2)*P(2,1)-P(-1,1)*P(-1,2)*Metric(1,2)"


def builtin_theory(model: Model) -> Theory:
    """The orders are those of MadGraph's `sm`, or with `model.heft` those of its `heft`."""
    vertices = [*_strong(model, (), 1.0, {}), *_electroweak(model), *_higgs(model)]
    effective = {"HIG": 1, "HIW": 1} if model.heft else {}
    if model.heft:
        vertices += _heavy_loops(model)
    return Theory(
        name="heft" if model.heft else "sm",
        particles={pdg: _particle(pdg, model) for pdg in NAMES},
        vertices=tuple(vertex for vertex in vertices if vertex.terms),
        couplings={"QCD": 1, "QED": 2} | dict.fromkeys(effective, 2),
        limits=effective,
    )


def _particle(pdg: int, model: Model) -> Particle:
    flavour, sign = abs(pdg), 1 if pdg > 0 else -1
    spin = FERMION if p.is_fermion(pdg) else SCALAR if pdg == p.HIGGS else VECTOR
    charge = sign * (p.charge(flavour) if spin == FERMION else float(flavour == p.W))
    return Particle(
        pdg, p.anti(pdg), NAMES[pdg], spin, p.colour_of(pdg), *model.pole(flavour), charge
    )


def _vertex(particles: tuple[int, ...], orders: dict[str, int], *terms: Term) -> Vertex:
    strong = orders.get("QCD", 0) + 2 * orders.get("HIG", 0)
    name = " ".join(NAMES[pdg] for pdg in particles)
    return Vertex(name, particles, orders, tuple(term for term in terms if term.coupling), strong)


def _strong(
    model: Model, scalars: tuple[int, ...], factor: float, orders: dict[str, int]
) -> Iterator[Vertex]:
    """QCD, or with `scalars` the vertices that the gluons' kinetic term gives them."""
    g = math.sqrt(4 * math.pi * model.alpha_s)
    yield _vertex(
        (p.GLUON,) * 3 + scalars, {"QCD": 1, **orders}, Term("f(1,2,3)", _CUBIC, -g * factor)
    )
    channels = (
        Term(
            f"f(1,{b},-1)*f({c},{d},-1)",
            f"Metric(1,{d})*Metric({b},{c})-Metric(1,{c})*Metric({b},{d})",
            1j * g**2 * factor,
        )
        for b, c, d in ((2, 3, 4), (3, 2, 4), (4, 2, 3))
    )
    yield _vertex((p.GLUON,) * 4 + scalars, {"QCD": 2, **orders}, *channels)
    for quark in () if scalars else p.QUARKS:
        yield _vertex(
            (-quark, quark, p.GLUON), {"QCD": 1}, Term("T(3,2,1)", "Gamma(3,2,1)", 1j * g)
        )


def _electroweak(model: Model) -> Iterator[Vertex]:
    e, g, cosine = weak_couplings(model)

    def current(old: int, new: int, boson: int, left: complex, right: complex) -> Vertex:
        colour = "Identity(1,2)" if p.is_quark(old) else "1"
        terms = Term(colour, _LEFT, 1j * left), Term(colour, _RIGHT, 1j * right)
        return _vertex((-old, new, boson), {"QED": 1}, *terms)

    for f in (*p.QUARKS, *p.LEPTONS):
        right = -p.charge(f) * (1 - cosine**2) * g / cosine
        yield current(f, f, p.PHOTON, e * p.charge(f), e * p.charge(f))
        yield current(f, f, p.Z, right + p.isospin(f) * g / cosine, right)
    for i, j in product(range(3), repeat=2):
        mixing = float(i == j) if model.ckm is None else model.ckm[i][j]
        for up, down, v in ((2 * i + 2, 2 * j + 1, mixing), (2 * i + 12, 2 * j + 11, i == j)):
            yield current(down, up, -p.W, v * g / math.sqrt(2), 0)
            yield current(up, down, p.W, v.conjugate() * g / math.sqrt(2), 0)
    neutral = {p.PHOTON: e, p.Z: g * cosine}
    for boson, coupling in neutral.items():
        yield _vertex((-p.W, p.W, boson), {"QED": 1}, Term("1", _CUBIC, 1j * coupling))
    for a, b in combinations_with_replacement(neutral, 2):
        term = Term("1", _QUARTIC, -1j * neutral[a] * neutral[b])
        yield _vertex((-p.W, p.W, a, b), {"QED": 2}, term)
    yield _vertex((-p.W, -p.W, p.W, p.W), {"QED": 2}, Term("1", _QUARTIC, 1j * g**2))


def _vev(model: Model) -> float:
    return 2 * model.w_mass / weak_couplings(model)[1]


def _higgs(model: Model) -> Iterator[Vertex]:
    vev, h = _vev(model), p.HIGGS
    for f, mass in ((p.TOP, model.yukawa_t), (p.BOTTOM, model.yukawa_b), (p.TAU, model.yukawa_tau)):
        colour = "Identity(1,2)" if p.is_quark(f) else "1"
        yield _vertex((-f, f, h), {"QED": 1}, Term(colour, "Identity(2,1)", -1j * mass / vev))
    for count in (1, 2):
        for boson, mass in ((p.W, model.w_mass), (p.Z, model.mz)):
            term = Term("1", "Metric(1,2)", 2j * mass**2 / vev**count)
            yield _vertex((boson, p.anti(boson), *(h,) * count), {"QED": count}, term)
        term = Term("1", "1", -3j * model.mh**2 / vev**count)
        yield _vertex((h,) * (2 + count), {"QED": count}, term)


def _heavy_loops(model: Model) -> Iterator[Vertex]:
    """L = -(c_g G^2 + c_a F^2) h/4, from loops of t and W expanded in the Higgs mass."""
    top, w = (model.mh / model.mt) ** 2, (model.mh / model.w_mass) ** 2
    series = 1 + 7 / 120 * top + top**2 / 168 + 13 / 16800 * top**3
    gluons = -model.alpha_s * series / (3 * math.pi * _vev(model))
    in_w = (33 / 470, 57 / 6580, 87 / 65800, 41 / 180950, 5 / 119756, 213 / 26346320)
    series = 1 - 14 / 705 * top - 2 / 987 * top**2 + sum(c * w**n for n, c in enumerate(in_w, 1))
    photons = 47 * series / (18 * math.pi * model.alpha_inverse * _vev(model))
    for boson, colour, order, c in (
        (p.GLUON, "Identity(1,2)", "HIG", gluons),
        (p.PHOTON, "1", "HIW", photons),
    ):
        yield _vertex((boson, boson, p.HIGGS), {order: 1}, Term(colour, _FIELD_STRENGTHS, -1j * c))
    yield from _strong(model, (p.HIGGS,), gluons, {"HIG": 1})
