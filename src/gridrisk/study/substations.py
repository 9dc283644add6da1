"""The substation of everything whose row names none.

A site is a substation if its equipment makes it one (see `sites`), or if the register names it.
Everything else belongs to the substation that feeds it.
"""

from collections import Counter

import numpy as np

from gridrisk.base.arrays import Flags
from gridrisk.problems import Problem
from gridrisk.reading.suggestions import Suggester
from gridrisk.reading.text import quote
from gridrisk.study.sites import Sites
from gridrisk.study.table import Array, Table, among, blank_table, empty_texts, report, sort_by_id, stack
from gridrisk.study.topology import Topology

NO_SUBSTATION = "(no substation)"
"""The substation of an asset that has neither nodes nor a `substation`."""

_PLACED = ("equipment", "load_points", "sources")


def assign_substations(tables: dict[str, Table], network: Topology, sites: Sites) -> list[Problem]:
    """Fill each table's `substation`, and add a row to `substations` for each one that it lacks."""
    problems = _unlisted(tables)
    equipment = tables["equipment"]
    own = _own_substations(tables, network, sites)
    owner, depth = _inherit(own, network, sites.infeeds), network.depths(sites.infeeds)
    typed, start, end = equipment["substation"], network.start, network.end
    upstream = np.where(depth[end] < depth[start], end, start)
    equipment["substation"] = np.where(typed != "", typed, owner[upstream])
    _adopt_strays(equipment, owner, network)
    for column, node in (("from_substation", start), ("to_substation", end)):
        at_end = np.where((own[node] == "") & (typed != ""), typed, owner[node])
        equipment[column] = np.where(network.is_line & (node > 0), at_end, equipment["substation"])
    for name, node in (("load_points", network.load), ("sources", network.source)):
        tables[name]["substation"] = np.where(
            tables[name]["substation"] != "", tables[name]["substation"], owner[node]
        )

    used = {*equipment["from_substation"], *equipment["to_substation"]}
    used.update(*(tables[name]["substation"] for name in _PLACED))
    derived = sorted(used.difference(tables["substations"]["id"]))
    added = blank_table("substations", len(derived)) | {"id": np.array(derived, dtype=object)}
    tables["substations"] = sort_by_id(stack([tables["substations"], added]))
    return problems


def _adopt_strays(equipment: Table, owner: Array, network: Topology) -> None:
    """Give an item that no substation reaches that of the feeder it names, or else the only one there is."""
    stray = equipment["substation"] == NO_SUBSTATION
    if not stray.any():
        return
    feeders, feeder = np.unique(equipment["feeder"], return_inverse=True)
    placed = ~stray & (equipment["feeder"] != "")
    home = _vote(empty_texts(len(feeders)), feeder[placed], equipment["substation"][placed])[feeder]
    known = set(equipment["substation"][~stray])
    if len(known) == 1:
        home[equipment["in_network"]] = known.pop()
    adopted = stray & (home != "")
    equipment["substation"][adopted] = home[adopted]
    for nodes in (network.start, network.end):
        owner[nodes[adopted & (nodes > 0)]] = home[adopted & (nodes > 0)]


def _own_substations(tables: dict[str, Table], network: Topology, sites: Sites) -> Array:
    """For each node, the substation that it lies in, or nothing."""
    equipment, start, end, is_line = tables["equipment"], network.start, network.end, network.is_line
    typed = equipment["substation"]
    named = {*tables["substations"]["id"], *typed, *tables["load_points"]["substation"]}
    listed = np.flatnonzero(among(network.names, list(named)))
    in_station = sites.in_substation | _named_sites(tables, network, sites, listed)

    site = network.groups(~is_line)  # An open coupler does not split a substation in two.
    ends = np.concatenate([nodes[~is_line] for nodes in (start, end, network.third)])
    ends_typed = np.tile(typed[~is_line], 3)
    busbars = start[equipment["type"] == "busbar"]
    own = _vote(empty_texts(len(site)), ends, ends_typed)
    names = empty_texts(len(site))
    for nodes, votes in (
        (ends, ends_typed),
        (network.source, tables["sources"]["substation"]),
        (network.load, tables["load_points"]["substation"]),
        (listed, network.names[listed]),
        (start[is_line], typed[is_line]),
        (end[is_line], typed[is_line]),
    ):
        _vote(names, site[nodes], votes)
    for nodes in (network.source, busbars, network.load, np.arange(len(site))):
        places, first = np.unique(site[np.sort(nodes)], return_index=True)
        names[places] = np.where(names[places] != "", names[places], network.names[np.sort(nodes)[first]])
    return np.where(in_station, np.where(own != "", own, names[site]), "")


def _named_sites(tables: dict[str, Table], network: Topology, sites: Sites, listed: Array) -> Flags:
    """For each node, whether the register makes its site a substation by naming it."""
    equipment, site = tables["equipment"], sites.site
    typed = ~network.is_line & (equipment["substation"] != "")
    plant = network.start[among(equipment["type"], ["breaker", "busbar", "transformer"])]
    hinted = np.concatenate([listed, network.load[tables["load_points"]["substation"] != ""]])
    named = [
        site[network.start[typed]],
        site[network.source[tables["sources"]["substation"] != ""]],
        np.intersect1d(site[np.concatenate([plant, network.source])], site[hinted]),
    ]
    return network.marked(np.flatnonzero(np.isin(site, np.concatenate(named))))


def _vote(names: Array, places: Array, votes: Array) -> Array:
    """Give each place that has no name yet its commonest vote; of equals, the first in the alphabet."""
    open_: Flags = votes != ""
    open_[open_] = names[places[open_]] == ""
    places, votes = places[open_], votes[open_]
    names[places] = votes
    contested = np.isin(places, places[names[places] != votes])
    counts = Counter(zip(places[contested].tolist(), votes[contested].tolist(), strict=True))
    best: dict[int, tuple[int, str]] = {}
    for (place, vote), count in counts.items():
        best[place] = min(best.get(place, (0, "")), (-count, vote))
    names[list(best)] = np.array([vote for _, vote in best.values()], dtype=object)
    return names


def _inherit(own: Array, network: Topology, infeeds: Array) -> Array:
    """For each node, the substation that it lies in or is fed from."""
    owner = own.tolist()
    _pass_down(owner, *network.tree(network.closed, infeeds))
    if not all(owner[1:]):  # What is dead in normal operation goes to the nearest substation.
        everything = np.ones(len(network.start), dtype=bool)
        _pass_down(owner, *network.tree(everything, np.flatnonzero(np.array(owner, dtype=object) != "")))
    return np.array([name or NO_SUBSTATION for name in owner], dtype=object)


def _pass_down(owner: list[str], order: Array, before: Array) -> None:
    for node, parent in zip(order.tolist(), before[order].tolist(), strict=True):
        owner[node] = owner[node] or owner[parent]


def _unlisted(tables: dict[str, Table]) -> list[Problem]:
    """Where there is a list of substations, warn once of each name that is not on it."""
    listed = tables["substations"]["id"]
    suggester, problems = Suggester(listed), []
    for table in (tables[name] for name in _PLACED if len(listed)):
        names = table["substation"]
        first = np.zeros(len(names), dtype=bool)
        first[list({names[at]: at for at in np.flatnonzero(~among(names, [*listed, ""]))[::-1]}.values())] = (
            True
        )

        def message(at: int, names: Array = names) -> str:
            return f"{quote(names[at])} is not in the table of substations{suggester.hint(names[at])}"

        problems += report(table, first, "unknown-substation", "substation", message, "warning")
    return problems
