"""The capacity check: screen the outages, and find what the overloaded ones curtail."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Ints
from gridrisk.problems import Problem
from gridrisk.settings.capacity import CapacitySettings
from gridrisk.supply.capacity import remarks, tables
from gridrisk.supply.capacity.contingencies.budget import most_pairs, new_budget
from gridrisk.supply.capacity.contingencies.cases import Cases, Singles, intact_states
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.contingencies.pairs import choose_pairs
from gridrisk.supply.capacity.contingencies.screening import Screened, peak_flows, screen
from gridrisk.supply.capacity.load_shedding.curtailment import curtail
from gridrisk.supply.capacity.load_shedding.shedding import Curtailment
from gridrisk.supply.capacity.power_flow.circuit import (
    EQUIPMENT_COLUMNS,
    LOAD_COLUMNS,
    SOURCE_COLUMNS,
    Circuit,
    build_circuit,
)
from gridrisk.supply.capacity.power_flow.grid import States
from gridrisk.supply.outages import incidence
from gridrisk.supply.zones import Zones

_SHIFTS = 24
_WORSE = 1.01  # A pair is optimised if it overloads by 1 % more than its two outages do apart.
_MOST_JOINED_NODES = 2000  # Of weak cells that are optimised together with the backbone.


@dataclass(frozen=True, eq=False)
class Capacity:
    """What is curtailed in each state, whatever its probability."""

    curtailments: pd.DataFrame | None = None
    """For `assess_supply`; None if capacity was not checked."""
    same_as: Ints | None = None
    """Outages with the same effect share one case. `curtailments` lists outage i as `same_as[i]`."""
    overloads: pd.DataFrame = field(default_factory=lambda: tables.overload_table([]))
    notes: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()


def capacity_key(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, settings: CapacitySettings
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, CapacitySettings]:
    """All that `check_capacity` reads besides the zones."""
    rows = equipment.loc[equipment["in_network"], list(EQUIPMENT_COLUMNS)].reset_index(drop=True)
    return rows, load_points[list(LOAD_COLUMNS)], sources[list(SOURCE_COLUMNS)], settings


def check_capacity(
    zones: Zones,
    equipment: pd.DataFrame,
    load_points: pd.DataFrame,
    sources: pd.DataFrame,
    settings: CapacitySettings,
) -> Capacity:
    """Find the load that ratings force off, with all in service and after single and double outages.

    The tables are those of `capacity_key`.
    """
    if not settings.enabled:
        return Capacity(notes=("Capacity was not checked: study.toml switches it off.",))
    if load_points.empty or (equipment["rating_mva"].isna().all() and sources["capacity_mw"].isna().all()):
        return Capacity(notes=("Capacity was not checked: no network equipment has a rating.",))
    items = np.concatenate([table["id"].to_numpy(object) for table in (equipment, sources)])
    if not np.array_equal(items, zones.ids[: len(items)]):
        raise ValueError("the zones are not those of these tables")
    circuit = build_circuit(equipment, load_points, sources, settings.power_factor)
    check, singles = _Check(circuit, settings.effort), Singles(circuit, zones)
    check.intact()
    once = check.single_outages(singles)
    overloads = check.overloads(singles, once)
    if settings.double_outages:
        check.double_outages(singles, once)
    else:
        check.notes.append("Capacity was checked for single outages only.")
    return Capacity(
        tables.curtailment_table(check.found),
        singles.same_as,
        tables.overload_table(overloads),
        (*remarks.rating_notes(equipment), *check.notes),
        tuple(remarks.capacity_warnings(check.found, check.skipped_mw)),
    )


class _Check:
    def __init__(self, circuit: Circuit, effort: float) -> None:
        grid = circuit.grid
        self.circuit, self.intact_mw = circuit, peak_flows(grid)
        self.overloaded = np.flatnonzero(self.intact_mw > grid.rating_mw + TOLERANCE_MW)
        cells = grid.cell_of[grid.low[self.overloaded]]
        self.weak_cells = np.unique(cells[cells >= 0])
        self.joins_cells = np.diff(grid.cell_start)[self.weak_cells].sum() <= _MOST_JOINED_NODES
        self.intact_left_mw = float(
            screen(grid, self._intact(self.weak_cells[:0]), self.intact_mw).left_mw[0]
        )
        self.effort = effort
        self.found: list[tuple[tuple[int, ...], Curtailment]] = []
        self.notes: list[str] = []
        self.skipped_mw: dict[int, list[float]] = {0: [], 1: [], 2: []}

    def intact(self) -> None:
        """A weak cell is solved on its own, unless the backbone is overloaded too."""
        weak, count = self.weak_cells, len(self.weak_cells)
        if not self.joins_cells:
            self.notes.append(remarks.separate_cells_note(count, bool(self.intact_left_mw)))
        if self.intact_left_mw:
            states, count = self._intact(weak if self.joins_cells else weak[:0]), 1
        else:
            states = intact_states(
                incidence(np.arange(count), weak, count, len(self.circuit.grid.cell_start))
            )
        self._curtail(states, np.empty((count, 0), np.int64), np.full(count, self.intact_left_mw))

    def single_outages(self, singles: Singles) -> Screened:
        once = screen(self.circuit.grid, singles.cases.states(), self.intact_mw, _SHIFTS)
        self._curtail_worst(singles.cases, once.left_mw, self._beyond_intact(once).max(axis=0))
        return once

    def double_outages(self, singles: Singles, once: Screened) -> None:
        grid = self.circuit.grid
        most, headroom_mw = most_pairs(grid, self.effort), grid.rating_mw - self.intact_mw
        pairs, left_out_mw = choose_pairs(singles.cases.removed, once, headroom_mw, most)
        doubles = singles.paired(pairs)
        twice = screen(grid, doubles.states(), self.intact_mw)
        apart_mw = self._beyond_intact(once).clip(0)[:, pairs].sum(axis=2)
        self._curtail_worst(
            doubles, twice.left_mw, (self._beyond_intact(twice) - _WORSE * apart_mw).max(axis=0)
        )
        self.notes += remarks.screening_notes(len(once.left_mw), len(pairs), left_out_mw)

    def overloads(self, singles: Singles, once: Screened) -> list[tables.Overload]:
        """Every overload with all in service, and the worst that each single outage adds."""
        shed_mw: dict[tuple[int, ...], float] = {}
        for outages, found in self.found:
            shed_mw[outages] = shed_mw.get(outages, 0.0) + float(found.peak_mw.sum())

        def row(
            failed: tuple[str, ...], outages: tuple[int, ...], edge: int, flow_mw: float
        ) -> tables.Overload:
            name, rating_mw = self.circuit.weakest_id[edge], self.circuit.grid.rating_mw[edge]
            return tables.Overload(failed, name, flow_mw, rating_mw, shed_mw.get(outages, 0.0))

        return [row((), (), edge, self.intact_mw[edge]) for edge in self.overloaded.tolist()] + [
            row(
                singles.items(case),
                tuple(singles.cases.outages[case]),
                once.worst[case],
                once.worst_flow_mw[case],
            )
            for case in np.flatnonzero(once.added_mw > TOLERANCE_MW).tolist()
        ]

    def _intact(self, cells: Ints) -> States:
        return intact_states(incidence(0 * cells, cells, 1, len(self.circuit.grid.cell_start)))

    def _beyond_intact(self, screened: Screened) -> Floats:
        """By case, the overload that it adds before redispatch and, below that, after."""
        return np.array([screened.added_mw, screened.left_mw - self.intact_left_mw])

    def _curtail_worst(self, cases: Cases, left_mw: Floats, worse_mw: Floats) -> None:
        """The solver goes to the cases that add most overload, as far as the effort allows."""
        chosen = np.flatnonzero(np.isnan(left_mw) | ((left_mw > 0) & (worse_mw > TOLERANCE_MW)))
        chosen = chosen[np.argsort(-worse_mw[chosen].round(6), kind="stable")]
        self._curtail(cases.pick(chosen).states(), cases.outages[chosen], worse_mw[chosen])

    def _curtail(self, states: States, outages: Ints, sizes_mw: Floats) -> None:
        """Record what each state curtails, or that it was left out."""
        order, joined = outages.shape[1], self.weak_cells if self.joins_cells else self.weak_cells[:0]
        found = curtail(self.circuit, states, joined, new_budget(self.circuit.grid, self.effort, order))
        for number, (own, size_mw) in enumerate(zip(outages.tolist(), sizes_mw.tolist(), strict=True)):
            if number in found:
                self.found.append((tuple(own), found[number]))
            else:
                self.skipped_mw[order].append(size_mw)
