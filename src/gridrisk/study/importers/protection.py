"""The protection that a study needs and a power-flow model does not state."""

from collections import Counter

from gridrisk.study.columns import SWITCH_TYPES
from gridrisk.study.importers.draft import ROUTES, Draft, ends_of

_HIGH_VOLTAGE_KV = 60


def assume_protection(draft: Draft) -> bool:
    """Mark the branches that get ideal breakers, and return the study's `has_breakers`.

    A file without breakers or fuses says nothing about protection, so every branch gets them. Otherwise only
    high-voltage branches with no switch of their own do, since none is built without.
    """
    if draft.has_breakers is not None:
        return draft.has_breakers
    live = [row for row in draft.equipment if row["in_service"]]
    if not any(row["type"] in ("breaker", "fuse") and not row.get("normally_open") for row in live):
        draft.assume("ideal breakers at both ends of every branch, as the file has no closed breaker or fuse")
        return True
    high = {node.id for node in draft.nodes.values() if node.voltage_kv >= _HIGH_VOLTAGE_KV}
    switched = high & {node for row in live if row["type"] in SWITCH_TYPES for node in ends_of(row)}
    users = Counter(node for row in live if row["type"] not in SWITCH_TYPES for node in ends_of(row))
    users.update(row["node"] for row in draft.load_points + draft.sources)
    for row in live:
        in_bay = any(node in switched and users[node] == 1 for node in ends_of(row))
        if row["type"] in (*ROUTES, "transformer") and row["voltage_kv"] >= _HIGH_VOLTAGE_KV and not in_bay:
            row["has_breakers"] = True
            what = f"ideal breakers on branches of {_HIGH_VOLTAGE_KV} kV or more that have no switch"
            draft.assume(what, row["imported_from"])
    return False
