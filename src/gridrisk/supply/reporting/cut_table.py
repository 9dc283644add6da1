"""The table of cuts: the heaviest events, each as an engineer would say it."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Indices, Ints, Records
from gridrisk.supply.indices.entries import (
    ALONE,
    CLASS_OF_KIND,
    DURING_MAINTENANCE,
    DURING_REPAIR,
    DURING_STORM,
    NO_ROUTE,
    OVERLOAD,
    OVERLOAD_IN_MAINTENANCE,
    OVERLOAD_IN_STORM,
    STICKS,
    STORE_EMPTY,
    UNMOVED,
    UNORDERED,
    UNRESTORED,
)
from gridrisk.supply.indices.totals import CUSTOMER_HOURS, ENERGY, RISK, Totals
from gridrisk.supply.ranges import by_load, expand, over_ranges
from gridrisk.supply.structure import Structure

# How many load points are named: for each of the heaviest cuts, and for each of the rest.
_HEAVIEST, _NAMED_FOR_HEAVIEST, _NAMED_FOR_REST = 300, 500, 20
_ROUNDING_MARGIN = 0.999


def list_cuts(
    structure: Structure, types: np.ndarray, totals: Totals, entries: Records, count: int
) -> tuple[pd.DataFrame, Floats]:
    """The `count` heaviest cuts, and by load the hours that they account for. `types` is by row."""
    keys, cut = _number_cuts(entries)
    hourly = over_ranges(totals.weights, entries["start"], entries["stop"])
    energy, risk = (
        np.bincount(cut, hourly[row] * entries["hours"]).astype(float).clip(0) for row in (ENERGY, RISK)
    )
    frequency = _frequencies(entries, cut)

    # Rounding keeps the order of equal cuts from depending on the last digits of a sum.
    chosen = np.lexsort((-frequency.astype(np.float32), -energy.astype(np.float32)))
    chosen = chosen[frequency[chosen] > 0][:count]
    place = np.full(len(energy), -1)
    place[chosen] = np.arange(len(chosen))
    kept = place[cut] >= 0
    heads = keys[np.unique(cut, return_index=True)[1][chosen]]
    size = energy[chosen] if energy.any() else frequency[chosen]
    table = _describe(structure, types, heads).assign(
        frequency_per_year=frequency[chosen],
        eens_mwh=energy[chosen],
        risk=risk[chosen],
        weight=size / (size.sum() or 1),
        **_loads(structure, totals, entries[kept], place[cut][kept], len(chosen)),
    )
    hours = by_load(
        entries["hours"][kept], entries["start"][kept], entries["stop"][kept], totals.hours.shape[1]
    )
    return table, hours


def least_listed_mwh(totals: Totals, entries: Records, count: int) -> float:
    """The least that a cut must cost to be among the `count` heaviest, given that these entries compete."""
    cut = _number_cuts(entries)[1]
    mwh = over_ranges(totals.weights[ENERGY], entries["start"], entries["stop"]) * entries["hours"]
    sure = np.bincount(cut, mwh)[np.bincount(cut, entries["rate"] <= 0) == 0]
    return _ROUNDING_MARGIN * float(np.sort(sure)[-count]) if len(sure) >= count else 0.0


def _number_cuts(entries: Records) -> tuple[Ints, Indices]:
    """By entry, its kind and items, and the number of the cut that they name."""
    items = np.column_stack([entries[name] for name in ("first", "second", "third")])
    unordered = UNORDERED[entries["kind"]]
    items[unordered] = np.sort(items[unordered].view(np.uint64), axis=1).view(np.int64)
    keys = pd.DataFrame(np.column_stack([entries["kind"], items]))
    return keys.to_numpy(), keys.groupby(list(keys.columns)).ngroup().to_numpy()


def _frequencies(entries: Records, cut: Indices) -> Floats:
    """By cut, the sum over its events of the rate at the load that each strikes most often.

    A negative entry takes a failed transfer, a cut of its own, off the loads that switching restores.
    """
    grouped = pd.Series(entries["rate"]).groupby([cut, entries["event"]])
    highest, event = grouped.max().clip(lower=0), grouped.ngroup().to_numpy()
    mixed = np.isin(event, event[entries["rate"] < 0])
    rate = entries["rate"][mixed]
    steps = pd.DataFrame({"struck": np.append(rate > 0, -1 * (rate > 0))})
    steps["taken"] = np.append(-rate.clip(max=0), rate.clip(max=0))
    places = [np.tile(event[mixed], 2), np.append(entries["start"][mixed], entries["stop"][mixed])]
    along = steps.groupby(places).sum().groupby(level=0).cumsum()
    least = along.loc[along["struck"] > 0, "taken"].groupby(level=0).min()
    highest -= least.reindex(range(len(highest)), fill_value=0.0).to_numpy(float)
    return highest.groupby(level=0).sum().to_numpy(float)


def _loads(
    structure: Structure, totals: Totals, entries: Records, cut: Ints, count: int
) -> dict[str, pd.Series]:
    """The loads of each cut: the union of its entries' ranges."""
    span = totals.hours.shape[1] + 1
    order = np.lexsort((entries["start"], cut))
    entries, cut = entries[order], cut[order]
    reach = np.maximum.accumulate(cut * span + entries["stop"])
    start = np.maximum(entries["start"], np.concatenate([[0], reach[:-1]]) - cut * span)
    stop = np.maximum(start, entries["stop"])
    sizes = over_ranges(totals.weights, start, stop)
    earlier = np.cumsum(stop - start) - (stop - start)
    earlier -= earlier[np.searchsorted(cut, cut)]
    names_left = np.where(cut < _HEAVIEST, _NAMED_FOR_HEAVIEST, _NAMED_FOR_REST) - earlier
    entry, load = expand(start, np.minimum(stop - start, names_left).clip(0))
    names = structure.load_ids[structure.numbering.loads[load]].tolist()
    ends = np.searchsorted(cut[entry], np.arange(count + 1)).tolist()
    return {
        "load_mw": pd.Series(np.bincount(cut, sizes[ENERGY] * entries["part"], count), dtype=float),
        "customers": pd.Series(
            np.bincount(cut, sizes[CUSTOMER_HOURS] * entries["part"].clip(max=1), count), dtype=float
        ),
        "load_point_count": pd.Series(np.bincount(cut, stop - start, count), dtype=np.int64),
        "load_points": pd.Series(
            [tuple(sorted(names[ends[i] : ends[i + 1]])) for i in range(count)], dtype=object
        ),
    }


