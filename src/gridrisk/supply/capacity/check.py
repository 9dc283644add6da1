"""The capacity check: normal overloads, and the load that outages and maintenance leave unsupplied."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Ints
from gridrisk.problems import Problem
from gridrisk.settings.capacity import CapacitySettings
from gridrisk.study.profiles import RepresentativeHours
from gridrisk.supply.capacity import remarks, tables
from gridrisk.supply.capacity.contingencies.analysis import Contingencies
from gridrisk.supply.capacity.contingencies.budget import most_pairs
from gridrisk.supply.capacity.contingencies.cases import CaseMaker, Singles
from gridrisk.supply.capacity.contingencies.fallbacks import solve_fallbacks
from gridrisk.supply.capacity.contingencies.pairs import choose_pairs
from gridrisk.supply.capacity.contingencies.solver import Solver
from gridrisk.supply.capacity.demand import maintenance_demand
from gridrisk.supply.capacity.power_flow.circuit import EQUIPMENT_COLUMNS, LOAD_COLUMNS, SOURCE_COLUMNS
from gridrisk.supply.capacity.ratings import RatedNetwork, has_limits
from gridrisk.supply.capacity.restoration.area import sources_together
from gridrisk.supply.capacity.restoration.steps import early_steps
from gridrisk.supply.capacity.restoration.switchgear import find_switchgear
from gridrisk.supply.capacity.stores import StoreSolver
from gridrisk.supply.zones import Zones


@dataclass(frozen=True, eq=False)
class Capacity:
    """What is curtailed in each state, whatever its probability. docs/capacity.md describes the tables."""

    curtailments: pd.DataFrame | None = None
    """Until the repair; None if capacity was not checked."""
    same_as: Ints | None = None
    """Outages with the same effect share one case. The tables list outage i as `same_as[i]`."""
    overloads: pd.DataFrame = field(default_factory=lambda: tables.overload_table([]))
    notes: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    early_curtailments: pd.DataFrame | None = None
    """Before the crew has switched."""
    maintenance_curtailments: pd.DataFrame | None = None
    """At the load at which maintenance is done."""
    rerouted: dict[tuple[int, ...], tables.Switches] = field(default_factory=dict)
    """By sorted outages, the switching that restores more than the nearest open points do."""
    fallback_curtailments: pd.DataFrame | None = None
    """What single outages add to `curtailments` because an open point may fail to close."""

    def without_double_outages(self) -> "Capacity":
        """The result as if only single outages had been checked."""
        year, maintenance = (
            None if table is None else table[(table["first"] < 0) | (table["second"] < 0)]
            for table in (self.curtailments, self.maintenance_curtailments)
        )
        return replace(self, curtailments=year, maintenance_curtailments=maintenance)


def capacity_key(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, settings: CapacitySettings
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, CapacitySettings]:
    """All that `check_capacity` reads besides the zones and the hours."""
    rows = equipment.reindex(columns=EQUIPMENT_COLUMNS, fill_value=False)[equipment["in_network"]]
    loads = load_points.reindex(columns=LOAD_COLUMNS, fill_value=False)
    return rows.reset_index(drop=True), loads, sources[list(SOURCE_COLUMNS)], settings


def check_capacity(
    zones: Zones,
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    settings: CapacitySettings,
    hours: RepresentativeHours | None = None,
) -> Capacity:
    """Find the overloads of the normal state, and the load that single and double outages leave unsupplied.

    The tables are those of `capacity_key`. Without a study's `hours`, loads follow straight duration curves.
    """
    if not settings.enabled:
        return Capacity(notes=("Capacity was not checked: study.toml switches it off.",))
    if not has_limits(equipment, load_points, sources):
        return Capacity(notes=("Capacity was not checked: no network equipment has a rating.",))
    items = np.concatenate([table["id"].to_numpy(object) for table in (equipment, sources)])
    if not np.array_equal(items, zones.ids[: len(items)]):
        raise ValueError("the zones are not those of these tables")
    network = RatedNetwork((equipment, load_points, sources), settings, hours)
    maker = CaseMaker(network.circuit, zones.layout, zones.numbering)
    singles, switchgear = Singles(maker, zones), find_switchgear(network.circuit, zones.layout)
    kind = partial(StoreSolver, sources=sources) if (sources["energy_mwh"] > 0).any() else Solver
    solver_for = partial(kind, switchgear=switchgear, effort=settings.effort)

    year = Contingencies(solver_for(network.after_outage), singles, singles.forced)
    intact = year.solver if network.intact is network.after_outage else solver_for(network.intact)
    year.solve_intact(intact)
    steps = early_steps(zones, maker, can_separate=bool((sources_together(network.circuit.grid) > 1).any()))
    early = tables.early_table([(step, year.solve_step(step)) for step in steps])
    maintenance = None
    if singles.maintained.any():
        demand = maintenance_demand(network.after_outage, settings.maintenance_load_level)
        maintenance = Contingencies(solver_for(demand), singles, singles.forced | singles.maintained, year)
        maintenance.solve_intact(maintenance.solver)
    notes = [*remarks.rating_notes(equipment, sources, network), *remarks.weak_cell_notes(intact)]
    if settings.double_outages:
        notes += _solve_pairs(singles, year, maintenance, settings.effort)
    else:
        notes.append("Capacity was checked for single outages only.")
    fallbacks = solve_fallbacks(year, singles, switchgear)

    overloads = tables.overload_table(tables.list_overloads(network, singles, year))
    return Capacity(
        curtailments=tables.curtailment_table(year.solved),
        same_as=singles.same_as,
        overloads=overloads,
        notes=tuple(notes),
        warnings=tuple(remarks.capacity_warnings(equipment, network, overloads, year, maintenance)),
        early_curtailments=early,
        maintenance_curtailments=None
        if maintenance is None
        else tables.curtailment_table(maintenance.solved),
        rerouted=tables.list_rerouted(network, switchgear, equipment, year.solved),
        fallback_curtailments=tables.fallback_table(fallbacks),
    )


def _solve_pairs(
    singles: Singles, year: Contingencies, maintenance: Contingencies | None, effort: float
) -> list[str]:
    """Solve two failures, and a failure during maintenance; return notes on what was screened."""
    grid = year.solver.grid
    headroom_mw = grid.rating_mw - year.solver.intact_mw
    pairs, left_out_mw = choose_pairs(singles.cases.removed, year.once, headroom_mw, most_pairs(grid, effort))
    overloaded = year.solve_pairs(pairs, singles.forced[pairs[:, 0]] & singles.forced[pairs[:, 1]])
    if maintenance is not None:
        mixed = pairs[overloaded & (singles.maintained[pairs] & singles.forced[pairs[:, ::-1]]).any(axis=1)]
        maintenance.solve_pairs(mixed, np.ones(len(mixed), bool))
    return list(remarks.screening_notes(len(singles.forced), len(pairs), left_out_mw))
