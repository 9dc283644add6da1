"""Exact reliability of meshed networks: connectivity mathematics, with no electricity in it.

A `Network` has the user's names. A `Graph` is the engine's own model, in which one event may take out several
nodes and edges. The classical methods are in `gridrisk.network.classical`.
"""

from gridrisk.network.assessment import Availability, Connection, assess_sources, assess_terminals
from gridrisk.network.engine.structure import Evaluation, Structure, build_structure
from gridrisk.network.engine.tape import Limits
from gridrisk.network.graph import Graph
from gridrisk.network.minimal_cuts.cuts import Cuts, find_cuts
from gridrisk.network.minimal_cuts.listing import Cut, CutList, source_cuts, terminal_cuts
from gridrisk.network.model import Network
from gridrisk.network.npoles import Influence, NPole, compose, find_influence, reduce_to_npole
from gridrisk.network.reading import network_from_frame, network_from_networkx, read_network

__all__ = [
    "Availability",
    "Connection",
    "Cut",
    "CutList",
    "Cuts",
    "Evaluation",
    "Graph",
    "Influence",
    "Limits",
    "NPole",
    "Network",
    "Structure",
    "assess_sources",
    "assess_terminals",
    "build_structure",
    "compose",
    "find_cuts",
    "find_influence",
    "network_from_frame",
    "network_from_networkx",
    "read_network",
    "reduce_to_npole",
    "source_cuts",
    "terminal_cuts",
]
