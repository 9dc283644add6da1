"""A study's rated equipment as arrays, with each year's wear, to be changed and evaluated many times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gridrisk import wear
from gridrisk.base.arrays import Floats, Indices, Texts
from gridrisk.risk.rates import rate_multiplier
from gridrisk.settings.decisions import PlanSettings
from gridrisk.study import Study
from gridrisk.study.changes.edits import Edit
from gridrisk.study.defaults import type_defaults
from gridrisk.study.sites import Sites, find_sites
from gridrisk.study.table import Table, stack, take
from gridrisk.study.topology import Topology
from gridrisk.supply.topology.layout import COLUMNS

LAST_MODELLED_YEAR = len(wear.KEPT_COLUMNS) - 1

_EVALUATED = (
    *COLUMNS,
    *("file", "row", "in_network", "length_km", "bad_weather_share", "stuck_probability", "repair_hours"),
    *("switching_hours", "temporary_rate_per_year", "maintenance_rate_per_year", "maintenance_hours"),
    *("reactance_pu", "rating_mva", "emergency_rating_mva", "wear_share", "lightning_share"),
)
_KEPT = (
    *("register_rate_per_year", "lightning_multiplier", "lightning_momentary_per_year", "rate_factor"),
    *("replacement_hours", "has_spare", "load_at_risk_mw", "calibration_factor"),
)
_PLAIN_ROW = {
    **dict.fromkeys(("third_node", "from_switch", "to_switch", "interlock", "common_mode"), ""),
    **dict.fromkeys(("has_breakers", "normally_open", "recloses", "has_spare"), False),
    **dict.fromkeys(("length_km", "reactance_pu", "rating_mva", "emergency_rating_mva"), np.nan),
    **{"control": "manual", "transfer_probability": 1.0, "temporary_rate_per_year": 0.0},
}


@dataclass(frozen=True, eq=False)
class Fleet:
    """`worn` and `renewed` in `table` hold a wear multiplier for each modelled year."""

    study: Study
    table: Table
    infeeds: Texts
    """The nodes from which the feeders are supplied."""

    @classmethod
    def of(cls, study: Study, rated: pd.DataFrame, settings: PlanSettings) -> "Fleet":
        """The fleet of a study that has been through every stage of the failure rates."""
        sites, network = sites_of(study)
        table = {name: rated[name].to_numpy() for name in (*_EVALUATED, *_KEPT)}
        wears = (rated["model"] == "").to_numpy()[:, None]
        table |= {
            "worn": np.where(wears, rated[list(wear.KEPT_COLUMNS)], 1.0),
            "renewed": np.where(wears, rated[list(wear.RENEWED_COLUMNS)], 1.0),
            "active_share": (rated["active_failure_rate_per_year"] / rated["failure_rate_per_year"])
            .fillna(1)
            .to_numpy(float),
            "failure_cost": rated["repair_cost"].to_numpy(float) + _other_costs(rated, settings),
            "voltage_kv": sites.voltage_kv,
        }
        return cls(study, table, network.names[sites.infeeds])

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.table["id"])

    def rows(self, ids: Sequence[str] | Texts) -> Indices:
        """The row of each id, or -1."""
        return self._index.get_indexer(pd.Index(ids, dtype=object))

    def rates(self, year_weights: Floats, wear_column: str = "worn") -> Floats:
        """By row, the failure rate, averaged over the plan's years with these weights."""
        years = np.arange(len(year_weights)).clip(max=LAST_MODELLED_YEAR)
        worn = self.table[wear_column] @ np.bincount(years, year_weights, LAST_MODELLED_YEAR + 1)
        shares = pd.DataFrame({name: self.table[name] for name in ("wear_share", "lightning_share")})
        multiplier = rate_multiplier(shares, worn.astype(float), self.table["lightning_multiplier"])
        return np.asarray(self.table["register_rate_per_year"] * multiplier)

    def equipment(self, rates: Floats, repair_hours: Floats) -> pd.DataFrame:
        """The table that the supply analysis reads."""
        table = self.table
        excess = table["lightning_momentary_per_year"] - table["temporary_rate_per_year"]
        columns = {name: table[name] for name in _EVALUATED} | {
            "failure_rate_per_year": rates,
            "active_failure_rate_per_year": rates * table["active_share"],
            "repair_hours": repair_hours,
            "reclosed_rate_per_year": excess.clip(0),
        }
        series = {name: pd.Series(values, dtype=values.dtype, copy=False) for name, values in columns.items()}
        return pd.DataFrame(series, copy=False)

    def edited(self, edits: Sequence[tuple[Edit, str]], settings: PlanSettings) -> "Fleet":
        """A shortcut past the stages of the failure rates, for the edits that the shipped actions make.

        Each edit comes with the id of a neighbour, from which a new row takes its weather and calibration.
        """
        if not edits:
            return self
        rows, near = self.rows([edit.id for edit, _ in edits]), self.rows([item for _, item in edits])
        added = take(self.table, near[rows < 0])
        added["id"] = np.array([edit.id for edit, _ in edits], dtype=object)[rows < 0]
        for name, value in _PLAIN_ROW.items():
            added[name][:] = value
        rows[rows < 0] = len(self._index) + np.arange((rows < 0).sum())
        table = stack([self.table, added])
        for (edit, _), row in zip(edits, rows.tolist(), strict=True):
            self._set(table, row, edit, settings)
        return replace(self, table=table)

    def _set(self, table: Table, row: int, edit: Edit, settings: PlanSettings) -> None:
        cells, kind_before = edit.cells, table["type"][row]
        if cells.get("rate_factor") is not None:
            table["register_rate_per_year"][row] *= cells["rate_factor"] / table["rate_factor"][row]
        for name in cells.keys() & table.keys() - {"repair_hours", "replacement_hours"}:
            table[name][row] = _PLAIN_ROW.get(name, np.nan) if cells[name] is None else cells[name]
        if "type" in cells:
            for name, value in self._typical(table, row, kind_before, settings).items():
                table[name][row] = value
        elif "installation_year" in cells:
            table["worn"][row] = table["renewed"][row]
        if cells.get("has_spare"):
            table["repair_hours"][row] = np.fmin(table["repair_hours"][row], table["replacement_hours"][row])

    def _typical(self, table: Table, row: int, kind_before: Any, settings: PlanSettings) -> dict[str, float]:
        """The figures of a row that takes every default of its type."""
        kind, calibration = table["type"][row], self.study.settings.calibration
        values = dict(type_defaults(kind, table["voltage_kv"][row], self.study.settings).values)
        local = table["calibration_factor"][row] / (calibration.type_factors.get(kind_before) or 1.0)
        rate = values.get("failure_rate_per_year", 0.0)
        if "failure_rate_per_km_year" in values:
            rate = values["failure_rate_per_km_year"] * table["length_km"][row]
        rate *= values["rate_factor"] * local * calibration.type_factors.get(kind, 1.0)
        other_costs = settings.safety_costs.get(kind, 0) + settings.environmental_costs.get(kind, 0)
        return {name: value for name, value in values.items() if name in table} | {
            "register_rate_per_year": rate,
            "repair_hours": values["repair_hours"] * calibration.time_factors.get(kind, 1.0),
            "switching_hours": values["switching_hours"] * calibration.time_factors.get("switching", 1.0),
            "failure_cost": values["repair_cost"] + other_costs,
            "lightning_multiplier": table["lightning_multiplier"][row] if kind == kind_before else 1.0,
            **{"lightning_momentary_per_year": 0.0, "worn": 1.0, "renewed": 1.0, "active_share": 1.0},
        }


def as_table(frame: pd.DataFrame) -> Table:
    """A study's table as arrays."""
    return {str(name): column.to_numpy() for name, column in frame.items()}


def sites_of(study: Study) -> tuple[Sites, Topology]:
    """What the study's places are, and its numbered nodes."""
    equipment, loads, sources = map(as_table, (study.equipment, study.load_points, study.sources))
    network = Topology(equipment, loads, sources)
    return find_sites(equipment, loads, sources, network), network


def _other_costs(rated: pd.DataFrame, settings: PlanSettings) -> Floats:
    """By asset, the safety and environmental cost of one failure."""
    total = np.zeros(len(rated))
    for costs in filter(None, (settings.safety_costs, settings.environmental_costs)):
        by_id, by_type = (rated[column].map(costs).astype(float) for column in ("id", "type"))
        total += by_id.fillna(by_type).fillna(0).to_numpy()
    return total
