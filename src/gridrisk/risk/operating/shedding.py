"""Which overload or failure is to blame for the load that a state sheds."""

import networkx as nx
import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.network.graph import components
from gridrisk.supply import Structure
from gridrisk.supply.capacity import Capacity
from gridrisk.supply.topology.codes import PASSIVE
from gridrisk.supply.topology.layout import ENDS, in_network

_TOLERANCE_MW = 1e-4


def shed_anyway(capacity: Capacity) -> pd.DataFrame:
    """The `load`, its `peak_mw` and the `probability` of what is curtailed without any further failure."""
    shed = capacity.curtailments
    if shed is None:
        return pd.DataFrame({"load": np.arange(0), "peak_mw": np.zeros(0), "probability": np.zeros(0)})
    return shed[(shed["first"] < 0) & (shed["second"] < 0)]


def shed_by_outage(structure: Structure, capacity: Capacity, load_points: pd.DataFrame) -> Floats:
    """Three rows by outage: the MW shed at the loads that it makes worse, their customers, and all MW shed.

    What is shed elsewhere in the grid, with or without the outage, counts only in the last.
    """
    count, table = structure.failures.outage_count, capacity.curtailments
    if table is None:
        return np.zeros((3, count))
    table = table[(table["first"] < 0) != (table["second"] < 0)]
    outage, load = table[["first", "second"]].max(axis=1).to_numpy(np.int64), table["load"].to_numpy()
    all_mw = table["peak_mw"].to_numpy()
    own_mw = all_mw * (all_mw > _by_load(capacity, len(load_points))[load] + _TOLERANCE_MW)
    peak_mw, customers = load_points[["peak_mw", "customers"]].to_numpy(float)[load].T
    share = np.divide(own_mw, peak_mw, out=np.zeros(len(table)), where=peak_mw > 0)
    found = np.array([np.bincount(outage, values, count) for values in (own_mw, share * customers, all_mw)])
    return np.asarray(found if capacity.same_as is None else found[:, capacity.same_as], float)


def local_overloads(
    structure: Structure, capacity: Capacity, tables: tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]
) -> pd.DataFrame:
    """The overloads, with `curtailed_mw` cut down from the whole grid's shedding to each one's own.

    `tables` are the equipment, load points and sources.
    """
    overloads, failures = capacity.overloads, structure.failures
    if overloads.empty or shed_anyway(capacity).empty:
        return overloads
    own_mw, _, all_mw = shed_by_outage(structure, capacity, tables[1])
    permanent = failures.cause_column <= PASSIVE
    outages = pd.Series(
        failures.outages.mode_outage[failures.cause_mode[permanent]],
        structure.ids[failures.cause_item[permanent]],
    )
    by_item = outages[outages.index.isin([failed[0] for failed in overloads["outage_ids"] if failed])]
    behind_mw = _shed_behind(overloads["id"][overloads["outage"] == ""].tolist(), capacity, *tables)

    def own(failed: tuple[str, ...], name: str, total_mw: float) -> float:
        if not failed:
            return behind_mw[name]
        ways = by_item[
            [failed[0]]
        ].to_numpy()  # Of the item's ways to fail, the row's is the one with its total.
        return float(own_mw[ways[np.abs(all_mw[ways] - total_mw).argmin()]])

    rows = overloads[["outage_ids", "id", "curtailed_mw"]].itertuples(index=False)
    return overloads.assign(curtailed_mw=[own(*row) for row in rows])


def _by_load(capacity: Capacity, count: int) -> Floats:
    shed = shed_anyway(capacity)
    return np.bincount(shed["load"], shed["peak_mw"], count).astype(float)


def _shed_behind(
    overloaded: list[str],
    capacity: Capacity,
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
) -> dict[str, float]:
    """By branch, the MW shed on its far side. In a mesh that is the part of the grid around it.

    The overloaded branches divide the grid into parts. Far is away from those with a source and no shedding.
    """
    rows = in_network(equipment)
    ends = [rows[end].mask(rows[end] == "", rows["from_node"]) for end in ENDS]
    columns = [column.to_numpy(object) for column in (*ends, load_points["node"], sources["node"])]
    codes, names = pd.factorize(np.concatenate(columns))
    *corners, load_node, source_node = np.split(codes, np.cumsum([len(column) for column in columns[:-1]]))
    nodes, limiting = np.column_stack(corners), rows["id"].isin(overloaded).to_numpy()
    wires = nodes[~limiting & ~rows["normally_open"].to_numpy(bool)]
    part = components(len(names), np.vstack([wires[:, [0, 1]], wires[:, [0, 2]]]))
    shed_mw = np.bincount(part[load_node], _by_load(capacity, len(load_points)), len(names))

    sides = dict(zip(rows["id"][limiting], part[nodes[limiting]].tolist(), strict=True))
    graph: nx.Graph[int] = nx.Graph((own[0], other) for own in sides.values() for other in own[1:])
    sound = {one for one in part[source_node].tolist() if one in graph and not shed_mw[one]}
    steps = dict.fromkeys(graph, len(graph))
    steps |= {one: step for step, layer in enumerate(nx.bfs_layers(graph, sound)) for one in layer}
    outward = graph.to_directed()
    outward.remove_edges_from([(near, far) for near, far in outward.edges if steps[near] >= steps[far]])

    def behind(own: list[int]) -> list[int]:
        far = {one for one in own if steps[one] == max(map(steps.__getitem__, own))}
        return sorted(far.union(*(nx.descendants(outward, one) for one in far)))

    return {name: float(shed_mw[behind(own)].sum()) for name, own in sides.items()}
