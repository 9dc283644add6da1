"""The register as buses and branches, as far as its impedances are known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from gridrisk.base.arrays import Flags, Floats, Ints

_ENDS = ("from_node", "to_node", "third_node")
_LEAST_IMPEDANCE_PU = 1e-6


@dataclass(frozen=True, eq=False)
class Circuit:
    """Buses are numbered from 0. A bus of -1 lies outside the part that can be solved."""

    branches: pd.DataFrame
    """`one` and `two` (buses), `r`, `x` and `b` (pu), `ratio`, and a regulator's `held_bus`, `held_pu`."""
    shunt_pu: Floats
    island: Ints
    """By bus, like `shunt_pu`."""
    node_bus: "pd.Series[int]"
    """By name, for the nodes whose voltage is found."""
    load_bus: Ints
    """Where each load is drawn: one behind an unknown impedance counts at the last bus before it."""
    source_bus: Ints
    holds_voltage: Flags
    """By source."""
    lacking: tuple[str, ...]
    """The branches in service that have no impedance."""


def build_circuit(equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame) -> Circuit:
    """The closed equipment. Nodes that only switches and busbars join are one bus."""
    rows = equipment[equipment["in_network"] & ~equipment["normally_open"]]
    columns = [*(rows[end] for end in _ENDS), load_points["node"], sources["node"]]
    codes, names = pd.factorize(np.concatenate([column.to_numpy(object) for column in columns]))
    *ends, load_node, source_node = np.split(codes, np.cumsum([len(column) for column in columns[:-1]]))
    legs = _legs(rows, ends, len(names))
    nodes = len(names) + int((rows["third_node"] != "").sum())
    unknown = legs["r"].isna() | legs["x"].isna()
    ideal = (legs["r"] == 0) & (legs["x"] == 0) & (legs["ratio"] == 1) & legs["held_pu"].isna()

    joint = _components(legs[ideal], nodes)
    legs = legs.assign(**{end: joint[legs[end]] for end in ("one", "two", "held_bus")})
    count = joint.max(initial=-1) + 1
    holds = _holds_voltage(sources, _components(legs, count)[joint[source_node]])
    solvable, drawn_at = _solvable(legs, unknown.to_numpy(), joint[source_node][holds], count)
    number = np.append(np.where(solvable, solvable.cumsum() - 1, -1), -1)
    source_bus, buses = number[drawn_at[joint[source_node]]], int(solvable.sum())

    known = legs[~unknown & solvable[legs["one"]]]
    known = known.assign(**{end: number[known[end]] for end in ("one", "two", "held_bus")})
    shunts, branches = (known[(known["one"] == known["two"]) == alone] for alone in (True, False))
    tiny = np.hypot(branches["r"], branches["x"]) < _LEAST_IMPEDANCE_PU
    branches = branches.assign(x=branches["x"].mask(tiny, _LEAST_IMPEDANCE_PU))
    node_bus = pd.Series(number[joint[: len(names)]], names)
    return Circuit(
        branches=_lock_reversed_taps(branches, source_bus[holds & (source_bus >= 0)], buses),
        shunt_pu=np.bincount(shunts["one"], shunts["b"], buses).astype(float),
        island=_components(branches, buses),
        node_bus=node_bus[node_bus >= 0],
        load_bus=number[drawn_at[joint[load_node]]],
        source_bus=source_bus,
        holds_voltage=holds,
        lacking=tuple(legs["id"][unknown].unique()),
    )


def _legs(rows: pd.DataFrame, ends: list[Ints], node_count: int) -> pd.DataFrame:
    """The two-ended pieces. A three-winding transformer is a star, with half its impedance in each leg."""
    conductor, transformer = rows["type"].isin(["line", "cable"]), rows["type"] == "transformer"
    legs = pd.DataFrame(
        {
            "id": rows["id"],
            "one": ends[0],
            "two": ends[1],
            "r": rows["resistance_pu"].mask(rows["resistance_pu"].isna() & ~conductor, 0),
            "x": rows["reactance_pu"].mask(rows["reactance_pu"].isna() & ~conductor & ~transformer, 0),
            "b": rows["susceptance_pu"].fillna(0),
            "ratio": rows["tap_ratio"].fillna(1),
            "held_bus": ends[1],
            "held_pu": rows["regulated_voltage_pu"],
        }
    )
    star = (rows["third_node"] != "").to_numpy()
    centres = node_count + np.arange(star.sum())
    first = legs[star].assign(two=centres, r=legs["r"][star] / 2, x=legs["x"][star] / 2)
    others = [first.assign(one=end[star], b=0.0, ratio=1.0, held_pu=np.nan) for end in ends[1:]]
    return pd.concat([legs[~star], first, *others], ignore_index=True) if star.any() else legs


def _graph(legs: pd.DataFrame, count: int) -> coo_array:
    return coo_array((np.ones(len(legs)), legs[["one", "two"]].to_numpy(np.int32).T), (count, count))


def _components(legs: pd.DataFrame, count: int) -> Ints:
    return connected_components(_graph(legs, count), directed=False)[1].astype(np.int64)


def _holds_voltage(sources: pd.DataFrame, island: Ints) -> Flags:
    """Of the sources that can feed an island: those with a set voltage, and the largest of each island."""
    size_mw = sources["capacity_mw"].fillna(np.inf).where(sources["can_island"])
    largest = size_mw == size_mw.groupby(island).transform("max")
    return np.asarray(largest | (sources["can_island"] & sources["voltage_pu"].notna()), bool)


def _solvable(legs: pd.DataFrame, unknown: Flags, held: Ints, count: int) -> tuple[Flags, Ints]:
    """By bus: whether its voltage can be found, and the bus at which its load is drawn, or -1.

    What hangs on one bus through unknown impedances is a load at that bus. If such a part joins two buses,
    it carries a flow that cannot be told, and their islands cannot be solved.
    """
    island = _components(legs[~unknown], count)
    reached = np.isin(island, island[held])
    part = _components(legs[unknown | ~reached[legs["one"]]], count)
    looped = reached & (np.bincount(part[reached], minlength=count)[part] > 1)
    root = np.full(count, -1)
    root[part[reached]] = np.flatnonzero(reached)
    return reached & ~np.isin(island, island[looped]), root[part]


def _lock_reversed_taps(branches: pd.DataFrame, held: Ints, buses: int) -> pd.DataFrame:
    """A tap changer that is fed from the side that it regulates cannot move that voltage, and stays put."""
    if branches["held_pu"].isna().all():
        return branches
    steps = dijkstra(_graph(branches, buses).tocsr(), False, np.unique(held), unweighted=True, min_only=True)
    backwards = steps[branches["held_bus"]] < steps[branches["one"]]
    return branches.assign(held_pu=branches["held_pu"].mask(backwards))
