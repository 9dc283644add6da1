"""The outlook's tables and summary."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridrisk.base.tables import stacked
from gridrisk.feeders import trace_feeders
from gridrisk.outlook.rates import DISTRIBUTION, HIGHEST_DISTRIBUTION_KV, DailyRates
from gridrisk.outlook.totals import DAYS_OF_RATES, FIGURES, with_ranges
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.outlook.days import DailyNetwork, Day
from gridrisk.pipeline.outlook.record import level_over_register
from gridrisk.pipeline.outlook.weather import Forecasts, forecasts_of, rates_ahead, sites_of
from gridrisk.pipeline.outlook.work import work_on_bad_days
from gridrisk.pipeline.runner import Runner
from gridrisk.settings.outlook import Curve

_MOST_ASSETS = 25
_WEATHER = ["max_gust_ms", "precipitation_mm", "mean_temperature_c", "thunder"]


def assess_outlook(assessment: Assessment, runner: Runner | None = None) -> Answer | None:
    """The faults of the coming days, and what they do; None if no forecast reaches those days."""
    study, climate, equipment = assessment.study, assessment.rates.climate, assessment.rates.equipment
    with (runner := runner or Runner()).active():
        forecasts = forecasts_of(study, climate)
        if forecasts.dates.empty:
            return None
        rates = rates_ahead(study, climate, forecasts, level_over_register(study, equipment))
        notes = list(_notes(assessment, forecasts, rates))
    network, average = DailyNetwork(assessment, runner), rates.average_of(equipment) / DAYS_OF_RATES
    feeders = trace_feeders(study.equipment, study.load_points, study.sources).equipment["feeder"]
    places = equipment[["id", "name", "type", "substation"]].assign(
        feeder=feeders.to_numpy(), average=average
    )
    each = [_tables_of(network.day(rates.on(day)), date, places) for day, date in enumerate(rates.dates)]
    tables = {name: stacked([day[name] for day in each]) for name in each[0]}
    tables["weather"] = _weather_table(forecasts, rates)
    days = tables["days"] = _judged(tables["days"], tables["weather"], assessment)
    work = tables["work"] = work_on_bad_days(assessment, rates, days, runner)
    summary = {
        "days": days.assign(date=days["date"].dt.strftime("%Y-%m-%d")).to_dict("records"),
        "normal_faults": float(average.sum()),
        "level_factor": rates.level,
        "invented": forecasts.invented,
        "work_on_bad_days": work["id"].tolist(),
        "warnings": [str(problem) for problem in forecasts.warnings],
        "notes": [*notes, *network.notes()],
    }
    return Answer(summary, {f"outlook_{name}": table for name, table in tables.items()})


def _tables_of(day: Day, date: pd.Timestamp, places: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """`places` has each asset's names, and its faults on an `average` day."""
    average = places["average"].where(places["average"] > 0)

    def by(place: str) -> pd.DataFrame:
        groups, names = pd.factorize(np.append(places[place].to_numpy(object), ""), sort=True)
        table = with_ranges(day.faults, groups, len(names))
        table["times_normal"] = table["faults"] / average.groupby(groups[:-1]).sum(min_count=1)
        table.insert(0, place, pd.Series(names, dtype=object))
        named: pd.DataFrame = table[names != ""]
        return named.sort_values("risk", ascending=False, kind="stable", ignore_index=True)

    whole = with_ranges(day.faults, np.zeros(len(places) + 1, np.intp), 1)
    whole["times_normal"] = whole["faults"] / average.sum(min_count=1)
    assets = day.faults.terms[list(FIGURES)].drop(-1).groupby(level=0).sum()
    top = assets[assets["risk"] > 0].nlargest(_MOST_ASSETS, "risk")
    top["times_normal"] = top["faults"] / average
    tables = {
        "days": whole.assign(out=", ".join(day.out), unfed_customers=day.unfed_customers),
        "substations": by("substation"),
        "feeders": by("feeder"),
        "assets": places.iloc[top.index].drop(columns="average").join(top),
        "pairs": day.pairs,
    }
    return {name: table.assign(date=date)[["date", *table.columns]] for name, table in tables.items()}


def _weather_table(forecasts: Forecasts, rates: DailyRates) -> pd.DataFrame:
    """Each station's forecast, and what it does to the lines. A day that it lacks is blank."""
    tables = []
    for place, station in enumerate(rates.stations):
        days = forecasts.by_station.get(station, pd.DataFrame())
        days = days.reindex(rates.dates, columns=["lead_days", *_WEATHER, "whole", "file"])
        known = {
            "whole": days["whole"].eq(True),
            "file": days["file"].where(days["file"].notna(), "").astype(object),
        }
        factor = rates.factors[place, 0, DISTRIBUTION] / rates.averages[place, DISTRIBUTION]
        table = days.assign(**known, line_factor=factor).rename_axis("date").reset_index()
        tables.append(table.assign(station=station)[["date", "station", *table.columns[1:]]])
    return pd.concat(tables).sort_values("date", kind="stable", ignore_index=True)


def _judged(days: pd.DataFrame, weather: pd.DataFrame, assessment: Assessment) -> pd.DataFrame:
    """The days with their worst weather, and whether each passes a threshold."""
    settings, by_day = assessment.study.settings.outlook, weather.groupby("date")
    worst = by_day[["lead_days", "max_gust_ms", "precipitation_mm"]].max()
    days = days.join(worst.assign(whole_forecast=by_day["whole"].all()), on="date")
    many_customers = days["customers_interrupted"] >= (settings.bad_day_customers or np.inf)
    return days.assign(bad=(days["times_normal"] >= settings.bad_day_ratio) | many_customers)


def _notes(assessment: Assessment, forecasts: Forecasts, rates: DailyRates) -> Iterator[str]:
    study, equipment = assessment.study, assessment.rates.equipment
    if rates.level is not None:
        yield f"The level is the outage log's: {rates.level:.3g} times the yearly rates."
    if study.settings.outlook.curve == Curve():
        yield (
            "The curve from weather to faults is that of two wooded networks in the northern United States. "
            "With a log and observed weather, gridrisk calibrate fits your own."
        )
    yield "The size of a record storm is underpredicted, often by half or more."
    is_line = equipment["type"] == "line"
    if (is_line & (equipment["voltage_kv"] > HIGHEST_DISTRIBUTION_KV)).any():
        yield f"Lines above {HIGHEST_DISTRIBUTION_KV:g} kV follow a rule that is untested against any record."
    sites = sites_of(study, assessment.rates.climate)
    if not all(sites[key].norms.has_gusts for key in equipment["weather_station"][is_line].unique()):
        yield (
            "Some lines have no station with a year of wind, so their gusts are measured against the "
            "reference climate. In a windier place that overstates the faults."
        )
    past = [days.index[0] for days in forecasts.by_station.values() if days["lead_days"].eq(0).sum() > 1]
    if past:
        yield (
            f"A forecast begins on {min(past):%Y-%m-%d}, and its first days are taken for past weather. "
            "If it was issued then, set outlook.forecast_days to its length."
        )
