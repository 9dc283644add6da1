"""The part of a large network that an outage can change."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from gridrisk.base.arrays import Flags, Ints
from gridrisk.supply.topology.layout import ENDS


class Surroundings(NamedTuple):
    """The part of a network around some items."""

    equipment: pd.DataFrame
    load_points: pd.DataFrame
    on_feeders: bool
    """Whether far feeders may have been left out, and none of the items is in the meshed core or a source."""


def area_around(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, ids: Collection[str], size: int
) -> Surroundings:
    """The equipment and load points, with the far feeders replaced by their loads.

    A feeder is a tree of closed equipment that hangs on the meshed core. The core stays whole, and carries
    the same load. The feeders of `ids` stay with their neighbours, then the nearest ones up to about `size`
    rows, then those tied to any of these. The load points of the others move to where their feeder began.
    """
    wired = equipment["in_network"].to_numpy(bool)
    if wired.sum() <= size:
        return Surroundings(equipment, load_points, on_feeders=False)
    rows = equipment[wired]
    ends = [rows[end].mask(rows[end] == "", rows["from_node"]) for end in ENDS]
    columns = [column.to_numpy(object) for column in (*ends, load_points["node"], sources["node"])]
    codes, names = pd.factorize(np.concatenate(columns))
    *corners, load_node, source_node = np.split(codes, np.cumsum([len(column) for column in columns[:-1]]))
    nodes, is_open = np.column_stack(corners), rows["normally_open"].to_numpy(bool)
    edges = np.vstack([nodes[~is_open][:, [0, 1]], nodes[~is_open][:, [0, 2]]])
    edges = edges[edges[:, 0] != edges[:, 1]]
    head, root = _feeders(len(names), edges, source_node)

    item_nodes = nodes[rows["id"].isin(ids).to_numpy()]
    own_sources = source_node[sources["id"].isin(ids).to_numpy()]
    kept = _nearest(edges, head, root, np.append(item_nodes, own_sources), size)
    ties = head[nodes[is_open]]
    kept[_neighbours(head[item_nodes].ravel(), ties, head, root)] = True
    kept[ties[(kept[ties] & (ties >= 0)).any(axis=1)]] = True
    kept[-1] = True
    stays = ~wired
    stays[wired] = kept[head[nodes]].all(axis=1)
    moved = names[np.where(kept[head[load_node]], load_node, root[load_node])]
    return Surroundings(
        equipment[stays].reset_index(drop=True),
        load_points.assign(node=pd.Series(moved, load_points.index, object)),
        on_feeders=bool((head[item_nodes] >= 0).any(axis=1).all()) and not len(own_sources),
    )


def _feeders(count: int, edges: Ints, source_node: Ints) -> tuple[Ints, Ints]:
    """By node, the first node of its feeder (-1 in the core), and the node of the core that it hangs on."""
    degrees, others = np.bincount(edges.ravel(), minlength=count), np.zeros(count, np.int64)
    np.bitwise_xor.at(others, edges.ravel(), edges[:, ::-1].ravel())  # Of a leaf, its one neighbour.
    degrees[source_node] = 2 * len(edges) + 2
    leaves, degree, other = np.flatnonzero(degrees == 1).tolist(), degrees.tolist(), others.tolist()
    peeled = []
    for leaf in leaves:
        if degree[leaf] == 1:
            above = other[leaf]
            peeled.append(leaf)
            other[above] ^= leaf
            degree[above] -= 1
            if degree[above] == 1:
                leaves.append(above)
    head, root = [-1] * count, list(range(count))
    for node in reversed(peeled):
        above = other[node]
        head[node], root[node] = (node if head[above] < 0 else head[above]), root[above]
    return np.array(head), np.array(root)


def _neighbours(own: Ints, ties: Ints, head: Ints, root: Ints) -> Ints:
    """The feeders on the busbars of `own` and of those tied to them: their breakers can fault the busbar."""
    own = own[own >= 0]
    tied = ties[np.isin(ties, own).any(axis=1)]
    return np.unique(head[np.isin(root, root[np.append(own, tied[tied >= 0])])])


def _nearest(edges: Ints, head: Ints, root: Ints, wanted: Ints, size: int) -> Flags:
    """By first node, whether a feeder is among the nearest. The last place stands for the core."""
    count = len(head)
    graph = coo_array((np.ones(len(edges)), edges.T.astype(np.int32)), (count, count)).tocsr()
    steps = np.zeros(count)
    if len(wanted):
        steps = dijkstra(graph, directed=False, indices=np.unique(wanted), unweighted=True, min_only=True)
    heads, sizes = np.unique(head[head >= 0], return_counts=True)
    order = np.argsort(steps[root[heads]], kind="stable")
    kept = np.zeros(count + 1, bool)
    kept[heads[order][np.cumsum(sizes[order]) <= size]] = True
    kept[head[wanted]] = True
    return kept
