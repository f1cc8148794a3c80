"""Events from the columns that a program gives, in place of a file."""

import zlib

import numpy as np
from numpy.typing import ArrayLike

from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.events.batch import FINAL, INCOMING, Events
from dipolegraphs_jit.arrays import Codes, Floats

_METRIC = np.array([1.0, -1.0, -1.0, -1.0])


def events_at(
    pdg_ids: ArrayLike,
    momenta: Floats,
    status: ArrayLike | None = None,
    mothers: ArrayLike | None = None,
    colours: ArrayLike | None = None,
    masses: ArrayLike | None = None,
    process_id: int = 0,
) -> Events:
    """One record at several points, numbered by momenta so that calls share no random numbers."""
    lines, points = np.size(pdg_ids), len(momenta)
    _check_shape("momenta", momenta.shape[1:], (lines, 4))
    if status is None:
        status = np.where(np.arange(lines) < 2, INCOMING, FINAL)
    if masses is None:
        masses = np.sqrt(np.maximum(momenta**2 @ _METRIC, 0.0))
    else:
        _check_shape("masses", np.shape(masses), (lines,))

    def column(name: str, values: ArrayLike | None, *shape: int) -> Codes:
        array = np.zeros(shape, np.int32) if values is None else np.asarray(values).astype(np.int32)
        _check_shape(name, array.shape, shape)
        return np.ascontiguousarray(np.concatenate([array] * points))

    return Events(
        number=np.array([zlib.crc32(point.tobytes()) for point in momenta], np.int64),
        process=np.full(points, process_id, np.int32),
        offsets=np.arange(points + 1) * lines,
        ids=column("pdg_ids", pdg_ids, lines),
        status=column("status", status, lines),
        mothers=column("mothers", mothers, lines, 2),
        colours=column("colours", colours, lines, 2),
        momenta=np.array(momenta.reshape(-1, 4), order="C"),
        masses=np.broadcast_to(np.asarray(masses, np.float64), (points, lines)).flatten(),
    )


def _check_shape(name: str, shape: tuple[int, ...], wanted: tuple[int, ...]) -> None:
    if shape != wanted:
        raise DipoleGraphsError(f"{name} must have the shape {wanted}, not {shape}")
