import numpy as np
import pandas as pd

from gridrisk.weather import Station, assign_stations

STATIONS = {
    "03987": Station("03987", "West", 0.0, 179.0, ("weather/west.zip",)),
    "middle": Station("middle", "", 0.0, -179.9),
    "east": Station("east", "", 0.0, -179.0),
}
SUBSTATIONS = pd.DataFrame(
    {
        "id": ["W", "E", "named", "nowhere"],
        "latitude": [0.0, 0.0, 0.0, np.nan],
        "longitude": [179.1, -179.1, 179.1, np.nan],
        "weather_station": ["", "", "east", ""],
    }
)


def assign(*rows, stations=STATIONS, substations=SUBSTATIONS):
    equipment = pd.DataFrame(rows, columns=["weather_station", "from_substation", "to_substation"])
    equipment = equipment.assign(substation=equipment["from_substation"], file="equipment.csv", row=2)
    chosen, problems = assign_stations(equipment, substations, stations)
    return chosen.tolist(), [(problem.code, problem.severity) for problem in problems]


def test_own_station_then_the_substation_s_then_the_nearest_even_across_the_date_line():
    rows = [
        ("middle", "named", "named"),
        ("", "named", "W"),
        ("", "W", "W"),
        ("", "W", "E"),
        ("", "nowhere", "E"),
    ]
    assert assign(*rows) == (["middle", "east", "03987", "middle", "east"], [])


def test_a_station_is_known_by_id_name_or_file():
    rows = [(name, "E", "E") for name in ("3987", "WEST", "west.zip", "weather/west.zip")]
    assert assign(*rows) == (["03987"] * 4, [])


def test_an_unknown_name_is_an_error_once():
    assert assign(("eats", "W", "W"), ("eats", "W", "W"))[1] == [("unknown-station", "error")]


def test_without_coordinates_only_a_single_station_is_taken():
    row = ("", "nowhere", "nowhere")
    assert assign(row) == ([""], [("no-station", "warning")])
    assert assign(row, stations={"east": Station("east")}) == (["east"], [])
    assert assign(row, stations={}, substations=SUBSTATIONS.iloc[:0]) == ([""], [])


def test_the_nearest_station_is_that_of_the_haversine_formula():
    rng = np.random.default_rng(0)
    sites, places = rng.uniform([-80, -180], [80, 180], (2, 40, 2))
    stations = {str(n): Station(str(n), "", *site) for n, site in enumerate(sites)}
    substations = pd.DataFrame(places, columns=["latitude", "longitude"]).assign(
        id=list(stations), weather_station=""
    )
    chosen, problems = assign(
        *[("", key, key) for key in stations], stations=stations, substations=substations
    )
    a, b = np.radians(places)[:, None], np.radians(sites)[None]
    half = np.sin((a - b) / 2) ** 2
    nearest = (half[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * half[..., 1]).argmin(axis=1)
    assert (chosen, problems) == ([str(n) for n in nearest], [("distant-station", "warning")])
