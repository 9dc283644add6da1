import random
from itertools import combinations

import numpy as np
import pytest

from gridrisk.supply.capacity import capacity_key
from gridrisk.supply.capacity.contingencies.screening import peak_flows, screen
from gridrisk.supply.capacity.power_flow.circuit import build_circuit
from gridrisk.supply.capacity.power_flow.grid import state_of
from tests.supply.capacity.reference import cheapest_shedding, checked, shed_at_peak_mw
from tests.supply.capacity.rts import pandapower_flows, pandapower_network, rts_study, states_of


@pytest.fixture(scope="module")
def study(cases):
    return rts_study(cases / "registers/rts-gmlc")


@pytest.fixture(scope="module")
def circuit(study):
    return build_circuit(*capacity_key(study.equipment, study.load_points, study.sources, None)[:3], 1.0)


@pytest.fixture(scope="module")
def outages(study):
    return [ids for order in (1, 2) for ids in combinations(study.equipment["id"], order)]


def test_flows_after_outages_match_pandapower(study, circuit, outages):
    pytest.importorskip("pandapower")
    net, compared = pandapower_network(study), 0
    ids = study.equipment["id"].to_numpy()[circuit.row_edges.argmax(axis=0)]
    for failed in [(), *outages[:120:2], *random.Random(0).sample(outages, 60)]:
        if (expected_mw := pandapower_flows(net, study, failed)) is not None:
            flow_mw = peak_flows(circuit.grid, state_of(states_of(circuit, study, [failed]), 0))
            assert flow_mw == pytest.approx(expected_mw[ids].to_numpy(), abs=1e-3), failed
            compared += 1
    assert compared > 110


def test_screening_misses_no_overload(study, circuit, outages):
    states, grid = states_of(circuit, study, outages), circuit.grid
    floor_mw = np.maximum(peak_flows(grid), grid.rating_mw) + 1e-4
    overloaded = np.array(
        [(peak_flows(grid, state_of(states, n)) > floor_mw).any() for n in range(len(outages))]
    )
    screened = screen(grid, states, peak_flows(grid))
    assert overloaded.sum() > 100
    assert (screened.added_mw[overloaded] > 0).all()


def test_screening_misses_no_curtailment(study, outages):
    """The benchmark solves every case; here, the single ones, those listed, and a sample of the rest."""
    found, price = checked(study)[1], study.settings.cost_per_mwh
    assert len(found) > 5
    for failed in {*outages[:120], *found, *random.Random(1).sample(outages, 200)}:
        shed_mw = shed_at_peak_mw(found, failed)
        assert shed_mw == pytest.approx(cheapest_shedding(study, failed) / price, abs=0.01), failed
