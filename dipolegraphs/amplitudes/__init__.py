"""Tree-level dual amplitudes of the Standard Model, and the colour correlations they give."""

from dipolegraphs.amplitudes.model import Model, Orders, UnsupportedProcess

__all__ = ["Model", "Orders", "UnsupportedProcess"]
