"""Real operators' records as studies, and what is measured on them."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio

from gridrisk.feeders import trace_feeders
from gridrisk.pipeline import assess, effective_rates
from gridrisk.pipeline.decisions import assess_trust
from gridrisk.risk.calibration import calibrate
from gridrisk.study import parse_study

AS_OF = date(2026, 1, 1)
MAPPINGS = Path(__file__).parents[1] / "study/mappings"
NATIONAL_GRID_CUSTOMERS = 1_300_000
PGE_SPLITS = {"pge-trips": date(2023, 1, 1), "pge-ignitions": date(2019, 1, 1)}


def logged_study(cases, name, toml=""):
    files = {path.name: path.read_bytes() for path in (cases / "records" / name).glob("*.csv")}
    return parse_study(files | {"study.toml": toml.encode()}, AS_OF)


def national_grid(cases):
    return logged_study(cases, "national-grid", f"log.customers_served = {NATIONAL_GRID_CUSTOMERS}")


def years_left_out(study):
    """Each year's SAIDI, its range from a log without it, and the width that a plain draw of weeks gives."""
    assessment, log, rng, rows = assess(study), study.outages, np.random.default_rng(0), []
    counted = log[~log["planned"] & (log["duration_hours"] > 5 / 60)]
    hours = counted["customers"] * counted["duration_hours"] / NATIONAL_GRID_CUSTOMERS
    weeks = hours.groupby([counted["start"].dt.year, (counted["start"].dt.dayofyear - 1) // 7]).sum()
    for year in weeks.index.unique(0):
        others = replace(study, outages=log[log["start"].dt.year != year].reset_index(drop=True))
        found = assess_trust(replace(assessment, study=others)).summary["saidi_hours"]
        whole_weeks = weeks.drop(year).drop(52, level=1)
        low, high = np.quantile(rng.choice(whole_weeks, (20_000, 52)).sum(axis=1), [0.05, 0.95])
        rows.append({"year": year, "recorded": weeks[year].sum(), **found, "plain_width": high - low})
    return pd.DataFrame(rows)


def mux_halves(cases):
    """By index and feeder: each half's record, and its prediction before and after a fit to the first."""
    path = cases / "gis/mux/mux.gpkg"
    consumers = pyogrio.read_arrow(path, layer="CONSUMERS", read_geometry=False)[1].to_pandas()
    weight = consumers["CUSTOMERS"] / consumers.groupby("CTMT")["CUSTOMERS"].transform("sum")

    def recorded(prefix, month):
        return (consumers[f"{prefix}_{month:02}"] * weight).groupby(consumers["CTMT"]).sum()

    months = pd.concat(
        pd.DataFrame(
            {
                "year": 2024,
                "month": month,
                "saifi": recorded("FIC", month),
                "saidi_hours": recorded("DIC", month),
            }
        )
        for month in range(1, 13)
    ).rename_axis("feeder")
    first = months["month"] <= 6
    files = {"mux.gpkg": path.read_bytes(), "recorded_indices.csv": months[first].to_csv().encode()}
    toml = (MAPPINGS / "mux.toml").read_bytes()
    before = parse_study(files | {"study.toml": toml}, AS_OF)
    after = parse_study(
        files | {"study.toml": toml + calibrate(before, effective_rates).overrides.encode()}, AS_OF
    )
    columns = {
        "first_half": months[first].groupby("feeder")[["saifi", "saidi_hours"]].sum(),
        "second_half": months[~first].groupby("feeder")[["saifi", "saidi_hours"]].sum(),
        "before": _by_feeder(before) / 2,
        "after": _by_feeder(after) / 2,
    }
    return pd.DataFrame({name: table.unstack() for name, table in columns.items()})


def _by_feeder(study):
    feeder = trace_feeders(study.equipment, study.load_points, study.sources).load_points["feeder"]
    figures = assess(study).supply.load_points.set_index("id").loc[study.load_points["id"]].reset_index()
    weight = study.load_points["customers"] / study.load_points["customers"].groupby(feeder).transform("sum")
    table = figures[["interruptions_per_year", "outage_hours_per_year"]].mul(weight, axis=0)
    return table.groupby(feeder).sum().set_axis(["saifi", "saidi_hours"], axis=1)
