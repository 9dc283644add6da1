"""Exact reliability of meshed networks: connectivity mathematics, with no electricity in it."""

from gridrisk.network.cuts import Cuts, find_cuts
from gridrisk.network.graph import Graph
from gridrisk.network.structure import Evaluation, Structure, build_structure
from gridrisk.network.tape import Limits

__all__ = ["Cuts", "Evaluation", "Graph", "Limits", "Structure", "build_structure", "find_cuts"]
