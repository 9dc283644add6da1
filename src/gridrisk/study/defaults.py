"""Fills empty rates, times and costs, and keeps the list of what was filled and on what basis."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from gridrisk import configs
from gridrisk.base.arrays import Flags
from gridrisk.problems import Problem, warning
from gridrisk.reading.text import did_you_mean, name_key, quote
from gridrisk.settings.equipment_types import TypeValues
from gridrisk.settings.register import RegisterSettings
from gridrisk.study.sites import Sites
from gridrisk.study.snapshot.origins import SETTINGS_FILE
from gridrisk.study.table import Array, Table, missing, report, size

_RATES = ("failure_rate_per_year", "failure_rate_per_km_year")
DEFAULT_COLUMNS = ("table", "id", "column", "value", "basis")
DISTRIBUTION_TRANSFORMER = "distribution_transformer"
"""The section of defaults for the transformers that a crew exchanges; a register calls them transformers."""


@dataclass(frozen=True)
class TypeDefaults:
    """The defaults of one type at one voltage, each with the words that say where it comes from."""

    values: dict[str, float]
    bases: dict[str, str]


@cache
def shipped_types() -> dict[str, Any]:
    """The content of `equipment_types.toml`."""
    return configs.load("equipment_types.toml")


def type_defaults(kind: str, voltage_kv: float, settings: RegisterSettings) -> TypeDefaults:
    """The shipped values at this voltage, under the study's own values for the type and voltage."""
    voltage = settings.default_voltage_kv if np.isnan(voltage_kv) else voltage_kv
    values, bases = _shipped_values(kind, voltage, " (voltage not given)" * bool(np.isnan(voltage_kv)))
    for name in ("transformer", kind) if kind == DISTRIBUTION_TRANSFORMER else (kind,):
        own = getattr(settings.types, name)
        for section, override in (
            (f"types.{name}", own),
            (f"types.{name}.at_kv.{voltage:g}", own.at_kv.get(voltage)),
        ):
            given = override.model_dump(exclude_none=True, exclude={"at_kv"}) if override else {}
            if given.keys() & _RATES:
                values = {key: value for key, value in values.items() if key not in _RATES}
            values |= given
            bases |= dict.fromkeys(given, f"{SETTINGS_FILE} [{section}]")
    return TypeDefaults(values, bases)


def voltage_band(level: dict[str, Any]) -> tuple[float, float]:
    """The lowest and the highest voltage at which a shipped level holds unchanged."""
    low_kv, high_kv = level.get("band_kv", [level["voltage_kv"]] * 2)
    return low_kv, high_kv


def _shipped_values(kind: str, voltage_kv: float, remark: str) -> tuple[dict[str, float], dict[str, str]]:
    """The values and their bases. Between two levels they follow a power of the voltage."""
    shipped = shipped_types()
    levels = [shipped["all"] | shipped[kind] | level for level in shipped[kind]["levels"]]
    below = [level for level in levels if voltage_band(level)[0] <= voltage_kv] or levels[:1]
    above = [level for level in levels if voltage_band(level)[1] >= voltage_kv] or levels[-1:]
    lower, upper = below[-1], above[0]
    if lower is upper:
        share, place = 0.0, f"at {lower['voltage_kv']:g} kV"
    else:
        low_kv, high_kv = voltage_band(lower)[1], voltage_band(upper)[0]
        share = math.log(voltage_kv / low_kv) / math.log(high_kv / low_kv)
        place = f"between {low_kv:g} and {high_kv:g} kV"
    values, bases = {}, {}
    for key in (key for key in TypeValues.model_fields if key in lower):
        values[key] = float(f"{lower[key] ** (1 - share) * upper[key] ** share:.4g}")
        origins = dict.fromkeys(shipped["sources"][_origin(level, key)] for level in (lower, upper))
        bases[key] = f"{kind.replace('_', ' ')} {place}{remark}: {' and '.join(origins)}"
    return values, bases


def _origin(level: dict[str, Any], key: str) -> str:
    if key == "repair_hours":
        return str(level.get("repair_source", level["source"]))
    return level["source"] if key in _RATES else "model"


