"""Work on all the overhead line of a section: putting it underground, or cutting back the trees."""

from functools import cached_property

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Floats, Indices, Texts
from gridrisk.risk.planning.kinds.kind import Kind, figure
from gridrisk.risk.planning.register import Price
from gridrisk.risk.planning.survey import Survey
from gridrisk.study.changes.edits import Edit

_OF_THE_LINE = (
    *("failure_rate_per_year", "failure_rate_per_km_year", "active_failure_rate_per_year", "rate_factor"),
    *("temporary_rate_per_year", "repair_hours", "repair_cost", "replacement_cost", "common_mode"),
    *("maintenance_rate_per_year", "maintenance_hours", "installation_year", "condition", "condition_date"),
    *("tower", "footing_ohm", "soil_ohm_m"),
)


class _OnSection(Kind):
    """The id is that of the section. A line upstream of the feeders is a section of its own."""

    needs = "a section, or a line upstream of the feeders, with overhead line that has no fault tree"
    has_shortcut = adds_up = True

    @cached_property
    def _sections(self) -> tuple[Indices, Indices, Texts]:
        """The rows of the lines, the number of each one's section, and the sections' ids."""
        register = self.register
        lines = np.flatnonzero((register.types == "line") & (register.rated["model"] == ""))
        section = register.traced.equipment["section"].to_numpy(object)[lines]
        numbers, ids = pd.factorize(np.where(section == "", register.ids[lines], section), sort=True)
        return lines, numbers, np.asarray(ids, dtype=object)

    def _summed(self, by_row: Floats) -> Floats:
        lines, numbers, ids = self._sections
        return np.bincount(numbers, by_row[lines], len(ids)).astype(float)

    def _lines(self, number: int) -> Indices:
        return np.compress(self._sections[1] == number, self._sections[0])

    def _listing(self, per_km: Price) -> pd.DataFrame:
        lines, numbers, ids = self._sections
        order = np.lexsort([self.register.feeding.of_row[lines], numbers])
        counts = np.bincount(numbers, minlength=len(ids))
        middle = lines[order][np.cumsum(counts) - (counts + 1) // 2]
        cost = self._summed(per_km.cost * self.register.length_km)
        least = per_km.cost[middle] * self.register.shipped["shortest_km"][self.name]
        cost = np.maximum(cost, least * (per_km.basis[middle] == "default"))
        return self.listing(middle, Price(cost, per_km.basis[middle]), ids)

    def _stretch(self, number: int) -> str:
        km, name = self.register.length_km[self._lines(number)].sum(), self.actions["id"].iat[number]
        own = self.assets(number) == [name]
        length = "the" if np.isnan(km) else f"the {figure(km)} km of"
        return f"{length} {self.register.name(self.row(number)) if own else f'line in section {name}'}"

    def assets(self, number: int) -> list[str]:
        return list(self.register.ids[self._lines(number)])


class Underground(_OnSection):
    """The cable takes the defaults of its type, and keeps the line's rating and impedance."""

    name = "underground"

    def list_actions(self) -> pd.DataFrame:
        levels = self.register.shipped["replace_per_km"]["cable"]
        listed = self._listing(self.register.price(self.settings.underground_cost_per_km, levels))
        return listed.assign(offered=~np.isnan(self._summed(self.register.length_km)))

    def edits(self, number: int) -> list[Edit]:
        return [Edit(line, {"type": "cable"} | dict.fromkeys(_OF_THE_LINE)) for line in self.assets(number)]

    def describe(self, number: int) -> str:
        return f"Put {self._stretch(number)} underground"

    def explain(self, number: int, before: Survey) -> str:
        lines = self._lines(number)
        now, (rates, hours) = before.rate[lines].sum(), self._cables
        return (
            f"It has {figure(now)} lasting faults a year. A cable would have {figure(rates[lines].sum())}, "
            f"of {figure(hours[lines].mean())} h each, and no temporary ones."
        )

    def estimate(self, survey: Survey) -> Floats:
        rates, hours = self._cables
        left = np.divide(rates, survey.rate, out=np.ones(len(rates)), where=survey.rate > 0)
        return self._summed(survey.with_rates(rates) + left * survey.with_hours(hours) + survey.temporary())

    @cached_property
    def _cables(self) -> tuple[Floats, Floats]:
        """By row, the failure rate and repair time of a cable in its place."""
        register, lines = self.register, self._sections[0]
        rates, hours = np.zeros((2, len(register.ids)))
        for voltage_kv in np.unique(register.voltage_kv[lines]).tolist():
            usual, rows = register.usual("cable", voltage_kv), lines[register.voltage_kv[lines] == voltage_kv]
            rates[rows] = usual.get("failure_rate_per_year") or (
                usual.get("failure_rate_per_km_year", 0) * np.nan_to_num(register.length_km[rows])
            )
            hours[rows] = usual["repair_hours"]
        return rates, hours


class Trim(_OnSection):
    """It is repeated at the end of each life, which counts as upkeep."""

    name = "trim"
    rewires = False

    def list_actions(self) -> pd.DataFrame:
        return self._listing(
            self.register.price(self.settings.trim_cost_per_km, self.register.shipped["trim_per_km"])
        )

    def edits(self, number: int) -> list[Edit]:
        table, kept = self.register.fleet.table, 1 - self.settings.trim_share
        columns = ("rate_factor", "temporary_rate_per_year")
        return [
            Edit(table["id"][row], {name: table[name][row] * kept for name in columns if table[name][row]})
            for row in self._lines(number).tolist()
        ]

    def describe(self, number: int) -> str:
        years = self.actions["life_years"].iat[number]
        return f"Trim the trees along {self._stretch(number)}, every {years:g} years"

    def explain(self, number: int, before: Survey) -> str:
        faults = figure(before.rate[self._lines(number)].sum())
        return (
            f"It has {faults} faults a year, of which trimming "
            f"is taken to prevent {self.settings.trim_share:.0%}."
        )

    def estimate(self, survey: Survey) -> Floats:
        return (
            self._summed(survey.with_rates(0 * survey.rate) + survey.temporary()) * self.settings.trim_share
        )

    def notes(self, chosen: list[int]) -> list[str]:
        guessed = bool(chosen) and "trim_share" not in self.settings.model_fields_set
        return [
            "The register does not say where trees grow. Check the sections to trim on the ground, "
            "and set plan.trim_share from your causes of faults."
        ] * guessed
