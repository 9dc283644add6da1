"""Everything about supply that depends on topology alone, found once and evaluated for any rates."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.frames import only_columns
from gridrisk.network.graph import Flags, Ints
from gridrisk.network.plan import MOST_ITEMS_OF_EVENT
from gridrisk.problems import Problem, refuse_errors
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply.exact import Exact, prepare_exact
from gridrisk.supply.topology.bands import Context
from gridrisk.supply.topology.codes import MANUAL, NEVER, REPAIR, TEMPORARY, UNAFFECTED
from gridrisk.supply.topology.cuts import Cuts, find_cuts
from gridrisk.supply.topology.failures import KINDS, Failures, Outages, find_failures, rates_by_kind
from gridrisk.supply.topology.layout import COLUMNS, Layout, in_network, lay_out
from gridrisk.supply.topology.matching import Lists, Version, match_versions
from gridrisk.supply.topology.reuse import Found, Search, Searches
from gridrisk.supply.topology.tracing import trace_overlaps, trace_singles, trace_stuck
from gridrisk.supply.topology.tree import Numbering, number_tree, offsets
from gridrisk.supply.topology.walk import ROW, Records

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
_SINGLES = Search("faults", trace_singles, "second", ("outage", "mode", "outage"))
_STUCK = Search("stuck devices", trace_stuck, "second", ("outage", "mode", "vertex"), reads=_SINGLES)
_OVERLAPS = Search("overlaps", trace_overlaps, "first", ("outage", "mode", "vertex"), reads=_SINGLES)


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
    searched: dict[str, Found]
    """What a later structure needs to take over these searches."""


def structure_key(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, settings: SupplySettings
) -> Key:
    """The part of a study that `build_structure` reads: of a rate, only whether it is above 0.

    Loads count only where interlocks may force a choice between them.
    """
    rows = in_network(only_columns(equipment, [name for name in _KEY_COLUMNS if name in equipment]))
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
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    settings: SupplySettings,
    earlier: Structure | None = None,
) -> Structure:
    """Find the zones, the minimal cuts and the effect of every fault. The tables are those of a `Study`.

    `earlier` may be the structure of any network. It never changes the result, but the more alike the two
    are, the fewer searches are run again.
    """
    key = structure_key(equipment, load_points, sources, settings)
    layout, numbering = number_network(key)
    failures = find_failures(layout, numbering, key.equipment, key.sources)
    _check_groups(failures, equipment)
    names = [key.equipment["id"], key.sources["id"], failures.groups]
    ids = np.concatenate([np.array(part, object) for part in names])
    searches = Searches(numbering.tree, failures.outages)
    if earlier is not None and np.array_equal(_steps(earlier.layout), _steps(layout)):
        was = Version(earlier.ids, earlier.layout, earlier.numbering, earlier.failures)
        searches.resume(earlier.searched, match_versions(was, Version(ids, layout, numbering, failures)))
    with ThreadPoolExecutor(1) as pool:
        exact = pool.submit(prepare_exact, layout, numbering, failures, earlier.exact if earlier else None)
        cuts = find_cuts(searches, key.cut_order)
        traced = _trace(searches, _steps(layout), cuts, bool(key.equipment["sticks"].any()))
    load_ids = key.load_points["id"].to_numpy(object)
    return Structure(
        ids, load_ids, layout, numbering, failures, *traced, cuts, exact.result(), searches.found
    )


def _steps(layout: Layout) -> Flags:
    return np.isin(np.arange(NEVER), [*np.unique(layout.speed), MANUAL, REPAIR])


def _trace(
    searches: Searches, steps: Flags, cuts: Cuts, sticks: bool
) -> tuple[Records, Records, Records, Records]:
    """The bands, the failed transfers, and the effects of stuck devices and of overlaps."""
    outages, count = searches.outages, len(cuts.skipped)
    modes = np.arange(len(outages.mode_kind))
    marks = np.zeros((2, count), np.int64)
    regions = np.zeros((MANUAL, len(searches.tree.vertices)), np.int64)
    context = Context(outages, steps, np.zeros(len(modes) + 1, np.int64), np.empty(0, ROW), marks, regions)
    singles = searches.run(_SINGLES, modes, context)
    is_band, relies = singles["before"] == UNAFFECTED, singles["third"] >= 0
    bands = singles.compress(is_band)
    context = context._replace(band_start=offsets(bands["second"], len(modes)), bands=bands)
    stuck = searches.run(_STUCK, modes if sticks else modes[:0], context)
    stuck = stuck.compress(
        (stuck["before"] == UNAFFECTED) | (outages.mode_kind[stuck["second"]] == TEMPORARY)
    )
    partners = _find_partners(outages, cuts, singles.compress(relies))
    overlaps = searches.run(_OVERLAPS, np.flatnonzero(~cuts.skipped), context, *partners, given=partners)
    return bands, singles.compress(~is_band & ~relies), stuck, overlaps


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


def _find_partners(outages: Outages, cuts: Cuts, relied: Records) -> Lists:
    """An outage's partners form a cut with it, or rely on it for an automatic transfer."""
    count, pairs = len(cuts.skipped), cuts.by_order[1]
    ends = [(pairs["first"], pairs["second"]), (pairs["second"], pairs["first"])]
    ends += [(relied["third"], outages.mode_outage[relied["second"]])]
    keys: Ints = np.concatenate([own.astype(np.int64) << 32 | other for own, other in ends])
    keys.sort()  # For millions of keys this is ten times as quick as `np.unique`.
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return Lists(np.searchsorted(keys, np.arange(count + 1) << 32), keys & 0xFFFFFFFF)
