"""What defines a process of any model for the recursion: currents, with no flavour left in them.

Processes that differ only by flavours with the same couplings and masses have equal reactions.
"""

from collections.abc import Sequence
from typing import NamedTuple

from dipolegraphs.amplitudes.general.diagrams import Closing, Diagrams, Line, Scattering
from dipolegraphs.amplitudes.general.formulae import Unsupported
from dipolegraphs.amplitudes.general.rules import SPINS, Rule
from dipolegraphs.amplitudes.tables.reaction import Pole, external_pole
from dipolegraphs.models.fields import PHOTON
from dipolegraphs.models.parameters import UnsupportedProcess
from dipolegraphs.models.theory import FERMION, Particle

REPRESENTATIONS = (3, -3, 8, 6, -6, 1)  # in the order of a process's legs


class Field(NamedTuple):
    """The current of the set `legs`: an external particle, a propagated or an amputated current.

    Each of `branches` is a rule, with the number of the field in each of its slots but its `out`.
    """

    legs: int
    spin: int
    colour: int
    mass_sign: int  # 0 for none
    pole: Pole | None = None
    branches: tuple[tuple[Rule, tuple[int, ...]], ...] = ()


class Reaction(NamedTuple):
    """The first `fields` are the legs. Each of `amplitudes` is a sum of closings of two fields.

    The products of the `pairs` of amplitudes make up |M|^2.
    """

    legs: int
    fields: tuple[Field, ...]
    amplitudes: tuple[tuple[tuple[int, int], ...], ...]
    pairs: tuple[tuple[int, int], ...]


def make_reaction(
    scattering: Scattering,
    diagrams: Diagrams,
    amplitudes: Sequence[Sequence[Closing]],
    pairs: Sequence[tuple[int, int]],
    massive: frozenset[int],
    spacelike_widths: bool,
) -> Reaction:
    """`massive` are the flavours of the legs that have a mass. Raises `UnsupportedProcess`."""
    particles, ids = scattering.theory.particles, scattering.ids
    fields = [_external(leg, particles[pdg], abs(pdg) in massive) for leg, pdg in enumerate(ids)]
    numbers: dict[Line, int] = {}
    for line in diagrams.lines(pair for closings in amplitudes for pair in closings):
        if line.legs.bit_count() == 1:
            numbers[line] = line.legs.bit_length() - 1
            continue
        particle, light = particles[line.particle], diagrams.is_light(line.legs)
        check_particle(particle, internal=light)
        branches = []
        for merger, lines in diagrams.branches[line]:
            try:
                merger.rule.pieces(())
            except Unsupported as error:
                raise UnsupportedProcess(f"the vertex {merger.vertex.name} has {error}") from None
            by_slot = sorted(zip(merger.slots, lines, strict=True))
            branches.append((merger.rule, tuple(numbers[each] for _, each in by_slot)))
        pole = _pole(scattering, line.legs, particle, massive, spacelike_widths) if light else None
        sign = _sign(particle) if pole and pole.massive else 0
        numbers[line] = len(fields)
        fields.append(Field(line.legs, particle.spin, particle.colour, sign, pole, tuple(branches)))
    closed = tuple(tuple((numbers[a], numbers[b]) for a, b in closings) for closings in amplitudes)
    return Reaction(len(ids), tuple(fields), closed, tuple(pairs))


def check_particle(particle: Particle, *, internal: bool) -> None:
    fault = particle.fault if internal else None
    if particle.spin not in SPINS:
        fault = f"it has the spin {particle.spin - 1}/2"
    if particle.colour not in REPRESENTATIONS:
        fault = f"it is in the colour representation {particle.colour}"
    if fault:
        raise UnsupportedProcess(f"the particle {particle.name} is not supported: {fault}")


def _sign(particle: Particle) -> int:
    return -1 if particle.mass < 0 else 1


def _external(leg: int, particle: Particle, massive: bool) -> Field:
    if particle.spin > FERMION and massive != bool(particle.mass):
        has = "a mass in the event and none" if massive else "no mass in the event, but one"
        raise UnsupportedProcess(f"the particle {particle.name} has {has} in the model")
    return Field(1 << leg, particle.spin, particle.colour, _sign(particle) * massive)


def _pole(
    scattering: Scattering, legs: int, particle: Particle, massive: frozenset[int], spacelike: bool
) -> Pole:
    flavour, width = abs(particle.pdg), particle.width
    external = sum(1 << leg for leg, pdg in enumerate(scattering.ids) if abs(pdg) == flavour)
    radiates = particle.colour != 1 or (particle.charge and PHOTON in scattering.ids)
    if not (external and (radiates or particle.spin == FERMION)):
        pole = Pole(legs, abs(particle.mass), widths=(width, width, width * spacelike))
    else:
        pole = external_pole(legs, external, width) if flavour in massive else Pole(legs)
    if scattering.s_channel(legs, particle.pdg) in scattering.off_shell:
        return pole._replace(window=scattering.selection.window * width)
    return pole
