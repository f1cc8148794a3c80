"""Phase-space points, and amplitudes in the order of a process written like "u u~ > g g"."""

from types import SimpleNamespace

import numpy as np

from dipolegraphs.amplitudes import Model, find_process
from dipolegraphs.madgraph.process_syntax import parse_process
from dipolegraphs.models.particles import NAMES
from dipolegraphs.models.theories import theory_of

IDS = {name: pdg for pdg, name in NAMES.items()}
STABLE = Model(width_z=0, width_w=0, width_h=0, width_t=0)


def outgoing_ids(name, model=STABLE):
    theory = theory_of(model)
    incoming, outgoing = ([theory.ids[word] for word in side.split()] for side in name.split(">"))
    return [theory.particles[pdg].anti for pdg in incoming] + outgoing


def pole_masses(name, model=STABLE):
    particles = theory_of(model).particles
    return np.array([abs(particles[pdg].mass) for pdg in outgoing_ids(name, model)])


def orders_of(text):
    """From MadGraph's syntax for what follows the particles, or from a whole process."""
    return parse_process(text if " > " in text else f"p p > x x {text}").orders


def dot(p, q):
    return p[..., 0] * q[..., 0] - (p[..., 1:] * q[..., 1:]).sum(axis=-1)


def with_beams(space, masses):
    """All-outgoing momenta from final three-momenta (events, legs - 2, 3) that sum to zero."""
    energies = np.sqrt((space**2).sum(axis=2) + masses[2:] ** 2)
    total = energies.sum(axis=1)
    first = (total + (masses[0] ** 2 - masses[1] ** 2) / total) / 2
    beams = np.zeros((len(space), 2, 4))
    beams[:, 0, 0], beams[:, 1, 0] = -first, first - total
    beams[:, :, 3] = np.sqrt(first**2 - masses[0] ** 2)[:, None] * [-1, 1]
    return np.concatenate([beams, np.dstack([energies, space])], axis=1)


def random_points(masses, events=3, scale=400.0, seed=0):
    space = scale * np.random.default_rng(seed).normal(size=(events, len(masses) - 2, 3))
    return with_beams(space - space.mean(axis=1, keepdims=True), masses)


def evaluate(name, momenta, model=STABLE, orders=None, masses=None):
    """`born`, `leading`, `full`, the `process` and its `order`, and `b` as a matrix over legs."""
    masses = pole_masses(name, model) if masses is None else np.asarray(masses)
    masses = np.broadcast_to(masses, momenta.shape[:2])
    process, order = find_process(outgoing_ids(name, model), masses[0] > 0, model, orders)
    arguments = momenta[:, order], masses[:, order]
    result = process.correlate(*arguments)
    b = np.zeros((len(momenta), len(order), len(order)))
    k, l = np.array(order)[np.array(np.triu_indices(process.legs - process.colours.count(1), 1))]
    b[:, k, l] = b[:, l, k] = result.b
    return SimpleNamespace(
        born=result.born,
        b=b,
        leading=result.leading,
        full=result.full,
        process=process,
        order=order,
        arguments=arguments,
    )


def evaluate_reference(entry, model, zero_width=False):
    """`evaluate` for a process of MadGraph's; `deviations` are the largest of |M|^2 and of b."""
    momenta = np.array([point["momenta"] for point in entry["points"]])
    momenta[:, :2] *= -1
    name = "{} {} > {}".format(*entry["pdg"][:2], " ".join(map(str, entry["pdg"][2:])))
    result = evaluate(name, momenta, model, orders_of(entry["mg_orders"]), entry["masses"])
    points = [point.get("zero_width", point) if zero_width else point for point in entry["points"]]
    result.deviations = (
        np.abs(result.born / [point["me2_summed"] for point in points] - 1).max(),
        np.abs(result.b - [point["b"] for point in points]).max(),
    )
    return result


def soft_limit_ratio(name, model=STABLE, orders=None):
    """|M|^2 with one more gluon, a soft one, over the eikonal approximation built from b."""
    masses = pole_masses(name, model)
    hard = random_points(masses)
    soft = 1e-6 * np.random.default_rng(1).normal(size=(len(hard), 1, 3))
    space = np.concatenate([hard[:, 2:, 1:] - soft / (len(masses) - 2), soft], axis=1)
    real = with_beams(space, np.append(masses, 0))
    scaled = hard / dot(hard, real[:, -1:])[..., None]
    differences = scaled[:, :, None] - scaled[:, None]
    born = evaluate(name, hard, model, orders)
    pattern = -(born.b * dot(differences, differences)).sum(axis=(1, 2)) / 2
    expected = 4 * np.pi * model.alpha_s * pattern * born.born
    return evaluate(name + " g", real, model, orders).born / expected
