"""Tree-level dual amplitudes of the Standard Model, and the colour correlations they give."""

from dipolegraphs.amplitudes.lookup import find_process
from dipolegraphs.amplitudes.process import Correlations, Process
from dipolegraphs.amplitudes.providers import AmplitudeRequest
from dipolegraphs.models.orders import Orders
from dipolegraphs.models.parameters import Model, UnsupportedProcess

__all__ = [
    "AmplitudeRequest",
    "Correlations",
    "Model",
    "Orders",
    "Process",
    "UnsupportedProcess",
    "find_process",
]
