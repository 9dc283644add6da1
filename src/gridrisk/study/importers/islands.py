"""Whether the sources reach and cover the loads, with everything working."""

import math
from collections import defaultdict

import networkx as nx

from gridrisk.study.importers.draft import ROUTES, Draft, Row, ends_of


def find_islands(draft: Draft) -> dict[str, int]:
    """For each node, the number of the island that closed equipment joins it to."""
    closed: nx.Graph[str] = nx.Graph()
    closed.add_nodes_from(node.id for node in draft.nodes.values())
    for row in draft.equipment:
        if row["in_service"] and not row.get("normally_open"):
            nx.add_path(closed, ends_of(row))
    return {node: number for number, nodes in enumerate(nx.connected_components(closed)) for node in nodes}


def fed_islands(draft: Draft, island_of: dict[str, int]) -> set[int]:
    """The islands that have a source which can hold them."""
    return {island_of[source["node"]] for source in draft.sources if source.get("can_island", True)}


def settle_limits(draft: Draft, island_of: dict[str, int]) -> None:
    """Replace the limits that are placeholders, which a power flow ignores and a study would obey."""
    load_mw: defaultdict[int, float] = defaultdict(float)
    for load in draft.load_points:
        load_mw[island_of[load["node"]]] += load["peak_mw"]
    sources: defaultdict[int, list[Row]] = defaultdict(list)
    for source in draft.sources:
        sources[island_of[source["node"]]].append(source)
    for island in sorted(fed_islands(draft, island_of)):
        _limit_generators(draft, sources[island])
        _free_slacks(draft, sources[island], load_mw[island])
    draft.sources = [source for source in draft.sources if source["capacity_mw"] != 0]


def _limit_generators(draft: Draft, sources: list[Row]) -> None:
    """Only a slack may be without limit. If the file marks none, the generators that give most stand in."""
    unlimited = [source for source in sources if math.isnan(source["capacity_mw"]) and not source["slack"]]
    has_slack = any(source.get("slack") for source in sources)
    most_mw = max(source.get("dispatch_mw", 0) for source in sources if source.get("can_island", True))
    for source in unlimited:
        origin, dispatch_mw = source["imported_from"], source.get("dispatch_mw", 0)
        if not has_slack and dispatch_mw == most_mw:
            draft.assume("the largest generator states no limit and has none, as no slack is marked", origin)
            continue
        source["capacity_mw"] = dispatch_mw
        if dispatch_mw:
            draft.assume("a generator with no stated limit can give no more than its dispatch", origin)
        else:
            draft.leave_out("generators that give no active power", origin)


def _free_slacks(draft: Draft, sources: list[Row], load_mw: float) -> None:
    """In a power flow the slack covers whatever is missing, so a limit that prevents this is not real."""
    firm = [source for source in sources if "energy_mwh" not in source and not source.get("profile")]
    if not sum(source["capacity_mw"] for source in firm) < load_mw * (1 - 1e-9):
        return
    slacks = [source for source in sources if source.get("slack")]
    for source in slacks:
        source["capacity_mw"] = math.nan
        draft.assume(
            "a slack's limit is dropped as a placeholder: it is below the load", source["imported_from"]
        )
    if not slacks:
        what = "the limits of these sources are real, though they fall short of the load; check capacity_mw"
        draft.assume(what, *(source["imported_from"] for source in firm))


def note_possible_ties(draft: Draft, island_of: dict[str, int]) -> None:
    """Bus-branch models write an open point as a branch that is out of service."""
    fed = fed_islands(draft, island_of)
    for row in draft.equipment:
        between_fed = all(island_of[end] in fed for end in ends_of(row))
        if not row["in_service"] and row["type"] in (*ROUTES, "disconnector") and between_fed:
            what = (
                "branches that are out of service stay out, though each may be a tie; "
                "for a tie, set in_service and normally_open to yes"
            )
            draft.assume(what, row["imported_from"])


def allow_unfed_loads(draft: Draft, island_of: dict[str, int]) -> bool:
    """List the loads that no source reaches. Returns whether it is the file that leaves them so."""
    fed = fed_islands(draft, island_of)
    unfed = [load["imported_from"] for load in draft.load_points if island_of[load["node"]] not in fed]
    if not unfed:
        return False
    if not fed:
        what = "the supply of these loads: the file has no source that can feed them; add one to sources.csv"
        draft.leave_out(what, *unfed)
    elif draft.lost_routes:
        what = (
            f"the supply of these loads, which may depend on {' or '.join(draft.lost_routes)}; "
            "add their route, or set allow_unfed_loads if they have none"
        )
        draft.leave_out(what, *unfed)
    elif draft.slack_only:
        draft.assume("loads that no slack reaches stay unfed (allow_unfed_loads)", *unfed)
    else:
        draft.assume("loads that no source reaches are meant to be unfed (allow_unfed_loads)", *unfed)
    return bool(fed) and not draft.lost_routes
