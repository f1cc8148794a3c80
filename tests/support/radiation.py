"""The wide-angle soft radiation of a `Split`, by Monte Carlo and with no code of the product."""

from itertools import combinations, permutations

import numpy as np
from records import METRIC, boosted
from split_files import dipole_matrix


class Radiation:
    """On random directions in the Born's rest frame, more than 0.4 rad from every parton.

    `exact` is the full-colour pattern, and `dipoles` what a shower radiates from each pair. The
    incoming particles are the first two lines.
    """

    def __init__(self, split, directions=4000):
        self.lines = list(split.partons)
        p = boosted(split.momenta[self.lines], split.momenta[:2].sum(axis=0) * METRIC)
        sky = np.random.default_rng(1).normal(size=(directions, 3))
        sky /= np.linalg.norm(sky, axis=1, keepdims=True)
        axes = p[:, 1:] / np.linalg.norm(p[:, 1:], axis=1, keepdims=True)
        sky = sky[(sky @ axes.T < np.cos(0.4)).all(axis=1)]
        pk = p[:, :1] - p[:, 1:] @ sky.T
        currents = p[:, None] / pk[..., None]
        charge = np.where(split.pdg_ids[self.lines] == 21, 3 / 2, 4 / 3)
        self.exact, dipoles = 0, []
        for k, l in combinations(range(len(p)), 2):
            antenna = -((currents[k] - currents[l]) ** 2) @ METRIC / 2
            self.exact += split.b[self.lines[k], self.lines[l]] * antenna
            dipoles.append(antenna * (charge[k] * pk[l] + charge[l] * pk[k]) / (pk[k] + pk[l]))
        self.dipoles = np.array(dipoles)

    def pattern(self, colours):
        """What a shower radiates from the tags of all lines."""
        counts = dipole_matrix([colours[line] for line in self.lines])
        return counts[np.triu_indices(len(counts), 1)] @ self.dipoles

    def residual(self, mixture):
        """Of (fraction, tags) pairs."""
        shower = sum(fraction * self.pattern(colours) for fraction, colours in mixture)
        return abs(shower - self.exact).sum() / self.exact.sum()

    def least_squares_residual(self, colours, rings):
        """Of the best signed mixture of the ordinary colour flows of partons with such tags."""
        patterns = np.array([self.pattern(flow) for flow in _flows(colours, self.lines, rings)])
        edges, wanted = (patterns - patterns[0]).T, self.exact - patterns[0]
        fitted = edges @ np.linalg.lstsq(edges, wanted, rcond=1e-9)[0]
        return abs(fitted - wanted).sum() / self.exact.sum()


def _flows(colours, lines, rings):
    """Every way to lead the colours to the anticolours, with or without detached gluon rings."""
    sources, sinks = ([k for k in lines if colours[k][side ^ (k < 2)]] for side in (0, 1))
    for targets in permutations(sinks):
        following = dict(zip(sources, targets, strict=True))
        reached = set(sources) - set(sinks) or {sources[0]}
        for _ in lines:
            reached |= {following[k] for k in reached if k in following}
        if all(k != l for k, l in following.items()) and (rings or len(reached) == len(lines)):
            tags = np.zeros((len(colours), 2), int)
            for tag, (k, l) in enumerate(following.items(), 1):
                tags[k, 0] = tags[l, 1] = tag
            yield tags
