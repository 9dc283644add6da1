"""The DC power flow of a factorised state."""

import numpy as np

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.compiling import compiled, inner, signed, unsigned
from gridrisk.supply.capacity.power_flow.elimination import sweep_down, sweep_paths, sweep_up
from gridrisk.supply.capacity.power_flow.factor import Factor


@compiled
def edge_flows(factor: Factor, injection_mw: Floats) -> Floats:
    """The flow from the `low` to the `high` end of each edge. An island's last node takes any imbalance."""
    flow_mw = np.empty(len(factor.edges))
    find_flows(factor, injection_mw, np.empty(len(injection_mw)), flow_mw)
    return flow_mw


@compiled
def sensitivities(factor: Factor, edges: Ints, flow_mw: Floats) -> Floats:
    """By one of these edges and node, what a MW put in there adds to the edge's flow, in its direction."""
    effects = np.empty((len(edges), len(factor.peak_mw)))
    for row, edge in enumerate(edges):
        find_sensitivities(factor, edge, flow_mw, effects[row])
    return effects


@inner
def find_flows(factor: Factor, injection_mw: Floats, angle: Floats, flow_mw: Floats) -> None:
    """`edge_flows` into `flow_mw`, with `angle` as room to work in."""
    low, high, susceptance = factor.links
    for node in range(len(angle)):
        angle[node] = injection_mw[node]
    for edge in range(unsigned(factor.first_hanging), unsigned(len(low))):
        flow_mw[edge] = angle[low[edge]]
        angle[high[edge]] += flow_mw[edge]
    sweep_up(factor.kept.entries, angle)
    _finish(factor, angle)
    for edge in range(factor.first_hanging):
        flow_mw[edge] = susceptance[edge] * (angle[low[edge]] - angle[high[edge]])


@inner
def find_sensitivities(factor: Factor, edge: int, flow_mw: Floats, effect: Floats) -> None:
    """One row of `sensitivities`. By symmetry, one solution gives them for all nodes."""
    sign = 1.0 if flow_mw[edge] > 0 else -1.0
    low, high, susceptance = factor.links
    for node in range(len(effect)):
        effect[node] = 0.0
    if edge >= factor.first_hanging:
        effect[low[edge]], stop = sign, edge
    else:
        effect[low[edge]], effect[high[edge]] = sign * susceptance[edge], -sign * susceptance[edge]
        if max(low[edge], high[edge]) < len(factor.kept.parent):  # Else both its ends are stale.
            sweep_paths(factor.kept, signed(low[edge]), signed(high[edge]), effect)
        _finish(factor, effect)
        stop = len(low)
    for below in range(stop - 1, factor.first_hanging - 1, -1):
        effect[low[below]] = effect[high[below]]


@inner
def _finish(factor: Factor, values: Floats) -> None:
    """Turn injections, swept up the kept columns, into the angles of all nodes but those that hang."""
    sweep_up(factor.fresh, values)
    for node in range(len(values)):
        values[node] *= factor.inverse_pivots[node]
    sweep_down(factor.fresh, values)
    sweep_down(factor.kept.entries, values)
