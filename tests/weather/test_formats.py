import gzip
import io
import json
import zipfile
from datetime import datetime

import openpyxl
import pytest
from pytest import approx

from gridrisk.problems import InputError
from tests.weather.samples import SAMPLES, codes, read, station, summary

# Each sample has a day of 5 °C and one of 15 °C. Station, precipitation, gust, thunder days, glaze days:
EXPECTED = {
    "dly": ("XXW00000001", 25.4, 20, 1, 1),
    "ghcn-long": ("XXW00000001", 25.4, 20, 1, None),
    "ghcn-station": ("XXW00000001", 25.4, 20, 1, None),
    "cdo-us": ("XXW00000001", 25.4, 20, 1, 0),
    "cdo-metric": ("XXW00000001", 25.4, 20, 1, 1),
    "cdo-old": ("XXW00000001", 25.4, None, 1, None),
    "gsod": ("01234099999", 25.4, 20, 1, None),
    "lcd-1": ("72000012345", 25.4, 20, 1, 1),
    "lcd-2": ("XXW00000001", 25.4, 20, 1, 0),
    "isd": ("01234099999", 25.4, 20, 1, 1),
    "metar": ("ABC", 25.4, 20, 1, 1),
    "meteostat": ("w", 25.4, 20, None, None),
    "meteostat-us": ("w", 25.4, 20, None, None),
    "meteostat-2": ("w", 25.4, 20, None, None),
    "meteostat-hourly": ("w", 25.4, 20, None, None),
    "open-meteo": ("50.5000,30.5000", 25.4, 20, 1, 1),
    "dwd": ("00044", 25.4, 20, None, None),
    "rp5": ("33999", 25.4, 20, 1, 1),
    "rp5-airport": ("UXXX", None, 20, 1, 0),
    "knmi": ("999", 25.4, 20, None, None),
    "knmi-hourly": ("999", 25.4, 20, 1, 1),
    "canada": ("610X001", 25.4, 20, None, None),
    "canada-old": ("610X001", 25.4, 20, None, None),
    "canada-hourly": ("610X001", 25.4, None, 1, 1),
    "ghcnh": ("XXW00000001", 25.4, 20, 1, 1),
    "ghcnh-parts": ("XXW00000001", 25.4, None, None, None),
    "open-meteo-json": ("50.5000,30.5000", 25.4, 20, 1, 1),
    "plain": ("w", 25.4, 20, 1, 0),
}
KEYS = ("id", "precipitation_mm", "max_gust_ms", "thunder_days", "glaze_days")


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


@pytest.mark.parametrize("layout", SAMPLES)
def test_each_layout_gives_the_same_weather_however_it_is_saved(layout):
    text = SAMPLES[layout]
    found = summary(text)
    figures = [round(found[key], 1) if isinstance(found[key], float) else found[key] for key in KEYS]
    assert figures == list(EXPECTED[layout])
    assert (found["first_date"], found["mean_temperature_c"]) == ("2023-02-01", approx(10))
    for data in (text.replace("\n", "\r\n").encode("utf-16"), gzip.compress(text.encode("utf-8-sig"))):
        assert summary(data) == found


def test_the_downloaded_files_give_their_reference_figures(cases, cli):
    for name, expected in json.loads((cases / "weather/expected.json").read_bytes())["files"].items():
        (found,) = cli("weather", cases / "weather" / name, "--json").json["stations"]
        assert (found["first_date"], found["last_date"]) == (expected["first_date"], expected["last_date"])
        assert found["mean_temperature_c"] == approx(expected["mean_temperature_c"], abs=0.01)
        assert found["precipitation_mm"] == approx(expected["total_precipitation_mm"], rel=0.001)
        assert found["thunder_days"] == expected["thunder_days"]
        assert found["glaze_days"] == expected["glaze_or_freezing_rain_days"]
        screened = expected["extra"].get("wind_after_screening")
        gust = (screened or expected)["max_gust_ms"]
        assert found["max_gust_ms"] == (gust and approx(gust["value"], abs=0.01))
        if screened:
            assert found["max_wind_ms"] == approx(screened["max_sustained_wind_ms"]["value"], abs=0.01)
            dropped = sum(entry["count"] for entry in found["screened"] if entry["quantity"] == "wind")
            assert dropped == screened["days_dropped"]


def test_a_spreadsheet_round_trip_keeps_station_flags_and_dates():
    saved = SAMPLES["gsod"].replace("01234099999", "1234099999").replace("000010", "10")
    saved = saved.replace(",", ";").replace(".", ",").replace("2023-02-01", "01.02.2023")
    assert summary(saved.replace("2023-02-02", "44959")) == summary(SAMPLES["gsod"])


