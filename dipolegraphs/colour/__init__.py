"""Colour flows, loops and radiation patterns, with colour factors exact in N."""

from dipolegraphs.colour.flows import Flow, colour_flows
from dipolegraphs.colour.labels import parton_index, parton_labels
from dipolegraphs.colour.loops import ClosedFlow, closed_flows

__all__ = ["ClosedFlow", "Flow", "closed_flows", "colour_flows", "parton_index", "parton_labels"]
