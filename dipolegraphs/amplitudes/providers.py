"""Dual amplitudes from other packages, through the entry points `dipolegraphs.amplitudes`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import entry_points

import numpy as np
from numpy.typing import ArrayLike

from dipolegraphs.amplitudes.contraction import flow_strings
from dipolegraphs.amplitudes.process import Process
from dipolegraphs.colour.correlations import colour_matrices
from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.models.fields import GLUON, QUARKS
from dipolegraphs.models.orders import Orders
from dipolegraphs.models.parameters import Model
from dipolegraphs_jit.arrays import Complexes, Floats

GROUP = "dipolegraphs.amplitudes"
_FLOWS_A_CALL = 4096  # Events times flows: bounds the memory that a plugin and the products need.


@dataclass(frozen=True, slots=True)
class AmplitudeRequest:
    """The process for which a plugin is asked for amplitudes.

    A plugin is a function of a request. It returns None to decline, or a function
    `amplitudes(momenta, masses)` that gives a complex array (events, helicities, flows).
    """

    ids: tuple[int, ...]
    """PDG ids with all particles outgoing: quarks, antiquarks, gluons, then the others."""
    massive: tuple[bool, ...]
    """For each leg, whether it has a mass."""
    model: Model
    orders: Orders | None

    @property
    def flows(self) -> tuple[tuple[tuple[int, ...], ...], ...]:
        """The colour structures, each as strings of leg numbers from 0.

        (0, 2, 3, 1) is (T^2 T^3) between quark 0 and antiquark 1. Without quarks, the one string
        is a trace. Tr(T^a T^b) = 1/2.
        """
        return flow_strings(sum(pdg in QUARKS for pdg in self.ids), self.ids.count(GLUON))


Amplitudes = Callable[[Floats, Floats], ArrayLike]


@cache
def _providers() -> dict[str, Callable[[AmplitudeRequest], Amplitudes | None]]:
    loaded = {}
    for entry in sorted(entry_points(group=GROUP), key=lambda entry: entry.name):
        try:
            loaded[entry.name] = entry.load()
        except Exception as error:
            raise _failure(entry.name, f"could not be loaded: {error!r}") from error
    return loaded


def _failure(name: str, what: str) -> DipoleGraphsError:
    return DipoleGraphsError(f"the amplitude plugin {name!r} {what}")


@cache
def provided_process(request: AmplitudeRequest) -> Process | None:
    """The process from the first plugin, in order of name, that accepts the request."""
    for name, provider in _providers().items():
        try:
            amplitudes = provider(request)
        except Exception as error:
            raise _failure(name, f"failed on the request for {request.ids}: {error!r}") from error
        if amplitudes is not None:
            if not callable(amplitudes):
                raise _failure(name, f"must return a function or None, not {amplitudes!r}")
            return ProvidedProcess(request, name, amplitudes)
    return None


class ProvidedProcess(Process):
    """A plugin tells no 1/N terms apart, so its leading-colour flows are its full ones."""

    provider: str

    def __init__(self, request: AmplitudeRequest, name: str, amplitudes: Amplitudes) -> None:
        super().__init__(request.ids)
        self.provider = name
        self._function = amplitudes
        self._flows = len(self.flows)

    @cached_property
    def _colour(self) -> Floats:
        return colour_matrices(self.quarks, self.gluons).reshape(self._colour_matrices, -1)

    def _amplitudes(self, momenta: Floats, masses: Floats) -> Complexes:
        try:
            # Copies, since the caller goes on using its arrays.
            values = np.asarray(self._function(momenta.copy(), masses.copy()), dtype=np.complex128)
        except Exception as error:
            raise _failure(self.provider, f"failed for {self.ids}: {error!r}") from error
        if values.ndim != 3 or (len(values), values.shape[2]) != (len(momenta), self._flows):
            raise _failure(
                self.provider,
                f"returned the shape {values.shape} for {self.ids}, where (events, helicities, "
                f"flows) = ({len(momenta)}, any, {self._flows}) is needed",
            )
        return np.ascontiguousarray(values)

    def _squares(self, momenta: Floats, masses: Floats) -> tuple[Floats, Floats, Floats]:
        linked = np.empty((len(momenta), self._colour_matrices))
        full = np.empty((len(momenta), self._flows))
        step = _FLOWS_A_CALL // self._flows
        for start in range(0, len(momenta), step):
            chunk = slice(start, start + step)
            amplitudes = self._amplitudes(momenta[chunk], masses[chunk])
            parts = np.concatenate([amplitudes.real, amplitudes.imag], axis=1)
            products = parts.transpose(0, 2, 1) @ parts
            # One matrix product for each event, so that none depends on its neighbours.
            linked[chunk] = (self._colour @ products.reshape(len(products), -1, 1))[:, :, 0]
            full[chunk] = products.diagonal(axis1=1, axis2=2)
        return linked, full, full
