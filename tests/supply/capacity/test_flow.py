"""States of random networks beside a dense solution of the whole network."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridrisk.supply.capacity.contingencies.dispatch import dispatch
from gridrisk.supply.capacity.power_flow import backbone
from gridrisk.supply.capacity.power_flow.circuit import build_circuit
from gridrisk.supply.capacity.power_flow.factor import factorise
from gridrisk.supply.capacity.power_flow.flow import sensitivities
from gridrisk.supply.capacity.power_flow.grid import State


def random_grid(random):
    """A mesh that may be in parts, with feeders, switches, and ties of one or two open points."""
    meshed, nodes = random.integers(2, 25), 60
    ends = [(random.integers(n), n, False) for n in range(1, nodes) if random.random() < 0.97]
    ends += [(*random.choice(meshed, 2, replace=False), False) for _ in range(random.integers(meshed))]
    for tie in range(nodes, nodes + 6):
        one, two = random.choice(nodes, 2, replace=False)
        ends += [(one, tie, True), (tie, two, random.random() < 0.3)]
    one, two, is_open = zip(*ends, strict=True)
    switch = random.random(len(ends)) < 0.2
    equipment = pd.DataFrame(
        {"id": range(len(ends)), "type": np.where(switch, "breaker", "line"), "normally_open": is_open}
        | {"from_node": map(str, one), "to_node": map(str, two), "third_node": "", "rating_mva": 10.0}
        | {"reactance_pu": np.where(switch, np.nan, random.uniform(0.02, 0.5, len(ends)))}
    )
    loads = pd.DataFrame({"node": map(str, range(nodes)), "peak_mw": random.uniform(0, 2, nodes)})
    sources = pd.DataFrame(
        {"node": map(str, random.integers(meshed, size=3)), "capacity_mw": [200.0, 30, 10]}
    )
    loads, sources = (
        loads.assign(load_mw=0.0, cost_per_mwh=1.0, transferred=False),
        sources.assign(dispatch_mw=np.nan, energy_mwh=np.nan, can_island=True),
    )
    return build_circuit(equipment, loads, sources, 1.0)


def random_state(random, grid):
    open_points = np.repeat(np.arange(len(grid.low)), grid.open_points)
    return State(
        removed=random.choice(len(grid.low), random.integers(7), replace=False),
        closed=open_points[random.random(len(open_points)) < random.random()],
        lost=np.flatnonzero(random.random(3) < 0.2),
        cells=np.flatnonzero(random.random(len(grid.cell_root)) < 0.2),
    )


def dense_solution(circuit, state):
    """By edge and node the flow for a MW put in, by node its island, and by edge the flow at peak."""
    grid, count = circuit.grid, len(circuit.grid.peak_mw)
    conducts = np.bincount(state.closed, minlength=len(grid.low)) == grid.open_points
    conducts[state.removed] = False
    links = coo_array((np.ones(conducts.sum()), (grid.low[conducts], grid.high[conducts])), (count, count))
    island = connected_components(links)[1]
    across = np.eye(count)[grid.low] - np.eye(count)[grid.high]
    weighted = (grid.susceptance * conducts)[:, None] * across
    effects = weighted @ np.linalg.inv(across.T @ weighted + (island == island[:, None]))

    capacity_mw = grid.capacity_mw.copy()
    capacity_mw[state.lost] = 0
    supply_mw = np.bincount(grid.source_node, capacity_mw, count)
    load_mw = np.bincount(circuit.loads.node, circuit.loads.peak_mw, count)
    totals_mw = [np.bincount(island, mw)[island] + 1e-300 for mw in (supply_mw, load_mw)]
    injection_mw = np.minimum(*totals_mw) * (supply_mw / totals_mw[0] - load_mw / totals_mw[1])
    return effects, island, effects @ injection_mw


@pytest.mark.parametrize("widest_column", [128, 2])
def test_flows_islands_and_sensitivities_match_a_dense_solution(widest_column, monkeypatch):
    monkeypatch.setattr(backbone, "_WIDEST_COLUMN", widest_column)
    random = np.random.default_rng(widest_column)
    for _ in range(25):
        circuit = random_grid(random)
        grid = circuit.grid
        for _ in range(20):
            state = random_state(random, grid)
            effects, island, flow_mw = dense_solution(circuit, state)
            factor = factorise(grid, state)
            own_mw = dispatch(grid, factor).flow_mw
            np.testing.assert_allclose(np.abs(own_mw), np.abs(flow_mw[factor.edges]), atol=1e-5)

            cells = np.argsort(factor.cell_at)[np.count_nonzero(factor.cell_at == 0) :]
            nodes = np.concatenate([np.flatnonzero(grid.cell_of == cell) for cell in [-1, *cells]])
            together = island[nodes] == island[nodes, None]
            assert ((factor.island == factor.island[:, None]) == together).all()

            # A MW moved from one node to another of the same island.
            edges, partner = np.flatnonzero(np.abs(own_mw) > 1e-3), together.argmax(axis=1)
            own = sensitivities(factor, edges, own_mw)
            plain = (np.sign(flow_mw)[:, None] * effects)[factor.edges[edges]][:, nodes]
            np.testing.assert_allclose(own - own[:, partner], plain - plain[:, partner], atol=1e-6)
