"""Invented daily weather, written as NOAA writes its GHCN-Daily station files."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

DAYS = pd.date_range("2006-01-01", "2025-12-31")


def write_station(
    folder: Path, number: int, latitude: float, longitude: float, rng: np.random.Generator
) -> None:
    """Twenty years of a temperate climate, with the station's own warmth, windiness and thunder."""
    summer = -np.cos(2 * np.pi * (DAYS.dayofyear.to_numpy() - 15) / 365.25)
    spells = lfilter([0.7], [1, -0.7], rng.normal(size=(2, len(DAYS))))
    mean_c = rng.uniform(7, 12) + 11 * summer + 3.5 * spells[0]
    gust_ms = np.minimum(42, rng.uniform(8, 10.5) * np.exp(0.32 * spells[1] - 0.12 * summer))
    wet = rng.random(len(DAYS)) < 0.35
    rain_mm = wet * rng.exponential(6, len(DAYS))
    thunder = wet & (rng.random(len(DAYS)) < rng.uniform(0.12, 0.3) * (1 + summer))
    glaze = wet & (np.abs(mean_c) < 1.5) & (rng.random(len(DAYS)) < 0.2)
    station = f"ZZW{number:08}"
    columns: dict[str, object] = {
        "STATION": station,
        "DATE": DAYS.strftime("%Y-%m-%d"),
        "LATITUDE": round(latitude, 4),
        "LONGITUDE": round(longitude, 4),
        "ELEVATION": 200,
        "NAME": f"INVENTED STATION {number}",
    }
    elements = {  # Tenths of a millimetre, degree or metre a second; snowfall in millimetres.
        "PRCP": 10 * rain_mm,
        "SNOW": 10 * rain_mm * (mean_c < 0),
        "TMAX": 10 * (mean_c + 4.5),
        "TMIN": 10 * (mean_c - 4.5),
        "AWND": 4 * gust_ms,
        "WSF5": 10 * gust_ms,
        "WT03": np.where(thunder, 1, np.nan),
        "WT06": np.where(glaze, 1, np.nan),
    }
    for element, values in elements.items():
        columns[element] = pd.array(np.round(values), dtype="Int64")
        columns[f"{element}_ATTRIBUTES"] = np.where(np.isnan(values), "", ",,W")
    pd.DataFrame(columns).to_csv(folder / f"{station}.csv", index=False, lineterminator="\n")
