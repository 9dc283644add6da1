"""The register as an electrical circuit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats, Ints
from gridrisk.supply.capacity.power_flow.backbone import factorise_backbone
from gridrisk.supply.capacity.power_flow.grid import Grid, Loads
from gridrisk.supply.capacity.power_flow.reduction import number_nodes, reduce_series
from gridrisk.supply.outages import Incidence, incidence
from gridrisk.supply.ranges import sum_by
from gridrisk.supply.topology.layout import BRANCHES

# `take_out` adds the flags `during_outage` and `transferred`.
EQUIPMENT_COLUMNS = (
    *("id", "type", "from_node", "to_node", "third_node", "normally_open", "reactance_pu"),
    *("rating_mva", "emergency_rating_mva", "during_outage"),
)
LOAD_COLUMNS = ("id", "node", "load_mw", "peak_mw", "profile", "cost_per_mwh", "transferred")
SOURCE_COLUMNS = ("id", "node", "capacity_mw", "dispatch_mw", "profile", "energy_mwh", "can_island")
_PRIORITY = 100  # The cheapest load that keeps its supply counts so many times the dearest transferred one.
_SWITCH_REACTANCE_PU = 1e-6
_GUESS_REACTANCE_MVA = 10.0  # Divided by a rating, it lets a first flow share itself roughly by rating.


@dataclass(frozen=True, eq=False)
class Circuit:
    """A grid, and how it relates to the register. An edge stands for rows in series."""

    grid: Grid
    loads: Loads
    cost_per_mwh: Floats
    """By rank of cost. The first half is for loads on their normal supply, weighted to protect them."""
    home: Ints
    """By node, the node of the backbone that it is or hangs on."""
    radial: Flags
    """By edge: it is open, or only loads lie beyond it."""
    row_edges: Incidence
    """By row of equipment, the edge of each of its legs."""
    node_names: pd.Index
    node_edges: Incidence

    def with_grid(self, **arrays: Any) -> "Circuit":
        """The circuit with other ratings, or other figures for its sources."""
        return replace(self, grid=self.grid._replace(**arrays))

    def with_loads(self, peak_mw: Floats, fall_mw: Floats | None = None) -> "Circuit":
        """The circuit with other duration curves; flat ones by default."""
        loads = self.loads._replace(
            peak_mw=peak_mw.copy(), fall_mw=0 * peak_mw if fall_mw is None else fall_mw
        )
        node_mw, cell_mw = _sum_loads(loads, self.grid.cell_of, self.grid.cell_root)
        return replace(self, loads=loads).with_grid(peak_mw=node_mw, cell_mw=cell_mw)

    def shedding_first(self, transferred: Ints) -> "Circuit":
        """The circuit in which those loads are shed before any other, whatever they cost."""
        rank, half = self.loads.cost_rank.copy(), len(self.cost_per_mwh) // 2
        rank[transferred] = rank[transferred] % half + half
        return replace(self, loads=self.loads._replace(cost_rank=rank))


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
    node_mw, cell_mw = _sum_loads(loads, cell_of, cell_root)
    capacity_mw, dispatch_mw = _outputs(sources)
    susceptance = 1 / edges["reactance_pu"].to_numpy(float)
    grid = Grid(
        low=ends[:, 0].copy(),
        high=ends[:, 1].copy(),
        susceptance=susceptance,
        rating_mw=edges["rating_mva"].to_numpy(float) * power_factor,
        open_points=np.array(edges["open"], np.int64),
        free=np.array(edges["free"], bool),
        peak_mw=node_mw,
        cell_start=cell_start,
        cell_of=cell_of,
        cell_root=cell_root,
        cell_mw=cell_mw,
        source_node=number[source_node],
        capacity_mw=capacity_mw,
        dispatch_mw=dispatch_mw,
        can_island=np.array(sources["can_island"], bool),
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
        home=home,
        row_edges=incidence(legs["row"].to_numpy(), renumber[legs["edge"]], len(equipment), len(ends)),
        node_names=pd.Index(names, dtype=object),
        node_edges=incidence(touching[named], touched[named], len(names), len(ends)),
    )


def fall_of_line(peak_mw: Floats, average_mw: Floats) -> Floats:
    """How far a load-duration curve falls in a year.

    The curve is the straight line from the peak that gives the average. Where that would end below zero, it
    is the steeper one that gives the average when cut off at zero.
    """
    steep_mw = peak_mw**2 / np.maximum(2 * average_mw, 1e-12)
    return np.where(2 * average_mw >= peak_mw, 2 * (peak_mw - average_mw).clip(0), steep_mw)


def _sum_loads(loads: Loads, cell_of: Ints, cell_root: Ints) -> tuple[Floats, Floats]:
    """The peak by node, with a backbone node's cells included, and by cell."""
    node_mw = sum_by(loads.node, loads.peak_mw, len(cell_of))
    cell_mw = sum_by(cell_of + 1, node_mw, len(cell_root) + 1)[1:]
    return node_mw + sum_by(cell_root, cell_mw, len(node_mw)), cell_mw


def _outputs(sources: pd.DataFrame) -> tuple[Floats, Floats]:
    """The capacities and the dispatch. Stores are idle; local generation gives all it can by default."""
    capacity_mw, dispatch_mw = sources["capacity_mw"], sources["dispatch_mw"]
    local, store = ~sources["can_island"], sources["energy_mwh"].notna()
    capacity_mw = capacity_mw.fillna(dispatch_mw.where(local))
    dispatch_mw = dispatch_mw.fillna(capacity_mw.where(local))
    return np.where(store, 0.0, capacity_mw.fillna(np.inf)), np.where(store, 0.0, dispatch_mw)


def _loads(load_points: pd.DataFrame, node: Ints, home: Ints) -> tuple[Loads, Floats]:
    """The loads, and the cost of each rank."""
    peak_mw, average_mw = load_points["peak_mw"].to_numpy(float), load_points["load_mw"].to_numpy(float)
    peak_mw = np.maximum(peak_mw, average_mw)
    costs, rank = np.unique(-load_points["cost_per_mwh"].to_numpy(float), return_inverse=True)
    costs = np.where(costs < 0, -costs, np.min(-costs[costs < 0] / 100, initial=1.0))  # No load is shed idly.
    rank += len(costs) * load_points["transferred"].to_numpy(bool)
    costs = np.append(costs * _PRIORITY * costs[0] / costs[-1], costs)
    by_home = np.lexsort([rank, home[node]])
    home_start = np.searchsorted(home[node][by_home], np.arange(home[-1] + 2))
    return Loads(node, peak_mw, fall_of_line(peak_mw, average_mw), rank, home_start, by_home), costs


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
    groups = legs.groupby("edge")
    edges = groups.agg({"rating_mva": "min", "reactance_pu": "sum", "open": "sum", "free": "any"})
    tiny = edges["reactance_pu"].abs() < _SWITCH_REACTANCE_PU
    return edges.assign(reactance_pu=edges["reactance_pu"].mask(tiny, _SWITCH_REACTANCE_PU))
