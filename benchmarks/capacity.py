"""Capacity on RTS-GMLC beside one pandapower DC power flow for each case: `python -m benchmarks.capacity`.

GRIDRISK_CASES names the folder of reference cases. With `--verify`, every case is also solved by a plain
linear programme, without screening, and the results are compared.
"""

import os
import random
import sys
import time
from itertools import combinations
from pathlib import Path

import numpy as np

from gridrisk import supply
from gridrisk.supply.capacity import capacity_key, check_capacity
from gridrisk.supply.capacity.contingencies.screening import peak_flows, screen
from gridrisk.supply.capacity.power_flow.circuit import build_circuit
from tests.supply.capacity.reference import cheapest_shedding, checked, shed_at_peak_mw
from tests.supply.capacity.rts import pandapower_flows, pandapower_network, rts_study, states_of

PANDAPOWER_SAMPLE = 300
TOLERANCE_MW = 0.01


def warm_cpu_seconds(action):
    action()
    started = time.process_time()
    action()
    return time.process_time() - started


def verify(study, outages):
    found, price = checked(study)[1], study.settings.cost_per_mwh
    plain_mw = np.array([cheapest_shedding(study, failed) / price for failed in outages])
    excess_mw = np.array([shed_at_peak_mw(found, failed) for failed in outages]) - plain_mw
    missed, overstated = (excess_mw < -TOLERANCE_MW).sum(), (excess_mw > TOLERANCE_MW).sum()
    print(f"unscreened: {(plain_mw > TOLERANCE_MW).sum()} cases curtail")
    print(
        f"screened: {missed} missed or understated, {overstated} overstated by up to {excess_mw.max():.1f} MW"
    )


def main():
    study = rts_study(Path(os.environ["GRIDRISK_CASES"], "registers/rts-gmlc"))
    tables = (study.equipment, study.load_points, study.sources)
    key = capacity_key(*tables, study.settings.capacity)
    structure = supply.build_structure(*tables, study.settings.supply)
    outages = [ids for order in (1, 2) for ids in combinations(study.equipment["id"], order)]

    def screen_all():
        circuit = build_circuit(*key[:3], 1.0)
        screen(circuit.grid, states_of(circuit, study, outages), peak_flows(circuit.grid))

    net, sample = pandapower_network(study), random.Random(0).sample(outages, PANDAPOWER_SAMPLE)
    peer = warm_cpu_seconds(lambda: [pandapower_flows(net, study, failed) for failed in sample])
    peer *= len(outages) / len(sample)
    print(f"{len(outages):,} cases; pandapower {peer:.1f} s, from a sample of {len(sample)}")
    for name, action in (("screening", screen_all), ("whole step", lambda: check_capacity(structure, *key))):
        seconds = warm_cpu_seconds(action)
        print(f"{name}: {seconds:.3f} s, {peer / seconds:.0f} times faster")
    if "--verify" in sys.argv:
        verify(study, outages)


if __name__ == "__main__":
    main()
