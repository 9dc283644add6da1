"""Time steps, units and odd cells in tables that people make themselves."""

import pandas as pd
import pytest
from pytest import approx

from gridrisk.problems import InputError
from gridrisk.weather.files.events import events_in_prose
from tests.weather.samples import codes, read, station, summary


def table(times, **columns):
    return pd.DataFrame(columns, index=pd.DatetimeIndex(times, name="date")).to_csv()


@pytest.mark.parametrize(
    ("step", "name"),
    [("MS", "month"), ("ME", "month"), ("W", "week"), ("10D", "10 days"), ("YS", "year")],
)
@pytest.mark.parametrize("columns", [{"rain_mm": 62}, {"tavg": 5, "prcp": 62, "wspd": 12}])
def test_steps_longer_than_a_day_are_refused(step, name, columns):
    with pytest.raises(InputError, match=f"one row for each {name}"):
        read(table(pd.date_range("2018", periods=6, freq=step), **columns))


@pytest.mark.parametrize(
    "text",
    [
        "Year,Month,Rain (mm)\n2020,1,60\n2020,2,50\n",
        "Month,Rain (mm)\nJan-20,60\nFeb-20,50\n",
        "STATION,DATE,PRCP,TAVG\nX,2020-01,60.5,1.5\nX,2020-02,50.5,2.5\n",
    ],
)
def test_months_are_known_however_they_are_dated(text):
    with pytest.raises(InputError, match="each month"):
        read(text)


def test_a_daily_record_with_many_holes_is_still_daily():
    days = pd.Timestamp("2020") + pd.to_timedelta([0, 9, 30, 31, 75, 140], unit="D")
    assert summary(table(days, rain_mm=2))["precipitation_mm"] == 12


@pytest.mark.parametrize(
    ("headings", "time"),
    [
        ("Date/Time", "2023-01-0{day} {hour:02}:00"),
        ("Date,Time", "0{day}.01.23,{hour}:00"),
        ("Date,Hour", "2023010{day},{ending}"),
        ("Date,Time", "2023-01-0{day},{ending:02}00"),
        ("Year,Month,Day,Hour", "2023,Jan,{day},{hour}"),
        ("Timestamp", "2023010{day}{hour:02}"),
    ],
)
def test_hours_are_summed_up_to_days(headings, time):
    rows = [
        f"{time.format(day=day, hour=hour, ending=hour + 1)},{hour},0.5,{hour / 2}"
        for day in (1, 2, 3)
        for hour in range(24)
    ]
    days = station("\n".join([f"{headings},Temp (C),Rain (mm),Wind (m/s)", *rows, ""])).days
    assert days.index.tolist() == list(pd.date_range("2023-01-01", periods=3))
    expected = {
        "mean_temperature_c": 11.5,
        "min_temperature_c": 0,
        "precipitation_mm": 12,
        "max_wind_ms": 11.5,
    }
    assert days.iloc[2][list(expected)].to_dict() == expected


def test_hours_of_two_places_in_one_table_are_not_added_up():
    hours = pd.date_range("2023", periods=48, freq="h")
    with pytest.raises(InputError, match="other values"):
        read(table(hours.repeat(2), rain_mm=[1, 2] * 48))


def test_a_false_hour_does_not_hide_in_its_day():
    hours = pd.date_range("2023", periods=48, freq="h")
    weather = read(table(hours, temp_c=[99] + [5] * 47, rain_mm=[-9] + [1] * 47))
    assert weather.stations["w"].days["mean_temperature_c"].dropna().tolist() == [5]
    assert weather.stations["w"].days["precipitation_mm"].dropna().tolist() == [24]
    assert "screened-weather" in codes(weather)


@pytest.mark.parametrize(
    ("headings", "dates"),
    [
        ("date", "01-Jan-23"),
        ("date", '"Sun, 1 Jan 2023"'),
        ("Day", "2023-Jan-01"),
        ("Date/Time,Year,Month,Day", "2023-01-01,2023,01,01"),
        ("YEAR,MO,DY", "23,1.0,1.0"),
    ],
)
def test_dates_in_parts_or_with_short_years(headings, dates):
    assert summary(f"{headings},rain (mm)\n{dates},1.5\n")["first_date"] == "2023-01-01"


@pytest.mark.parametrize("heading", ["DOY", "yday", "Day of year", "Day"])
def test_dates_by_the_day_of_the_year(heading):
    """Only a leap year has a day 366."""
    found = summary(f"Year,{heading},rain (mm)\n2023,366,1\n2024,59,1\n2024,060,1\n2024,61.0,1\n")
    assert (found["first_date"], found["last_date"]) == ("2024-02-28", "2024-03-01")


@pytest.mark.parametrize(
    ("headings", "cells", "figure", "expected"),
    [
        ("Precipitation (0.1 mm)", "57", "precipitation_mm", 5.7),
        ("Rain [1/10 mm]", "57", "precipitation_mm", 5.7),
        ("Rain (hundredths of an inch)", "100", "precipitation_mm", 25.4),
        ("Rain (m)", "0.0057", "precipitation_mm", 5.7),
        ("Rain in mm", "5.7", "precipitation_mm", 5.7),
        ("PrecipitationSumInches", "1", "precipitation_mm", 25.4),
        ("Mean temperature (0.1 °C)", "-39", "mean_temperature_c", -3.9),
        ("Temp (°F x 10)", "410", "mean_temperature_c", 5),
        ("Температура (°С)", "5", "mean_temperature_c", 5),
        ("Gust (m s-1)", "20", "max_gust_ms", 20),
        ("Gust,Unit", "72,km/h", "max_gust_ms", 20),
        ("Rain,Rain unit", "57,0.1 mm", "precipitation_mm", 5.7),
        ("Temp", "41 °F", "mean_temperature_c", 5),
        ("Temp\n,°F", "41", "mean_temperature_c", 5),
    ],
)
def test_a_unit_is_obeyed_wherever_it_is_stated(headings, cells, figure, expected):
    text = f"date,{headings}\n2023-01-01,{cells}\n"
    assert summary(text)[figure] == approx(expected)
    assert "guessed-units" not in codes(read(text))


