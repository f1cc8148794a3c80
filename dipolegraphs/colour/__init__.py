"""Colour flows, loops and radiation patterns, with colour factors exact in N.

Sections, equations and tables are those of Frixione and Webber, JHEP 11 (2021) 045.
"""

from dipolegraphs.colour.flow_amplitudes import FlowAmplitudes
from dipolegraphs.colour.flows import Flow, colour_flows
from dipolegraphs.colour.gluons import (
    block_distance,
    diagonal_colour_factor,
    embed_in_quarks,
    hultman_number,
    loop_cycles,
    mean_loops,
)
from dipolegraphs.colour.labels import parton_index, parton_labels
from dipolegraphs.colour.listing import closed_flows
from dipolegraphs.colour.loops import ClosedFlow
from dipolegraphs.colour.matrix_elements import (
    MatrixElement,
    closed_flow_weights,
    interference,
    matrix_element,
    secondary_amplitudes,
)
from dipolegraphs.colour.mixed import DualAmplitude, mixed_orders, photon_pattern
from dipolegraphs.colour.patterns import Pattern
from dipolegraphs.colour.polynomial import CF, N, Polynomial

__all__ = [
    "CF",
    "ClosedFlow",
    "DualAmplitude",
    "Flow",
    "FlowAmplitudes",
    "MatrixElement",
    "N",
    "Pattern",
    "Polynomial",
    "block_distance",
    "closed_flow_weights",
    "closed_flows",
    "colour_flows",
    "diagonal_colour_factor",
    "embed_in_quarks",
    "hultman_number",
    "interference",
    "loop_cycles",
    "matrix_element",
    "mean_loops",
    "mixed_orders",
    "parton_index",
    "parton_labels",
    "photon_pattern",
    "secondary_amplitudes",
]
