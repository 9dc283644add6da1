"""The switching that takes equipment out of service, in order."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridrisk.supply.topology.codes import BREAKER, DISCONNECTOR, FUSE
from gridrisk.supply.topology.layout import ENDS, Layout, in_network

_COLUMNS = ["action", "id", "device", "node", "control", "purpose"]
_DEVICES = {BREAKER: "breaker", FUSE: "fuse", DISCONNECTOR: "disconnector"}
_ORDER = ["source", "breaker", "disconnector", "fuse"]


def switching_steps(
    layout: Layout,
    equipment: pd.DataFrame,
    sources: pd.DataFrame,
    out: Collection[str],
    closed: Collection[str],
    closed_before: Collection[str] = (),
    split_at: Collection[str] = (),
) -> pd.DataFrame:
    """Close the open points that take over the load, then open the switches around what is `out`.

    Breakers open before disconnectors and fuses. `node` is where a switch sits that is part of a branch's
    row. `closed_before` are the open points that other outages have closed already, and `split_at`
    the switches at which the load is divided between two open points.
    """
    rows = in_network(equipment)
    ids, controls = (rows[name].to_numpy(object) for name in ("id", "control"))
    dead = np.zeros(len(layout.role), bool)
    dead[layout.row_zones[rows["id"].isin(out)]] = True
    at_edge = dead[layout.sides].sum(axis=1) == 1
    closing = (
        layout.is_open[layout.switches] & rows["id"].isin(closed).to_numpy()[layout.row[layout.switches]]
    )
    splitting = np.flatnonzero(rows["id"].isin(split_at).to_numpy()[layout.row[layout.switches]] & ~at_edge)

    def step(place: int, action: str, purpose: str) -> tuple[str, ...]:
        vertex = layout.switches[place]
        row, node = layout.row[vertex], ""
        if layout.row_switch[row] != vertex:
            ends = [name for name in rows.iloc[row][list(ENDS)] if name]
            zones = layout.node_zone[layout.node_names.get_indexer(pd.Index(ends))]
            node = ends[int(np.argmax(zones == layout.sides[place, 0]))]
        return action, ids[row], _DEVICES[layout.role[vertex]], node, controls[row], purpose

    opening, kept = [], []
    for place in np.flatnonzero(at_edge & ~closing).tolist():
        vertex = layout.switches[place]
        if layout.is_open[vertex] and ids[layout.row[vertex]] not in closed_before:
            kept.append(step(place, "keep open", "to prevent a back-feed"))
        else:
            opening.append(step(place, "open", "to isolate"))
    stopped = sources["id"].isin(out).to_numpy() | dead[layout.source_zone]
    opening += [("open", name, "source", "", "", "to disconnect it") for name in sources["id"][stopped]]
    steps = [
        *(step(place, "close", "to take over load") for place in np.flatnonzero(closing).tolist()),
        *(step(place, "open", "to divide the load") for place in splitting.tolist()),
        *sorted(opening, key=lambda each: (_ORDER.index(each[2]), each[1], each[3])),
        *kept,
    ]
    table = pd.DataFrame(steps, columns=_COLUMNS, dtype=object)
    table.insert(0, "step", np.arange(1, len(table) + 1))
    return table
