"""Random colour states, which exercise the solvers far from any real amplitude."""

import numpy as np

from dipolegraphs.colour.correlations import colour_matrices
from dipolegraphs.subevents.exchanges import Exchange
from dipolegraphs.subevents.recipe import Recipe
from dipolegraphs.subevents.schemes import leading_fractions
from dipolegraphs.subevents.space import graph_space

SYSTEMS = [(0, 4), (1, 2), (2, 0), (0, 5), (1, 3), (2, 1), (3, 0), (2, 2), (0, 6), (1, 4), (3, 1)]


def space_of(quarks, gluons, **recipe):
    """Every exchange is allowed, unless like_sign is off."""
    pairs = [(k, l) for k in range(quarks) for l in range(quarks, 2 * quarks)]
    exchanges = () if recipe.get("like_sign") == "off" else tuple(Exchange(0, *p) for p in pairs)
    return graph_space(quarks, gluons, Recipe(**recipe), exchanges)


def random_states(space, count, seed=0):
    """f_LC and b, for amplitudes that span several orders of magnitude."""
    rng = np.random.default_rng(seed)
    matrices = colour_matrices(space.quarks, space.gluons)
    shape = count, matrices.shape[1]
    amplitudes = rng.normal(size=shape) * np.exp(rng.normal(size=shape))
    sums = np.einsum("ef,pfg,eg->ep", amplitudes, matrices, amplitudes, optimize=True)
    squares = amplitudes**2
    return leading_fractions(space, squares, squares), sums[:, 1:] / sums[:, :1]
