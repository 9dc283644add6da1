"""A network prepared for the search for cuts: events grouped, and nodes numbered along a spanning tree."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from gridrisk.base.arrays import Flags, Ints
from gridrisk.network.graph import Graph, components, distinct, edges_to_nodes, reachable


class Lists(NamedTuple):
    """List `i` is `items[starts[i]:starts[i + 1]]`."""

    starts: Ints
    items: Ints


class CutTree(NamedTuple):
    """Node 0 feeds all sources. Only nodes fail. The subtree of node `i` is `range(i, ends[i])`."""

    parents: Ints
    ends: Ints
    ways_out: Lists
    """The neighbours of each node, but for those from which the only way on is back."""
    groups_at: Lists
    nodes_of: Lists


def build_cut_tree(graph: Graph, targets: Ints) -> tuple[CutTree, Ints, Ints]:
    """The tree, the group of each event, and for each node of the tree the target that it is, or -1."""
    graph = edges_to_nodes(graph, np.isin(np.arange(len(graph.edges)), graph.event_edges[:, 1]))
    root = graph.node_count
    edges = graph.edges[reachable(graph, graph.sources)[graph.edges[:, 0]]]
    edges = _simple(np.vstack([edges, np.column_stack([graph.sources, np.full(len(graph.sources), root)])]))
    needed = np.zeros(root + 1, bool)
    needed[targets] = needed[root] = True
    edges = _without_dead_ends(edges, needed)
    in_series = ~needed & (np.bincount(edges.ravel(), minlength=root + 1) == 2)
    label = components(root + 1, edges[in_series[edges].all(axis=1)])
    edges = _simple(label[edges])
    number, parents, ends = _spanning_tree(edges, label[root], root + 1)
    edges, place = number[edges], number[label]
    target_at = np.full(len(parents), -1)
    reached = targets[place[targets] >= 0]
    target_at[place[reached]] = reached
    chains = np.zeros(len(parents), bool)
    chains[place[in_series]] = True
    hits = np.column_stack([graph.event_nodes[:, 0], place[graph.event_nodes[:, 1]]])
    group_of_event, members = _group(hits[hits[:, 1] >= 0], graph.event_count, edges, chains)
    tree = CutTree(
        parents,
        ends,
        _lists(_ways_out(edges, parents, ends), len(parents)),
        _lists(members[:, ::-1], len(parents)),
        _lists(members, group_of_event.max(initial=-1) + 1),
    )
    return tree, group_of_event, target_at


def _lists(pairs: Ints, count: int) -> Lists:
    order = np.lexsort((pairs[:, 1], pairs[:, 0]))
    starts = np.append(0, np.cumsum(np.bincount(pairs[:, 0], minlength=count)))
    return Lists(starts.astype(np.int64), pairs[order, 1])


def _simple(edges: Ints) -> Ints:
    return distinct(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1))


def _without_dead_ends(edges: Ints, needed: Flags) -> Ints:
    """Strip leaves until only needed ones remain. A leaf's neighbour is the sum of its neighbours."""
    degrees = np.bincount(edges.ravel(), minlength=len(needed))
    sums = np.bincount(edges.ravel(), edges[:, ::-1].ravel(), len(needed)).astype(np.int64).tolist()
    leaves, left = np.flatnonzero((degrees == 1) & ~needed).tolist(), degrees.tolist()
    while leaves:
        leaf = leaves.pop()
        neighbour = sums[leaf]
        left[leaf] = 0
        left[neighbour] -= 1
        sums[neighbour] -= leaf
        if left[neighbour] == 1 and not needed[neighbour]:
            leaves.append(neighbour)
    return edges[(np.array(left)[edges] > 0).all(axis=1)]


def _spanning_tree(edges: Ints, root: int, count: int) -> tuple[Ints, Ints, Ints]:
    """A breadth-first tree in preorder: each node's new number or -1, then parents and ends by new number."""
    rows, columns = edges.T.astype(np.int32)
    matrix = csr_array((np.ones(len(edges)), (rows, columns)), (count, count))
    visited, before = breadth_first_order(matrix, int(root), directed=False, return_predecessors=True)
    below, parent = visited[1:].tolist(), before.tolist()
    sizes, numbers, taken = [1] * count, [-1] * count, [1] * count
    for node in reversed(below):
        sizes[parent[node]] += sizes[node]
    numbers[root] = 0
    for node in below:
        numbers[node] = numbers[parent[node]] + taken[parent[node]]
        taken[parent[node]] += sizes[node]
    number = np.array(numbers, np.int64)
    parents, ends = np.zeros(len(visited), np.int64), np.zeros(len(visited), np.int64)
    parents[number[visited[1:]]] = number[before[visited[1:]]]
    ends[number[visited]] = number[visited] + np.array(sizes)[visited]
    return number, parents, ends


def _ways_out(edges: Ints, parents: Ints, ends: Ints) -> Ints:
    """Both directions of every edge, except down into subtrees that meet the rest only at their parent."""
    arcs = np.vstack([edges, edges[:, ::-1]])
    across = arcs[parents[arcs[:, 0]] != arcs[:, 1]]
    nodes = np.arange(len(parents))
    lowest, highest = nodes.copy(), nodes.copy()
    np.minimum.at(lowest, across[:, 0], across[:, 1])
    np.maximum.at(highest, across[:, 0], across[:, 1])
    low, high, parent = lowest.tolist(), highest.tolist(), parents.tolist()
    for node in range(len(parent) - 1, 0, -1):
        low[parent[node]] = min(low[parent[node]], low[node])
        high[parent[node]] = max(high[parent[node]], high[node])
    lowest, highest = np.array(low), np.array(high)
    closed = (lowest >= nodes) & (highest < ends)
    siblings_only = (lowest >= parents) & (highest < ends[parents])
    dominates = np.bincount(parents[~siblings_only], minlength=len(parents)) == 0
    down = parents[arcs[:, 1]] == arcs[:, 0]
    useless: Flags = down & (closed[arcs[:, 1]] | dominates[arcs[:, 0]])
    return arcs[~useless]


def _group(hits: Ints, event_count: int, edges: Ints, chains: Flags) -> tuple[Ints, Ints]:
    """Group events by the nodes that they take out; a chain adds nothing to one of its ends.

    Returns each event's group, and rows (group, node).
    """
    chain_ends: dict[int, set[int]] = {}
    arcs = np.vstack([edges, edges[:, ::-1]])
    for chain, end in arcs[chains[arcs[:, 0]]].tolist():
        chain_ends.setdefault(chain, set()).add(end)
    starts, items = (part.tolist() for part in _lists(hits, event_count))
    groups: dict[tuple[int, ...], int] = {}
    group_of_event = []
    for event in range(event_count):
        nodes = items[starts[event] : starts[event + 1]]
        if len(nodes) > 1:
            nodes = sorted({n for n in nodes if n not in chain_ends or chain_ends[n].isdisjoint(nodes)})
        group_of_event.append(groups.setdefault(tuple(nodes), len(groups)))
    members = [(group, node) for nodes, group in groups.items() for node in nodes]
    return np.array(group_of_event, np.int64), np.array(members, np.int64).reshape(-1, 2)
