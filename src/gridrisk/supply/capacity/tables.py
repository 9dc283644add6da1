"""The capacity check's results as tables."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.supply.capacity.contingencies.analysis import Contingencies, Solved
from gridrisk.supply.capacity.contingencies.cases import Singles
from gridrisk.supply.capacity.contingencies.dispatch import TOLERANCE_MW
from gridrisk.supply.capacity.contingencies.solver import Outcome
from gridrisk.supply.capacity.ratings import RatedNetwork
from gridrisk.supply.capacity.restoration.search import Switching
from gridrisk.supply.capacity.restoration.steps import Step
from gridrisk.supply.capacity.restoration.switchgear import Switchgear

RATING, EMERGENCY_RATING, NORMAL_LOAD = "rating", "emergency rating", "normal load"


class Overload(NamedTuple):
    """A branch above its limit at peak load when any one of `failed` is out, or with all in service."""

    failed: tuple[str, ...]
    id: str
    flow_mw: float
    """Before redispatch; with all in service, after it."""
    rating_mw: float
    curtailed_mw: float
    """What is shed at peak in that state, after redispatch."""
    limit: str
    """Which of the three kinds of limit `rating_mw` is."""
    hours_per_year: float = np.nan
    """With all in service, for how long the branch is above its limit."""


class Switches(NamedTuple):
    """The ids of the open points that are closed, and of the switches at which the area is split."""

    closed: tuple[str, ...]
    opened: tuple[str, ...]


def list_overloads(network: RatedNetwork, singles: Singles, year: Contingencies) -> list[Overload]:
    """Every overload with all in service, and the worst that each single outage adds."""
    shed_mw: dict[tuple[int, ...], float] = defaultdict(float)
    for outages, outcome in year.solved:
        shed_mw[outages] += float(outcome.shed.peak_mw.sum())

    def overload(failed: tuple[str, ...], row: int, flow_mw: float, limit_mw: float, shed: float) -> Overload:
        kind = RATING if limit_mw <= network.rating_mw[row] else EMERGENCY_RATING
        kind = kind if limit_mw <= network.emergency_mw[row] else NORMAL_LOAD
        return Overload(failed, network.ids[row], flow_mw, limit_mw, shed, kind)

    found = [
        overload((), row, flow_mw, rating_mw, shed_mw[()])._replace(hours_per_year=hours)
        for row, flow_mw, rating_mw, hours in network.intact_overloads().itertuples(index=False)
    ]
    cases = np.flatnonzero((year.once.added_mw > TOLERANCE_MW) & singles.forced)
    for case, (edge, flow_mw) in zip(cases.tolist(), year.worst_flows(cases), strict=True):
        if edge >= 0:
            limit_mw = network.after_outage.levels[0].grid.rating_mw[edge]
            shed = shed_mw[tuple(singles.cases.outages[case])]
            found.append(overload(singles.items(case), network.weakest_row[edge], flow_mw, limit_mw, shed))
    return found


def overload_table(overloads: list[Overload]) -> pd.DataFrame:
    """The intact network first, then the outages that curtail most."""
    table = pd.DataFrame(overloads, columns=list(Overload._fields))
    table = table.astype(dict.fromkeys(["flow_mw", "rating_mw", "curtailed_mw", "hours_per_year"], float))
    table.insert(0, "outage", [" or ".join(overload.failed) for overload in overloads])
    table["outage_ids"] = table.pop("failed")
    loading = (table["flow_mw"] / table["rating_mw"]).round(6) * (table["outage"] == "")
    order = np.lexsort([-loading, -table["curtailed_mw"].round(6), table["outage"] != ""])
    return table.iloc[order].reset_index(drop=True)


def curtailment_table(solved: list[Solved]) -> pd.DataFrame:
    """One row for each state and curtailed load. `first` and `second` are outages, or -1."""
    keys = [(*outages, -1, -1)[:2] for outages, _ in solved]
    return _by_load(["first", "second"], keys, [outcome for _, outcome in solved])


def fallback_table(solved: list[Solved]) -> pd.DataFrame:
    """The same, with an outage's failed open points added up, and the outage as `second`."""
    table = curtailment_table(solved).query("expected_mw > 0")
    table = table.assign(first=-1, second=table["first"])
    how = dict.fromkeys(["probability", "expected_mw", "stored_mw"], "sum")
    how |= dict.fromkeys(["peak_mw", "transferred", "store_hours"], "max")
    return table.groupby(["first", "second", "load"], as_index=False).agg(how)


def early_table(steps: list[tuple[Step, dict[int, Outcome]]]) -> pd.DataFrame:
    """One row for each `mode` of failure, time from `step` `until` a later one, and transferred load."""
    keys, outcomes = [], []
    for step, found in steps:
        shedding = [case for case, outcome in found.items() if len(outcome.shed.loads)]
        for mode in np.flatnonzero(np.isin(step.case_of_mode, shedding)).tolist():
            keys.append((mode, step.step, step.until))
            outcomes.append(found[step.case_of_mode[mode]])
    table = _by_load(["mode", "step", "until"], keys, outcomes)
    return table[table["transferred"]].reset_index(drop=True)


def _by_load(names: list[str], keys: Sequence[tuple[int, ...]], outcomes: list[Outcome]) -> pd.DataFrame:
    counts = [len(outcome.shed.loads) for outcome in outcomes]
    table = pd.DataFrame(
        np.array(keys, np.int64).reshape(-1, len(names)).repeat(counts, axis=0), columns=names
    )
    store_hours = np.repeat([outcome.store_hours for outcome in outcomes], counts).astype(float)
    outcomes = [outcome for outcome in outcomes if len(outcome.shed.loads)]
    table["load"] = np.concatenate([np.arange(0), *(own.shed.loads for own in outcomes)])
    for name in ("probability", "expected_mw", "peak_mw"):
        table[name] = np.concatenate([np.zeros(0), *(getattr(own.shed, name) for own in outcomes)])
    transferred = (np.isin(own.shed.loads, own.switching.transferred, kind="table") for own in outcomes)
    table["transferred"] = np.concatenate([np.zeros(0, bool), *transferred])
    stored_mw = (np.zeros(len(own.shed.loads)) + own.stored_mw for own in outcomes)
    return table.assign(stored_mw=np.concatenate([np.zeros(0), *stored_mw]), store_hours=store_hours)


def list_rerouted(
    network: RatedNetwork, switchgear: Switchgear, equipment: pd.DataFrame, solved: list[Solved]
) -> dict[tuple[int, ...], Switches]:
    """By sorted outages, the switching that differs from closing the nearest open points."""
    names = SwitchNames(network, switchgear, equipment)
    return {
        tuple(sorted(outages)): names.of(own.switching) for outages, own in solved if own.switching.rerouted
    }


class SwitchNames:
    """Names the rows of the register that a switching operates."""

    def __init__(self, network: RatedNetwork, switchgear: Switchgear, equipment: pd.DataFrame) -> None:
        self._ids, self._switch_row = network.ids, switchgear.switch_row
        self._open_rows: dict[int, list[int]] = defaultdict(list)
        rows = np.flatnonzero(equipment["normally_open"])
        for place, edge in np.column_stack(network.circuit.row_edges[rows].nonzero()).tolist():
            self._open_rows[edge].append(rows[place])

    def of(self, switching: Switching) -> Switches:
        """Both lists are in the register's order."""
        closed = {row for edge in switching.state.closed.tolist() for row in self._open_rows[edge]}
        return Switches(
            *(tuple(self._ids[sorted(rows)]) for rows in (closed, self._switch_row[switching.opened]))
        )
