"""Evaluate a structure for one set of rates, times and loads."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Ints
from gridrisk.problems import Problem
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply.indices.curtailed import (
    by_capacity_case,
    curtailed_alone,
    curtailed_states,
    tidy_curtailments,
)
from gridrisk.supply.indices.entries import OVERLOAD
from gridrisk.supply.indices.failure_data import FailureData, arrange_rates, rated_rows
from gridrisk.supply.indices.faults import Faults, add_faults
from gridrisk.supply.indices.omitted import estimate_omitted
from gridrisk.supply.indices.repair import Repair, add_planned, add_repair, add_repair_of_loads
from gridrisk.supply.indices.totals import CAPACITY, ENERGY, Totals, empty_totals
from gridrisk.supply.reporting import cut_table
from gridrisk.supply.reporting.events import list_events
from gridrisk.supply.reporting.remarks import find_notes, find_warnings
from gridrisk.supply.reporting.tables import (
    asset_table,
    load_point_table,
    load_totals,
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


class _Uncurtailed(NamedTuple):
    """An assessment that still lacks the capacity class. It can be completed once."""

    structure: Structure
    equipment: pd.DataFrame
    settings: SupplySettings
    rates: FailureData
    totals: Totals
    faults: Faults
    repair: Repair
    listed: int


def assess_supply(
    structure: Structure,
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    settings: SupplySettings,
    curtailments: pd.DataFrame | None = None,
    *,
    same_as: Ints | None = None,
    list_cuts: bool = True,
) -> SupplyResult:
    """The interruptions of every load point, by class, and what each item contributes to them.

    The tables must have the rows that the structure was built from; rates, times and loads may differ.
    `curtailments` has a row for each state and load point: the outages `first` and `second` (numbers of
    `list_outages`, -1 for none), the row `load`, the `probability` of curtailment, its mean `expected_mw`
    and its size at the peak, `peak_mw`. Outages with the same effect share one capacity case: `same_as[i]` is
    the outage under which `curtailments` lists outage i.
    Without `list_cuts` the table of cuts stays empty, which is quicker.
    """
    uncurtailed = book_failures(structure, equipment, load_points, sources, settings, list_cuts)
    return complete(uncurtailed, curtailments, same_as)


def book_failures(
    structure: Structure,
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    settings: SupplySettings,
    list_cuts: bool = True,
) -> _Uncurtailed:
    """The interruptions of every class but capacity, which need not wait for its check."""
    equipment = rated_rows(equipment)
    _check_rows(structure, equipment, load_points, sources)
    rates = arrange_rates(structure, equipment, sources, settings)
    totals = empty_totals(load_points, structure.numbering.loads, len(structure.ids))
    listed = settings.max_cuts if list_cuts else 0
    faults = add_faults(structure, rates, totals, listed)
    repair = add_repair(structure, rates, totals, listed)
    add_planned(structure, rates, totals)
    return _Uncurtailed(structure, equipment, settings, rates, totals, faults, repair, listed)


def complete(
    uncurtailed: _Uncurtailed, curtailments: pd.DataFrame | None, same_as: Ints | None
) -> SupplyResult:
    """Add the capacity class, and make the tables."""
    structure, equipment, settings, rates, totals, faults, repair, listed = uncurtailed
    members, overloads = by_capacity_case(rates.members, same_as), tidy_curtailments(structure, curtailments)
    curtailed = curtailed_states(structure, members, totals, overloads, settings)
    entries = [joined([faults.entries, repair.entries])]
    least_mwh = cut_table.least_listed_mwh(totals, entries[0], listed) if listed else 0.0
    for states in curtailed:
        states.add_to(totals, CAPACITY)
        entries += [states.entries(OVERLOAD, totals.weights[ENERGY], listed, least_mwh)] if listed else []

    types = equipment["type"].to_numpy(object)
    cuts, listed_hours = cut_table.list_cuts(structure, types, totals, joined(entries), listed)
    system, alone = system_indices(totals, repair, listed_hours), single_outages(structure, rates, totals)
    omitted = estimate_omitted(structure, rates, totals, curtailed, same_as)
    return SupplyResult(
        system=system,
        load_points=load_point_table(structure, totals, repair, listed_hours),
        assets=asset_table(structure, totals, alone),
        common_modes=rates.common_modes,
        cuts=cuts,
        n_minus_1=n_minus_1_table(alone, curtailed_alone(structure, members, totals, overloads)),
        events=list_events(structure, rates, totals, faults.moments, curtailed),
        defaults=rates.defaults,
        notes=find_notes(structure, rates, system, settings, omitted),
        warnings=find_warnings(structure, rates, equipment, system, settings),
    )


def assess_loads(
    structure: Structure,
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    settings: SupplySettings,
    curtailments: pd.DataFrame | None,
    same_as: Ints | None,
    *,
    capacity_only: bool = False,
) -> pd.DataFrame:
    """The `interruptions_per_year` and `outage_hours_per_year` of `assess_supply` alone, by `id`."""
    equipment = rated_rows(equipment)
    _check_rows(structure, equipment, load_points, sources)
    rates = arrange_rates(structure, equipment, sources, settings)
    totals = empty_totals(load_points, structure.numbering.loads, len(structure.ids))
    if not capacity_only:
        add_faults(structure, rates, totals, 0)
        add_repair_of_loads(structure, rates, totals)
    members, overloads = by_capacity_case(rates.members, same_as), tidy_curtailments(structure, curtailments)
    for states in curtailed_states(structure, members, totals, overloads, settings):
        states.add_to(totals, CAPACITY)
    return load_totals(structure, totals)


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
