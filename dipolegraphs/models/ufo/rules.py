"""The particles and vertices of a UFO, with numbers for their masses and couplings."""

import cmath
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from dipolegraphs.models.blocks import Entry, write_entries
from dipolegraphs.models.theory import Particle, Term, Theory, Vertex
from dipolegraphs.models.ufo.files import load_objects
from dipolegraphs.models.ufo.values import ALPHA_S, Ufo, Values, name_of, reading, values_of

_UNPHYSICAL = ("GhostNumber", "GoldstoneBoson", "goldstoneboson", "goldstone")
_NO_LIMIT = 99


@lru_cache(maxsize=32)
def ufo_theory(ufo: Ufo) -> Theory:
    """In unitary gauge, so without ghosts and Goldstone bosons, and without vanishing couplings."""
    with reading(ufo.folder):
        return _theory(ufo)


def _theory(ufo: Ufo) -> Theory:
    objects, values = load_objects(ufo.folder), values_of(ufo)
    particles = {
        pdg: _particle(each, values)
        for pdg, each in values.particles.items()
        if each.spin > 0 and not any(getattr(each, flag, False) for flag in _UNPHYSICAL)
    }
    number, strong_power = cache(values.number), _strong_powers(ufo)
    vertices = tuple(
        vertex
        for each in objects.get("Vertex", ())
        if all(particle.pdg_code in particles for particle in each.particles)
        for vertex in _vertices(each, number, strong_power)
    )
    orders = {each.name.upper(): each for each in objects.get("CouplingOrder", ())}
    used = {name: 2 if name == "QED" else 1 for vertex in vertices for name in vertex.orders}
    return Theory(
        name=ufo.folder.name,
        particles=particles,
        vertices=vertices,
        couplings=used | {name: int(each.hierarchy) for name, each in orders.items()},
        limits={
            name: int(each.expansion_order)
            for name, each in orders.items()
            if 0 < each.expansion_order < _NO_LIMIT
        },
        constants=values,
    )


def _particle(particle: Any, values: Values) -> Particle:
    pdg = int(particle.pdg_code)
    mass, width = (values[name_of(each)].real for each in (particle.mass, particle.width))
    fault = None
    if getattr(particle, "propagator", None):
        fault = "it has a propagator of its own"
    if not math.isfinite(mass + width):
        fault = "its mass or width is not finite with these parameters"
    return Particle(
        pdg=pdg,
        anti=pdg if particle.name == particle.antiname else -pdg,
        name=str(particle.name),
        spin=int(particle.spin),
        colour=int(particle.color),
        mass=mass,
        width=abs(width),
        charge=float(getattr(particle, "charge", 0)),
        fault=fault,
    )


def _vertices(
    vertex: Any, number: Callable[[str], complex], strong_power: Callable[[str], int | None]
) -> Iterator[Vertex]:
    """One for each set of coupling orders that the vertex has."""
    terms: dict[tuple[Any, int | None], list[Term]] = defaultdict(list)
    for (colour, lorentz), couplings in vertex.couplings.items():
        for coupling in couplings if isinstance(couplings, list) else [couplings]:
            if value := number(str(coupling.value)):
                orders = tuple(sorted((name.upper(), int(n)) for name, n in coupling.order.items()))
                term = Term(vertex.color[colour], vertex.lorentz[lorentz].structure, value)
                terms[orders, strong_power(str(coupling.value))].append(term)
    ids = tuple(int(particle.pdg_code) for particle in vertex.particles)
    name = f"{vertex.name} ({' '.join(particle.name for particle in vertex.particles)})"
    for (orders, strong), alike in terms.items():
        yield Vertex(name, ids, dict(orders), tuple(alike), strong)


def _strong_powers(ufo: Ufo) -> Callable[[str], int | None]:
    """The power of g_s in a coupling, from its change when g_s is halved."""
    values = values_of(ufo)
    weaker = (ALPHA_S, values.external.get(ALPHA_S, 0.0) / 4)
    halved = Values(replace(ufo, changes=(*ufo.changes, weaker)))

    @cache
    def power(formula: str) -> int | None:
        ratio = values.number(formula) / (halved.number(formula) or math.nan)
        return next((n for n in range(-4, 13) if cmath.isclose(ratio, 2.0**n)), None)

    return power


def ufo_card(ufo: Ufo) -> str:
    """Every external parameter, and what a shower must know of the particles."""
    values, particles = values_of(ufo), ufo_theory(ufo).particles
    entries = {a: Entry(value, values.names[a]) for a, value in values.external.items()}
    blocks = []
    for pdg, particle in particles.items():
        if pdg < 0:
            continue
        entries.setdefault(("mass", (pdg,)), Entry(particle.mass, f"{particle.name} : derived"))
        entries.setdefault(("decay", (pdg,)), Entry(particle.width, f"{particle.name} : derived"))
        if pdg > 25:
            numbers = (
                round(3 * particle.charge),
                particle.spin,
                particle.colour,
                pdg != particle.anti,
            )
            blocks.append(f"Block QNUMBERS {pdg} # {particle.name}")
            blocks += [f"  {index} {value:d}" for index, value in enumerate(numbers, 1)]
    return "\n".join([write_entries(entries), *blocks])
