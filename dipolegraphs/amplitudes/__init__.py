"""Tree-level dual amplitudes of the Standard Model, and the colour correlations they give."""

from dipolegraphs.amplitudes.lookup import find_process
from dipolegraphs.amplitudes.model import Model, Orders, UnsupportedProcess
from dipolegraphs.amplitudes.process import Correlations, Process
from dipolegraphs.amplitudes.providers import AmplitudeRequest

__all__ = [
    "AmplitudeRequest",
    "Correlations",
    "Model",
    "Orders",
    "Process",
    "UnsupportedProcess",
    "find_process",
]
