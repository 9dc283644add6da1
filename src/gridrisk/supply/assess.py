"""Evaluate a structure for one set of rates, times and loads."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridrisk.problems import Problem
from gridrisk.settings.supply import SupplySettings
from gridrisk.supply import listing
from gridrisk.supply.curtailed import curtailed_states
from gridrisk.supply.entries import OVERLOAD
from gridrisk.supply.events import list_events
from gridrisk.supply.faults import book_faults
from gridrisk.supply.ledger import CAPACITY, ENERGY, open_ledger
from gridrisk.supply.rates import arrange_rates
from gridrisk.supply.remarks import find_notes, find_warnings
from gridrisk.supply.repair import book_planned, book_repair
from gridrisk.supply.structure import Structure
from gridrisk.supply.tables import asset_table, load_point_table, single_outages, system_indices
from gridrisk.supply.topology.layout import in_network


@dataclass(frozen=True, eq=False)
class SupplyResult:
    """The tables are described in docs/supply.md. Risk is the cost of energy not supplied, without repair costs."""

    system: dict[str, float]
    load_points: pd.DataFrame
    assets: pd.DataFrame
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
    curtailments: pd.DataFrame | None = None,
    *,
    list_cuts: bool = True,
) -> SupplyResult:
    """The interruptions of every load point, by class, and what each item contributes to them.

    The tables must have the rows that the structure was built from; rates, times and loads may differ.
    `curtailments` has, for states of `outages` (a tuple of at most two numbers of `list_outages`) and each
    `load_point`, the `probability` of curtailment and its mean, `expected_mw`. Without `list_cuts` the
    table of cuts stays empty, which is quicker.
    """
    equipment = in_network(equipment)
    _check_rows(structure, equipment, load_points, sources)
    rates = arrange_rates(structure, equipment, sources, settings)
    ledger = open_ledger(load_points, structure.numbering.loads, len(structure.ids))
    listed = settings.max_cuts if list_cuts else 0

    faults = book_faults(structure, rates, ledger, listed)
    repair = book_repair(structure, rates, ledger, listed)
    book_planned(structure, rates, ledger)
    entries, curtailed = [faults.entries, repair.entries], []
    if curtailments is not None and len(curtailments):
        curtailed = curtailed_states(structure, rates, ledger, curtailments, settings)
    for states in curtailed:
        states.book(ledger, CAPACITY)
        entries += [states.entries(OVERLOAD, ledger.weights[ENERGY], listed)] if listed else []

    types = equipment["type"].to_numpy(object)
    cuts, listed_hours = listing.list_cuts(structure, types, ledger, np.concatenate(entries), listed)
    system, alone = system_indices(ledger, repair, listed_hours), single_outages(structure, rates, ledger)
    losing = alone[(alone["tripped_load_mw"] > 0) | (alone["tripped_customers"] > 0)]
    sizes = losing[["load_mw", "tripped_load_mw"]].astype(np.float32)
    return SupplyResult(
        system=system,
        load_points=load_point_table(structure, ledger, repair, listed_hours),
        assets=asset_table(structure, ledger, alone),
        cuts=cuts,
        n_minus_1=losing.loc[sizes.sort_values(list(sizes.columns), ascending=False).index].reset_index(
            drop=True
        ),
        events=list_events(structure, rates, ledger, faults.moments, curtailed),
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