def test_dates_that_could_be_either_way_need_the_setting():
    text = SAMPLES["meteostat"].replace("2023-02-01", "2/1/2023").replace("2023-02-02", "2/2/2023")
    with pytest.raises(InputError, match="day_first"):
        read(text)
    assert summary(text, day_first=False)["first_date"] == "2023-02-01"
    assert summary(text.replace("2/2/", "2/13/"))["first_date"] == "2023-02-01"


@pytest.mark.parametrize(
    ("headings", "rows", "mean_c"),
    [
        ("TMAX,TMIN", ["50,32", "68,50"], 10),
        ("TMAX,TMIN", ["10.0,0.0", "20.0,10.0"], 10),
        ("TMAX,TMIN", ["100,0", "120,20"], 6),
        ("TMAX,TMIN,PRCP", ["50.0,32.0,0.01", "41.0,41.0,0.0"], 5),
        ("TMAX,TMIN,PRCP", ["50,32,0.00", "41,41,0.00"], 5),
        ("TMAX,TMIN,PRCP", ["50,30,13", "40,0,0"], 3),
        ("TAVG,PRCP", ["4.5,1", "5.5,0"], 5),
    ],
)
def test_the_units_of_an_export_are_guessed_and_reported(headings, rows, mean_c):
    text = f"STATION,NAME,DATE,{headings}\n" + "".join(
        f"X,Y,2023-02-0{n},{row}\n" for n, row in enumerate(rows, 1)
    )
    assert summary(text)["mean_temperature_c"] == approx(mean_c)
    assert "guessed-units" in codes(read(text))


def test_set_units_replace_the_guess():
    text = "STATION,NAME,DATE,TMAX,TMIN,WSF5\nX,Y,2023-02-01,20,10,36\n"
    found = summary(text, units="metric", wind_unit="km/h")
    assert (found["mean_temperature_c"], found["max_gust_ms"]) == (15, 10)
    assert "guessed-units" not in codes(read(text, units="metric"))
    with pytest.raises(InputError, match="units"):
        read("STATION,NAME,DATE,WSF5\nX,Y,2023-02-01,21.5\n")


def test_the_depth_of_snow_is_not_its_fall():
    assert station(SAMPLES["cdo-us"]).days["snowfall_mm"].max() == approx(50.8)
    assert station(SAMPLES["open-meteo"]).days["snowfall_mm"].max() == approx(35)
    for layout in ("dwd", "meteostat"):
        assert station(SAMPLES[layout]).days["snowfall_mm"].isna().all()


def test_one_file_holds_many_stations_and_unmeasured_rain_is_not_zero():
    rows = [f"{code},2023-02-01 00:25,50,0.00,{wx}\n" for code, wx in (("EHAA", "-RA"), ("EHBB", "M"))]
    stations = read("station,valid,tmpf,p01i,wxcodes\n" + "".join(rows)).stations
    assert list(stations) == ["EHAA", "EHBB"]
    assert all(each.days["precipitation_mm"].isna().all() for each in stations.values())
    assert [each.reported_days.get("thunder") for each in stations.values()] == [0, None]


def test_model_events_are_counted_but_not_used_and_wind_comes_down_to_ten_metres():
    found = station(SAMPLES["open-meteo"].replace("windspeed_10m (mp/h)", "wind_speed_100m (m/s)"))
    assert found.reported_days["thunder"] == 1
    assert found.days["thunder"].isna().all()
    assert found.days["max_wind_ms"].max() == approx(20 * 0.1 ** (1 / 7))


def test_open_meteo_with_two_places_and_unix_times():
    text = (
        "location_id,latitude,longitude,utc_offset_seconds\n0,50,30,7200\n1,-33,151,0\n\n"
        "location_id,time,temperature_2m_max (°C),temperature_2m_min (°C),wind_gusts_10m_max (kn)\n"
        "0,1675202400,10,0,20\n1,1675209600,30,20,10\n"
    )
    south, north = read(text).stations.values()
    assert [f"{each.days.index[0]:%F}" for each in (south, north)] == ["2023-02-01"] * 2
    assert (south.latitude, south.days["mean_temperature_c"].iloc[0]) == (-33, 25)
    assert north.days["max_gust_ms"].iloc[0] == approx(20 * 1852 / 3600)


