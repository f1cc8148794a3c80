"""Dipole graphs: counting, listing, and the decomposition of closed flows."""

from dipolegraphs.graphs.decomposition import GraphSum, decompose
from dipolegraphs.graphs.enumeration import dipole_graphs
from dipolegraphs.graphs.graph import DipoleGraph

__all__ = ["DipoleGraph", "GraphSum", "decompose", "dipole_graphs"]
