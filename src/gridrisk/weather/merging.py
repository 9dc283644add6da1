"""From the records of many files to stations."""

import calendar
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple
from datetime import date
from itertools import groupby

import numpy as np
import pandas as pd

from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.problems import InputError, Problem, warning
from gridrisk.settings.weather import WeatherSettings, names_file
from gridrisk.weather.quality.gaps import find_gaps
from gridrisk.weather.station import EVENTS, MEASURES, QUANTITIES, Record, Station, Weather, WeatherFile

_DISAGREEMENT_C = 3.0


def combine(files: Iterable[WeatherFile], settings: WeatherSettings, as_of: date) -> Weather:
    """Merge the files by station id, blank reporting gaps, and warn of stale and short records.

    Where files overlap, each value comes from the file with more reports on that day, else from the one
    that ends later, since archives are corrected. An event counts if any file names it.
    """
    ordered = sorted(files, key=lambda file: file.name)
    warnings = [problem for file in ordered for problem in file.warnings]
    warnings += _unused_settings(settings, [file.name for file in ordered])
    records = sorted((record for file in ordered for record in file.records), key=lambda record: record.id)
    screened = [(record.id, record.file, *astuple(entry)) for record in records for entry in record.screened]
    stations = {}
    for station_id, group in groupby(records, key=lambda record: record.id):
        parts = list(group)
        station = stations[station_id] = _merge(parts)
        if station.days is None:
            continue
        place = next(part.file for part in parts if part.days is not None)
        findings = [*_check_overlap(parts), *_check_span(station.days, settings, as_of)]
        if settings.drop_reporting_gaps:
            blanked = _blank_gaps(station.days)
            screened += [(station_id, place, event, count, "reporting gap") for event, count, _ in blanked]
            if blanked:
                spans = "; ".join(f"{event} in {years}" for event, _, years in blanked)
                findings.append(
                    ("reporting-gap", f"too few reports to be true, so taken as not observed: {spans}")
                )
        warnings += [warning(code, f"station {station_id}: {text}", place) for code, text in findings]
    table = pd.DataFrame(screened, columns=["station", "file", "quantity", "count", "reason"])
    return Weather(stations, tuple(warnings), table)


def _merge(records: Sequence[Record]) -> Station:
    typed = [record for record in records if record.climate is not None]
    if len(typed) > 1:
        message = f'the climate of "{typed[0].id}" is also typed in {typed[0].file}'
        raise InputError(Problem("duplicate-climate", message, record.file) for record in typed[1:])
    observed = [(record, record.days) for record in records if record.days is not None]
    observed.sort(key=lambda pair: pair[1].index[-1], reverse=True)
    ranked = typed + [record for record, _ in observed]
    site = next((r for r in ranked if r.latitude is not None and r.longitude is not None), ranked[0])
    days, reported = _merge_days(observed) if observed else (None, {})
    return Station(
        id=site.id,
        name=next((record.name for record in ranked if record.name), ""),
        latitude=site.latitude,
        longitude=site.longitude,
        files=tuple(sorted({record.file for record in records})),
        days=days,
        climate=typed[0].climate if typed else None,
        reported_days=reported,
    )


def _merge_days(observed: Sequence[tuple[Record, pd.DataFrame]]) -> tuple[pd.DataFrame, dict[str, int]]:
    counts = pd.concat([days[list(EVENTS)] for _, days in observed]).groupby(level=0).max().sum(min_count=1)
    trusted = pd.concat(
        [days.assign(**dict.fromkeys(record.unreliable, np.nan)) for record, days in observed]
    )
    by_day = trusted.sort_values("reports", ascending=False, kind="stable").groupby(level=0)
    days = by_day[list(MEASURES)].first().join(by_day[list(EVENTS)].max())
    return days[list(QUANTITIES)], {str(event): int(count) for event, count in counts.dropna().items()}


def _blank_gaps(days: pd.DataFrame) -> list[tuple[str, int, str]]:
    """Blank whole years, reports included, in place: keeping their few reports would bias the rate."""
    blanked = []
    for event, years in find_gaps(days).items():
        inside = pd.DatetimeIndex(days.index).year.isin(years)
        if years:
            blanked.append((event, int(days.loc[inside, event].count()), _spans(years)))
            days.loc[inside, event] = np.nan
    return blanked


def _spans(years: Sequence[int]) -> str:
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _check_overlap(records: Sequence[Record]) -> Iterator[tuple[str, str]]:
    """Files of one station that differ on most shared days are in different units, or of different places."""
    temperatures = [record.days["mean_temperature_c"] for record in records if record.days is not None]
    if len(temperatures) > 1:
        by_day = pd.concat(temperatures).groupby(level=0)
        spread_c = (by_day.max() - by_day.min())[by_day.count() > 1]
        if len(spread_c) >= 5 and spread_c.median() > _DISAGREEMENT_C:
            text = f"its files differ by about {spread_c.median():.0f} °C on shared days; check their units"
            yield "files-disagree", text


def _check_span(days: pd.DataFrame, settings: WeatherSettings, as_of: date) -> Iterator[tuple[str, str]]:
    last = days.index[-1].date()
    age_years = (as_of - last).days / DAYS_PER_YEAR
    if age_years > settings.stale_after_years:
        yield "stale-weather", f"the record is stale: it ends on {last}, {age_years:.1f} years before {as_of}"
    if (last - as_of).days > 1:
        yield "future-weather", f"the record runs to {last}, past {as_of}; all of it is used as climate"
    seen = set(pd.DatetimeIndex(days.index).month)
    absent = [calendar.month_abbr[month] for month in range(1, 13) if month not in seen]
    if absent or len(days) < int(settings.min_record_years * 365):
        months = f", none of them in {', '.join(absent)}" if absent else ""
        yield "short-weather", f"the record is too short to show rare storms: {len(days):,} days{months}"


def _unused_settings(settings: WeatherSettings, names: Sequence[str]) -> list[Problem]:
    return [
        warning("unused-weather-setting", f'[weather.files] "{pattern}" fits no weather file', "study.toml")
        for pattern in settings.files
        if not any(names_file(pattern, name) for name in names)
    ]
