"""An amplitude plugin: a Higgs boson and any number of gluons, in the limit of a heavy top.

Install it with `pip install ./examples/higgs_gluons`. The interaction is
alpha_s/(12 pi v) h F^a_{mu nu} F^{a mu nu}, so a dual amplitude is a sum over the ways to cut the
ring of gluons in two arcs, of the product of the arcs' field strengths.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations, permutations

import numpy as np
from numpy.typing import NDArray

from dipolegraphs import AmplitudeRequest

GLUON, HIGGS = 21, 25
METRIC = np.array([1.0, -1.0, -1.0, -1.0])

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
Arc = tuple[int, ...]


def provide(request: AmplitudeRequest) -> Callable[[Real, Real], Complex] | None:
    """The entry point: accept gluons with one Higgs boson, and decline all else."""
    gluons = len(request.ids) - 1
    if gluons < 2 or request.ids != (GLUON,) * gluons + (HIGGS,):
        return None
    return partial(amplitudes, request)


def amplitudes(request: AmplitudeRequest, momenta: Real, masses: Real) -> Complex:
    """The coefficient of each trace in `request.flows`: (events, polarisations, flows)."""
    gluons = len(request.ids) - 1
    strength = field_strengths(momenta[:, :gluons])
    columns = [
        sum(
            dot(strength[ring[i:j]], strength[ring[j:] + ring[:i]]) @ METRIC
            for i, j in combinations(range(gluons), 2)
        )
        for (ring,) in request.flows
    ]
    alpha_s = request.model.alpha_s
    vev = (math.sqrt(2) * request.model.fermi_constant) ** -0.5
    coupling = alpha_s / (3 * math.pi * vev) * (4 * math.pi * alpha_s) ** (gluons / 2 - 1)
    values = np.stack(columns, axis=-1).reshape(len(momenta), 2**gluons, len(columns))
    return np.asarray(coupling * values, dtype=np.complex128)


def field_strengths(momenta: Real) -> dict[Arc, Real]:
    """The Berends-Giele recursion for the field strength of each ordered arc of gluons, at g = 1.

    Arrays have an axis for events, then one for each gluon's polarisation, then Lorentz indices.
    """
    events, gluons, _ = momenta.shape
    momentum: dict[Arc, Real] = {}
    current: dict[Arc, Real] = {}
    strength: dict[Arc, Real] = {}

    def source(a: Arc, b: Arc) -> Real:
        """One half of the commutators in the Yang-Mills equation."""
        convection = dot(current[a], momentum[b])[..., None] * current[b]
        return convection - dot(strength[b], current[a][..., None, :])

    for length in range(1, gluons):
        for arc in permutations(range(gluons), length):
            cuts = [(arc[:k], arc[k:]) for k in range(1, length)]
            momentum[arc] = total = momenta[:, arc].sum(axis=1).reshape(events, *[1] * gluons, 4)
            if cuts:
                sources = sum(source(a, b) - source(b, a) for a, b in cuts)
                current[arc] = sources / dot(total, total)[..., None]
            else:
                axes = [2 if gluon in arc else 1 for gluon in range(gluons)]
                current[arc] = polarisations(momenta[:, arc[0]]).reshape(events, *axes, 4)
            commutator = sum(wedge(current[a], current[b]) for a, b in cuts)
            strength[arc] = wedge(total, current[arc]) - commutator
    return strength


def polarisations(momentum: Real) -> Real:
    """Two real unit vectors normal to each gluon: any orthonormal basis gives the same sum."""
    direction = momentum[:, 1:] / momentum[:, :1]
    first = np.cross(direction, np.eye(3)[np.abs(direction).argmin(axis=1)])
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return np.pad(np.stack([first, np.cross(direction, first)], axis=1), [(0, 0), (0, 0), (1, 0)])


def dot(a: Real, b: Real) -> Real:
    return np.asarray((a * b) @ METRIC)


def wedge(a: Real, b: Real) -> Real:
    return a[..., :, None] * b[..., None, :] - b[..., :, None] * a[..., None, :]
