"""The register as an electrical circuit."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.network.graph import Flags, Floats, Ints
from gridrisk.supply.capacity.flow import Grid
from gridrisk.supply.capacity.reduction import number_nodes, reduce_series
from gridrisk.supply.topology.layout import BRANCHES

EQUIPMENT_COLUMNS = (
    *("id", "type", "from_node", "to_node", "third_node", "normally_open", "rating_mva", "reactance_pu"),
)
LOAD_COLUMNS = ("id", "node", "load_mw", "peak_mw", "cost_per_mwh")
SOURCE_COLUMNS = ("id", "node", "capacity_mw", "dispatch_mw")
_SWITCH_REACTANCE_PU = 1e-6
_GUESS_REACTANCE_MVA = 10.0  # Divided by a rating, it lets a first flow share itself roughly by rating.


class Change(NamedTuple):
    """What an outage does to the circuit: edges removed and sources lost."""

    removed: frozenset[int]
    lost: frozenset[int]


@dataclass(frozen=True, eq=False)
class Circuit:
    """A grid, and how it relates to the register. An edge stands for rows in series."""

    grid: Grid
    free: Flags
    """By edge: it has no reactance, so it takes whatever flow its rating allows."""
    radial: Flags
    """By edge: it is open, or only loads lie beyond it."""
    weakest_id: np.ndarray
    """By edge, the row with the lowest rating."""
    load_node: Ints
    peak_mw: Floats
    fall_mw: Floats
    cost_per_mwh: Floats
    edges_of_row: dict[str, list[int]]
    edges_of_node: dict[str, list[int]]
    source_number: dict[str, int]

    def demand_mw(self, share_of_year: float, loads: Ints) -> Floats:
        """The load that is exceeded for that share of the year.

        The load-duration curve is the straight line from the peak that gives the average; where that would
        end below zero, it is the steeper one that gives the average when cut off at zero.
        """
        return np.maximum(0, self.peak_mw[loads] - self.fall_mw[loads] * share_of_year)

    def change(self, equipment: Iterable[str], nodes: Iterable[str], sources: Iterable[str]) -> Change:
        """The effect of losing these."""
        removed = {edge for name in equipment for edge in self.edges_of_row.get(name, ())}
        removed.update(edge for name in nodes for edge in self.edges_of_node.get(name, ()))
        return Change(frozenset(removed), frozenset(self.source_number[name] for name in sources))

    def closing(self, open_points: Iterable[str]) -> tuple[int, ...]:
        """The edge of each of these open points."""
        return tuple(edge for name in open_points for edge in self.edges_of_row.get(name, ()))


def build_circuit(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, power_factor: float
) -> Circuit:
    """`equipment` holds only rows with nodes."""
    legs, names, load_node, source_node, count = _legs(equipment, load_points, sources)
    has_source = np.isin(np.arange(count), source_node)
    kept = has_source | np.isin(np.arange(count), load_node)
    reduced = reduce_series(legs[["one", "two"]].to_numpy(np.int64), kept)
    legs = legs.assign(edge=reduced.of_edge)[reduced.of_edge >= 0]
    edges = _in_series(legs)
    used = kept | np.isin(np.arange(count), reduced.ends)
    numbered = number_nodes(reduced.ends, edges["open"].to_numpy() == 0, used, has_source)
    number = np.full(count, -1)
    number[numbered.order] = np.arange(len(numbered.order))

    ends = np.sort(number[reduced.ends], axis=1)
    order = np.argsort(ends[:, 1], kind="stable")
    edges, ends, renumber = edges.iloc[order], ends[order], np.argsort(order)
    peak_mw, average_mw = load_points["peak_mw"].to_numpy(float), load_points["load_mw"].to_numpy(float)
    peak_mw = np.maximum(peak_mw, average_mw)
    node_mw = np.bincount(number[load_node], peak_mw, len(numbered.order)).astype(float)
    cell_of, cell_root = numbered.cell_of, number[numbered.cell_root]
    cell_mw = np.bincount(cell_of + 1, node_mw, len(cell_root) + 1)[1:].astype(float)
    cell_start = np.searchsorted(cell_of[cell_of >= 0], np.arange(len(cell_root) + 1))
    grid = Grid(
        low=ends[:, 0].copy(),
        high=ends[:, 1].copy(),
        edge_start=np.searchsorted(ends[:, 1], np.arange(len(node_mw) + 1)),
        susceptance=1 / edges["reactance_pu"].to_numpy(float),
        rating_mw=edges["rating_mva"].to_numpy(float) * power_factor,
        open_points=np.array(edges["open"], np.int64),
        peak_mw=node_mw + np.bincount(cell_root, cell_mw, len(node_mw)),
        cell_start=np.append(cell_start, len(node_mw)),
        cell_of=cell_of,
        cell_root=cell_root,
        cell_mw=cell_mw,
        source_node=number[source_node],
        capacity_mw=np.array(sources["capacity_mw"].fillna(np.inf), float),
        dispatch_mw=np.array(sources["dispatch_mw"], float),
    )
    inside = np.flatnonzero(reduced.of_node[: len(names)] >= 0)
    touching = np.concatenate([inside, reduced.ends.ravel()])
    touched = renumber[np.concatenate([reduced.of_node[inside], np.repeat(np.arange(len(ends)), 2)])]
    named = touching < len(names)
    return Circuit(
        grid=grid,
        free=edges["free"].to_numpy(bool),
        radial=numbered.radial[reduced.ends[order]].any(axis=1) | (grid.open_points > 0),
        weakest_id=edges["id"].to_numpy(object),
        load_node=number[load_node],
        peak_mw=peak_mw,
        fall_mw=np.where(
            2 * average_mw >= peak_mw,
            2 * (peak_mw - average_mw),
            peak_mw**2 / np.maximum(2 * average_mw, 1e-12),
        ),
        cost_per_mwh=load_points["cost_per_mwh"].to_numpy(float),
        edges_of_row=_listed(legs["id"].tolist(), renumber[legs["edge"].to_numpy()]),
        edges_of_node=_listed(names[touching[named]].tolist(), touched[named]),
        source_number={name: place for place, name in enumerate(sources["id"])},
    )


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
        {"id": equipment["id"], "one": one, "two": two, "rating_mva": rating_mva, "free": free}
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
        {"id": "first", "rating_mva": "min", "reactance_pu": "sum", "open": "sum", "free": "any"}
    )
    tiny = edges["reactance_pu"].abs() < _SWITCH_REACTANCE_PU
    return edges.assign(reactance_pu=edges["reactance_pu"].mask(tiny, _SWITCH_REACTANCE_PU))


def _listed(names: list[str], edges: Ints) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for name, edge in zip(names, edges.tolist(), strict=True):
        found.setdefault(name, []).append(edge)
    return found
