"""Capacity worked out plainly, with every angle and flow as a variable. It shares no product code."""

from datetime import date

import numpy as np
import pandas as pd
from scipy.optimize import linprog
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridrisk import supply
from gridrisk.study import parse_study
from gridrisk.supply.capacity import capacity_key, check_capacity

SHEDDING = "[capacity]\nshed_in_normal_state = true\n"


def study_of(equipment, load_points, sources, settings=SHEDDING):
    """By default a rating holds in the normal state too, as it does in `cheapest_shedding`."""
    tables = {"equipment": equipment, "load_points": load_points, "sources": sources}
    files = {
        f"{name}.csv": (table if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)).encode()
        for name, table in tables.items()
    }
    return parse_study(files | {"study.toml": settings.encode()}, date(2026, 1, 1))


def checked(study):
    """The capacity result, and its curtailments by the sorted ids of the failed items and the load's id."""
    tables = (study.equipment, study.load_points, study.sources)
    structure = supply.build_structure(*tables, study.settings.supply)
    capacity = check_capacity(structure, *capacity_key(*tables, study.settings.capacity))
    members = {-1: [()]}
    for outage, ids in supply.list_outages(structure)["ids"].items():
        members.setdefault(capacity.same_as[outage], []).extend((name,) for name in ids)
    found = {}
    for row in capacity.curtailments.itertuples():
        for one in members[row.first]:
            for two in members[row.second]:
                found.setdefault(tuple(sorted(one + two)), {})[study.load_points["id"][row.load]] = row
    return capacity, found


def shed_at_peak_mw(found, failed):
    """A pair that is not listed curtails what its two outages do apart."""
    states = [failed] if failed in found else [(name,) for name in failed]
    return sum(row.peak_mw for state in states for row in found.get(state, {}).values())


def cheapest_shedding(study, failed, share_of_year=0.0):
    """The least cost of the load shed, among the loads that are still connected. Branches have breakers."""
    branches = study.equipment[~study.equipment["id"].isin(failed)]
    sources, loads = study.sources[~study.sources["id"].isin(failed)], study.load_points
    nodes = pd.Index(np.unique(study.equipment[["from_node", "to_node"]]))
    one, two, feed, at = map(
        nodes.get_indexer, (branches["from_node"], branches["to_node"], sources["node"], loads["node"])
    )
    island = connected_components(coo_array((np.ones(len(one)), (one, two)), (len(nodes),) * 2))[1]
    peak, mean = loads["peak_mw"].to_numpy(), loads["load_mw"].to_numpy()
    fall = np.where(2 * mean >= peak, 2 * (peak - mean), peak**2 / (2 * mean))
    demand = np.maximum(0, peak - fall * share_of_year)
    demand = demand * np.isin(island[at], island[feed])

    unit, reactance = np.eye(len(nodes)), branches["reactance_pu"].to_numpy()
    incidence, known = unit[one] - unit[two], ~np.isnan(reactance)
    balance = np.hstack([unit[:, at], unit[:, feed], -incidence.T, 0 * unit])
    others = np.zeros((known.sum(), len(at) + len(feed)))
    law = np.hstack([others, np.diag(np.nan_to_num(reactance))[known], -incidence[known]])
    bounds = [(0, mw) for mw in [*demand, *sources["capacity_mw"].fillna(np.inf)]]
    bounds += [(-mw, mw) for mw in branches["rating_mva"].fillna(np.inf)] + [(None, None)] * len(nodes)
    costs = np.pad(loads["cost_per_mwh"], (0, len(bounds) - len(at)))
    wanted = np.append(unit[:, at] @ demand, np.zeros(len(law)))
    result = linprog(costs, A_eq=np.vstack([balance, law]), b_eq=wanted, bounds=bounds)
    assert result.success
    return result.fun
