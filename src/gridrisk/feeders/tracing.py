"""The feeder, protection zone and section of every asset and load point, in the normal state."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Indices, Texts
from gridrisk.feeders.naming import name_feeders
from gridrisk.feeders.tree import SupplyTree
from gridrisk.study.sites import find_sites
from gridrisk.study.table import Table, among, empty_texts
from gridrisk.study.topology import Topology


@dataclass(frozen=True, eq=False)
class TracedFeeders:
    """Sections lie within zones, and zones within feeders. A switch lies in the one that it heads.

    `device` is the id of the equipment that is, or carries, the switch at the head. It is empty where a
    feeder starts without one. `parent` is the zone or section that supplies this one, and comes before it.
    """

    equipment: pd.DataFrame
    """`id`, `feeder`, `zone` and `section`, row for row; empty upstream of every feeder."""
    load_points: pd.DataFrame
    """The same for the load points."""
    feeders: pd.DataFrame
    """`id`, `substation` and `device`."""
    zones: pd.DataFrame
    """`id`, `feeder`, `substation`, `device`, `device_type` and `parent`."""
    sections: pd.DataFrame
    """The same, and `zone`."""


def trace_feeders(equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame) -> TracedFeeders:
    """Divide the tables of a study into feeders, protection zones and sections.

    A zone lies behind one breaker, recloser or fuse, up to the next ones. A section lies behind one
    switch of any kind. A switch that is a column of a distribution transformer starts neither.
    """
    items, loads, infeeds = map(_as_table, (equipment, load_points, sources))
    network = Topology(items, loads, infeeds)
    sites = find_sites(items, loads, infeeds, network)
    tree = SupplyTree(items, network, sites.infeeds)
    members = _Members(tree, network, items, *name_feeders(tree, network, sites, items, loads))

    switch = np.where(sites.is_distribution[tree.terminal_row], "", tree.terminal_switch)
    zone, zones = members.divide(among(switch, ["breaker", "fuse"]))
    section, sections = members.divide(switch != "")
    first = sections.pop("first").to_numpy()
    sections.insert(1, "zone", zone[first])
    feeders = members.feeders(zones, zone[tree.size :])
    for table in (zones, sections):
        table.insert(2, "substation", table["feeder"].map(feeders.set_index("id")["substation"]))

    def membership(ids: Texts, rows: slice) -> pd.DataFrame:
        columns = {"id": ids, "feeder": members.feeder[rows], "zone": zone[rows], "section": section[rows]}
        return pd.DataFrame(columns, dtype=object)

    return TracedFeeders(
        membership(items["id"], slice(tree.nodes, tree.size)),
        membership(loads["id"], slice(tree.size, None)),
        feeders,
        zones.drop(columns="first"),
        sections,
    )


def _as_table(frame: pd.DataFrame) -> Table:
    return {str(name): column.to_numpy() for name, column in frame.items()}


class _Members:
    """The vertices of the tree and then the load points, each with its feeder."""

    def __init__(
        self, tree: SupplyTree, network: Topology, equipment: Table, feeder: Texts, load_feeder: Texts
    ) -> None:
        self.tree, self.network, self.equipment = tree, network, equipment
        self.feeder = np.concatenate([feeder, load_feeder])
        self.vertex = np.concatenate([np.arange(tree.size), network.load])
        self.parent = np.concatenate([tree.parent, network.load])
        apart = np.setdiff1d(np.arange(tree.size), tree.order, assume_unique=True)
        order = np.concatenate(
            [tree.order, tree.size + np.arange(len(load_feeder)), apart[apart >= tree.nodes]]
        )
        self.order: Indices = order[self.feeder[order] != ""]
        """The members of feeders, each after its parent."""
        self.connected = np.ones(len(self.feeder), dtype=bool)
        self.connected[apart] = False
        items = slice(tree.nodes, tree.size)
        self.connected[items] &= ~equipment["normally_open"] | (feeder == feeder[tree.parent])[items]

    def divide(self, cut: Flags) -> tuple[Texts, pd.DataFrame]:
        """Cut the feeders at these terminals. Gives each member's piece, and the table of the pieces.

        Its column `first` is the member at the head. One piece holds the items that name the feeder but do
        not hang on it: those without a route to a source, and open points on a neighbour's line.
        """
        tree = self.tree
        piece = np.where(self.connected, tree.split_at(cut)[self.vertex], -1)[self.order]
        feeder_number, feeders = pd.factorize(self.feeder[self.order])
        number, _ = pd.factorize(piece.astype(np.int64) * len(feeders) + feeder_number)
        first = self.order[np.unique(number, return_index=True)[1]]

        terminal_of = np.full(len(self.feeder), -1)
        feeding = np.flatnonzero(cut & (tree.terminal_child >= 0))
        terminal_of[tree.terminal_child[feeding]] = feeding
        switched = (terminal_of[first] >= 0) & self.connected[first]
        terminal = terminal_of[first][switched]
        row = tree.terminal_row[terminal]
        device, device_type = empty_texts(len(first)), empty_texts(len(first))
        device[switched] = self.equipment["id"][row]
        recloser = (tree.terminal_switch[terminal] == "breaker") & self.equipment["recloses"][row]
        device_type[switched] = np.where(recloser, "recloser", tree.terminal_switch[terminal])

        ids = np.where(switched, device, self.feeder[first])
        at_far_end = switched & (first < tree.nodes)
        ids[at_far_end] += " at " + self.network.names[first[at_far_end]]
        ids[~self.connected[first]] += " (other items)"
        ids = _distinct(ids)
        names = empty_texts(len(self.feeder))
        names[self.order] = ids[number]
        parent = np.where(
            self.connected[first] & (self.parent[first] != first), names[self.parent[first]], ""
        )
        columns = {"id": ids, "feeder": self.feeder[first], "device": device, "device_type": device_type}
        return names, pd.DataFrame(columns | {"parent": parent}, dtype=object).assign(first=first)

    def feeders(self, zones: pd.DataFrame, load_zones: Texts) -> pd.DataFrame:
        """A feeder has the substation of its first item, and the device at its head."""
        own_feeder = zones["parent"].map(zones.set_index("id")["feeder"]) == zones["feeder"]
        heads = zones[~own_feeder].sort_values("device", key=lambda device: device == "", kind="stable")
        heads = heads.drop_duplicates("feeder")
        # A breaker may stand a short connection away from the yard.
        only_child = zones[own_feeder].drop_duplicates("parent", keep=False)
        beyond = only_child[only_child["device_type"] != "fuse"].set_index("parent")["device"]
        is_connection = (heads["device"] == "") & heads["id"].isin(
            beyond.index.difference(pd.Index(load_zones))
        )
        device = heads["device"].mask(is_connection, heads["id"].map(beyond))
        first, nodes = heads["first"].to_numpy(), self.tree.nodes
        is_item = np.zeros(self.tree.size, dtype=bool)
        is_item[nodes:] = True
        substations = np.concatenate([empty_texts(nodes), self.equipment["substation"]])
        substation = substations[self.tree.nearest_above(is_item)[self.vertex[first]]]
        columns = {
            "id": heads["feeder"].to_numpy(),
            "substation": substation,
            "device": device.to_numpy(),
        }
        return pd.DataFrame(columns, dtype=object)


def _distinct(ids: Texts) -> Texts:
    """Number the repeats: `F1`, `F1 (2)`."""
    while (repeated := pd.Index(ids).duplicated()).any():
        count = pd.Series(ids).groupby(ids).cumcount().to_numpy()
        ids[repeated] += np.array([f" ({each + 1})" for each in count[repeated]], dtype=object)
    return ids
