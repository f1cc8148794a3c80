"""The particles of a HepMC3 event with their mothers: all of Pythia's, or the short record."""

from typing import NamedTuple

import numpy as np

from dipolegraphs_jit.arrays import Codes, Flags, Floats
from dipolegraphs_pythia.particles import Particles
from dipolegraphs_pythia.tasks import FINAL, INCOMING, RESONANCE
from lhe_io import Event

_BEAM, _DECAYED = 4, 2
_HARD_STATUS = {INCOMING: 21, RESONANCE: 22, FINAL: 23}  # as Pythia numbers them
_PYTHIA_BEAM = -12
_MUON, _TAU = 13, 15


class Graph(NamedTuple):
    """Entry 0 is no particle, and stands for "no mother"."""

    ids: Codes
    status: Codes
    mothers: Codes  # (n, 3): the lowest, the highest, and whether all in between are mothers too
    tags: Codes  # (n, 2)
    momenta: Floats  # (n, 5)
    positions: Floats  # (n, 4)


def full_history(particles: Particles, beams: tuple[int, int]) -> Graph:
    """Every line, with the mothers of `Particle::motherList` in Pythia's manual."""
    size = abs(particles.status)
    first, last = particles.first_mothers, particles.last_mothers
    last = np.where(last == 0, first, last)
    first = np.where(first == 0, last, first)
    strings = ((size > 80) & (size < 90)) | ((size > 100) & (size < 107))
    mothers = np.column_stack([np.minimum(first, last), np.maximum(first, last), strings])
    mothers[(size == 11) | (size == 12)] = 0
    ids = particles.ids.copy()
    ids[1:3] = beams  # Pythia may have run with an antiproton, for the sake of an exchange.
    tags = np.column_stack([particles.colours, particles.anticolours])
    return Graph(ids, _status(particles), mothers, tags, particles.momenta, particles.positions)


def short_record(particles: Particles, beams: tuple[int, int], hard: Event) -> Graph:
    """The beams, the file's hard process, one vertex for all partons, and every decay after it."""
    lines, parents = _hard_process(hard)
    hard_status = [_HARD_STATUS[code] for code in hard.status[lines].tolist()]
    end = 2 + len(lines)
    shower = (end + 1 - hard_status.count(_HARD_STATUS[FINAL]), end, 1)

    status = _status(particles)
    wanted = (status == FINAL) | (status == _DECAYED)
    # A resonance that flies before it decays needs a vertex of its own.
    mothers = particles.first_mothers
    moved = (particles.positions != particles.positions[mothers]).any(axis=1)
    wanted[
        mothers[moved & (mothers > 2) & (particles.colours + particles.anticolours == 0)[mothers]]
    ] = True
    # A decay may pass through partons, which hand their origin on to the hadrons.
    origins = [shower] * len(status)
    for index, (mother, is_wanted) in enumerate(
        zip(mothers.tolist(), wanted.tolist(), strict=True)
    ):
        origins[index] = origins[mother]
        if is_wanted:
            parents.append(origins[index])
            origins[index] = len(parents) - 1, len(parents) - 1, 0

    process = np.column_stack([hard.momenta[lines][:, [1, 2, 3, 0]], hard.masses[lines]])
    return Graph(
        np.concatenate([[0, *beams], hard.ids[lines], particles.ids[wanted]]).astype(np.int32),
        np.concatenate([[0, _BEAM, _BEAM], hard_status, status[wanted]]).astype(np.int32),
        np.array(parents, np.int32),
        np.zeros((len(parents), 2), np.int32),
        np.vstack([particles.momenta[:3], process, particles.momenta[wanted]]),
        np.vstack([np.zeros((end + 1, 4)), particles.positions[wanted]]),
    )


def _hard_process(hard: Event) -> tuple[list[int], list[tuple[int, int, int]]]:
    """Its lines with the outgoing ones last, and the mothers of entry 0, the beams and those."""
    status, mothers = hard.status.tolist(), (hard.mothers[:, 0] - 1).tolist()
    incoming = [k for k, code in enumerate(status) if code == INCOMING]
    pairs = [incoming[k : k + 2] for k in range(0, len(incoming), 2)]
    lines = [k for pair in pairs for k in sorted(pair, key=lambda k: -hard.momenta[k, 3])]
    parents = [(0, 0, 0)] * 3 + [(1 + k % 2, 1 + k % 2, 0) for k in range(len(lines))]
    for code in (RESONANCE, FINAL):
        lines += [k for k in range(len(status)) if status[k] == code]
    places = {line: place for place, line in enumerate(lines, 3)}
    for k in lines[len(incoming) :]:
        if mothers[k] in places and status[mothers[k]] == RESONANCE:
            parents.append((places[mothers[k]], places[mothers[k]], 0))
        else:
            parents.append((5, 6, 0) if mothers[k] in incoming[2:4] else (3, 4, 0))
    return lines, parents


def _status(particles: Particles) -> Codes:
    """1 is final and 4 a beam, 2 a decayed hadron, muon or tau; other lines keep Pythia's code."""
    ids, status, daughters = particles.ids, particles.status, particles.first_daughters
    products = abs(status[daughters])
    decays = (products > 90) & (products < 95) & (ids[daughters] != ids)
    size = abs(ids)
    codes = np.where((status >= -200) & (status <= -11), -status, 0)
    codes[decays & (_is_hadron(size) | (size == _MUON) | (size == _TAU))] = _DECAYED
    codes[status == _PYTHIA_BEAM] = _BEAM
    codes[status > 0] = FINAL
    return codes


def _is_hadron(size: Codes) -> Flags:
    ordinary = (size > 100) & ((size < 1_000_000) | ((size > 9_000_000) & (size < 9_900_000)))
    digits = (size % 10 > 0) & (size // 10 % 10 > 0) & (size // 100 % 10 > 0)
    result: Flags = ordinary & (digits | (size == 130) | (size == 310))
    return result
