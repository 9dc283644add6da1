"""A network's isolation zones, numbered, and the ways in which they fail: where every search starts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.network.engine.plan import MOST_ITEMS_OF_EVENT
from gridrisk.problems import Problem, refuse_errors
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply.topology.failures import KINDS, Failures, find_failures, rates_by_kind
from gridrisk.supply.topology.layout import COLUMNS, Layout, in_network, lay_out
from gridrisk.supply.topology.tree import Numbering, number_tree

_KEY_COLUMNS = (
    *(
        *COLUMNS,
        "in_network",
        "failure_rate_per_year",
        "active_failure_rate_per_year",
        "temporary_rate_per_year",
    ),
    *("reclosed_rate_per_year", "maintenance_rate_per_year", "stuck_probability"),
)


class Key(NamedTuple):
    """All that a structure depends on."""

    equipment: pd.DataFrame
    load_points: pd.DataFrame
    sources: pd.DataFrame
    cut_order: int


@dataclass(frozen=True, eq=False)
class Zones:
    """The part of a structure that takes no search."""

    ids: np.ndarray
    """By item: the equipment, then the sources, then the common-mode groups."""
    load_ids: np.ndarray
    layout: Layout
    numbering: Numbering
    failures: Failures


def structure_key(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, settings: SupplySettings
) -> Key:
    """The part of a study that `build_structure` reads: of a rate, only whether it is above 0.

    Loads count only where interlocks may force a choice between them. A source that cannot feed an island is
    no route for any load, so it gets a node of its own.
    """
    rows = in_network(equipment[[name for name in _KEY_COLUMNS if name in equipment]])
    fails = rates_by_kind(rows) > 0
    flags = {f"fails_{kind}": fails[:, kind] for kind in range(KINDS)}
    flags["maintained"] = (rows["maintenance_rate_per_year"] > 0).to_numpy(bool)
    flags["sticks"] = (rows["stuck_probability"] > 0).to_numpy(bool)
    priority_mw = load_points["load_mw"] * float((rows["interlock"] != "").any())
    feeds = sources["node"].where(sources["can_island"], sources["node"] + " (behind " + sources["id"] + ")")
    return Key(
        rows[list(COLUMNS)].assign(**flags).reset_index(drop=True),
        load_points[["id", "node"]].assign(priority_mw=priority_mw).reset_index(drop=True),
        sources[["id"]].assign(node=feeds, fails=sources["failure_rate_per_year"] > 0).reset_index(drop=True),
        settings.cut_order,
    )


def number_network(key: Key) -> tuple[Layout, Numbering]:
    """The zones of a network and their tree."""
    layout = lay_out(key.equipment, key.load_points, key.sources)
    sticks, priority_mw = (
        key.equipment["sticks"].to_numpy(bool),
        key.load_points["priority_mw"].to_numpy(float),
    )
    return layout, number_tree(layout, sticks, priority_mw)


def find_zones(key: Key, equipment: pd.DataFrame) -> Zones:
    """The key's `equipment` is needed to say where a refused row stands."""
    layout, numbering = number_network(key)
    failures = find_failures(layout, numbering, key.equipment, key.sources)
    _check_groups(failures, equipment)
    names = [key.equipment["id"], key.sources["id"], failures.groups]
    ids = np.concatenate([np.array(part, object) for part in names])
    return Zones(ids, key.load_points["id"].to_numpy(object), layout, numbering, failures)


def _check_groups(failures: Failures, equipment: pd.DataFrame) -> None:
    """The exact engine limits how much one event can take out."""
    sizes = np.diff(failures.outages.vertex_start)[failures.outage_count - len(failures.groups) :]
    problems = []
    for group in np.flatnonzero(sizes > MOST_ITEMS_OF_EVENT):
        first = in_network(equipment).iloc[int(np.argmax(failures.row_group == group))]
        message = (
            f'the group "{failures.groups[group]}" takes out {sizes[group]} isolation zones at once, and the '
            f"limit is {MOST_ITEMS_OF_EVENT}; a group is meant for circuits that share a tower or a trench"
        )
        problems.append(Problem("wide-common-mode", message, first["file"], int(first["row"]), "common_mode"))
    refuse_errors(problems)