def test_the_unit_in_a_mapped_heading():
    columns = {"mean_temperature": "t2m (K)", "precipitation": "tp (m)", "max_gust": "FXX in 0.1 m/s"}
    found = summary("date,t2m (K),tp (m),FXX in 0.1 m/s\n2023-01-01,278.15,0.003,200\n", columns=columns)
    assert [found[key] for key in ("mean_temperature_c", "precipitation_mm", "max_gust_ms")] == [5, 3, 20]


def test_a_trace_is_an_observed_dry_day():
    found = summary(
        table(pd.date_range("2023", periods=5), PrecipitationIn=[0.5, "T", "Trace", "<0.01", "M"])
    )
    assert (found["precipitation_mm"], found["observed_days"]["precipitation_mm"]) == (12.7, 4)


@pytest.mark.parametrize("options", [{}, {"missing": ["<31"]}])
def test_a_gust_below_the_threshold_is_a_quiet_day(options):
    text = table(pd.date_range("2022", periods=1460), max_gust_kmh=([80] + [45] * 7 + ["<31"] * 12) * 73)
    assert summary(text, **options)["bad_weather_share"] == approx(0.05, abs=0.001)
    assert "rare-gusts" in codes(read(text.replace("<31", "")))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Thunderstorm, slight or moderate, without hail, but with rain and/or snow", "thunder"),
        ("Гроза слабая или умеренная без града, но с дождем", "thunder"),
        ("Гроза слабка або помірна без граду", "thunder"),
        ("Ливневая снежная крупа или небольшой град с дождем или без него", ""),
        ("Ливневый град с дождем или без него, без грозы", "hail"),
        ("Shower(s) of hail, with or without rain, not associated with thunder", "hail"),
        ("Slight snow, or rain and snow mixed or hail. Thunderstorm during the preceding hour", "thunder"),
        ("Thunderstorm (with or without precipitation), heavy, with hail", "thunder hail"),
        ("Rain, no thunderstorm or hail", ""),
        ("Дождь незамерзающий, замерзающий туман", ""),
        ("Rain,Freezing Fog", ""),
        ("Freezing Drizzle,Snow", "glaze"),
        ("Дождь замерзающий слабый", "glaze"),
    ],
)
def test_an_event_that_is_denied_or_only_possible_does_not_count(text, expected):
    found = events_in_prose(pd.Series([text]))
    assert [event for event, flags in found.items() if flags[0]] == expected.split()


def test_a_description_gives_only_the_events_that_it_ever_names():
    found = summary(table(pd.date_range("2023", periods=2), temp_c=5, Events=["Rain , Thunderstorm", ""]))
    assert (found["thunder_days"], found["glaze_days"]) == (1, None)


@pytest.mark.parametrize("longitude", ["(73.75)", "73.75 W", "W73.75°", "73°45'W", "-73 45 00", "286.25"])
def test_a_western_longitude_however_it_is_written(longitude):
    found = station(table(["2020-01-01"], lat="40.5N", lon=longitude, rain_mm=2))
    assert (found.latitude, found.longitude) == (40.5, -73.75)


@pytest.mark.parametrize("longitude", ["#REF!", "", "-73.75 W", "73°75'W", "583000"])
def test_a_position_is_not_lost_in_silence(longitude):
    assert "no-position" in codes(read(table(["2020-01-01"], lat=40.5, lon=longitude, rain_mm=2)))


@pytest.mark.parametrize(("step", "form"), [("MS", "%m.%d.%Y"), ("SMS", "%F"), ("3D", "%F"), ("MS", "%b.%Y")])
def test_long_steps_that_could_pass_for_days(step, form):
    dates = pd.date_range("2020", periods=36, freq=step).strftime(form)
    with pytest.raises(InputError, match="days or hours are needed"):
        read(pd.DataFrame({"date": dates, "rain_mm": 50}).to_csv(index=False))


@pytest.mark.parametrize(
    ("step", "heading", "rate", "day_mm"),
    [("h", "Rain (mm/day)", 2.4, 2.4), ("10min", "Rain (mm/h)", 0.5, 12), ("3h", "Rain, in/hr", 0.1, 60.96)],
)
def test_a_rate_of_rain_is_not_an_amount(step, heading, rate, day_mm):
    text = table(pd.date_range("2020-01-01", "2020-01-01 23:59", freq=step), **{heading: rate})
    assert summary(text, columns={"precipitation": heading})["precipitation_mm"] == approx(day_mm)


def test_a_running_total_of_rain_draws_a_warning():
    hours = pd.date_range("2020", periods=96, freq="h")
    showers = pd.Series([0, 0.2, 1.4, 0.6, 0, 0.4] * 16, hours)
    assert "running-total" not in codes(read(table(hours, rain_mm=showers)))
    assert "running-total" in codes(read(table(hours, rain_mm=showers.groupby(hours.date).cumsum())))
