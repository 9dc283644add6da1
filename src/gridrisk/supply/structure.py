"""Everything about supply that depends on topology alone, found once and evaluated for any rates."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.network.graph import Ints
from gridrisk.network.plan import MOST_ITEMS_OF_EVENT
from gridrisk.problems import Problem, refuse_errors
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply.exact import Exact, prepare_exact
from gridrisk.supply.topology.bands import Context
from gridrisk.supply.topology.codes import MANUAL, NEVER, REPAIR, TEMPORARY, UNAFFECTED
from gridrisk.supply.topology.cuts import Cuts, find_cuts
from gridrisk.supply.topology.failures import KINDS, Failures, find_failures, rates_by_kind
from gridrisk.supply.topology.layout import COLUMNS, Layout, in_network, lay_out
from gridrisk.supply.topology.tracing import trace_overlaps, trace_singles, trace_stuck
from gridrisk.supply.topology.tree import Numbering, number_tree, offsets
from gridrisk.supply.topology.walk import ROW, Records, Tree, gather


class Key(NamedTuple):
    """All that a structure depends on."""

    equipment: pd.DataFrame
    load_points: pd.DataFrame
    sources: pd.DataFrame
    cut_order: int


@dataclass(frozen=True, eq=False)
class Structure:
    """Which ranges of loads each event drops, as rows of `topology.tracing` and `topology.cuts`."""

    ids: np.ndarray
    """By item: the equipment, then the sources, then the common-mode groups."""
    load_ids: np.ndarray
    layout: Layout
    numbering: Numbering
    failures: Failures
    bands: Records
    transfers: Records
    stuck: Records
    overlaps: Records
    cuts: Cuts
    exact: Exact


def structure_key(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, settings: SupplySettings
) -> Key:
    """The part of a study that `build_structure` reads: of a rate, only whether it is above 0.

    Loads count only where interlocks may force a choice between them.
    """
    rows = in_network(equipment)
    fails = rates_by_kind(rows) > 0
    flags = {f"fails_{kind}": fails[:, kind] for kind in range(KINDS)}
    flags["maintained"] = (rows["maintenance_rate_per_year"] > 0).to_numpy(bool)
    flags["sticks"] = (rows["stuck_probability"] > 0).to_numpy(bool)
    priority_mw = load_points["load_mw"] * float((rows["interlock"] != "").any())
    return Key(
        rows[list(COLUMNS)].assign(**flags).reset_index(drop=True),
        load_points[["id", "node"]].assign(priority_mw=priority_mw).reset_index(drop=True),
        sources[["id", "node"]].assign(fails=sources["failure_rate_per_year"] > 0).reset_index(drop=True),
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


def build_structure(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, settings: SupplySettings
) -> Structure:
    """Find the zones, the minimal cuts and the effect of every fault. The tables are those of a `Study`."""
    key = structure_key(equipment, load_points, sources, settings)
    layout, numbering = number_network(key)
    failures = find_failures(layout, numbering, key.equipment, key.sources)
    _check_groups(failures, in_network(equipment))
    outages, modes = failures.outages, len(failures.outages.mode_kind)
    tree = numbering.tree
    cuts = find_cuts(tree, outages, key.cut_order)

    steps = np.isin(np.arange(NEVER), [*np.unique(layout.speed), MANUAL, REPAIR])
    marks = np.zeros((2, failures.outage_count), np.int64)
    regions = np.zeros((MANUAL, len(layout.role)), np.int64)
    context = Context(outages, steps, np.zeros(modes + 1, np.int64), np.empty(0, ROW), marks, regions)
    singles = gather(trace_singles, tree, modes, context)
    bands, relied = singles[singles["before"] == UNAFFECTED], singles[singles["third"] >= 0]
    context = context._replace(band_start=offsets(bands["second"], modes), bands=bands)
    stuck = gather(trace_stuck, tree, modes * int(key.equipment["sticks"].any()), context)
    names = [key.equipment["id"], key.sources["id"], failures.groups]
    return Structure(
        ids=np.concatenate([np.array(part, object) for part in names]),
        load_ids=key.load_points["id"].to_numpy(object),
        layout=layout,
        numbering=numbering,
        failures=failures,
        bands=bands,
        transfers=singles[(singles["before"] != UNAFFECTED) & (singles["third"] < 0)],
        stuck=stuck[(stuck["before"] == UNAFFECTED) | (outages.mode_kind[stuck["second"]] == TEMPORARY)],
        overlaps=_find_overlaps(tree, context, cuts, relied),
        cuts=cuts,
        exact=prepare_exact(layout, numbering, failures),
    )


def _check_groups(failures: Failures, equipment: pd.DataFrame) -> None:
    """The exact engine limits how much one event can take out."""
    sizes = np.diff(failures.outages.vertex_start)[failures.outage_count - len(failures.groups) :]
    problems = []
    for group in np.flatnonzero(sizes > MOST_ITEMS_OF_EVENT):
        first = equipment.iloc[int(np.argmax(failures.row_group == group))]
        message = (
            f'the group "{failures.groups[group]}" takes out {sizes[group]} isolation zones at once, and the '
            f"limit is {MOST_ITEMS_OF_EVENT}; a group is meant for circuits that share a tower or a trench"
        )
        problems.append(Problem("wide-common-mode", message, first["file"], int(first["row"]), "common_mode"))
    refuse_errors(problems)


def _find_overlaps(tree: Tree, context: Context, cuts: Cuts, relied: Records) -> Records:
    """An outage's partners form a cut with it, or rely on it for an automatic transfer."""
    count, pairs = len(cuts.skipped), cuts.by_order[1]
    mode_outage = context.outages.mode_outage
    ends = [(pairs["first"], pairs["second"]), (pairs["second"], pairs["first"])]
    ends += [(relied["third"], mode_outage[relied["second"]])]
    keys: Ints = np.concatenate([own.astype(np.int64) * count + other for own, other in ends])
    keys.sort()  # For millions of keys this is ten times as quick as `np.unique`.
    keys = keys[np.diff(keys, prepend=-1) > 0]
    start = np.searchsorted(keys, np.arange(count + 1) * count)
    keys %= max(count, 1)
    chosen = np.flatnonzero(~cuts.skipped)
    return gather(trace_overlaps, tree, len(chosen), context, chosen, start, keys)
