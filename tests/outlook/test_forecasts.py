import json

import numpy as np
import pandas as pd
import pytest

from gridrisk.outlook.forecasts import read_forecast
from gridrisk.outlook.matching import match_forecasts
from gridrisk.pipeline import downloads
from gridrisk.settings import Settings
from gridrisk.study.clock import local_now
from gridrisk.weather import Station
from tests.local_web import local_web
from tests.outlook.builders import GUST, RAIN, TODAY, as_csv, forecast

SETTINGS = Settings()
GUSTS = [8, 8, 8, 30, 8, 8, 8]
UNITS = {"wind_gusts_10m": "km/h", "precipitation": "mm", "temperature_2m": "°C", "weather_code": "wmo code"}


def read(data, name="forecast/hill.csv"):
    return read_forecast(name, data, SETTINGS.weather, SETTINGS.outlook, TODAY)


def open_meteo(step, form, latitude=50.0):
    times = pd.date_range(
        TODAY, periods=7 * (24 if step == "hourly" else 1), freq="h" if step == "hourly" else "D"
    )
    names = list(UNITS)
    if step == "daily":
        names = ["wind_gusts_10m_max", "precipitation_sum", "temperature_2m_mean", "weather_code"]
    values = [3.6 * np.repeat(GUSTS, len(times) // 7), 0.0, 8.0, 3]
    stamps = times.strftime("%Y-%m-%dT%H:%M" if step == "hourly" else "%Y-%m-%d")
    table, units = (
        pd.DataFrame({"time": stamps, **dict(zip(names, values, strict=True))}),
        dict(zip(names, UNITS.values(), strict=True)),
    )
    if form == "json":
        place = {"latitude": latitude, "longitude": 10.0, "utc_offset_seconds": 0, "timezone": "GMT"}
        return json.dumps(
            place | {f"{step}_units": {"time": "iso8601", **units}, step: table.to_dict("list")}
        ).encode()
    head = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    head += f"{latitude},10.0,9,0,GMT,GMT\n\n"
    return (
        head + table.rename(columns={n: f"{n} ({u})" for n, u in units.items()}).to_csv(index=False)
    ).encode()


@pytest.mark.parametrize("step", ["hourly", "daily"])
@pytest.mark.parametrize("form", ["csv", "json"])
def test_open_meteo_gives_the_same_days_in_each_form(step, form):
    (found,), problems = read(open_meteo(step, form), f"forecast/hill.{form}")
    assert not problems
    assert found.days["max_gust_ms"].tolist() == pytest.approx(GUSTS)
    assert found.days["lead_days"].tolist() == list(range(7))
    assert found.days["thunder"].isna().all()  # A model's silence is no promise.


@pytest.mark.parametrize(
    ("data", "code", "words", "used"),
    [
        (as_csv(forecast(first="2025-12-01")), "stale-forecast", "ends on 2025-12-07", False),
        (as_csv(forecast(first="2025-12-29")), "stale-forecast", "3 days old", True),
        (as_csv(forecast(first="2027-01-01")), "bad-forecast", "no day of the outlook", False),
        (as_csv(forecast([8, 8, 8, 8, 8])), "partial-forecast", "nothing for 2026-01-06, 2026-01-07", True),
        (as_csv(forecast().drop(columns=RAIN)), "partial-forecast", "no precipitation for 7 days", True),
        (as_csv(forecast([8, 8, 300, 8, 8, 8, 8])), "partial-forecast", "no wind for 2026-01-03", True),
        (as_csv(forecast([8, 8, 62, 8, 8, 8, 8])), "extreme-forecast", "62 m/s on 2026-01-03", True),
        (as_csv(forecast([300] * 7)), "bad-forecast", "wind is false", False),
        (b"<html>Bad gateway</html>", "bad-forecast", "a web page", False),
        (b"", "bad-forecast", "empty", False),
    ],
)
def test_a_faulty_forecast_is_named_in_a_warning(data, code, words, used):
    found, problems = read(data)
    assert bool(found) == used
    assert any(p.code == code and words in p.message for p in problems)
    assert {(p.severity, p.file) for p in problems} == {("warning", "forecast/hill.csv")}


def test_an_old_forecast_has_longer_leads_and_past_days_do_not():
    (old,), _ = read(as_csv(forecast(first="2025-12-29")))
    (with_past,), problems = read(as_csv(forecast([8] * 10, first="2025-12-29")))
    assert (old.days.loc["2026-01-02", "lead_days"], with_past.days.loc["2026-01-02", "lead_days"]) == (4, 1)
    assert not problems


def test_a_station_takes_its_own_forecast_else_the_nearest():
    files = {
        "a.csv": open_meteo("daily", "csv", 50.1),
        "b.csv": open_meteo("daily", "csv", 51),
        "hill.csv": as_csv(forecast()),
    }
    files["typo.csv"] = as_csv(forecast())
    forecasts = [read(data, f"forecast/{name}")[0][0] for name, data in files.items()]
    stations = {
        name: Station(name, "", north, 10) for name, north in (("hill", 50), ("dale", 50.9), ("far", 60))
    }
    found, problems = match_forecasts(stations, forecasts)
    assert {key: days["file"].iloc[0] for key, days in found.items()} == {
        "hill": "forecast/hill.csv",
        "dale": "forecast/b.csv",
    }
    assert [p.file for p in problems] == ["forecast", "forecast/a.csv", "forecast/typo.csv"]
    assert "station far" in problems[0].message


def test_of_two_forecasts_for_a_day_the_newer_counts():
    older, newer = forecast([20] * 7, first="2025-12-31"), forecast()
    forecasts = [
        read(as_csv(table), f"forecast/{name}.csv")[0][0] for name, table in (("z", older), ("a", newer))
    ]
    found, _ = match_forecasts({"hill": Station("hill")}, forecasts)
    assert found["hill"]["max_gust_ms"].tolist() == [20, *newer[GUST]]


def test_a_download_replaces_the_forecast_only_with_a_usable_one(tmp_path):
    fresh = as_csv(forecast(first=local_now(SETTINGS).date()))
    answers = [
        (200, fresh),
        (200, b"<html>Sign in</html>"),
        (200, as_csv(forecast(first="2001-01-01"))),
        (404, b""),
    ]
    with local_web(answers) as (address, _):
        settings = Settings(downloads={"forecast": {"week.csv": f"{address}/?key=SECRET"}})
        assert downloads.lacks_weather(tmp_path, settings)
        assert downloads.fetch_weather(tmp_path, settings) == []
        for cause in ("a web page", "stale", "404"):
            (problem,) = downloads.fetch_weather(tmp_path, settings)
            assert cause in problem.message
            assert "SECRET" not in str(problem)
    assert (tmp_path / "forecast/week.csv").read_bytes() == fresh