def _describe(structure: Structure, types: np.ndarray, heads: Ints) -> pd.DataFrame:
    """`heads` has a kind and three items for each cut. A common-mode group stands for its members."""
    ids, group = structure.ids, structure.failures.row_group
    first_group = len(ids) - len(structure.failures.groups)
    members: dict[int, list[str]] = {}
    for row in np.flatnonzero(group >= 0):
        members.setdefault(first_group + int(group[row]), []).append(ids[row])

    def name(item: int) -> str:
        if item in members:
            return f"{_and(members[item])} (common mode {ids[item]})"
        return f"source {ids[item]}" if item >= len(types) else str(ids[item])

    rows = []
    for kind, *numbers in heads.tolist():
        items = [item for item in numbers if item >= 0]
        elements = tuple(dict.fromkeys(part for item in items for part in members.get(item, [ids[item]])))
        names = [name(item) for item in items]
        if kind == STICKS:
            device = types[items[1]]
            names[1] = (
                f"{device} {names[1]}" if device in ("breaker", "fuse") else f"the protection of {names[1]}"
            )
        plural = len(items) > 1 or len(elements) > 1
        text = _sentence(kind, names, plural, len(types) <= items[0] < first_group)
        groups = tuple(ids[item] for item in items if item in members)
        rows.append((" + ".join(elements), elements, groups, len(elements), CLASS_OF_KIND[kind], text))
    table = pd.DataFrame(
        rows,
        columns=["elements", "element_ids", "common_modes", "order", "class", "description"],
        dtype=object,
    )
    return table.astype({"order": np.int64})


def _sentence(kind: int, names: list[str], plural: bool, is_source: bool) -> str:
    fault = f"{'loss of' if is_source else 'fault on'} {names[0]}"
    out = f"{_and(names)} {'are out together' if plural else 'is out'}"
    during = f" during the repair of {names[1]}" if len(names) > 1 else ""
    in_maintenance = f"{fault} while {names[-1]} is out for maintenance"
    return {
        ALONE: f"{fault}, supply restored by switching",
        UNMOVED: f"{fault}{during}, the transfer to another feed fails",
        STICKS: f"{fault}, {names[-1]} {'fails to blow' if names[-1].startswith('fuse ') else 'sticks'}",
        DURING_REPAIR: f"{fault}{during}, supply restored by switching",
        DURING_MAINTENANCE: in_maintenance,
        DURING_STORM: f"{_and(names)} fail in the same storm",
        NO_ROUTE: f"{out}, no route left",
        OVERLOAD: f"{out}, the rest cannot carry the load",
        UNRESTORED: f"{fault}, the supply that is left cannot restore all the load",
        STORE_EMPTY: f"{fault}, the stored energy runs out before supply is back",
        OVERLOAD_IN_MAINTENANCE: f"{in_maintenance}, the rest cannot carry the load",
        OVERLOAD_IN_STORM: f"{_and(names)} fail in the same storm, the rest cannot carry the load",
    }[kind]


def _and(names: list[str]) -> str:
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else names[0]
