"""Keeping each night's outlook, and scoring the kept ones once the log and the weather have caught up."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from gridrisk.outlook.norms import daily_gusts_ms
from gridrisk.pipeline.assessment import Assessment
from gridrisk.pipeline.decisions.answer import Answer
from gridrisk.pipeline.outlook.record import logged_faults
from gridrisk.results.files import replace_file
from gridrisk.results.run import to_json
from gridrisk.study import Study, clock

_FOLDER = "forecasts"
_KEPT = {
    "outlook_days": ["lead_days", "faults", "faults_low", "faults_high"],
    "outlook_weather": ["lead_days", "max_gust_ms", "precipitation_mm", "mean_temperature_c", "thunder"],
}
_LEAST_GUST_MS = 1.0


def keep_outlook(outlook: Answer, study: Study, results: Path) -> None:
    """Write `forecasts/DATE.json`. A run for another day than today replaces none, since it has hindsight."""
    path = results / _FOLDER / f"{study.as_of}.json"
    if outlook.summary["invented"] or (
        path.exists() and study.as_of != clock.local_now(study.settings).date()
    ):
        return
    content = {}
    for name, columns in _KEPT.items():
        table = outlook.tables[name].filter(["date", "station", *columns])
        content[name] = table.assign(date=table["date"].dt.strftime("%Y-%m-%d")).to_dict("records")
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, to_json(content))


def score_kept(assessment: Assessment, results: Path) -> Answer | None:
    """By lead time, the kept outlooks against the log, and their gusts against the stations'."""
    study = assessment.study
    kept, notes = [], []
    for path in sorted((results / _FOLDER).glob("*.json")):
        try:
            kept += [_read(path)] if path.stem < str(study.as_of) else []
        except (OSError, ValueError, KeyError, TypeError):
            notes.append(f"{_FOLDER}/{path.name} is damaged, and is not scored.")
    if not kept:
        return None
    days, weather = (pd.concat(tables).dropna(subset="lead_days") for tables in zip(*kept, strict=True))
    scores = _fault_scores(days, logged_faults(study)).join(_gust_scores(weather, assessment), how="outer")
    summary = {"kept": len(kept), "scored_days": int(scores["days"].sum()), "notes": notes}
    return Answer(summary, {"outlook_scores": scores.astype(float).rename_axis("lead_days").reset_index()})


def _read(path: Path) -> list[pd.DataFrame]:
    content, tables = json.loads(path.read_bytes()), []
    for name, columns in _KEPT.items():
        table = pd.DataFrame(content[name])
        keys = {"date": pd.to_datetime(table["date"]), "station": table.get("station", "")}
        tables.append(table[columns].astype(float).assign(**keys))
    return tables


def _fault_scores(days: pd.DataFrame, logged: "pd.Series[float]") -> pd.DataFrame:
    days = days.drop_duplicates(["date", "lead_days"])
    days = days.assign(recorded=logged.reindex(days["date"]).to_numpy()).dropna(subset="recorded")
    days["inside"] = days["recorded"].between(days["faults_low"], days["faults_high"])
    return days.groupby("lead_days").agg(
        days=("date", "size"),
        predicted=("faults", "sum"),
        recorded=("recorded", "sum"),
        inside_share=("inside", "mean"),
    )


def _gust_scores(weather: pd.DataFrame, assessment: Assessment) -> pd.DataFrame:
    """The mean and the standard deviation of log(observed / forecast), as a factor and in per cent."""
    weather = weather.drop_duplicates(["date", "station", "lead_days"], ignore_index=True)
    observed = pd.Series(np.nan, weather.index)
    for key, station in assessment.rates.climate.weather.stations.items():
        if station.days is not None:
            own = weather["station"] == key
            observed[own] = daily_gusts_ms(station.days).reindex(weather["date"][own]).to_numpy()
    ratio = observed.clip(lower=_LEAST_GUST_MS) / weather["max_gust_ms"].clip(lower=_LEAST_GUST_MS)
    misses = ratio.dropna().apply(np.log).groupby(weather["lead_days"])
    return pd.DataFrame(
        {
            "gusts": misses.size(),
            "gust_factor": np.exp(misses.mean()),
            "gust_error_percent": 100 * misses.std(),
        }
    )
