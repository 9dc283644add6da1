"""A first guess at what remote control of each switch would save, without analysing the network again."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply import Structure
from gridrisk.supply.indices.failure_data import arrange_rates
from gridrisk.supply.ranges import by_load, running
from gridrisk.supply.topology.codes import DISCONNECTOR, MANUAL, REMOTE


def remote_savings(
    structure: Structure,
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    settings: SupplySettings,
) -> Floats:
    """Two rows, money and customer hours a year, by row of `equipment`, which holds the rows in the network.

    Only loads that now wait for switching by hand can gain. A closed disconnector frees those above it from
    faults below it, and those below from faults above if they have a quick way to another supply. An open
    point frees the loads that a quick switch above it can part from the fault.
    """
    tree, layout = structure.numbering.tree, structure.layout
    vertices = tree.vertices[: tree.live]
    is_switch, place = vertices["role"] >= DISCONNECTOR, np.arange(tree.live)
    above = _nearest_above(vertices["parent"], is_switch)
    row = layout.row[np.argsort(structure.numbering.number)]
    is_slow = (vertices["role"] == DISCONNECTOR) & (vertices["speed"] > REMOTE)
    near, tie = tree.ports.reshape(-1, 2).T
    ways = np.concatenate([near[tree.vertices["speed"][tie] <= REMOTE], tree.links.reshape(-1, 2)[:, 0]])
    ways_before = running(np.bincount(ways, minlength=tree.live).astype(float))
    has_way = ways_before[vertices["end"]] > ways_before[place]

    rates = arrange_rates(structure, equipment, sources, settings)
    saved_hours = rates.cause_rate * (rates.cause_hours[:, MANUAL] - rates.cause_hours[:, REMOTE])
    mw, cost, customers = load_points[["load_mw", "cost_per_mwh", "customers"]].to_numpy(float).T
    found, closes = np.zeros((2, len(equipment))), equipment["transfer_probability"].to_numpy(float)
    for savings, weights in zip(found, (mw * cost, customers), strict=True):
        upward, downward = _parted(structure, above, saved_hours, weights[structure.numbering.loads])
        np.add.at(savings, row[place[is_slow]], (upward + has_way * downward)[is_slow])
        best, switch = np.zeros(len(near)), above[near]
        while switch.any():
            best, switch = np.maximum(best, (downward * (is_switch & ~is_slow))[switch]), above[switch]
        np.add.at(savings, row[tie], best * closes[row[tie]] * (row[tie] >= 0))
    return found


def _nearest_above(parent: Ints, is_switch: Flags) -> Ints:
    """By vertex, the nearest switch on its way to the source, or 0."""
    above = parent.clip(0)
    while (passing := (above > 0) & ~is_switch[above]).any():
        above = np.where(passing, above[above], above)
    return above


def _parted(structure: Structure, above: Ints, saved_hours: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """By switch, the weighted waiting of loads above it for faults below, and the other way round."""
    tree, failures = structure.numbering.tree, structure.failures
    outages, end = failures.outages, tree.vertices["end"][: tree.live]
    first_load, last_load = tree.vertices["load"][: tree.live], tree.vertices["load"][end]
    bands = structure.bands[structure.bands["after"] == MANUAL]
    fault = outages.vertices[outages.vertex_start[outages.mode_outage[bands["second"]]]]
    bands, fault = bands[fault < tree.live], fault[fault < tree.live]
    hours = np.bincount(failures.cause_mode, saved_hours, len(outages.mode_kind))[bands["second"]]
    start, stop, totals = bands["start"], bands["stop"], running(weights)

    suffered = running(by_load(hours, start, stop, len(weights)) * weights)
    caused = running(np.bincount(fault, hours * (totals[stop] - totals[start]), tree.live).astype(float))
    within, switch = np.zeros(tree.live), above[fault]
    while switch.any():
        start, stop, hours, switch = (values[switch > 0] for values in (start, stop, hours, switch))
        shared = totals[np.minimum(stop, last_load[switch])] - totals[np.maximum(start, first_load[switch])]
        within += np.bincount(switch, hours * shared.clip(0), tree.live)
        switch = above[switch]
    upward, downward = caused[end] - caused[:-1] - within, suffered[last_load] - suffered[first_load] - within
    noise = 1e-10 * caused[-1]
    return upward * (upward > noise), downward * (downward > noise)
