"""Whether flipping all spins conjugates a process's amplitudes, up to one phase.

It does if no propagator has a width, if every vertex is its own mirror image up to a phase, and if
those phases multiply to the same in all diagrams. Then half of the helicities will do.
"""

import cmath
import math
from collections.abc import Iterable

from dipolegraphs.amplitudes.general.lorentz import UNIT_SPINOR, Monomials
from dipolegraphs.amplitudes.general.reaction import Reaction
from dipolegraphs.amplitudes.general.rules import Rule

NO_PHASE = complex(math.nan)


def is_real_and_even(reaction: Reaction) -> bool:
    phases: list[complex] = [1] * reaction.legs
    for field in reaction.fields[reaction.legs :]:
        if field.pole and any(field.pole.widths):
            return False
        phase = _common(
            _of_rule(rule) * math.prod(phases[n] for n in numbers)
            for rule, numbers in field.branches
        )
        phases.append(-phase if field.pole else phase)  # The propagator's factor i.
    closings = (pair for amplitude in reaction.amplitudes for pair in amplitude)
    return cmath.isfinite(_common(phases[a] * phases[b] for a, b in closings))


def _common(phases: Iterable[complex]) -> complex:
    first, *others = [*phases] or [NO_PHASE]
    return first if all(abs(phase - first) < 1e-13 for phase in others) else NO_PHASE


def _of_rule(rule: Rule) -> complex:
    return _common(
        _of_polynomial(kinematics.polynomial) * c.conjugate() / c
        for flows, kinematics in rule.pieces(())
        for _, c in flows
    )


def _of_polynomial(polynomial: Monomials) -> complex:
    """Its conjugate, with left and right exchanged, over itself."""
    coefficients = dict(polynomial)
    ratios = []
    for monomial, c in polynomial:
        if any(chain.left.kind == UNIT_SPINOR for chain in monomial.chains):
            return NO_PHASE
        flipped = tuple(chain._replace(component=1 - chain.component) for chain in monomial.chains)
        ratios.append(coefficients.get(monomial._replace(chains=flipped), 0j).conjugate() / c)
    phase = _common(ratios)
    return phase if abs(abs(phase) - 1) < 1e-13 else NO_PHASE