def shipped_defaults(defaults: pd.DataFrame, column: str) -> pd.DataFrame:
    """The rows of a table of defaults that fill this column with a value that the study did not set."""
    own = defaults[defaults["column"] == column]
    return own.loc[[not basis.startswith(SETTINGS_FILE) for basis in own["basis"]]]


class Filler:
    """Fills a study's tables in place; `used` gathers the rows of its table of defaults."""

    def __init__(self, settings: RegisterSettings) -> None:
        self.settings = settings
        self.used: list[Table] = []
        self._classes: list[TypeDefaults] = []
        self._class_of = np.zeros(0, dtype=np.int64)

    def equipment(self, table: Table, sites: Sites) -> list[Problem]:
        """Fill the equipment by type and voltage."""
        self._classify(
            np.where(sites.is_exchanged, DISTRIBUTION_TRANSFORMER, table["type"]), sites.voltage_kv
        )
        defaulted, problems = self._rates(table)
        fails = (table["failure_rate_per_year"] > 0) | (table["model"] != "")
        repair_defaulted = self._fill(table, "repair_hours")
        spare = self._fill(table, "replacement_hours", listed=table["has_spare"])
        replacement = np.fmin(table["replacement_hours"], table["repair_hours"])
        table["replacement_hours"] = np.where(spare, replacement, table["replacement_hours"])
        table["switching_hours_typed"] = ~np.isnan(table["switching_hours"])
        self._fill(table, "switching_hours")
        for column in ("stuck_probability", "maintenance_rate_per_year", "repair_cost", "replacement_cost"):
            self._fill(table, column, listed=self._value(column) > 0)
        self._fill(table, "maintenance_hours", where=table["maintenance_rate_per_year"] > 0)
        table["maintenance_hours"] = np.nan_to_num(table["maintenance_hours"])
        table["wear_share"], table["lightning_share"] = (
            self._value("wear_share"),
            self._value("lightning_share"),
        )
        if "cost_per_mwh" not in self.settings.model_fields_set:  # It prices the assets without nodes.
            lone = table["id"][~table["in_network"] & (table["load_at_risk_mw"] > 0)]
            prices = {"id": lone, "row": np.zeros(len(lone)), "cost_per_mwh": np.full(len(lone), np.nan)}
            self._put(
                "equipment",
                prices,
                "cost_per_mwh",
                self.settings.cost_per_mwh,
                self._basis_of("cost_per_mwh"),
            )
        table["uses_default"] = defaulted | (fails & np.where(table["has_spare"], spare, repair_defaulted))
        for kind in sorted(set(table["type"][table["wear_share"] + table["lightning_share"] > 1 + 1e-12])):
            message = "`wear_share` and `lightning_share` add up to more than 1; set both"
            problems.append(Problem("bad-setting", message, SETTINGS_FILE, column=f"types.{kind}"))
        return problems

    def load_points(self, table: Table) -> list[Problem]:
        """Fill each of the two loads from the other, and the cost. A category's cost is no default."""
        load_factor = self.settings.load.load_factor
        basis = (
            f"{SETTINGS_FILE} `load.load_factor`" if load_factor else "the peak, without `load.load_factor`"
        )
        self._put("load_points", table, "load_mw", table["peak_mw"] * (load_factor or 1), basis)
        table["peak_mw"] = np.fmax(table["peak_mw"], table["load_mw"])
        costs = {name_key(name): cost for name, cost in self.settings.category_cost_per_mwh.items()}
        keys = {name: name_key(name) for name in set(table["category"])}
        by_category = np.array([costs.get(keys[name], np.nan) for name in table["category"]])
        table["cost_per_mwh"] = np.where(np.isnan(table["cost_per_mwh"]), by_category, table["cost_per_mwh"])
        self._put(
            "load_points", table, "cost_per_mwh", self.settings.cost_per_mwh, self._basis_of("cost_per_mwh")
        )
        return [
            warning(
                "unused-category",
                f"no load point has the category {quote(name)}{did_you_mean(name, keys)}",
                SETTINGS_FILE,
                None,
                "category_cost_per_mwh",
            )
            for name in self.settings.category_cost_per_mwh
            if name_key(name) not in keys.values()
        ]

    def sources(self, table: Table) -> None:
        """Fill the repair time of the sources that can fail."""
        hours = np.where(table["failure_rate_per_year"] > 0, self.settings.source_repair_hours, np.nan)
        self._put("sources", table, "repair_hours", hours, self._basis_of("source_repair_hours"))
        table["repair_hours"] = np.nan_to_num(table["repair_hours"])

    def _rates(self, table: Table) -> tuple[Flags, list[Problem]]:
        """The total as typed, else per kilometre, else the default. Returns where it is the default."""
        length, active = table["length_km"], table["active_failure_rate_per_year"]
        total = table["failure_rate_per_year"]
        table["failure_rate_per_year"] = np.where(
            np.isnan(total), table["failure_rate_per_km_year"] * length, total
        )
        empty, modelled = np.isnan(table["failure_rate_per_year"]), table["model"] != ""
        per_km, typical = self._value(_RATES[1]), self._value("typical_length_km")
        guessed = empty & ~modelled & ~np.isnan(per_km) & missing(table, "length_km")
        guessed &= missing(table, _RATES[0]) & missing(table, _RATES[1])
        default = np.where(
            np.isnan(per_km), self._value(_RATES[0]), per_km * np.where(np.isnan(length), typical, length)
        )
        basis = np.where(np.isnan(per_km), self._basis(_RATES[0]), self._basis(_RATES[1]))
        basis[guessed] += ", for a typical length"
        basis[active > default] = "the active failure rate"
        self._put("equipment", table, _RATES[0], np.fmax(default, active), basis, ~modelled)
        self._fill(table, "rate_factor", listed=self._value("rate_factor") != 1)
        total = table["failure_rate_per_year"]
        table["failure_rate_per_year"] = total * table["rate_factor"]
        table["active_failure_rate_per_year"] = np.fmin(active, total) * table["rate_factor"]

        def assumed(at: int) -> str:
            return f"is empty, and so is the failure rate, which assumes a typical {typical[at]:g} km"

        problems = report(
            table, guessed & ~np.isnan(typical), "assumed-length", "length_km", assumed, "warning"
        )
        needed = "is needed, because study.toml gives this type a rate for each kilometre"
        return empty & ~modelled, problems + report(
            table, guessed & np.isnan(typical), "missing-value", "length_km", needed
        )

    def _classify(self, types: Array, voltage_kv: Array) -> None:
        kind_of, kinds = pd.factorize(types)
        level_of, levels_kv = pd.factorize(np.nan_to_num(voltage_kv))
        self._class_of, pairs = pd.factorize(kind_of * len(levels_kv) + level_of)
        self._classes = [
            type_defaults(kind or "other", voltage or np.nan, self.settings)
            for kind, voltage in zip(
                kinds[pairs // len(levels_kv)].tolist(),
                levels_kv[pairs % len(levels_kv)].tolist(),
                strict=True,
            )
        ]

    def _value(self, key: str) -> Array:
        return np.array([each.values.get(key, np.nan) for each in self._classes], dtype=float)[self._class_of]

    def _basis(self, key: str) -> Array:
        return np.array([each.bases.get(key, "") for each in self._classes], dtype=object)[self._class_of]

    def _basis_of(self, setting: str) -> str:
        own = setting in self.settings.model_fields_set
        return (
            f"{SETTINGS_FILE} `{setting}`" if own else f"`{setting}`: {shipped_types()['sources']['model']}"
        )

    def _fill(
        self, table: Table, column: str, where: Flags | bool = True, listed: Flags | bool = True
    ) -> Flags:
        empty: Flags = np.isnan(table[column]) & where
        values = np.where(where, self._value(column), np.nan)
        self._put("equipment", table, column, values, self._basis(column), listed)
        return empty

    def _put(
        self,
        name: str,
        table: Table,
        column: str,
        values: Array | float,
        basis: Array | str,
        listed: Flags | bool = True,
    ) -> None:
        empty = np.isnan(table[column])
        table[column] = np.where(empty, values, table[column])
        shown = empty & ~np.isnan(table[column]) & listed
        cells = (name, table["id"], column, table[column], basis)
        self.used.append(
            {
                key: np.broadcast_to(
                    np.asarray(cell, dtype=float if key == "value" else object), size(table)
                )[shown]
                for key, cell in zip(DEFAULT_COLUMNS, cells, strict=True)
            }
        )
