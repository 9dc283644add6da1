"""Less common downloads, and what spreadsheets make of them."""

import pandas as pd
import pytest
from pytest import approx

from gridrisk.problems import InputError
from tests.weather.samples import SAMPLES, codes, read, summary


def export(days, **columns):
    dates = pd.date_range("2020-01-01", periods=days)
    return pd.DataFrame({"STATION": "XXW00000001", "DATE": dates, **columns}).to_csv(index=False)


@pytest.mark.parametrize("row", ["{}\t{}\n", '{},"{}"\n'])
def test_three_decimals_after_a_comma_are_no_thousands(row):
    cells = [("date", "precipitation (inch)"), ("2020-01-01", "1,125"), ("2020-01-02", "0,875")]
    assert summary("".join(row.format(*pair) for pair in cells))["precipitation_mm"] == approx(50.8)


def test_open_meteo_showers_add_to_rain():
    text = (
        "time,temperature_2m_mean (°C),rain_sum (mm),showers_sum (mm)\n2020-01-01,5,1,2\n2020-01-02,5,0,4\n"
    )
    assert summary(text)["precipitation_mm"] == approx(7)


def test_older_metar_downloads_have_thunder():
    assert summary(SAMPLES["metar"].replace("wxcodes", " presentwx"))["thunder_days"] == 1


def test_rp5_thunder_in_the_vicinity_does_not_count():
    text = '"Local time";"T";"Ff";"WW"\n"02.06.2021 12:00";"20";"3";"In the vicinity thunderstorm"\n'
    assert summary(text + '"01.06.2021 12:00";"20";"3";"Thunderstorm, rain"\n')["thunder_days"] == 1


def test_whole_degrees_and_millimetres_are_not_tenths():
    assert summary(export(40, TMAX=16, TMIN=8, PRCP=12))["mean_temperature_c"] == approx(12)
    assert summary(export(40, TMAX=60, TMIN=20, PRCP=12))["mean_temperature_c"] == approx(4)


def test_a_year_of_low_whole_degrees_needs_its_units():
    with pytest.raises(InputError, match="units do not show"):
        read(export(400, TMAX=31, TMIN=23))
    assert summary(export(400, TMAX=31, TMIN=23), units="metric")["mean_temperature_c"] == approx(27)


def test_a_rounded_station_id_draws_a_warning():
    text = "STATION,DATE,TEMP,MXSPD,FRSHTT\n7.22E+10,2020-01-01,50,10,0\n"
    assert "rounded-station-id" in codes(read(text))
    assert "rounded-station-id" not in codes(read(text, station="Atlanta"))


def test_a_spreadsheets_error_in_the_first_cell_is_no_comment():
    assert summary(SAMPLES["canada"].replace("-75.7", "#REF!", 1)) == summary(SAMPLES["canada"])


@pytest.mark.parametrize("unit", ["（°C）", "(Â°C)", "C", ""])
def test_canadian_headings_as_other_programs_rewrite_them(unit):
    assert summary(SAMPLES["canada"].replace("(°C)", unit)) == summary(SAMPLES["canada"])
