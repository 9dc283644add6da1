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
    assert (jfk.wear_multiplier > 1.05 * san_diego.wear_multiplier).all()
    assert set(zip(jfk.limiting_part, jfk.driving_disturbance, strict=True)) == {("fittings", "wind")}
    assert "wind" not in set(san_diego.driving_disturbance)
    assert (jfk.wear_out_stderr < 0.02 * jfk.wear_out_probability).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *(JFK, SAN_DIEGO, "dwd-legacy_potsdam.zip", "ghcn-cdo-legacy_flagstaff.csv", "gsod_jan-mayen.csv"),
        *("ghcn-station_mount-leconte.csv", "iem-metar_new-york-jfk.csv", "meteostat_dallas-1.csv"),
    ],
)
def test_a_sites_ordinary_climate_costs_little_life(cases, name):
    new = register(0, type=["line", "transformer", "breaker", "cable"])
    here, reference = (assess(new, one, histories=100).assets for one in (station_of(cases, name), None))
    ratio = here.mean_life_years / reference.mean_life_years
    assert ratio.between(0.85, 1.05).all()
    np.testing.assert_allclose(ratio, 1 / here.weather_ageing_factor, rtol=1e-4)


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
