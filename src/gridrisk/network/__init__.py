"""Exact reliability of meshed networks: connectivity mathematics, with no electricity in it."""

from gridrisk.network.graph import Graph
from gridrisk.network.structure import Evaluation, Structure, build_structure
from gridrisk.network.tape import Limits

__all__ = ["Evaluation", "Graph", "Limits", "Structure", "build_structure"]
