"""Which phase-space points pass the cuts."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from dipolegraphs.generate.channels import Channel
from dipolegraphs.generate.phase_space import METRIC
from dipolegraphs.models.fields import BOTTOM, GLUON, PHOTON
from dipolegraphs_jit.arrays import Floats


def kind_of(pdg: int, mass: float) -> str:
    """The letter that stands for a particle in the names of cuts, or "" if none apply to it."""
    if pdg == GLUON or abs(pdg) <= BOTTOM:
        return "b" if mass else "j"
    return "a" if pdg == PHOTON else "l" if abs(pdg) in (11, 13, 15) else ""


def passes(
    cuts: Mapping[str, float], ids: Sequence[int], masses: Sequence[float], momenta: Floats
) -> NDArray[np.bool_]:
    """For final-state `momenta` (points, particles, 4) in the centre-of-mass frame."""
    kinds = {j: kind for j, kind in enumerate(map(kind_of, ids, masses)) if kind}
    energy, px, py, pz = momenta.T
    pt, azimuth = np.hypot(px, py), np.arctan2(py, px)
    rapidity = np.arcsinh(pz / np.hypot(pt, np.array(masses)[:, None]))
    ok = np.ones(len(momenta), bool)
    for j, kind in kinds.items():
        ok &= pt[j] >= cuts[f"pt{kind}"]
        if cuts[f"eta{kind}"] >= 0:
            ok &= np.abs(rapidity[j]) <= cuts[f"eta{kind}"]
    for i, j in combinations(kinds, 2):
        pair = "".join(sorted(kinds[i] + kinds[j]))
        turn = np.pi - np.abs(np.pi - np.abs(azimuth[i] - azimuth[j]))
        ok &= np.hypot(rapidity[i] - rapidity[j], turn) >= cuts[f"dr{pair}"]
        squared_mass = (momenta[:, i] + momenta[:, j]) ** 2 @ METRIC
        if cuts.get(f"mm{pair}", 0) > 0 and (pair != "ll" or ids[i] == -ids[j]):
            ok &= squared_mass >= cuts[f"mm{pair}"] ** 2
        if pair == "jj" and cuts["ycut"] > 0:
            softness = np.minimum(energy[i] / energy[j], energy[j] / energy[i])
            ok &= softness * squared_mass >= cuts["ycut"] * energy.sum(axis=0) ** 2
    return ok


def active_cuts(cuts: Mapping[str, float], channels: Sequence[Channel]) -> dict[str, float]:
    """The cuts that are switched on and concern some particle or pair of these channels."""
    names = set()
    for channel in channels:
        kinds = sorted(filter(None, map(kind_of, channel.flavours[0][2:], channel.masses[2:])))
        names |= {cut + kind for cut in ("pt", "eta") for kind in kinds}
        names |= {cut + a + b for cut in ("dr", "mm") for a, b in combinations(kinds, 2)}
    if "drjj" in names:
        names.add("ycut")
    return {name: value for name, value in cuts.items() if name in names and value > 0}
