"""The capacity check: screen the outages, and find what the overloaded ones curtail."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridrisk.network.graph import Floats, Ints
from gridrisk.problems import Problem
from gridrisk.settings.capacity import CapacitySettings
from gridrisk.supply.capacity import curtailment, remarks, tables
from gridrisk.supply.capacity.budget import Budget, most_pairs, new_budget
from gridrisk.supply.capacity.cases import INTACT, Case, choose_pairs, double_cases, pack, single_cases
from gridrisk.supply.capacity.circuit import (
    EQUIPMENT_COLUMNS,
    LOAD_COLUMNS,
    SOURCE_COLUMNS,
    Circuit,
    build_circuit,
)
from gridrisk.supply.capacity.curtailment import Curtailment
from gridrisk.supply.capacity.flow import edge_flows, factorise, new_scratch
from gridrisk.supply.capacity.optimiser import Unsolved
from gridrisk.supply.capacity.screening import TOLERANCE_MW, Screened, dispatch, screen
from gridrisk.supply.structure import Structure
from gridrisk.supply.threads import in_shares

_SHIFTS = 24
_WORSE = 1.01  # A pair is optimised if it overloads by 1 % more than its two outages do apart.
_MOST_JOINED_NODES = 2000  # Of weak cells that are optimised together with the backbone.


@dataclass(frozen=True, eq=False)
class Capacity:
    """What is curtailed in each state, whatever its probability."""

    curtailments: pd.DataFrame | None = None
    """For `assess_supply`; None if capacity was not checked."""
    same_as: Ints | None = None
    overloads: pd.DataFrame = field(default_factory=lambda: tables.overload_table([]))
    notes: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()


def capacity_key(
    equipment: pd.DataFrame, load_points: pd.DataFrame, sources: pd.DataFrame, settings: CapacitySettings
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, CapacitySettings]:
    """All that `check_capacity` reads besides the structure."""
    rows = equipment.loc[equipment["in_network"], list(EQUIPMENT_COLUMNS)].reset_index(drop=True)
    return rows, load_points[list(LOAD_COLUMNS)], sources[list(SOURCE_COLUMNS)], settings


def check_capacity(
    structure: Structure,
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
    circuit = build_circuit(equipment, load_points, sources, settings.power_factor)
    check = _Check(circuit, settings.effort)
    singles, same_as, items = single_cases(circuit, structure)
    check.intact()
    check.outages(structure, singles, doubles_too=settings.double_outages)
    return Capacity(
        tables.curtailment_table(check.found),
        same_as,
        tables.overload_table(check.overloads(singles, items)),
        (*remarks.rating_notes(equipment), *check.notes),
        tuple(remarks.capacity_warnings(check.found, check.skipped_mw)),
    )


def peak_flows(circuit: Circuit, case: Case = INTACT, cells: Sequence[int] | None = None) -> Floats:
    """By edge, the flow at peak load before any redispatch; in every cell unless `cells` names some."""
    grid = circuit.grid
    factor = factorise(
        grid, case.state(range(len(grid.cell_root)) if cells is None else cells), new_scratch(grid)
    )
    flow_mw = np.zeros(len(grid.low))
    flow_mw[factor.edges] = edge_flows(factor, dispatch(grid, factor).injection_mw)
    return flow_mw


class _Check:
    def __init__(self, circuit: Circuit, effort: float) -> None:
        grid = circuit.grid
        self.circuit, self.scratch, self.intact_mw = circuit, new_scratch(grid), peak_flows(circuit)
        cells = grid.cell_of[grid.low[np.abs(self.intact_mw) > grid.rating_mw + TOLERANCE_MW]]
        self.weak_cells = np.unique(cells[cells >= 0])
        self.joins_cells = np.diff(grid.cell_start)[self.weak_cells].sum() <= _MOST_JOINED_NODES
        self.effort = effort
        self.found: list[tuple[tuple[int, ...], Curtailment]] = []
        self.notes: list[str] = []
        self.skipped_mw: dict[int, list[float]] = {0: [], 1: [], 2: []}
        self.overloading: list[int] = []

    def intact(self) -> None:
        """A weak cell is solved on its own, unless the backbone is overloaded too."""
        self.intact_left_mw = float(self._screen([INTACT], 0).left_mw[0])
        budget, weak = new_budget(self.circuit.grid, self.effort, 0), self.weak_cells.tolist()
        if not self.joins_cells:
            self.notes.append(remarks.separate_cells_note(len(weak), bool(self.intact_left_mw)))
        if self.intact_left_mw:
            self._curtail(INTACT, self.intact_left_mw, budget, weak if self.joins_cells else [])
        else:
            for cell in weak:
                self._curtail(INTACT, 0.0, budget, [cell])

    def outages(self, structure: Structure, singles: list[Case], *, doubles_too: bool) -> None:
        once = self._screen(singles, _SHIFTS)
        once_mw = np.array([once.added_mw, (once.left_mw - self.intact_left_mw).clip(0)])
        self.overloading = np.flatnonzero(once.added_mw > TOLERANCE_MW).tolist()
        self._curtail_worst(singles, once.left_mw, once_mw.max(axis=0))
        if not doubles_too:
            self.notes.append("Capacity was checked for single outages only.")
            return

        most = most_pairs(self.circuit.grid, self.effort)
        pairs, left_out_mw = choose_pairs(self.circuit, singles, once, self.intact_mw, most)
        doubles = double_cases(self.circuit, structure, singles, pairs)
        twice = self._screen(doubles, 0)
        twice_mw = np.array([twice.added_mw, twice.left_mw - self.intact_left_mw])
        self._curtail_worst(
            doubles, twice.left_mw, (twice_mw - _WORSE * once_mw[:, pairs].sum(axis=2)).max(axis=0)
        )
        self.notes += remarks.screening_notes(len(singles), len(doubles), left_out_mw)

    def overloads(self, singles: list[Case], items: dict[int, tuple[str, ...]]) -> list[tables.Overload]:
        """Every overload with all in service, and the worst that each single outage adds."""
        grid, rows = self.circuit.grid, []
        shed_mw: dict[tuple[int, ...], float] = {}
        for outages, found in self.found:
            shed_mw[outages] = shed_mw.get(outages, 0.0) + float(found.peak_mw.sum())
        floor_mw = np.maximum(np.abs(self.intact_mw), grid.rating_mw)
        for case in (INTACT, *(singles[number] for number in self.overloading)):
            flow_mw = np.abs(peak_flows(self.circuit, case, ()) if case.outages else self.intact_mw)
            worst = (
                [np.argmax(flow_mw - floor_mw)]
                if case.outages
                else np.flatnonzero(flow_mw > grid.rating_mw + TOLERANCE_MW)
            )
            failed = items[case.outages[0]] if case.outages else ()
            rows += [
                tables.Overload(
                    failed,
                    self.circuit.weakest_id[e],
                    flow_mw[e],
                    grid.rating_mw[e],
                    shed_mw.get(case.outages, 0.0),
                )
                for e in worst
            ]
        return rows

    def _screen(self, cases: list[Case], shifts: int) -> Screened:
        grid = self.circuit.grid

        def work(first: int, last: int) -> Screened:
            return screen(grid, pack(cases[first:last]), self.intact_mw, new_scratch(grid), shifts)

        return Screened(*map(np.concatenate, zip(*in_shares(work, len(cases)), strict=True)))

    def _curtail_worst(self, cases: list[Case], left_mw: Floats, worse_mw: Floats) -> None:
        """The solver goes to the cases that add most overload, as far as the effort allows."""
        chosen = np.flatnonzero(np.isnan(left_mw) | ((left_mw > 0) & (worse_mw > TOLERANCE_MW)))
        budget = new_budget(self.circuit.grid, self.effort, len(cases[0].outages) if cases else 0)
        for number in chosen[np.argsort(-worse_mw[chosen].round(6), kind="stable")].tolist():
            self._curtail(cases[number], worse_mw[number], budget)

    def _curtail(self, case: Case, size_mw: float, budget: Budget, cells: Sequence[int] = ()) -> None:
        """Record what the case curtails, or that it was left out."""
        found, joined = None, self.weak_cells if self.joins_cells else self.weak_cells[:0]
        if budget.nodes_solved > 0:
            with suppress(Unsolved):
                found = curtailment.curtail(self.circuit, case.state(cells), joined, self.scratch, budget)
        if found is None:
            self.skipped_mw[len(case.outages)].append(size_mw)
        else:
            self.found.append((case.outages, found))
