"""Number a layout along a tree of shortest routes from the sources."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from gridrisk.base.arrays import Flags, Floats, Ints, Records
from gridrisk.network.graph import components
from gridrisk.supply.topology.codes import DISCONNECTOR, ZONE
from gridrisk.supply.topology.layout import Layout
from gridrisk.supply.topology.walk import VERTEX, Tree

_MOST_PRIORITY_MW = 1e6


@dataclass(frozen=True, eq=False)
class Numbering:
    """A tree, and how it relates to its layout."""

    tree: Tree
    number: Ints
    """By vertex of the layout, its number in the tree."""
    loads: Ints
    """The rows of the load points that are fed, in the tree's order."""


def offsets(keys: Ints, count: int) -> Ints:
    """Where each key from 0 to `count` begins in the sorted keys."""
    return np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=count))]).astype(np.int64)


def number_tree(layout: Layout, sticks: Flags, priority_mw: Floats) -> Numbering:
    """`sticks` is by row; `priority_mw`, by load point, settles which load gets an interlocked open point."""
    count = len(layout.role)
    number, parent, end = _preorder(layout)
    live = len(parent)
    both = number[np.vstack([layout.edges, layout.edges[:, ::-1]])]
    near, far = np.divmod(np.unique(both[:, 0] * count + both[:, 1]), count)
    vertices = np.zeros(count + 1, VERTEX)
    vertices["parent"] = -1
    vertices["parent"][:live], vertices["end"][:live] = parent, end
    branches = layout.branches[np.argsort(number)[:live]]
    vertices["depth"][:live] = np.cumsum(branches - np.bincount(end, branches, live + 1)[:live])
    for name in ("role", "is_open", "speed", "recloses", "interlock", "chance"):
        vertices[name][number] = getattr(layout, name)
    vertices["sticks"][number[layout.switches]] = sticks[layout.row[layout.switches]]

    is_link = (
        (near < live) & (far < live) & (vertices["parent"][near] != far) & (vertices["parent"][far] != near)
    )
    is_port = (near < live) & (far >= live)
    at = number[layout.load_zone]
    loads = np.argsort(at, kind="stable")[: np.count_nonzero(at < live)]
    owned = {"neighbour": near, "link": near[is_link], "port": near[is_port], "load": at[loads]}
    for name, owners in owned.items():
        vertices[name] = offsets(owners, count)
    # Whole numbers, so that the load of a range does not depend on the rounding of all that lies before it.
    watts = np.rint(1e6 * np.bincount(at[loads], priority_mw[loads], count).clip(max=_MOST_PRIORITY_MW))
    vertices["watts"][1:] = np.cumsum(watts.astype(np.int64))

    def lacks(name: str) -> Flags:
        return np.asarray(vertices[name][end] == vertices[name][:live])

    vertices["idle"] = 1
    vertices["idle"][:live] = lacks("link") & lacks("load")
    vertices["hanging"][:live] = lacks("link") & lacks("port")
    head = _trip_heads(vertices[:live])
    vertices["head"] = -1
    vertices["head"][:live] = np.where(lacks("link")[head], head, -1)
    pairs = np.column_stack([near, far])
    vertices["sealed"][:live] = _sealed(end, pairs[is_link | is_port], pairs[(near >= live) & (far >= live)])
    return Numbering(Tree(vertices, far, pairs[is_link], pairs[is_port], live), number, loads)


def _trip_heads(live: Records) -> Ints:
    """By vertex, the highest that no breaker, fuse or source parts from it."""
    passes = np.isin(live["role"], [ZONE, DISCONNECTOR])
    joined = np.flatnonzero(passes & passes[live["parent"]] & (live["parent"] >= 0))
    zone = components(len(live), np.column_stack([joined, live["parent"][joined]]))
    return np.asarray(np.unique(zone, return_index=True)[1][zone])


def _sealed(end: Ints, exits: Ints, dark_edges: Ints) -> Flags:
    """By live vertex, whether every link and port below it leads back into its own subtree.

    `exits` are the links and ports, by their live end. A port leads to all the ports of its dark area.
    """
    live, (near, far) = len(end), exits.T
    count = max(live, exits.max(initial=0), dark_edges.max(initial=0)) + 1
    area, is_port = components(count, dark_edges)[far], far >= live
    lowest, highest = np.full(count, live), np.zeros(count, np.int64)
    for extreme, reached in ((np.minimum, lowest), (np.maximum, highest)):
        extreme.at(reached, area, np.where(is_port, near, far))
    own = np.arange(live)
    below = np.searchsorted(near, np.column_stack([own + 1, end]))
    low = np.minimum.reduceat(np.append(lowest[area], 0), below.ravel())[::2]
    high = np.maximum.reduceat(np.append(highest[area], 0), below.ravel())[::2]
    return np.asarray((below[:, 0] == below[:, 1]) | ((low >= own) & (high < end)))


def _preorder(layout: Layout) -> tuple[Ints, Ints, Ints]:
    """Every vertex's number and, by number, each live vertex's parent and the end of its subtree."""
    count = len(layout.role)
    closed = layout.edges[~layout.is_open[layout.edges[:, 0]]]
    matrix = coo_array((np.ones(len(closed)), (closed[:, 0], closed[:, 1])), (count, count)).tocsr()
    order, above = breadth_first_order(matrix, 0, directed=False, return_predecessors=True)
    below_root, parents = order[1:].tolist(), above.tolist()
    size = [1] * count
    for vertex in reversed(below_root):
        size[parents[vertex]] += size[vertex]
    numbers, free = [0] + [-1] * (count - 1), [1] * count
    for vertex in below_root:
        numbers[vertex] = free[parents[vertex]]
        free[parents[vertex]] += size[vertex]
        free[vertex] = numbers[vertex] + 1
    number = np.array(numbers, np.int64)
    number[number < 0] = np.arange(len(order), count)
    ranked = np.argsort(number)[: len(order)]
    parent = np.concatenate([[-1], number[above[ranked[1:]]]])
    return number, parent, np.arange(len(order)) + np.array(size)[ranked]
