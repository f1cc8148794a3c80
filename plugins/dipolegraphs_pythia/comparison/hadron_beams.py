"""Built-in observables for collisions with a hadron beam."""

import math
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from dipolegraphs_jit.arrays import Floats
from dipolegraphs_pythia.comparison.jets import anti_kt, azimuth, rapidity, transverse_momentum
from dipolegraphs_pythia.comparison.observables import Observable
from dipolegraphs_pythia.comparison.particles import visible
from dipolegraphs_pythia.records import ShoweredSubevent

RADIUS = 0.4
ACCEPTANCE = 4.5  # in a jet's rapidity
GAP = 2.0  # the least rapidity between the leading jets
_VETO_SCALES = (5, 7, 10, 14, 20, 30, 50, 70, 100, 150)
_ANGLES = np.linspace(0, math.pi, 9).tolist()
_NOT_JETS = (11, 13, 22)


class _Jet(NamedTuple):
    pt: float
    y: float
    phi: float
    mass: float
    particles: Floats


def hadron_observables(
    fewest: int, most: int, scale: float, hadronisation: bool
) -> list[Observable]:
    """For Borns that make `fewest` to `most` jets, the hardest with a pT of about `scale`."""
    hard = max(20.0, float(f"{scale / 2:.1g}"))
    veto, extra = (50, 100) if scale > 400 else (20, 30) if scale > 60 else (10, 20)
    scales = [each for each in _VETO_SCALES if each <= max(50, scale)]
    axis, probe = ("second", "third") if most > 1 else ("leading", "second")
    allowed = {0: "no jet", 1: "at most one jet"}.get(fewest, f"at most {fewest} jets")
    gap = Observable(
        partial(_hardest_in_gap, hard),
        name="gap_fraction",
        bins=scales,
        below=veto,
        label="veto scale [GeV]",
        description=f"The share of events with no jet above {veto} GeV in the rapidity interval "
        f"between the leading two, which have pT above {hard:g} GeV and are {GAP:g} or more "
        "units apart.",
    )
    jet_veto = Observable(
        partial(_jet_pt, fewest),
        name="jet_veto",
        bins=scales,
        below=extra,
        label="veto scale [GeV]",
        description=f"The share of events with {allowed} above {extra} GeV.",
    )
    angle = Observable(
        partial(_angle_around, min(most, 2) - 1, hard, veto),
        name=f"{probe}_jet_angle",
        bins=_ANGLES,
        label="β (0: towards the nearer beam)",
        description=f"The mean angle β of the {probe} jet around the {axis}, from the direction "
        f"of the nearer beam. They have pT above {veto} and {hard:g} GeV, and are 0.5 to 1.5 "
        "apart in (y, φ).",
    )
    pull = Observable(
        partial(_pull_angle, hard),
        name="jet_pull",
        bins=_ANGLES,
        label="pull angle (0: towards the nearer beam)",
        description="The mean angle between the leading jet's pull vector and the direction of "
        f"the nearer beam, for pT above {hard:g} GeV.",
    )
    jets = Observable(
        partial(_jet_count, veto),
        name="jet_multiplicity",
        label=f"jets above {veto} GeV",
        description=f"The mean number of jets above {veto} GeV. All jets are anti-kT with "
        f"R = {RADIUS} and |y| < {ACCEPTANCE}.",
    )
    mass = Observable(
        partial(_leading_mass, hard),
        name="jet_mass",
        label="mass of the leading jet [GeV]",
        description=f"The mean mass of the leading jet, for pT above {hard:g} GeV.",
    )
    charged = Observable(
        _tracks,
        name="charged_multiplicity",
        label="charged particles",
        description="The mean number of charged particles with pT above 0.5 GeV and |η| < 2.5.",
    )
    return [
        *[gap] * (most > 1),
        jet_veto,
        *[angle] * (most > 0),
        pull,
        jets,
        mass,
        *[charged] * hadronisation,
    ]


@lru_cache(maxsize=1)
def _jets(event: ShoweredSubevent) -> list[_Jet]:
    """Without those in which one electron, muon or photon has most of the pT."""
    seen = visible(event) & (np.abs(rapidity(event.momenta)) < ACCEPTANCE + 2 * RADIUS)
    momenta = event.momenta[seen]
    jets = anti_kt(momenta, RADIUS, _VETO_SCALES[0])
    lone_pt = transverse_momentum(momenta) * np.isin(np.abs(event.pdg_ids[seen]), _NOT_JETS)
    columns = np.column_stack([jets.pt, jets.rapidity, jets.phi, jets.mass]).tolist()
    found = []
    for place, (pt, y, phi, mass) in enumerate(columns):
        inside = jets.labels == place
        if abs(y) < ACCEPTANCE and lone_pt[inside].max() < pt / 2:
            found.append(_Jet(pt, y, phi, mass, momenta[inside]))
    return found


def _hard_jets(event: ShoweredSubevent, count: int, hard: float) -> list[_Jet]:
    """All jets if `count` of them are above `hard`, or else none."""
    jets = _jets(event)
    return jets if len(jets) >= count and jets[count - 1].pt > hard else []


def _hardest_in_gap(hard: float, event: ShoweredSubevent) -> float | None:
    jets = _hard_jets(event, 2, hard)
    if not jets or abs(jets[0].y - jets[1].y) < GAP:
        return None
    low, high = sorted(jet.y for jet in jets[:2])
    return next((jet.pt for jet in jets[2:] if low < jet.y < high), 0.0)


def _jet_pt(place: int, event: ShoweredSubevent) -> float:
    jets = _jets(event)
    return jets[place].pt if place < len(jets) else 0.0


def _angle_around(place: int, hard: float, soft: float, event: ShoweredSubevent) -> float | None:
    """tan beta = |Delta phi| / (sign(y) Delta y), from jet `place` to the next."""
    jets = _hard_jets(event, place + 1, hard)[place:]
    if len(jets) < 2 or jets[1].pt < soft:
        return None
    outwards = (jets[1].y - jets[0].y) * math.copysign(1, jets[0].y)
    sideways = abs(math.remainder(jets[1].phi - jets[0].phi, math.tau))
    return math.atan2(sideways, outwards) if 0.5 < math.hypot(outwards, sideways) < 1.5 else None


def _pull_angle(hard: float, event: ShoweredSubevent) -> float | None:
    """The pull is the sum of pT |r| r over a jet's particles, with r = (Delta y, Delta phi)."""
    jets = _hard_jets(event, 1, hard)
    if not jets or len(jets[0].particles) < 2:
        return None
    _, y, phi, _, particles = jets[0]
    outwards = (rapidity(particles) - y) * math.copysign(1, y)
    sideways = (azimuth(particles) - phi + math.pi) % math.tau - math.pi
    weights = transverse_momentum(particles) * np.hypot(outwards, sideways)
    return math.atan2(abs(weights @ sideways), weights @ outwards)


def _jet_count(soft: float, event: ShoweredSubevent) -> int:
    return sum(jet.pt > soft for jet in _jets(event))


def _leading_mass(hard: float, event: ShoweredSubevent) -> float | None:
    jets = _hard_jets(event, 1, hard)
    return jets[0].mass if jets else None


def _tracks(event: ShoweredSubevent) -> int:
    momenta = event.momenta[event.charges != 0]
    pt = transverse_momentum(momenta)
    return int(np.count_nonzero((pt > 0.5) & (np.abs(momenta[:, 3]) < math.sinh(2.5) * pt)))
