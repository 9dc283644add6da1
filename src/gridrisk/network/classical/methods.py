"""The classical methods by name, beside the exact value."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations, permutations
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.network.assessment import Connection, assess_sources, assess_terminals
from gridrisk.network.classical.elimination import eliminate_nodes, nested_matrices
from gridrisk.network.classical.links import Link, links_of, mesh_of
from gridrisk.network.classical.paths_cuts import path_and_cut_bounds
from gridrisk.network.classical.transformations import decompose, transform
from gridrisk.network.model import Network
from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import did_you_mean, quote

METHODS = ("node-elimination", "nested-matrices", "transformations", "paths-cuts", "decomposition")
MOST_EXACT_PAIR_NODES, MOST_CLASSICAL_PAIR_NODES = 500, 30

_Solver = Callable[[int, int], tuple[Link, dict[str, Any]]]


@dataclass(frozen=True)
class Estimate:
    """One method's figure for the connection of two terminals."""

    method: str
    reliability: float
    unreliability: float
    error: float
    """The method's reliability less the exact one: above 0 where the method flatters the network."""
    exact: Connection
    details: dict[str, Any]
    """`order` of node elimination; `lower_bound` (the figure given) and `upper_bound` of reliability from
    paths and cuts; whether decomposition was `carried_through`."""


def estimate(
    network: Network,
    terminals: Iterable[object],
    method: str,
    order: Sequence[object] = (),
    pivots: int | None = None,
) -> Estimate:
    """Apply one of `METHODS`. `order` starts node elimination; `pivots` limits decomposition."""
    start, end = _pair(network, terminals)
    found = _solver(network, method, order, pivots, (start, end))(start, end)
    return _judged(method, *found, assess_terminals(network, [network.nodes[start], network.nodes[end]]))


def compare(
    network: Network, terminals: Iterable[object], order: Sequence[object] = (), pivots: int | None = None
) -> tuple[Connection, dict[str, Estimate | str]]:
    """The exact result, and each method's estimate or its reason for refusing so large a network."""
    start, end = _pair(network, terminals)
    exact = assess_terminals(network, [network.nodes[start], network.nodes[end]])
    results: dict[str, Estimate | str] = {}
    for method in METHODS:
        try:
            results[method] = _judged(
                method, *_solver(network, method, order, pivots, (start, end))(start, end), exact
            )
        except InputError as refusal:
            if refusal.problems[0].code != "too-large":
                raise
            results[method] = str(refusal)
    return exact, results


def all_pairs(
    network: Network, method: str = "exact", nodes: Iterable[object] | None = None
) -> tuple[pd.DataFrame, float]:
    """The unreliability between each two nodes, from row to column; and the largest error."""
    numbers = network.numbers(network.nodes if nodes is None else nodes, "terminal")
    names = [network.nodes[number] for number in numbers]
    most = MOST_EXACT_PAIR_NODES if method == "exact" else MOST_CLASSICAL_PAIR_NODES
    solve = None if method == "exact" else _solver(network, method, (), None, ())
    if len(names) > most:
        message = f"all pairs by the method {method} are given for up to {most} nodes; name the ones you want"
        raise InputError(Problem("too-large", message))
    rows = [assess_sources(network, [name]).nodes.iloc[numbers] for name in names]
    exact = np.array([row["unavailability"] for row in rows])
    matrix = exact.copy()
    if solve is not None:
        symmetric = method != "nested-matrices"
        for row, column in (combinations if symmetric else permutations)(range(len(names)), 2):
            matrix[row, column] = solve(numbers[row], numbers[column])[0].q
            if symmetric:
                matrix[column, row] = matrix[row, column]
    errors = abs(matrix - exact) + np.array([row["error_bound"] for row in rows])
    return pd.DataFrame(matrix, index=names, columns=names), float(errors.max())


def _pair(network: Network, terminals: Iterable[object]) -> list[int]:
    numbers = network.numbers(terminals, "terminal", least=2)
    if len(numbers) > 2:
        raise InputError(
            Problem("terminal-count", "the classical methods take two terminals; use the exact method")
        )
    return numbers


def _judged(method: str, link: Link, details: dict[str, Any], exact: Connection) -> Estimate:
    error = exact.unreliability - link.q if link.q < 0.5 else link.p - exact.reliability
    return Estimate(method, 1 - link.q if link.q < 0.5 else link.p, link.q, error, exact, details)


def _solver(
    network: Network, method: str, order: Sequence[object], pivots: int | None, terminals: Sequence[int]
) -> _Solver:
    if method not in METHODS:
        known = ("exact", *METHODS)
        hint = did_you_mean(method, known) or f"; the methods are {', '.join(known)}"
        raise InputError(Problem("unknown-method", f"there is no method {quote(method)}{hint}"))
    if network.q[len(network.edges) :].any():
        raise InputError(
            Problem("failing-nodes", "the classical methods take no failing nodes; use the exact method")
        )
    first = network.numbers(order, "eliminated node", least=0)
    if set(first) & set(terminals):
        raise InputError(Problem("eliminated-terminal", "a terminal cannot be in the order of elimination"))
    mesh = mesh_of(network)
    nested = cache(partial(nested_matrices, mesh))

    def solve(start: int, end: int) -> tuple[Link, dict[str, Any]]:
        if method == "node-elimination":
            link, used = eliminate_nodes(mesh, start, end, first)
            return link, {"order": [network.nodes[node] for node in used]}
        if method == "paths-cuts":
            lower, upper = path_and_cut_bounds(links_of(network), start, end)
            return lower, {"lower_bound": lower.p, "upper_bound": upper.p, "least_unreliability": upper.q}
        if method == "decomposition":
            link, whole = decompose(mesh, start, end, pivots)
            return link, {"carried_through": whole}
        return (nested()(start, end) if method == "nested-matrices" else transform(mesh, start, end)), {}

    return solve
