"""The order in which to put things back."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats
from gridrisk.supply import Structure
from gridrisk.supply.topology.operation import operate_without
from gridrisk.supply.topology.walk import ALREADY, start_walk

_MOST_COMPARED = 100


class CutOff:
    """What stays unfed when some items are out, found in microseconds on the normal network's structure."""

    def __init__(
        self,
        structure: Structure,
        equipment: pd.DataFrame,
        load_points: pd.DataFrame,
        ids: Sequence[str],
        cost_per_mwh: float,
        opened: Mapping[str, frozenset[str]],
    ) -> None:
        """`opened` has the nodes behind those `ids` that are open devices."""
        layout, numbering = structure.layout, structure.numbering
        mw, cost, customers = load_points[["load_mw", "cost_per_mwh", "customers"]].to_numpy(float).T
        by_load = np.column_stack([24 * mw * cost, mw, customers])[numbering.loads]
        self._totals = np.vstack([np.zeros(3), np.cumsum(by_load, axis=0)])
        self._walk = start_walk(numbering.tree)
        zones = np.vstack([layout.row_zones, np.column_stack([layout.source_vertex] * 2)])
        items = np.flatnonzero(pd.Index(structure.ids[: len(zones)]).isin(ids))[::-1]
        self._vertices = {structure.ids[item]: numbering.number[zones[item]].tolist() for item in items}
        for name in opened.keys() & set(ids):
            behind = np.unique(layout.node_zone[layout.node_names.isin(opened[name])])
            self._vertices[name] = numbering.number[behind].tolist()
        lone = equipment[~equipment["in_network"] & equipment["id"].isin(ids)]
        self._lone = {
            name: np.array([24 * cost_per_mwh, 1, 0]) * load_mw
            for name, load_mw in zip(lone["id"], lone["load_at_risk_mw"], strict=True)
        }

    def __call__(self, out: frozenset[str]) -> Floats:
        """The cost a day, the MW and the customers."""
        vertices = {vertex for name in out for vertex in self._vertices.get(name, ())}
        operate_without(self._walk, np.array(sorted(vertices), np.int64))
        start, stop = self._walk.lists[ALREADY, : self._walk.sizes[ALREADY]].reshape(-1, 2).T
        lone = sum(self._lone[name] for name in sorted(out & self._lone.keys()))
        return np.asarray((self._totals[stop] - self._totals[start]).sum(axis=0) + lone)


def order_repairs(ids: Sequence[str], risk: Callable[[frozenset[str]], float]) -> list[str]:
    """At each step the repair that removes most risk, given those before it.

    Two outages in series remove nothing singly, so a repair is credited with at least half of what its
    outage would cost alone.
    """
    normal = risk(frozenset())
    alone = {name: risk(frozenset([name])) - normal for name in ids}
    waiting = sorted(ids, key=lambda name: -alone[name])
    order: list[str] = []
    while waiting and len(order) < _MOST_COMPARED:
        out = frozenset(waiting)
        now = risk(out)
        merits = [max(now - risk(out - {name}), alone[name] / 2) for name in waiting[:_MOST_COMPARED]]
        order.append(waiting.pop(int(np.argmax(np.array(merits, np.float32)))))
    return order + waiting
