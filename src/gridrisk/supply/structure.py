"""Everything about supply that depends on topology alone, found once and evaluated for any rates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Ints, Records
from gridrisk.base.background import in_background
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply.exact import Exact, prepare_exact
from gridrisk.supply.incremental.matching import Lists, match_zones
from gridrisk.supply.incremental.reuse import Found, Search, Searches
from gridrisk.supply.topology.bands import Context
from gridrisk.supply.topology.codes import MANUAL, NEVER, REPAIR, TEMPORARY, UNAFFECTED
from gridrisk.supply.topology.cuts import Cuts, find_cuts
from gridrisk.supply.topology.failures import Outages
from gridrisk.supply.topology.layout import Layout
from gridrisk.supply.topology.tracing import trace_overlaps, trace_singles, trace_stuck
from gridrisk.supply.topology.tree import offsets
from gridrisk.supply.topology.walk import ROW
from gridrisk.supply.zones import Zones, find_zones, structure_key

_SINGLES = Search("faults", trace_singles, "second", ("outage", "mode", "outage"))
_STUCK = Search("stuck devices", trace_stuck, "second", ("outage", "mode", "vertex"), reads=_SINGLES)
_OVERLAPS = Search("overlaps", trace_overlaps, "first", ("outage", "mode", "vertex"), reads=_SINGLES)


@dataclass(frozen=True, eq=False)
class Structure(Zones):
    """Which ranges of loads each event drops, as rows of `topology.tracing` and `topology.cuts`."""

    bands: Records
    transfers: Records
    stuck: Records
    overlaps: Records
    cuts: Cuts
    exact: Exact
    searched: dict[str, Found]
    """What a later structure needs to take over these searches."""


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
    return search_zones(find_zones(key, equipment), key.cut_order, earlier)


def search_zones(zones: Zones, cut_order: int, earlier: Structure | None) -> Structure:
    """Find the minimal cuts and the effect of every fault."""
    searches, steps = Searches(zones.numbering.tree, zones.failures.outages), _steps(zones.layout)
    exact_done = in_background(lambda: prepare_exact(zones, earlier.exact if earlier else None))
    if earlier is not None and np.array_equal(_steps(earlier.layout), steps):
        searches.resume(earlier.searched, match_zones(earlier, zones))
    cuts = find_cuts(searches, cut_order)
    traced = _trace(searches, steps, cuts)
    known = (zones.ids, zones.load_ids, zones.layout, zones.numbering, zones.failures)
    return Structure(*known, *traced, cuts, exact_done(), searches.found)


def _steps(layout: Layout) -> Flags:
    return np.isin(np.arange(NEVER), [*np.unique(layout.speed), MANUAL, REPAIR])


def _trace(searches: Searches, steps: Flags, cuts: Cuts) -> tuple[Records, Records, Records, Records]:
    """The bands, the failed transfers, and the effects of stuck devices and of overlaps."""
    outages, count = searches.outages, len(cuts.skipped)
    modes = np.arange(len(outages.mode_kind))
    marks = np.zeros((2, count), np.int64)
    regions = np.zeros((MANUAL, len(searches.tree.vertices)), np.int64)
    trusted = cuts.complete & (searches.tree.vertices["chance"][:-1] == 1).all()
    no_bands = (np.zeros(len(modes) + 1, np.int64), np.empty(0, ROW))
    context = Context(outages, steps, trusted, *no_bands, marks, regions)
    singles = searches.run(_SINGLES, modes, context)
    is_band, relies = singles["before"] == UNAFFECTED, singles["third"] >= 0
    bands = singles.compress(is_band)
    context = context._replace(band_start=offsets(bands["second"], len(modes)), bands=bands)
    stuck = searches.run(_STUCK, modes if searches.tree.vertices["sticks"].any() else modes[:0], context)
    stuck = stuck.compress(
        (stuck["before"] == UNAFFECTED) | (outages.mode_kind[stuck["second"]] == TEMPORARY)
    )
    partners = _find_partners(outages, cuts, singles.compress(relies))
    chosen = np.flatnonzero(~cuts.skipped)
    overlaps = searches.run(_OVERLAPS, chosen, context, *partners, given=partners, trusted=trusted)
    return bands, singles.compress(~is_band & ~relies), stuck, overlaps


def _find_partners(outages: Outages, cuts: Cuts, relied: Records) -> Lists:
    """An outage's partners form a cut with it, or rely on it for an automatic transfer."""
    count, pairs = len(cuts.skipped), cuts.by_order[1]
    ends = [(pairs["first"], pairs["second"]), (pairs["second"], pairs["first"])]
    ends += [(relied["third"], outages.mode_outage[relied["second"]])]
    keys: Ints = np.concatenate([own.astype(np.int64) << 32 | other for own, other in ends])
    keys.sort()  # For millions of keys this is ten times as quick as `np.unique`.
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return Lists(np.searchsorted(keys, np.arange(count + 1) << 32), keys & 0xFFFFFFFF)
