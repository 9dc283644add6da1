"""Evaluate a structure for one set of rates, times and loads."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Ints
from gridrisk.problems import Problem
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply.capacity import Capacity
from gridrisk.supply.indices.curtailed import add_curtailed, curtailment_entries
from gridrisk.supply.indices.failure_data import arrange_rates, rated_rows
from gridrisk.supply.indices.faults import add_faults
from gridrisk.supply.indices.repair import add_planned, add_repair
from gridrisk.supply.indices.totals import ENERGY, empty_totals
from gridrisk.supply.reporting import cut_table
from gridrisk.supply.reporting.events import list_events
from gridrisk.supply.reporting.overloads import above_rating, curtailed_alone
from gridrisk.supply.reporting.remarks import find_notes, find_warnings
from gridrisk.supply.reporting.tables import (
    asset_table,
    load_point_table,
    n_minus_1_table,
    single_outages,
    system_indices,
)
from gridrisk.supply.structure import Structure
from gridrisk.supply.topology.walk import joined


@dataclass(frozen=True, eq=False)
class SupplyResult:
    """See docs/supply.md for the tables. Risk is the cost of energy not supplied, without repair costs."""

    system: dict[str, float]
    load_points: pd.DataFrame
    assets: pd.DataFrame
    common_modes: pd.DataFrame
    cuts: pd.DataFrame
    n_minus_1: pd.DataFrame
    events: pd.DataFrame
    defaults: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...]


def assess_supply(
    structure: Structure,
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    settings: SupplySettings,
    curtailments: Capacity | pd.DataFrame | None = None,
    *,
    same_as: Ints | None = None,
    list_cuts: bool = True,
) -> SupplyResult:
    """The interruptions of every load point, by class, and what each item contributes to them.

    The tables must have the rows that the structure was built from; rates, times and loads may differ.
    For the capacity class, pass the result of `check_capacity` as `curtailments`. Its table `curtailments`
    and its `same_as` may be passed instead, which leaves out maintenance and the steps before the crew
    switches. Without `list_cuts` the table of cuts stays empty, which is quicker.
    """
    capacity = curtailments if isinstance(curtailments, Capacity) else Capacity(curtailments, same_as)
    equipment = rated_rows(equipment)
    _check_rows(structure, equipment, load_points, sources)
    rates = arrange_rates(structure, equipment, sources, settings)
    totals = empty_totals(load_points, structure.numbering.loads, len(structure.ids))
    listed = settings.max_cuts if list_cuts else 0
    faults = add_faults(structure, rates, totals, listed)
    repair = add_repair(structure, rates, totals, listed)
    add_planned(structure, rates, totals)
    curtailed = add_curtailed(structure, rates, totals, capacity, settings.peak_hours)

    entries = [joined([faults.entries, repair.entries])]
    if listed:
        least_mwh = cut_table.least_listed_mwh(totals, entries[0], listed)
        entries += curtailment_entries(structure, curtailed, totals.weights[ENERGY], listed, least_mwh)
    types, customers = equipment["type"].to_numpy(object), load_points["customers"].to_numpy(float)
    cuts, listed_hours = cut_table.list_cuts(structure, types, totals, joined(entries), listed)
    system, alone = system_indices(totals, repair, listed_hours), single_outages(structure, rates, totals)
    return SupplyResult(
        system=system,
        load_points=load_point_table(structure, totals, repair, listed_hours),
        assets=above_rating(asset_table(structure, totals, alone), capacity),
        common_modes=rates.common_modes,
        cuts=cuts,
        n_minus_1=n_minus_1_table(alone, curtailed_alone(structure, rates.members, capacity, customers)),
        events=list_events(structure, rates, totals, faults.moments, curtailed),
        defaults=rates.defaults,
        notes=find_notes(structure, rates, system, settings),
        warnings=find_warnings(structure, rates, equipment, system, settings),
    )


def _check_rows(
    structure: Structure, equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame
) -> None:
    ids = np.concatenate([equipment["id"].to_numpy(object), sources["id"].to_numpy(object)])
    built = structure.ids[: len(structure.ids) - len(structure.failures.groups)]
    if not np.array_equal(ids, built) or not np.array_equal(load_points["id"], structure.load_ids):
        raise ValueError("the tables do not have the rows that the structure was built from")
    maintained = np.flatnonzero(equipment["maintenance_rate_per_year"] > 0)
    sticking = structure.numbering.tree.vertices["sticks"][
        structure.numbering.number[structure.layout.switches]
    ]
    stuck = equipment["stuck_probability"].to_numpy(float)[structure.layout.row[structure.layout.switches]]
    if not np.isin(maintained, structure.failures.maintained).all() or stuck[sticking == 0].any():
        raise ValueError("a rate that was 0 when the structure was built is no longer: build it again")
