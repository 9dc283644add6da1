"""The ways in which items fail, grouped by what they take out.

An *item* is a row of equipment, a source or a common-mode group, numbered in that order. A *cause* is one
way in which an item fails. An *outage* is a set of vertices that stay out until repair, and a *mode* is an
outage with a kind of failure. The causes of one mode drop the same loads, so each mode is traced once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Ints
from gridrisk.base.compiling import inner
from gridrisk.supply.topology.codes import ACTIVE, FUSE, PASSIVE, RECLOSED, TEMPORARY
from gridrisk.supply.topology.layout import Layout
from gridrisk.supply.topology.tree import Numbering, offsets
from gridrisk.supply.topology.walk import CANDIDATES, Walk, push, remove

KINDS = 4


class Outages(NamedTuple):
    """Three compressed tables: the vertices of each outage, the outages of each vertex, and the modes."""

    vertex_start: Ints
    vertices: Ints
    outage_start: Ints
    outages: Ints
    mode_start: Ints
    mode_outage: Ints
    mode_kind: Ints


@dataclass(frozen=True, eq=False)
class Failures:
    """Causes are sorted by mode, and modes by outage."""

    outages: Outages
    cause_item: Ints
    cause_column: Ints
    """Which column of `rates_by_kind` holds its rate."""
    cause_mode: Ints
    maintained: Ints
    maintained_outage: Ints
    groups: tuple[str, ...]
    row_group: Ints
    """By row of equipment, its common-mode group or -1."""

    @property
    def outage_count(self) -> int:
        return len(self.outages.vertex_start) - 1


def rates_by_kind(equipment: pd.DataFrame) -> Floats:
    """By row, the yearly rates of active, passive, temporary and reclosed failures."""
    total = equipment["failure_rate_per_year"].to_numpy(float)
    active = np.fmin(equipment["active_failure_rate_per_year"].to_numpy(float), total)
    passive = np.where(total - active > 1e-12 * total, total - active, 0.0)
    reclosed = equipment.get("reclosed_rate_per_year", np.zeros(len(total)))
    return np.column_stack([active, passive, equipment["temporary_rate_per_year"], np.nan_to_num(reclosed)])


def find_failures(
    layout: Layout, numbering: Numbering, equipment: pd.DataFrame, sources: pd.DataFrame
) -> Failures:
    """The arguments are the tables of `structure_key`."""
    zones, opened = _taken_out(layout, numbering)
    row, column = np.nonzero(equipment[[f"fails_{kind}" for kind in range(KINDS)]].to_numpy(bool))
    maintained = np.flatnonzero(equipment["maintained"])
    failing = np.flatnonzero(sources["fails"])
    source = numbering.number[layout.source_vertex[failing]]
    pairs = [np.where((column == PASSIVE)[:, None], opened[row], zones[row])]
    pairs += [np.column_stack([source, source]), zones[maintained]]
    count = len(layout.role)
    keys, outage = np.unique(np.sort(np.vstack(pairs), axis=1) @ [count, 1], return_inverse=True)

    row_group, groups = pd.factorize(
        equipment["common_mode"].where(equipment["common_mode"] != ""), sort=True
    )
    members = np.flatnonzero(row_group >= 0)
    owner = np.concatenate([np.arange(len(keys)), len(keys) + row_group[members]])
    taken = np.vstack([np.column_stack(np.divmod(keys, count)), zones[members]])
    owner, vertex = np.divmod(np.unique(owner[:, None] * count + taken), count)

    shared, caused = np.arange(len(groups)), len(row) + len(failing)
    item = np.concatenate([row, len(equipment) + failing, len(equipment) + len(sources) + shared])
    rest = np.repeat([PASSIVE, ACTIVE], [len(failing), len(groups)])
    kind = np.where((column == TEMPORARY) & _recloses_alone(layout, equipment)[row], RECLOSED, column)
    of_cause = np.concatenate([outage[:caused], len(keys) + shared])
    modes, mode = np.unique(of_cause * KINDS + np.concatenate([kind, rest]), return_inverse=True)
    order = np.argsort(mode, kind="stable")
    total = len(keys) + len(groups)
    outages = Outages(
        *(offsets(owner, total), vertex, offsets(vertex, count), owner[np.argsort(vertex, kind="stable")]),
        *(offsets(modes // KINDS, total), modes // KINDS, modes % KINDS),
    )
    columns = np.concatenate([column, rest])
    return Failures(
        outages,
        item[order],
        columns[order],
        mode[order],
        maintained,
        outage[caused:],
        tuple(groups),
        row_group,
    )


def _taken_out(layout: Layout, numbering: Numbering) -> tuple[Ints, Ints]:
    """By row, the two vertices that a fault takes out, and the two that an open circuit does.

    A zone that hangs on a faulted switch is lost with the switch's other zone, so it need not be named.
    That makes one outage of a main line and the fuses of its laterals.
    """
    zones = numbering.number[layout.row_zones]
    is_switch = (layout.row_switch >= 0)[:, None]
    switch = numbering.number[layout.row_switch][:, None]
    above, hangs = (numbering.tree.vertices[name][switch] for name in ("parent", "hanging"))
    return np.where(is_switch & (hangs > 0), above, zones), np.where(is_switch, switch, zones)


def _recloses_alone(layout: Layout, equipment: pd.DataFrame) -> np.ndarray:
    """Rows marked `recloses` that have no breaker or fuse of their own: it speaks of their own faults."""
    marked = equipment["recloses"].to_numpy(bool).copy()
    marked[layout.row[layout.switches[layout.role[layout.switches] >= FUSE]]] = False
    return marked


@inner
def remove_outage(w: Walk, outages: Outages, outage: int) -> None:
    """Remove an outage's vertices; -1 stands for no outage."""
    if outage >= 0:
        for place in range(outages.vertex_start[outage], outages.vertex_start[outage + 1]):
            remove(w, outages.vertices[place])


@inner
def list_touching(w: Walk, outages: Outages, name: int, first: int, marks: Ints, stamp: int) -> None:
    """Stamp, and list in CANDIDATES, the unstamped outages that hold a vertex of a list from `first` on."""
    w.sizes[CANDIDATES] = 0
    for place in range(first, w.sizes[name]):
        vertex = w.lists[name, place]
        for entry in range(outages.outage_start[vertex], outages.outage_start[vertex + 1]):
            if marks[outages.outages[entry]] != stamp:
                marks[outages.outages[entry]] = stamp
                push(w, CANDIDATES, outages.outages[entry])
