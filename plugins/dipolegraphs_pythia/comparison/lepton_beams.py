"""Built-in observables for collisions without a hadron beam, such as e+ e-."""

import math
from functools import lru_cache, partial

import numpy as np

from dipolegraphs_jit.arrays import Flags, Floats
from dipolegraphs_pythia.comparison.jets import durham, mass, thrust
from dipolegraphs_pythia.comparison.observables import Observable
from dipolegraphs_pythia.comparison.particles import visible
from dipolegraphs_pythia.records import ShoweredSubevent

CONE = 30  # degrees around each jet
Y_CUT = 0.001


def lepton_observables(jets: int, hadronisation: bool) -> list[Observable]:
    """For Borns that make this many jets."""
    between = f"more than {CONE}° from each of the event's {jets} Durham jets"
    partonic = [
        Observable(
            _one_minus_thrust,
            name="one_minus_thrust",
            label="1 \N{MINUS SIGN} T",
            description="The mean of one minus the thrust.",
        ),
        Observable(
            partial(_interjet_energy, jets),
            name="interjet_energy_flow",
            label="share of the energy between the jets",
            description=f"The mean share of the visible energy that is {between}.",
        ),
        Observable(
            _jet_count,
            name="jet_multiplicity",
            label="Durham jets",
            description=f"The mean number of Durham jets at a resolution y of {Y_CUT}.",
        ),
        Observable(
            _heavy_mass,
            name="heavy_jet_mass",
            label="mass of the heavier hemisphere [GeV]",
            description="The mean mass of the heavier hemisphere about the thrust axis.",
        ),
    ]
    hadronic = [
        Observable(
            partial(_interjet_particles, jets),
            name="interjet_particle_flow",
            label="charged particles between the jets",
            description=f"The mean number of charged particles that are {between}.",
        ),
        Observable(
            _charged_count,
            name="charged_multiplicity",
            label="charged particles",
            description="The mean number of charged particles.",
        ),
    ]
    return partonic + hadronic * hadronisation


@lru_cache(maxsize=1)
def _seen(event: ShoweredSubevent) -> tuple[Floats, Flags]:
    """Momenta, and which are charged. What a beam radiates along itself is not seen."""
    momenta = event.momenta
    seen = visible(event) & (np.hypot(momenta[:, 1], momenta[:, 2]) > 0.02 * np.abs(momenta[:, 3]))
    return momenta[seen], event.charges[seen] != 0


@lru_cache(maxsize=1)
def _thrust(event: ShoweredSubevent) -> tuple[float, Floats] | None:
    momenta = _seen(event)[0]
    return thrust(momenta) if len(momenta) > 1 else None


@lru_cache(maxsize=1)
def _between(jets: int, event: ShoweredSubevent) -> Flags | None:
    momenta = _seen(event)[0]
    if len(momenta) < jets:
        return None
    particles, axes = momenta[:, 1:], durham(momenta, jets=jets).momenta[:, 1:]
    sizes = np.outer(np.linalg.norm(particles, axis=1), np.linalg.norm(axes, axis=1))
    return np.asarray((particles @ axes.T < math.cos(math.radians(CONE)) * sizes).all(axis=1))


def _one_minus_thrust(event: ShoweredSubevent) -> float | None:
    found = _thrust(event)
    return 1 - found[0] if found else None


def _heavy_mass(event: ShoweredSubevent) -> float | None:
    if not (found := _thrust(event)):
        return None
    momenta = _seen(event)[0]
    forward = momenta[:, 1:] @ found[1] > 0
    return float(mass(np.array([forward, ~forward]) @ momenta).max())


def _interjet_energy(jets: int, event: ShoweredSubevent) -> float | None:
    between, energies = _between(jets, event), _seen(event)[0][:, 0]
    return None if between is None else float(energies[between].sum() / energies.sum())


def _interjet_particles(jets: int, event: ShoweredSubevent) -> int | None:
    between = _between(jets, event)
    return None if between is None else int(np.count_nonzero(between & _seen(event)[1]))


def _jet_count(event: ShoweredSubevent) -> int:
    return len(durham(_seen(event)[0], y_cut=Y_CUT))


def _charged_count(event: ShoweredSubevent) -> int:
    return int(np.count_nonzero(event.charges))
