"""Born events made to order, as Les Houches text."""

import json
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
DIJETS = ROOT / "examples" / "dijets.lhe.gz"
REFERENCE = json.loads((ROOT / "tests" / "data" / "amplitudes.json").read_text())["processes"]
METRIC = np.array([1, -1, -1, -1])


def flat_points(masses, count, energy=1000.0, seed=0, least=0.02):
    """Flat phase space (RAMBO) for two massless beams, with all p_i.p_j above `least` s."""
    rng = np.random.default_rng(seed)
    masses, points = np.array(masses, float), []
    while len(points) < count:
        directions = rng.normal(size=(len(masses), 3))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        q = rng.gamma(2, size=(len(masses), 1)) * np.insert(directions, 0, 1, axis=1)
        q = boosted(q, q.sum(axis=0) * METRIC)
        scale = energy / q[:, 0].sum()
        for _ in range(50):
            energies = np.hypot(scale * q[:, 0], masses)
            scale -= (energies.sum() - energy) / (scale * q[:, 0] ** 2 / energies).sum()
        final = np.column_stack([np.hypot(scale * q[:, 0], masses), scale * q[:, 1:]])
        p = np.vstack([np.array([[1, 0, 0, 1], [1, 0, 0, -1]]) * energy / 2, final])
        if ((p * METRIC) @ p.T)[np.triu_indices(len(p), 1)].min() > least * energy**2:
            points.append(p)
    return np.array(points)


def boosted(momenta, frame):
    """From the rest frame of `frame` to where it has that momentum."""
    u = frame / np.sqrt(frame**2 @ METRIC)
    along = momenta[:, 1:] @ u[1:]
    shift = np.outer(momenta[:, 0] + along / (1 + u[0]), u[1:])
    return np.column_stack([momenta[:, 0] * u[0] + along, momenta[:, 1:] + shift])


def decayed(parent, masses, seed=0):
    """The two products of a decay."""
    total = np.sqrt(parent**2 @ METRIC)
    return boosted(flat_points(masses, 1, total, seed, least=0)[0, 2:], parent)


def event(ids, momenta, tags=None, status=None, mothers=None, weight=1.0, process=1):
    count = len(ids)
    tags = tags or [(0, 0)] * count
    status = status or [-1, -1] + [1] * (count - 2)
    mothers = mothers or [0, 0] + [1] * (count - 2)
    lines = [f"<event>\n{count} {process} {weight!r} 100.0 0.0078 0.118"]
    for pdg, p, pair, state, mother in zip(
        ids, np.array(momenta), tags, status, mothers, strict=True
    ):
        mass = np.sqrt(max(p**2 @ METRIC, 0))
        numbers = " ".join(f"{v:.17e}" for v in (*p[1:], p[0], mass * (mass > 1e-3)))
        second = 2 if mother == 1 else mother
        lines.append(f"{pdg} {state} {mother} {second} {pair[0]} {pair[1]} {numbers} 0. 9.")
    return "\n".join([*lines, "</event>\n"])


def write_lhe(path, events, card=None, beams="2212 2212", header=""):
    if card:
        header += f"<MG5ProcCard>\n{card}\n</MG5ProcCard>\n"
    path.write_text(
        f'<LesHouchesEvents version="3.0">\n<header>\n{header}</header>\n'
        f"<init>\n{beams} 6500 6500 0 0 0 0 -4 1\n1.0 0.0 1.0 1\n</init>\n"
        f"{''.join(events)}</LesHouchesEvents>\n"
    )
    return path
