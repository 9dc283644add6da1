import numpy as np
import pandas as pd
import pytest

from gridrisk.settings.wear import WearSettings
from gridrisk.settings.weather import WeatherSettings
from gridrisk.wear import check_wear
from gridrisk.weather import read_weather
from tests.wear.builders import TODAY, assess, register

JFK, SAN_DIEGO = "ghcn-cdo_new-york-jfk.csv", "ghcn-dly_san-diego.dly"


def station_of(cases, name):
    files = {f"weather/{name}": (cases / "weather" / name).read_bytes()}
    (station,) = read_weather(files, WeatherSettings(), TODAY).stations.values()
    return station


@pytest.mark.parametrize("sampler", ["blocks", "spells"])
def test_a_line_wears_faster_at_jfk_than_at_san_diego_because_of_wind(cases, sampler):
    lines = register([0, 10, 20, 40, 60])
    jfk, san_diego = (
        assess(lines, station_of(cases, name), sampler=sampler).assets for name in (JFK, SAN_DIEGO)
    )
    assert (jfk.wear_multiplier > 2 * san_diego.wear_multiplier).all()
    assert set(zip(jfk.limiting_part, jfk.driving_disturbance, strict=True)) == {("fittings", "wind")}
    assert "wind" not in set(san_diego.driving_disturbance)
    assert (jfk.wear_out_stderr < 0.02 * jfk.wear_out_probability).all()


def test_no_two_installation_years_of_a_real_grid_tie(cases):
    equipment = pd.read_csv(cases / "studies" / "cineldi" / "equipment.csv")
    years = np.unique(equipment.installation_year.dropna())
    found = assess(register(installation_year=years), station_of(cases, JFK)).assets
    assert len(years) > 10
    assert (np.diff(found.wear_multiplier) < -1e-3).all()
    assert not check_wear(register(installation_year=equipment.installation_year), WearSettings(), TODAY)


def test_the_placeholder_date_of_a_real_register_is_found(cases):
    lines = pd.read_csv(cases / "registers" / "published" / "ons-brazil_lines.csv", sep=";")
    years = lines.dat_entradaoperacao.str[:4].astype(float)
    (problem,) = check_wear(register(installation_year=years), WearSettings(), TODAY)
    assert "546 more: installed in 1990" in problem.message
