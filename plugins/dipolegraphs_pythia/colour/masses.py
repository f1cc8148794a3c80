"""What the default shower's dipoles lack where a parton is massive.

Each function gives the leading-colour rate of an emission over the shower's own. It takes Pythia's
particles after the branching. With k the gluon, u = p.k, v = p_other.k and s = p.p_other, the
leading-colour rate of a dipole is (s/uv - m^2/2u^2 - m_other^2/2v^2) times its colour factor.
"""

import math
from typing import Any

from dipolegraphs_pythia.colour.patterns import C_F, HALF_C_A
from dipolegraphs_pythia.colour.systems import GLUON


def dot(a: Any, b: Any) -> float:
    return float(a.e() * b.e() - a.px() * b.px() - a.py() * b.py() - a.pz() * b.pz())


def charge(parton: Any) -> float:
    """The colour factor of one of its dipole ends."""
    return HALF_C_A if parton.col() and parton.acol() else C_F


def own_charge(parton: Any) -> float:
    """The default shower takes every parton but the gluon for a triplet."""
    return HALF_C_A if parton.id() == GLUON else C_F


def dead_cones(radiator: Any, gluon: Any, recoiler: Any) -> float:
    """For a quark's end of a final-state dipole, without a matrix-element correction.

    The shower radiates (1 + z^2)/(1 - z) with no mass term. It draws z for massless daughters, and
    then scales the gluon down to make room for the radiator's mass, to the energy fraction 1 - x.
    The quasi-collinear rate is (1 + x^2 - x (m^2 v/us + m_other^2 u/vs))/(1 - x).
    """
    u, v, s = dot(radiator, gluon), dot(recoiler, gluon), dot(radiator, recoiler)
    own, other = radiator.m2(), recoiler.m2()
    if min(u, v, s) <= 0:
        return 1.0
    lost = (u + v) / (own + 2 * u + v + s)
    x, z = 1 - lost, max(1 - lost * (own + 2 * u) / (2 * u), 0.0)
    speed = math.sqrt(max(1 - own * other / (s + v) ** 2, 0.0))
    wanted = 1 + x * x - x * (own * v / u + other * u / v) / s
    return max(wanted, 0.0) / ((1 + z * z) * speed) if speed else 1.0


def towards_resonance(radiator: Any, gluon: Any, recoiler: Any, resonance: Any) -> float:
    """For a dipole to the decaying particle, which the shower makes as an end of another one."""
    u, v, w = dot(radiator, gluon), dot(recoiler, gluon), dot(resonance, gluon)
    if min(u, v, w) <= 0:
        return 1.0
    own = _dipole(radiator, recoiler, u, v) * v / (u + v) * charge(radiator)
    factor = (charge(radiator) * w + charge(resonance) * u) / (u + w)
    return max(_dipole(radiator, resonance, u, w), 0.0) * factor / own if own > 0 else 1.0


def from_the_beam(incoming: Any, gluon: Any, partner: Any) -> float:
    """For a dipole from an incoming to a massive parton, which the shower radiates as s/uv."""
    u, v, s = dot(incoming, gluon), dot(partner, gluon), dot(incoming, partner)
    if min(u, v, s) <= 0:
        return 1.0
    stretched = v * (1 + partner.m2() / (2 * s))
    own = (charge(incoming) * stretched + own_charge(partner) * u) / (stretched + u)
    wanted = (charge(incoming) * v + charge(partner) * u) / (u + v)
    return max(1 - float(partner.m2()) * u / (2 * s * v), 0.0) * wanted / own


def _dipole(a: Any, b: Any, u: float, v: float) -> float:
    return dot(a, b) / (u * v) - float(a.m2() / u**2 + b.m2() / v**2) / 2
