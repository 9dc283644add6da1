"""What a row of the log takes out while it lasts."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags
from gridrisk.record.naming import items_and_devices
from gridrisk.study import Study
from gridrisk.study.topology import Topology


def rows_in_force(study: Study) -> pd.DataFrame:
    """The log's rows, with what each takes out. A device's row counts only if not over by the run's day.

    `id` is the item that is out with its isolation zone or, where `behind` holds nodes, the device that
    has opened and cut those off. It is empty if nothing certain is out: the row names only a feeder, or
    nothing, or a device in a mesh.
    """
    item, device = items_and_devices(study)
    rows = study.outages.assign(id=item, operated_device=device)
    over = ~rows["still_out"] & (rows["end"].fillna(rows["start"]) < pd.Timestamp(study.as_of))
    known = [*study.equipment["id"], *study.sources["id"]]
    rows = rows.assign(over=over)[((rows["id"] == "") & ~over) | rows["id"].isin(known)]
    device = rows["operated_device"].where(rows["id"] == "", "")
    nodes = _nodes_behind(study, device)
    behind = pd.Series([nodes.get(name, frozenset()) for name in device], rows.index, object)
    # An asset without nodes has its load at risk, and planned work in a mesh is on the device itself.
    itself = device.isin(known) & (rows["planned"] | ~device.isin(list(nodes)))
    return rows.assign(id=rows["id"].mask(behind.astype(bool) | itself, device), behind=behind)


def opened_devices(study: Study) -> dict[str, frozenset[str]]:
    """By device that the log has open now or later, the nodes that it cuts off."""
    rows = rows_in_force(study)
    rows = rows[~rows["over"]].sort_values("start", kind="stable").drop_duplicates("id")
    return {name: nodes for name, nodes in zip(rows["id"], rows["behind"], strict=True) if nodes}


def _nodes_behind(study: Study, devices: "pd.Series[str]") -> dict[str, frozenset[str]]:
    """For each of these devices in the network, the nodes that lose every source when it alone opens."""
    equipment = study.equipment
    chosen = np.flatnonzero(equipment["id"].isin(devices) & equipment["in_network"])
    if not len(chosen):
        return {}
    tables = (equipment, study.load_points, study.sources[study.sources["can_island"]])
    network = Topology(*({str(name): cells.to_numpy() for name, cells in table.items()} for table in tables))

    def fed(closed: Flags) -> Flags:
        groups = network.groups(closed)
        return np.isin(groups, groups[network.source])

    normally, rows = fed(network.closed), np.arange(len(equipment))
    return {
        equipment["id"].iloc[row]: frozenset(network.names[normally & ~fed(network.closed & (rows != row))])
        for row in chosen
    }
