"""What the default shower's dipoles lack where a parton is massive.

Each function gives the leading-colour rate of an emission over the shower's own. It takes the
partons after the branching. With k the gluon, u = p.k, v = p_other.k and s = p.p_other, the
leading-colour rate of a dipole is (s/uv - m^2/2u^2 - m_other^2/2v^2) times its colour factor.
"""

import math

from dipolegraphs_pythia.cards import GLUON
from dipolegraphs_pythia.colour.patterns import C_F, HALF_C_A
from dipolegraphs_pythia.memory import Parton

_VERY_HEAVY = 10.0  # GeV
_LIGHT_END = 1.125  # times its own rate, at most
_SLOWEST = 1e-3  # of a dipole's ends towards each other, against rounding at threshold


def dot(a: Parton, b: Parton) -> float:
    return a.e * b.e - a.px * b.px - a.py * b.py - a.pz * b.pz


def charge(parton: Parton) -> float:
    """The colour factor of one of its dipole ends."""
    return HALF_C_A if parton.colour and parton.anticolour else C_F


def own_charge(parton: Parton) -> float:
    """The default shower takes every parton but the gluon for a triplet."""
    return HALF_C_A if parton.id == GLUON else C_F


def dead_cones(radiator: Parton, gluon: Parton, recoiler: Parton) -> float:
    """For an end of a final-state dipole, which the shower radiates with no mass term.

    A quark's quasi-collinear rate is (1 + x^2 - x (m^2 v/us + m_other^2 u/vs))/(1 - x), where the
    gluon takes the energy fraction 1 - x.
    """
    u, v, s = dot(radiator, gluon), dot(recoiler, gluon), dot(radiator, recoiler)
    if min(u, v, s) <= 0:
        return 1.0
    mass_terms = (radiator.m**2 * v / u + recoiler.m**2 * u / v) / s
    rate = soft = max(1 - mass_terms / 2, 0.0)
    if radiator.id != GLUON:
        x, own = _quark_kernel(radiator, recoiler, u, v, s)
        rate = max(1 + x * x - x * mass_terms, 0.0) / own
    return rate * _end_factor(radiator, recoiler, v / (u + v), soft) / own_charge(radiator)


def _end_factor(radiator: Parton, recoiler: Parton, share: float, soft: float) -> float:
    """The colour factor for an end that the shower gives this `share` of its dipole.

    It orders a heavy end's soft gluons at m (omega/E)^(1/2), far above their k_T. A dipole that is
    made below that scale would never emit them, so its light end takes over as much as it can.
    """
    heavy = radiator.m > _VERY_HEAVY
    if heavy == (recoiler.m > _VERY_HEAVY) or not soft:
        return charge(radiator)
    whole = charge(radiator) * share + charge(recoiler) * (1 - share)
    light, its_share = (recoiler, 1 - share) if heavy else (radiator, share)
    taken = min(whole, _LIGHT_END * own_charge(light) * its_share / soft)
    return (whole - taken if heavy else taken) / share


def towards_resonance(
    radiator: Parton, gluon: Parton, recoiler: Parton, resonance: Parton
) -> float:
    """For a dipole to the decaying particle, which the shower makes as an end of another one.

    That end radiates s/(u (u + v)).
    """
    u, v, s = dot(radiator, gluon), dot(recoiler, gluon), dot(radiator, recoiler)
    w = dot(resonance, gluon)
    if min(u, v, w, s) <= 0:
        return 1.0
    own = s / (u * (u + v))
    if radiator.id != GLUON:
        x, kernel = _quark_kernel(radiator, recoiler, u, v, s)
        own *= kernel / (1 + x * x)
    factor = (charge(radiator) * w + charge(resonance) * u) / (u + w) / own_charge(radiator)
    return max(_dipole(radiator, resonance, u, w), 0.0) * factor / own if own > 0 else 1.0


def _quark_kernel(
    radiator: Parton, recoiler: Parton, u: float, v: float, s: float
) -> tuple[float, float]:
    """The quark's energy fraction x, and what the shower has in place of 1 + x^2.

    It draws z for massless daughters, and then scales the gluon down to make room for the mass.
    """
    mass2 = radiator.m**2
    lost = (u + v) / (mass2 + 2 * u + v + s)
    z = max(1 - lost * (mass2 + 2 * u) / (2 * u), 0.0)
    speed = math.sqrt(max(1 - mass2 * recoiler.m**2 / (s + v) ** 2, _SLOWEST**2))
    return 1 - lost, (1 + z * z) * speed


def from_the_beam(incoming: Parton, gluon: Parton, partner: Parton) -> float:
    """For a dipole from an incoming to a massive parton, which the shower radiates as s/uv."""
    u, v, s = dot(incoming, gluon), dot(partner, gluon), dot(incoming, partner)
    if min(u, v, s) <= 0:
        return 1.0
    stretched = v * (1 + partner.m**2 / (2 * s))
    own = (charge(incoming) * stretched + own_charge(partner) * u) / (stretched + u)
    wanted = (charge(incoming) * v + charge(partner) * u) / (u + v)
    return max(1 - partner.m**2 * u / (2 * s * v), 0.0) * wanted / own


def _dipole(a: Parton, b: Parton, u: float, v: float) -> float:
    return dot(a, b) / (u * v) - (a.m**2 / u**2 + b.m**2 / v**2) / 2
