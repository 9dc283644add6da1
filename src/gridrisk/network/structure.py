"""Unavailability and frequency of loss at every node, and the importance of every event."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridrisk.network.graph import Flags, Floats, Graph, probabilities, reachable
from gridrisk.network.join import FIRST_MARK
from gridrisk.network.ordering import find_order
from gridrisk.network.passes import find_chances, find_fates, loss_gradient
from gridrisk.network.plan import Plan
from gridrisk.network.tape import Limits, Tape, record
from gridrisk.network.windows import plan_windows


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The figures for one vector of probabilities."""

    unavailability: Floats
    """By node, the probability Q of reaching no source. The truth lies from Q to Q + `bound`."""
    frequency: Floats
    """By node, how often loss begins: the sum over events of rate × (1 − q) × ∂Q/∂q, in the unit of the rates."""
    bound: Floats
    """By node; 0 where nothing was left out. It does not cover rounding."""
    importance: Floats
    """By row of weights and by event, the Birnbaum importance ∂(Σ weight × Q)/∂q."""


@dataclass(frozen=True, eq=False)
class Structure:
    """A network prepared for evaluation with any probabilities."""

    tape: Tape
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
        lower, gap, slope = (values[FIRST_MARK : FIRST_MARK + count] for values in fates)
        importance = np.zeros((len(rows), len(down)))
        for number, row in enumerate(rows):
            gradient = loss_gradient(self.tape, chances, fates, row)
            importance[number] = gradient.clip(0) if (row >= 0).all() else gradient
        return Evaluation(
            np.where(self.connected, lower.clip(max=1), 1.0),
            slope.clip(0),
            np.minimum(gap, 1 - lower).clip(0),
            importance,
        )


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
    plan = Plan(graph, connected)
    parts = plan.parts + plan.mark_parts(np.flatnonzero(plan.names[: graph.node_count] >= 0))
    order = find_order(parts, limits.width)
    if order.complete:
        plan.eliminate(parts, order.nodes)
    else:
        plan_windows(plan, parts, limits.width)
    return Structure(record(plan, reference, limits)[0], connected)


def load_compiled_code() -> None:
    """Load or compile the engine now, so that a timing which follows measures computing alone."""
    build_structure(Graph(2, np.array([[0, 1]]), np.array([0]), 0), []).evaluate([])
