"""Where each feeder starts, and what it is called."""

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Indices, Texts
from gridrisk.feeders.tree import SupplyTree
from gridrisk.study.sites import Sites
from gridrisk.study.table import Table, empty_texts
from gridrisk.study.topology import Topology


def name_feeders(
    tree: SupplyTree, network: Topology, sites: Sites, equipment: Table, load_points: Table
) -> tuple[Texts, Texts]:
    """The feeder of each vertex of the tree, and of each load point; "" upstream of every feeder.

    A name in the register holds for its row and for what that row feeds, up to the next substation's feeders.
    The rest of a feeder takes its commonest name, or else the id of its breaker.
    """
    items = slice(tree.nodes, None)
    head = _heads(tree, network, sites)
    typed = np.concatenate([empty_texts(tree.nodes), equipment["feeder"]])
    votes = pd.DataFrame(
        {
            "head": np.concatenate([head[items], head[network.load]]),
            "name": np.concatenate([equipment["feeder"], load_points["feeder"]]),
        }
    )
    commonest = _commonest(votes[(votes["name"] != "") & (votes["head"] >= 0)])
    has_load = np.unique(head[network.load[~sites.starts_feeders[network.load]]])
    has_load = has_load[has_load >= 0]

    name_of_head = empty_texts(tree.size + 1)  # The last is for a head of -1.
    name_of_head[has_load] = equipment["id"][_head_rows(tree, has_load)]
    name_of_head[commonest["head"]] = commonest["name"]
    starts = np.zeros(tree.size, dtype=bool)
    starts[has_load] = True
    inherited = typed[tree.nearest_above((typed != "") | starts)]
    names = np.where(inherited != "", inherited, name_of_head[head])
    load_names = np.where(load_points["feeder"] != "", load_points["feeder"], names[network.load])

    # "F1" of one substation is not "F1" of another.
    homes = commonest.assign(home=equipment["substation"][_head_rows(tree, commonest["head"].to_numpy())])
    repeated = homes.groupby("name")["home"].nunique().loc[lambda count: count > 1].index
    if len(repeated):
        home = np.concatenate([empty_texts(tree.nodes), equipment["substation"]])
        home[head >= 0] = equipment["substation"][_head_rows(tree, head[head >= 0])]
        home = home[tree.nearest_above(home != "")]
        names = np.where(pd.Index(names).isin(repeated), home + " " + names, names)
        qualified = home[network.load] + " " + load_names
        load_names = np.where(pd.Index(load_names).isin(repeated), qualified, load_names)
    return names, load_names


def _heads(tree: SupplyTree, network: Topology, sites: Sites) -> Indices:
    """For each vertex, the vertex at which its circuit leaves a substation; -1 if it is on none.

    A circuit starts at the last breaker in the substation, or at its first line if no breaker is there.
    It ends where it enters the next substation.
    """
    is_line = np.concatenate([np.zeros(tree.nodes, dtype=bool), network.is_line])
    inside = np.concatenate([sites.starts_feeders, sites.starts_feeders[network.start]]) & ~is_line
    fed = tree.terminal_child >= 0
    breaker = _marked(tree, tree.terminal_child[fed & (tree.terminal_switch == "breaker")])
    entry = inside & ~inside[tree.parent]
    outgoing = breaker & inside[tree.parent]
    leaving = is_line & inside[tree.parent]
    # A breaker with further breakers behind it in the substation is an incomer.
    incomer = _marked(tree, tree.nearest_above(outgoing | entry)[tree.parent[outgoing]])
    outgoing &= ~incomer
    starts = outgoing | (leaving & ~outgoing[tree.nearest_above(outgoing | entry)])
    head = tree.nearest_above(starts | entry)
    has_line = _marked(tree, head[is_line])
    return np.where((starts & has_line)[head], head, -1)


def _marked(tree: SupplyTree, vertices: Indices) -> Flags:
    marks = np.zeros(tree.size, dtype=bool)
    marks[vertices] = True
    return marks


def _head_rows(tree: SupplyTree, heads: Indices) -> Indices:
    """The equipment rows of these heads. One that is a node is fed by a switch at the end of a row."""
    return np.where(heads >= tree.nodes, heads, tree.parent[heads]) - tree.nodes


def _commonest(votes: pd.DataFrame) -> pd.DataFrame:
    """For each head its commonest name; of equals, the first in the alphabet."""
    counts = votes.groupby(["head", "name"]).size().reset_index(name="rows")
    return counts.sort_values("rows", ascending=False, kind="stable").drop_duplicates("head")
