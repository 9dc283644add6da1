import gzip
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridrisk.problems import InputError
from gridrisk.settings.weather import WeatherSettings
from gridrisk.weather import bad_weather_share, read_file, read_weather, thunder_days_per_year
from gridrisk.weather.files import unpacking
from gridrisk.weather.files.days import sum_periods
from tests.weather.samples import AS_OF, SAMPLES, codes, read, station, summary

DEFAULTS = WeatherSettings()


def daily_csv(first, last, **columns):
    """A plain table; a column is a value or a function of the dates."""
    dates = pd.date_range(first, last, name="date")
    values = {name: value(dates) if callable(value) else value for name, value in columns.items()}
    return pd.DataFrame({"mean_temperature_c": 10.0} | values, index=dates).to_csv()


def read_all(files, chosen=DEFAULTS):
    return read_weather({name: text.encode() for name, text in files.items()}, chosen, AS_OF)


def summer_thunder(dates):
    return (dates.month.isin([6, 7, 8]) & (dates.day <= 10)).astype(int)


@pytest.mark.parametrize(
    ("winds", "options", "kept"),
    [
        ("12,25,38", {}, True),
        ("12,140,95", {}, False),
        ("30,45,60", {}, False),
        ("30,45,60", {"max_wind_ms": 80}, True),
        ("5,22,12", {}, False),
        ("4,8,31", {}, False),
        ("2,44,", {}, False),
        ("2,-3,5", {}, False),
    ],
)
def test_a_false_wind_takes_the_whole_day_s_wind_and_is_counted(winds, options, kept):
    text = f"date,mean_wind_ms,max_wind_ms,max_gust_ms\n2023-02-01,{winds}\n2023-02-02,3,6,9\n"
    weather = read(text, **options)
    assert weather.stations["w"].days["mean_wind_ms"].count() == 1 + kept
    assert weather.screened["count"].sum() == 1 - kept


def test_mostly_impossible_values_mean_wrong_units():
    with pytest.raises(InputError, match="units"):
        read(daily_csv("2023-07-01", "2023-07-31", mean_temperature_c=75))


def test_a_spoilt_cell_is_a_warning_and_a_spoilt_column_a_refusal():
    text = daily_csv("2023-01-01", "2023-01-20", precipitation_mm=2.5)
    weather = read(text.replace("2.5", "wet", 1))
    assert weather.stations["w"].days["precipitation_mm"].count() == 19
    assert [(p.row, p.column) for p in weather.warnings if p.row] == [(2, "precipitation_mm")]
    with pytest.raises(InputError, match='row 2, precipitation_mm: "wet"'):
        read(text.replace("2.5", "wet"))


def test_a_download_cut_short_loses_only_its_last_row():
    assert summary(SAMPLES["meteostat"] + "2023-02-03,1") == summary(SAMPLES["meteostat"])


def test_repeated_rows_add_nothing_but_contradicting_ones_are_refused():
    for layout in ("meteostat", "meteostat-hourly", "metar"):
        assert summary(SAMPLES[layout] * 2) == summary(SAMPLES[layout])
    with pytest.raises(InputError, match="row 4: 2023-02-01 has other values in row 2"):
        read(SAMPLES["meteostat"] + "2023-02-01,7,,,,,,,,,\n")


def test_overlapping_periods_count_once_and_a_gap_is_filled_from_another_series():
    ends = pd.to_datetime("2023-02-01") + pd.to_timedelta([6, 12, 18, 12, 21, 20], unit="h")
    totals = sum_periods(ends, np.array([6, 6, 6, 12, 3, 6.0]), np.array([1, 2, 4, 3, 8, 16.0]))
    assert totals.tolist() == [1 + 2 + 4 + 8]


def test_overlapping_files_merge_whatever_their_names():
    old = daily_csv("2023-01-01", "2023-01-10", precipitation_mm=1.0, max_gust_ms=9.0)
    new = daily_csv("2023-01-06", "2023-01-15", precipitation_mm=2.0)
    same = WeatherSettings(files={"*.csv": {"station": "S"}})
    for files in ({"a.csv": old, "b.csv": new}, {"a.csv": new, "b.csv": old}):
        days = read_all(files, same).stations["S"].days
        assert (len(days), days["precipitation_mm"].sum(), days["max_gust_ms"].count()) == (15, 25, 10)
    assert "files-disagree" in codes(read_all({"a.csv": old, "b.csv": new.replace("10.0", "50.0")}, same))


def test_a_reporting_gap_is_not_a_quiet_year():
    text = daily_csv(
        "2010", "2021-12-31", thunder=lambda d: summer_thunder(d) * ((d.year != 2015) | (d.day == 1))
    )
    weather = read(text)
    found = weather.stations["w"]
    assert found.days.loc["2015", "thunder"].isna().all()
    assert thunder_days_per_year(found) == approx(30)
    assert found.reported_days["thunder"] == 11 * 30 + 3
    assert "thunder in 2015" in str(weather.warnings)
    kept = read_all({"w.csv": text}, WeatherSettings(drop_reporting_gaps=False)).stations["w"]
    assert thunder_days_per_year(kept) == approx(333 / 12)


