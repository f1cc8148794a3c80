"""Dipole graphs: counting, listing, and the decomposition of closed flows.

Sections, equations and tables are those of Frixione and Webber, JHEP 11 (2021) 045.
"""

from dipolegraphs.graphs.counting import count_graphs
from dipolegraphs.graphs.decomposition import GraphSum, decompose
from dipolegraphs.graphs.enumeration import dipole_graphs
from dipolegraphs.graphs.graph import DipoleGraph
from dipolegraphs.graphs.graph_table import GraphTable
from dipolegraphs.graphs.identities import pattern_identities
from dipolegraphs.graphs.matrices import loop_matrices
from dipolegraphs.graphs.ranking import random_graph, rank_graph, unrank_graph
from dipolegraphs.graphs.tables import flow_tables

__all__ = [
    "DipoleGraph",
    "GraphSum",
    "GraphTable",
    "count_graphs",
    "decompose",
    "dipole_graphs",
    "flow_tables",
    "loop_matrices",
    "pattern_identities",
    "random_graph",
    "rank_graph",
    "unrank_graph",
]