def test_a_dwd_archive_gives_the_latest_position():
    metadata = (
        "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\n"
        "44;40;52.9;8.2;19690101;20070207;Old\n44;44;52.93;8.23;20070208; ;Großdorf\n"
    )
    members = {"Metadaten_Geographie_00044.txt": metadata.encode("latin-1"), "produkt.txt": SAMPLES["dwd"]}
    found = station(zipped(members))
    assert (found.name, found.latitude, found.longitude) == ("Großdorf", 52.93, 8.23)


def test_russian_text_in_a_windows_code_page():
    assert summary(SAMPLES["rp5-airport"].encode("cp1251")) == summary(SAMPLES["rp5-airport"])


def test_a_workbook_with_a_title_and_mapped_columns():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in (["Mast 3"], [], ["Tag", "Böe", "Regen"], [datetime(2023, 2, 1), 72, 1.234]):
        book.active.append(row)
    book.save(buffer)
    columns = {"date": "Tag", "max_gust": "böe", "precipitation": "Regen"}
    found = summary(buffer.getvalue(), name="w.xlsx", columns=columns, wind_unit="km/h", station="M3")
    assert [found[key] for key in KEYS] == ["M3", 1.234, 20, None, None]
    with pytest.raises(InputError, match='did you mean "Regen"'):
        read(buffer.getvalue(), columns=columns | {"precipitation": "Regn"})


def test_open_meteo_without_its_first_lines():
    whole = summary(SAMPLES["open-meteo"])
    cut = summary(SAMPLES["open-meteo"].split("\n", 3)[3])
    assert cut == whole | {"id": "w", "latitude": None, "longitude": None}


@pytest.mark.parametrize(
    "written", ["1 Feb 2023 00:20", '"Feb 1, 2023 12:20 AM"', "01.02.23 0:20", "2023-02-01T00:20Z"]
)
def test_times_as_spreadsheets_write_them(written):
    assert summary(SAMPLES["metar"].replace("2023-02-01 00:20", written)) == summary(SAMPLES["metar"])


@pytest.mark.parametrize(
    ("group", "cell", "events", "gust_ms"),
    [
        ("AZ1", "9,1,06,1", "thunder", None),
        ("AZ1", "9,3,06,1", "", None),
        ("AU1", "0,7,00,0,0,1,5", "thunder", None),
        ("AU2", "4,7,00,0,0,1,5", "", None),
        ("AU1", "1,8,02,0,0,1,5", "glaze", None),
        ("AU1", "0,8,00,2,0,1,5", "", None),
        ("AU1", "2,7,07,0,0,1,5", "thunder hail", None),
        ("MW1", "90,1", "hail", None),
        ("AW1", "90,1", "thunder", None),
        ("AT1", "AU,03,TS  ,5", "thunder", None),
        ("OD1", "4,06,0310,1,999", "", 31),
        ("OD2", "2,06,0310,1,999", "", None),
        ("OA1", "3,06,0310,1", "", 31),
        ("OE1", "1,24,03100,270,1530,4", "", 31),
    ],
)
def test_the_groups_of_isd(group, cell, events, gust_ms):
    found = summary(f'DATE,REPORT_TYPE,WND,{group}\n2023-07-10T12:00,FM-12,"200,1,N,0080,1","{cell}"\n')
    assert [event for event in ("thunder", "hail", "glaze") if found[f"{event}_days"]] == events.split()
    assert found["max_gust_ms"] == gust_ms


@pytest.mark.parametrize(("layout", "latitude"), [("knmi", 52.1), ("canada", 45.3), ("canada-old", 45.3)])
def test_the_station_is_named_and_placed(layout, latitude):
    found = station(SAMPLES[layout])
    assert (bool(found.name), found.latitude) == (True, latitude)


def test_an_empty_canadian_gust_is_a_quiet_day_unless_it_is_flagged():
    days = station(SAMPLES["canada"]).days
    assert days["max_gust_ms"].tolist() == approx([20, 31 / 3.6 / 2])
    assert days["snowfall_mm"].tolist() == [50, 0]


def test_open_meteo_json_for_two_places_or_cut_short_or_refused():
    one = SAMPLES["open-meteo-json"]
    assert [each.latitude for each in read(f"[{one},{one.replace('50.5', '10.5')}]").stations.values()] == [
        10.5,
        50.5,
    ]
    with pytest.raises(InputError, match="download it again"):
        read(one[:-30], name="w.json")
    with pytest.raises(InputError, match="out of range"):
        read('{"error": true, "reason": "Latitude is out of range"}', name="w.json")