@pytest.mark.parametrize("days_per_year", [0.5, 3, 30])
def test_chance_alone_makes_no_gap(days_per_year):
    rng = np.random.default_rng(1)
    text = daily_csv("1990", "2019-12-31", thunder=lambda d: (rng.random(len(d)) < days_per_year / 365) * 1)
    assert station(text).days["thunder"].notna().all()


def test_a_spare_summer_adds_no_thunder_and_a_winter_alone_tells_nothing():
    assert thunder_days_per_year(station(daily_csv("2022-05", "2023-09", thunder=summer_thunder))) == approx(
        30
    )
    assert thunder_days_per_year(station(daily_csv("2023-01", "2023-04", thunder=0))) is None


def test_bad_weather_counts_a_day_once_and_only_where_observed():
    def thunder(dates):
        return np.where(dates.year == 2021, dates.day <= 2, np.nan)

    text = daily_csv("2021", "2022-12-31", max_gust_ms=lambda d: np.where(d.day == 1, 22, 8), thunder=thunder)
    assert bad_weather_share(station(text), DEFAULTS) == approx(24 / 365, rel=0.002)
    assert bad_weather_share(station(text, ignore=["max_gust"]), DEFAULTS) is None


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        ("2018", "2023-12-31", set()),
        ("2022", "2023-12-31", {"short-weather"}),
        ("2005", "2011-12-31", {"stale-weather"}),
        ("2018", "2024-06-30", {"future-weather"}),
    ],
)
def test_stale_and_short_records_draw_warnings(first, last, expected):
    assert codes(read(daily_csv(first, last))) == expected


def test_typed_statistics_join_the_record_of_the_same_id():
    files = {
        "w.csv": SAMPLES["plain"],
        "c.toml": 'id = "w"\nthunder_days_per_year = 12\nlatitude = 1\nlongitude = 2',
    }
    found = read_all(files).stations["w"]
    assert (len(found.days), thunder_days_per_year(found), found.longitude) == (2, 12, 2)
    with pytest.raises(InputError, match="also typed"):
        read_all(files | {"d.toml": 'id = "w"\nthunder_days_per_year = 9'})


def test_stray_files_are_passed_over_but_unreadable_data_is_refused():
    stray = dict.fromkeys(
        ("weather/README.md", "weather/Thumbs.db", "weather/.keep", "weather/notes.txt"), "\0x"
    )
    weather = read_all(stray)
    assert (weather.stations, [problem.file for problem in weather.warnings]) == ({}, ["weather/notes.txt"])
    with pytest.raises(InputError) as refusal:
        read_all({"a.csv": "<html>Not found</html>", "b.dly": "", "c.csv": "date,tavg,wspd\n"})
    assert [problem.file for problem in refusal.value.problems] == ["a.csv", "b.dly", "c.csv"]


def test_a_setting_for_no_file_draws_a_warning():
    assert codes(read_all({}, WeatherSettings(files={"gone.csv": {}}))) == {"unused-weather-setting"}


def test_a_gzip_file_is_unpacked_only_to_the_limit(monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        read(gzip.compress(b"0" * 100_000))


def test_a_file_as_read_can_be_cached():
    copy = pickle.loads(pickle.dumps(read_file("w.csv", SAMPLES["gsod"].encode(), DEFAULTS)))
    assert copy.records[0].days["thunder"].tolist() == [1, 0]


PIECES = [b"", b",", b";", b'"', b"\n", b"-", b"9", b"1e999", b" ", b"\0", b"\xff", b"/", b"T", "²".encode()]


@settings(max_examples=150)
@given(
    st.sampled_from(sorted(SAMPLES)),
    st.lists(
        st.tuples(st.integers(0, 2000), st.integers(0, 12), st.sampled_from(PIECES)), min_size=1, max_size=4
    ),
)
def test_a_damaged_file_is_read_within_physical_limits_or_refused_by_name(layout, edits):
    data = SAMPLES[layout].encode()
    for place, length, piece in edits:
        place %= len(data)
        data = data[:place] + piece + data[place + length :]
    try:
        stations = read(data).stations.values()
    except InputError as refusal:
        assert all(problem.file == "w.csv" for problem in refusal.problems)
    else:
        assert not any((each.days["max_gust_ms"] > 50).any() for each in stations)


def test_the_command_shows_what_was_understood(cli, tmp_path):
    path = tmp_path / "mast.csv"
    path.write_text("Day;Peak\n01/02/2023;44,7\n")
    assert cli("weather", path).status == cli("weather", tmp_path / "absent.csv").status == 2
    options = ("--column", "max_gust=Peak", "--units", "us", "--day-first")
    shown = cli("weather", path, *options).out
    assert "2023-02-01" in shown and "20.0 m/s" in shown and "not observed" in shown
    assert cli("weather", path, *options, "--units", "furlongs").status == 2
    (tmp_path / "study.toml").write_text(
        '[weather.files."mast.csv"]\ncolumns = {max_gust = "Peak"}\nwind_unit = "km/h"\nday_first = false'
    )
    (found,) = cli("weather", path, "--settings", tmp_path / "study.toml", "--json").json["stations"]
    assert (found["first_date"], found["max_gust_ms"], found["thunder_days"]) == ("2023-01-02", 12.417, None)
