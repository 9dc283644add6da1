"""Fault trees: load sharing and repair in TOML, dynamic gates in Galileo, and static trees in Open-PSA."""

from gridrisk.faulttree.formats.reading import parse_tree, read_tree
from gridrisk.faulttree.models import ModelResult, assess_model, check_model, find_model
from gridrisk.faulttree.result import MeanTime, Solution
from gridrisk.faulttree.solve import mean_time_to_failure, solve_tree
from gridrisk.faulttree.tree import FaultTree

__all__ = [
    "FaultTree",
    "MeanTime",
    "ModelResult",
    "Solution",
    "assess_model",
    "check_model",
    "find_model",
    "mean_time_to_failure",
    "parse_tree",
    "read_tree",
    "solve_tree",
]
