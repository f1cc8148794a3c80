"""Input files as a stream of Born events, each with the showers that it needs."""

from dipolegraphs_pythia.samples.inputs import Inputs

__all__ = ["Inputs"]
