"""The hand methods for the connection of two nodes, each with its error against the exact value."""

from gridrisk.network.classical.methods import METHODS, Estimate, all_pairs, compare, estimate

__all__ = ["METHODS", "Estimate", "all_pairs", "compare", "estimate"]
