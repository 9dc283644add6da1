"""Invented weather, forecasts and logs."""

import numpy as np
import pandas as pd

from gridrisk.pipeline import assess
from gridrisk.pipeline.outlook.assess import assess_outlook
from gridrisk.study import parse_study
from tests.decisions.builders import TODAY, files_of
from tests.supply.networks import item

GUST, RAIN, WARMTH = "max_gust (m/s)", "precipitation (mm)", "mean_temperature (C)"
EXACT = "[outlook]\ngust_error_percent = [0]\n"


def observed(years=6, seed=1):
    """Days up to the eve of `TODAY`."""
    dates = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(days=1), periods=365 * years, name="date")
    rng, winter = np.random.default_rng(seed), np.cos(2 * np.pi * dates.dayofyear.to_numpy() / 365.25)
    mean_c = 10 - 10 * winter + rng.normal(0, 3, len(dates))
    columns = {
        GUST: np.exp(2.3 + 0.1 * winter + rng.normal(0, 0.3, len(dates))),
        RAIN: rng.exponential(7, len(dates)) * (rng.random(len(dates)) < 0.35),
        WARMTH: mean_c,
        "max_temperature (C)": mean_c + 4,
        "thunder": (rng.random(len(dates)) < 0.06 * (1 - 0.8 * winter)).astype(int),
    }
    return pd.DataFrame(columns, dates).round(1)


def forecast(gusts=(8, 8, 8, 30, 8, 8, 8), first=TODAY):
    dates = pd.date_range(first, periods=len(gusts), name="date")
    return pd.DataFrame(
        {GUST: gusts, RAIN: 0.0, WARMTH: 8.0, "max_temperature (C)": 12.0, "thunder": 0}, dates
    )


def as_csv(table):
    return table.to_csv().encode()


def twin_lines(ahead=None, outages=(), toml="", rate=0.5):
    """The files of a town on two parallel lines, and a works on a cable."""
    ends = {"from_switch": "breaker", "to_switch": "breaker", "voltage_kv": 20}
    rows = [item(name, "line", "S", "B", rate, 10, **ends) for name in ("L1", "L2")]
    rows.append(item("C1", "cable", "S", "W", 0.1, 20, **ends))
    loads = [
        {"id": "Town", "node": "B", "load_mw": 6, "customers": 1000},
        {"id": "Works", "node": "W", "load_mw": 1, "customers": 1},
    ]
    files = files_of(rows, loads, outages, toml) | {"weather/hill.csv": as_csv(observed())}
    return files | {"forecast/hill.csv": as_csv(forecast() if ahead is None else ahead)}


def assessed(files, as_of=TODAY):
    return assess(parse_study(files, as_of))


def outlook_of(files, as_of=TODAY):
    return assess_outlook(assessed(files, as_of))
