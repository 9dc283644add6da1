"""Faults in how the rows join up: unknown nodes, unfed loads, idle sources and dead ends."""

from functools import cache

import numpy as np

from gridrisk.base.arrays import Flags
from gridrisk.problems import Problem
from gridrisk.reading.suggestions import Suggester
from gridrisk.reading.text import quote
from gridrisk.study.table import Array, Table, report, size
from gridrisk.study.topology import Topology


def find_unfed_loads(loads: Table, network: Topology, allowed: bool) -> tuple[Flags, list[Problem]]:
    """The load points that no source feeds with everything working, each with the likely cause."""
    fed = network.marked(network.feeding[0])
    unfed = ~fed[network.load] & (network.load > 0)
    if not unfed.any():
        return unfed, []
    unknown = unfed & (network.touches[network.load] == 0)
    any_node, fed_node = Suggester(network.names[network.touches > 0]), Suggester(network.names[fed])
    by_closing = network.marked(network.tree(np.ones(len(network.start), dtype=bool), network.source)[0])
    island = network.groups(network.closed)
    loose = np.flatnonzero((network.touches == 1) & ~fed & ~network.marked(network.load))[::-1]
    loose_end = dict(zip(island[loose].tolist(), network.names[loose].tolist(), strict=True))
    outcome = ", so it is left out" if allowed else "; `allow_unfed_loads = true` in study.toml leaves it out"

    @cache
    def cause(group: int, closable: bool) -> str:
        if closable:
            return " (every route has a normally open item)"
        name = loose_end.get(group)
        return f" (its part of the network stops at {quote(name)}{fed_node.hint(name)})" if name else ""

    def not_fed(at: int) -> str:
        node = network.load[at]
        return f"no source feeds {quote(network.names[node])}{cause(island[node], by_closing[node])}{outcome}"

    def not_known(at: int) -> str:
        name = loads["node"][at]
        return f"{quote(name)} is unknown: no equipment in service touches it{any_node.hint(name)}"

    problems = report(loads, unknown, "unknown-node", "node", not_known, "warning" if allowed else "error")
    problems += report(
        loads, unfed & ~unknown, "unfed-load", "node", not_fed, "warning" if allowed else "error"
    )
    return unfed, problems


def find_unconnected_sources(sources: Table, network: Topology) -> list[Problem]:
    """Sources on a node that nothing else touches."""
    alone = (network.touches[network.source] == 0) & ~network.marked(network.load)[network.source]
    suggester = Suggester(network.names[network.touches > 0])

    def message(at: int) -> str:
        name = sources["node"][at]
        return f"{quote(name)} is not connected to anything, so the source is idle{suggester.hint(name)}"

    return report(sources, alone & (network.source > 0), "unconnected-source", "node", message, "warning")


def find_loose_equipment(equipment: Table, network: Topology) -> list[Problem]:
    """Items that no source can reach, and dead ends: a misspelt node can silently take a route away.

    Rows with a shape are left to the checks of the drawing, which give positions.
    """
    if not size(equipment):
        return []
    reached = network.marked(network.tree(np.ones(size(equipment), dtype=bool), network.source)[0])
    undrawn = equipment["geometry"] == ""
    cut_off = undrawn & (network.start > 0) & ~reached[network.start]
    problems = report(
        equipment, cut_off, "unconnected-equipment", "from_node", "has no route to a source", "warning"
    )
    loose = (network.touches == 1) & ~network.marked(network.load, network.source)
    hints = _hints_across_gaps(network, loose)
    mistyped = network.marked(np.array(list(hints), dtype=np.int64))
    dead = loose & reached & ~mistyped
    suggester = Suggester(network.names[~dead])
    for column, nodes in (("from_node", network.start), ("to_node", network.end)):

        def message(at: int, column: str = column) -> str:
            name = equipment[column][at]
            twin = suggester.twin(name)
            return f"{quote(name)} is a dead end: nothing else touches it" + (
                f"; did you mean {quote(twin)}?" if twin else ""
            )

        problems += report(equipment, undrawn & dead[nodes], "dead-end", column, message, "warning")

        def gap(at: int, nodes: Array = nodes) -> str:
            name = quote(network.names[nodes[at]])
            return f"nothing else touches {name}, so a route to load points may end here{hints[nodes[at]]}"

        problems += report(equipment, undrawn & mistyped[nodes], "route-ends", column, gap, "warning")
    return problems


def _hints_across_gaps(network: Topology, loose: Flags) -> dict[int, str]:
    """The loose ends that may be why load points are unfed, each with a like name from across the gap."""
    fed, island = network.marked(network.feeding[0]), network.groups(network.closed)
    starved = ~fed & np.isin(island, island[network.load[network.load > 0]]) & (network.touches > 0)
    if not starved.any():
        return {}
    among_fed, among_starved = Suggester(network.names[fed]), Suggester(network.names[starved])
    hints = {node: among_fed.hint(network.names[node]) for node in np.flatnonzero(loose & starved).tolist()}
    for node in np.flatnonzero(loose & fed).tolist():
        if hint := among_starved.hint(network.names[node]):
            hints[node] = hint
    return hints
