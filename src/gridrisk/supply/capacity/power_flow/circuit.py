"""The register as an electrical circuit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.supply.capacity.power_flow.backbone import factorise_backbone
from gridrisk.supply.capacity.power_flow.grid import Grid, Loads
from gridrisk.supply.capacity.power_flow.reduction import number_nodes, reduce_series
from gridrisk.supply.outages import Incidence, incidence
from gridrisk.supply.topology.layout import BRANCHES

EQUIPMENT_COLUMNS = (
    *("id", "type", "from_node", "to_node", "third_node", "normally_open", "rating_mva", "reactance_pu"),
)
LOAD_COLUMNS = ("id", "node", "load_mw", "peak_mw", "cost_per_mwh")
SOURCE_COLUMNS = ("id", "node", "capacity_mw", "dispatch_mw")
_SWITCH_REACTANCE_PU = 1e-6
_GUESS_REACTANCE_MVA = 10.0  # Divided by a rating, it lets a first flow share itself roughly by rating.


@dataclass(frozen=True, eq=False)
class Circuit:
    """A grid, and how it relates to the register. An edge stands for rows in series."""

    grid: Grid
    loads: Loads
    cost_per_mwh: Floats
    """By rank of cost."""
    radial: Flags
    """By edge: it is open, or only loads lie beyond it."""
    weakest_id: np.ndarray
    """By edge, the row with the lowest rating."""
    row_edges: Incidence
    """By row of equipment, the edge of each of its legs."""
    node_names: pd.Index
    node_edges: Incidence


def build_circuit(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, power_factor: float
) -> Circuit:
    """`equipment` holds only rows with nodes."""
    legs, names, load_node, source_node, count = _legs(equipment, load_points, sources)
    has_source = np.bincount(source_node, minlength=count) > 0
    kept = has_source | (np.bincount(load_node, minlength=count) > 0)
    reduced = reduce_series(legs[["one", "two"]].to_numpy(np.int64), kept)
    legs = legs.assign(edge=reduced.of_edge)[reduced.of_edge >= 0]
    edges = _in_series(legs)
    closed = edges["open"].to_numpy() == 0
    used = kept | (np.bincount(reduced.ends.ravel(), minlength=count) > 0)
    numbered = number_nodes(reduced.ends, closed, used, has_source)
    number = np.full(count, -1)
    number[numbered.order] = np.arange(len(numbered.order))

    ends = np.sort(number[reduced.ends], axis=1)
    order = np.argsort(ends[:, 0] + count * ~closed, kind="stable")
    edges, ends, renumber = edges.iloc[order], ends[order], np.argsort(order)
    cell_of, cell_root = numbered.cell_of, number[numbered.cell_root]
    cell_start = np.searchsorted(cell_of[cell_of >= 0], np.arange(len(cell_root) + 1))
    first, meshed = cell_start[-1], slice(cell_start[-1], closed.sum())
    home = np.append(cell_root[cell_of[:first]] - first, np.arange(len(cell_of) - first))
    loads, cost_per_mwh = _loads(load_points, number[load_node], home)
    node_mw = np.bincount(loads.node, loads.peak_mw, len(cell_of)).astype(float)
    cell_mw = np.bincount(cell_of + 1, node_mw, len(cell_root) + 1)[1:].astype(float)
    susceptance = 1 / edges["reactance_pu"].to_numpy(float)
    grid = Grid(
        low=ends[:, 0].copy(),
        high=ends[:, 1].copy(),
        susceptance=susceptance,
        rating_mw=edges["rating_mva"].to_numpy(float) * power_factor,
        open_points=np.array(edges["open"], np.int64),
        free=np.array(edges["free"], bool),
        peak_mw=node_mw + np.bincount(cell_root, cell_mw, len(node_mw)),
        cell_start=cell_start,
        cell_of=cell_of,
        cell_root=cell_root,
        cell_mw=cell_mw,
        source_node=number[source_node],
        capacity_mw=np.array(sources["capacity_mw"].fillna(np.inf), float),
        dispatch_mw=np.array(sources["dispatch_mw"], float),
        backbone=factorise_backbone(len(cell_of) - int(first), ends[meshed] - first, susceptance[meshed]),
    )
    inside = np.flatnonzero(reduced.of_node[: len(names)] >= 0)
    touching = np.concatenate([inside, reduced.ends.ravel()])
    touched = renumber[np.concatenate([reduced.of_node[inside], np.repeat(np.arange(len(ends)), 2)])]
    named = touching < len(names)
    return Circuit(
        grid=grid,
        loads=loads,
        cost_per_mwh=cost_per_mwh,
        radial=numbered.radial[reduced.ends[order]].any(axis=1) | (grid.open_points > 0),
        weakest_id=equipment["id"].to_numpy(object)[edges["row"]],
        row_edges=incidence(legs["row"].to_numpy(), renumber[legs["edge"]], len(equipment), len(ends)),
        node_names=pd.Index(names, dtype=object),
        node_edges=incidence(touching[named], touched[named], len(names), len(ends)),
    )


def _loads(load_points: pd.DataFrame, node: Ints, home: Ints) -> tuple[Loads, Floats]:
    """The loads, and the cost of each rank. `home` is by node, the backbone's node that it is or hangs on.

    The load-duration curve is the straight line from the peak that gives the average; where that would
    end below zero, it is the steeper one that gives the average when cut off at zero.
    """
    peak_mw, average_mw = load_points["peak_mw"].to_numpy(float), load_points["load_mw"].to_numpy(float)
    peak_mw = np.maximum(peak_mw, average_mw)
    fall_mw = np.where(
        2 * average_mw >= peak_mw, 2 * (peak_mw - average_mw), peak_mw**2 / np.maximum(2 * average_mw, 1e-12)
    )
    costs, rank = np.unique(-load_points["cost_per_mwh"].to_numpy(float), return_inverse=True)
    by_home = np.lexsort([rank, home[node]])
    home_start = np.searchsorted(home[node][by_home], np.arange(home[-1] + 2))
    return Loads(node, peak_mw, fall_mw, rank, home_start, by_home), -costs


def _legs(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame
) -> tuple[pd.DataFrame, np.ndarray, Ints, Ints, int]:
    """The two-ended pieces, the nodes' names, the nodes of loads and sources, and the number of nodes.

    A three-winding transformer is a star, each of whose legs has the full rating and half the reactance.
    """
    columns = [equipment["from_node"], equipment["to_node"], equipment["third_node"]]
    columns += [load_points["node"], sources["node"]]
    codes, names = pd.factorize(np.concatenate([column.to_numpy(object) for column in columns]))
    one, two, three, loads, feeds = np.split(codes, np.cumsum([len(column) for column in columns[:-1]]))
    rating_mva, typed_pu = equipment["rating_mva"].fillna(np.inf), equipment["reactance_pu"]
    free = typed_pu.isna() & (equipment["type"].isin(BRANCHES) | bool(typed_pu.isna().all()))
    guess_pu = (_GUESS_REACTANCE_MVA / rating_mva.clip(lower=0.01)).where(free, 0.0)
    rows = pd.DataFrame(
        {"row": np.arange(len(one)), "one": one, "two": two, "rating_mva": rating_mva, "free": free}
        | {"reactance_pu": typed_pu.fillna(guess_pu), "open": equipment["normally_open"].astype(int)}
    )
    star = (equipment["third_node"] != "").to_numpy()
    centres = len(names) + np.arange(star.sum())
    halved = rows[star].assign(two=centres, reactance_pu=rows.loc[star, "reactance_pu"] / 2)
    legs = pd.concat(
        [rows[~star], *(halved.assign(one=end[star]) for end in (one, two, three) if star.any())]
    )
    return legs[legs["one"] != legs["two"]], np.asarray(names), loads, feeds, len(names) + len(centres)


def _in_series(legs: pd.DataFrame) -> pd.DataFrame:
    groups = legs.sort_values("rating_mva", kind="stable").groupby("edge")
    edges = groups.agg(
        {"row": "first", "rating_mva": "min", "reactance_pu": "sum", "open": "sum", "free": "any"}
    )
    tiny = edges["reactance_pu"].abs() < _SWITCH_REACTANCE_PU
    return edges.assign(reactance_pu=edges["reactance_pu"].mask(tiny, _SWITCH_REACTANCE_PU))
