"""Unavailability and frequency of loss at every node, and the importance of every event."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridrisk.base.arrays import Flags, Floats
from gridrisk.network.engine.join import FIRST_MARK
from gridrisk.network.engine.ordering import find_order
from gridrisk.network.engine.passes import find_chances, find_fates, loss_gradient
from gridrisk.network.engine.plan import Plan
from gridrisk.network.engine.spurs import Spurs, find_spurs, gather_inwards, spread_outwards
from gridrisk.network.engine.tape import Limits, Tape, record
from gridrisk.network.engine.windows import plan_windows
from gridrisk.network.graph import Graph, probabilities, reachable


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The figures for one vector of probabilities."""

    unavailability: Floats
    """By node, the probability Q of reaching no source. The truth lies from Q to Q + `bound`."""
    frequency: Floats
    """By node, how often loss begins: Σ rate × (1 − q) × ∂Q/∂q over events, in the unit of the rates."""
    bound: Floats
    """By node; 0 where nothing was left out. It does not cover rounding."""
    importance: Floats
    """By row of weights and by event, the Birnbaum importance ∂(Σ weight × Q)/∂q."""


@dataclass(frozen=True, eq=False)
class Structure:
    """A network prepared for evaluation with any probabilities."""

    tape: Tape
    spurs: Spurs
    connected: Flags
    """By node, whether it reaches a source when everything works."""

    def evaluate(
        self, q: ArrayLike, rate: ArrayLike | None = None, weights: ArrayLike | None = None
    ) -> Evaluation:
        """Evaluate for each event's probability `q` of being in force, and its `rate` while it is not.

        `weights` has a row of node weights for each wanted row of importances; by default one row of ones.
        """
        count = len(self.connected)
        down = probabilities(q, len(self.tape.up_states))
        flow = (1 - down) * np.asarray(0.0 if rate is None else rate, np.float64)
        rows = np.atleast_2d(np.ones(count) if weights is None else np.asarray(weights, np.float64))
        if rows.shape[1:] != (count,) or not np.isfinite(rows).all() or not np.isfinite(flow).all():
            raise ValueError("rates and weights must be finite, with one weight for each node in a row")
        chances = find_chances(self.tape, down, 1 - down, flow)
        fates = find_fates(self.tape, chances)
        steps, cells = np.zeros(len(self.spurs.events)), self.spurs.cells
        lower, gap, slope = (np.append(values[FIRST_MARK : FIRST_MARK + count], steps) for values in fates)
        spread_outwards(self.spurs, down, flow, lower, gap, slope)
        importance = np.zeros((len(rows), len(down)))
        for row, gradient in zip(rows, importance, strict=True):
            by_cell = np.bincount(cells, row, len(lower)).astype(np.float64)
            gather_inwards(self.spurs, down, lower, by_cell, gradient)
            gradient += loss_gradient(self.tape, chances, fates, by_cell[:count])
            if (row >= 0).all():  # No failure helps, so anything below 0 comes from rounding or dropping.
                gradient.clip(0, out=gradient)
        return Evaluation(
            np.where(self.connected, lower[cells].clip(max=1), 1.0),
            slope[cells].clip(0),
            np.minimum(gap, 1 - lower)[cells].clip(0),
            importance,
        )


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Planning makes many small objects and no cycles; scanning them again and again is worse than linear."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_no_garbage_collection()
def build_structure(graph: Graph, q: ArrayLike, limits: Limits | None = None) -> Structure:
    """Prepare a network. `q` only steers what is dropped past the limits; bounds hold for any probabilities.

    The method is dynamic programming over a tree decomposition: nodes are eliminated one by one, and each
    eliminated part is kept as the probabilities of the ways in which it can connect its boundary.

    >>> twin = Graph(2, edges=[(0, 1), (0, 1)], sources=[0], event_count=2, event_edges=[(0, 0), (1, 1)])
    >>> build_structure(twin, [0.5, 0.25]).evaluate([0.5, 0.25]).unavailability.tolist()
    [0.0, 0.125]
    """
    limits = limits or Limits()
    reference = probabilities(q, graph.event_count)
    connected = reachable(graph, graph.sources)
    spurs, meshed = find_spurs(graph, connected)
    plan = Plan(graph, meshed)
    parts = plan.parts + plan.mark_parts(np.flatnonzero(plan.names[: graph.node_count] >= 0))
    order = find_order(parts, limits.width)
    if order.complete:
        plan.eliminate(parts, order.nodes)
    else:
        plan_windows(plan, parts, limits.width)
    return Structure(record(plan, reference, limits)[0], spurs, connected)


def load_compiled_code() -> None:
    """Load or compile the engine now, so that a timing which follows measures computing alone."""
    build_structure(Graph(2, np.array([[0, 1]]), np.array([0]), 0), []).evaluate([])
